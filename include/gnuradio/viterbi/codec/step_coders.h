// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/viterbi/codec/encoder.h>

#include <memory>

namespace gr::viterbi {

/// Turns each k-bit symbol (first input highest) into n bits. Refuses punctured codes.
class VITERBI_API StepEncoder
{
public:
    /// Makes an encoder, in state 0.
    /// \param code the convolutional code, or its name or generators as text
    /// \throws std::invalid_argument if the code is punctured
    explicit StepEncoder(const Code& code);

    /// Encodes more of the stream.
    /// \param symbols one k-bit symbol a byte, with the first input highest
    /// \param steps the number of symbols
    /// \param coded gets n bits for each symbol, one a byte
    void push(const std::uint8_t* symbols, std::size_t steps, std::uint8_t* coded);
    /// Returns to state 0.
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
    /// Makes a decoder.
    /// \param code the convolutional code, or its name or generators as text
    /// \param input the type of the received items
    /// \param depth of the traceback, in steps; Code::default_depth() if absent
    /// \param start_state the encoder's first state; if absent, it joins the stream anywhere
    /// \throws std::invalid_argument if the code is punctured or too large, or an argument is out
    ///     of range
    explicit StepDecoder(const Code& code, Input input = {}, std::optional<int> depth = {},
                         std::optional<int> start_state = {});
    ~StepDecoder();

    /// Decodes more of the stream.
    /// \param values the next received items, n for each step
    /// \param symbols gets one k-bit symbol for each step, with the first input highest
    /// \throws std::invalid_argument if the items are not whole steps
    void push(Items values, std::uint8_t* symbols);
    /// Drops what is held, and is ready for a new stream.
    void reset();
    /// \return the traceback depth, in steps, which is also the delay
    int depth() const;

    /// Takes the warnings about the code and the input. Each is given once.
    /// \return the new warnings, as sentences for the user
    std::vector<std::string> take_warnings();

private:
    class Impl;
    std::unique_ptr<Impl> d_impl;
};

} // namespace gr::viterbi
