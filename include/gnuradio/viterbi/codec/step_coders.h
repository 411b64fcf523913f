// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/viterbi/codec/encoder.h>

#include <memory>

namespace gr::viterbi {

/// Turns each k-bit symbol (first input highest) into n bits. Refuses punctured codes.
class VITERBI_API StepEncoder
{
public:
    explicit StepEncoder(const Code& code);
    void push(const std::uint8_t* symbols, std::size_t steps, std::uint8_t* coded);
    void reset() { d_encoder.reset(); }

private:
    int d_k;
    Encoder d_encoder;
    Bytes d_bits;
};

/// The textbook decoder: at every step it traces back depth() steps from the best state, and
/// gives one symbol. The first depth() symbols are zeros. Ties go to the lowest state.
/// Refuses punctured codes.
class VITERBI_API StepDecoder
{
public:
    explicit StepDecoder(const Code& code, Input input = {}, std::optional<int> depth = {},
                         std::optional<int> start_state = {});
    ~StepDecoder();

    /// Takes whole steps of n values, and writes one symbol for each.
    void push(Items values, std::uint8_t* symbols);
    void reset();
    int depth() const;
    /// As Decoder::take_warnings().
    std::vector<std::string> take_warnings();

private:
    class Impl;
    std::unique_ptr<Impl> d_impl;
};

} // namespace gr::viterbi
