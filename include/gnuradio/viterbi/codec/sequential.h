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
    /// The default limit of a search, which takes 20 MB.
    static constexpr std::size_t usual_nodes = 1'000'000;

    /// Makes a decoder.
    /// \param code the convolutional code, or its name or generators as text
    /// \param options of these it uses `termination`, `input` and `length`
    /// \param max_nodes the nodes after which a search gives up; each takes 20 bytes
    /// \throws std::invalid_argument for a code with several inputs, tail-biting, a start or end
    ///     state, or `max_nodes` out of range
    explicit SequentialDecoder(const Code& code, const FrameOptions& options = {},
                               std::size_t max_nodes = usual_nodes);
    ~SequentialDecoder();

    /// Decodes one frame of log-likelihood ratios.
    /// \param llrs ln(P(1) / P(0)) for each sent bit
    /// \param count the number of LLRs
    /// \return the message, one bit a byte; or nothing if the search failed
    /// \throws std::invalid_argument if no message gives a frame of this length
    std::optional<Bytes> decode_llrs(const float* llrs, std::size_t count);

    /// Decodes one frame of values of any scale.
    /// \param frame the received items of one whole frame, of the type that the options name
    /// \return the message, one bit a byte; or nothing if the search failed
    /// \throws std::invalid_argument if no message gives a frame of this length
    std::optional<Bytes> decode(Items frame);

private:
    class Impl;
    std::unique_ptr<Impl> d_impl;
};

} // namespace gr::viterbi
