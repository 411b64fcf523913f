// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/viterbi/codec/code.h>

#include <memory>

namespace gr::viterbi {

/// Decodes frames of a rate 1/n code of any constraint length, by the stack algorithm.
///
/// It gives nothing if it runs out of nodes, or if its path explains the values too little: noise
/// passes in at most 1 of 4,096 frames, given 24 more values than message bits.
class VITERBI_API SequentialDecoder
{
public:
    static constexpr std::size_t usual_nodes = 1'000'000;

    /// Of the options, it heeds `termination`, `input` and `length`. A node takes 20 bytes.
    explicit SequentialDecoder(const Code& code, const FrameOptions& options = {},
                               std::size_t max_nodes = usual_nodes);
    ~SequentialDecoder();

    /// One bit a byte, from LLRs as soft.h defines them.
    std::optional<Bytes> decode_llrs(const float* llrs, std::size_t count);
    /// The same from values of any scale.
    std::optional<Bytes> decode(Items frame);

private:
    class Impl;
    std::unique_ptr<Impl> d_impl;
};

} // namespace gr::viterbi
