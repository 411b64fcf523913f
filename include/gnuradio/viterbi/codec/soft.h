// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Decoders that say more than the best path. An LLR is ln(P(1) / P(0)); NaN counts as 0, and an
// infinity is certain. They refuse a code past limits::soft_state_bits. One thread at a time may
// use an object.

#include <gnuradio/viterbi/codec/code.h>

#include <functional>
#include <memory>

namespace gr::viterbi {

using Llrs = std::vector<float>;

/// LLRs of BPSK values in Gaussian noise, with the level and the noise estimated near each.
VITERBI_API Llrs to_llrs(Items values, Input input = {});

/// The BCJR algorithm on frames. With `exact` it sums all paths, and else it is max-log.
class VITERBI_API SoftFrameDecoder
{
public:
    explicit SoftFrameDecoder(const Code& code, Termination termination = Termination::zero_tail,
                              bool exact = true);
    ~SoftFrameDecoder();

    /// Message bits in a frame of `count` LLRs.
    std::size_t message_size(std::size_t count) const;
    /// @param prior the message bits' own LLRs, or null; the result includes them
    /// @param coded gets `count` LLRs of the sent bits, unless it is null
    void decode(const float* llrs, std::size_t count, const float* prior, float* message,
                float* coded = nullptr);

private:
    class Impl;
    std::unique_ptr<Impl> d_impl;
};

struct SoftOptions {
    bool exact = true;
    bool estimate = false; ///< the input is values of any scale, and not LLRs
    std::optional<int> start_state;
};

/// The BCJR algorithm on an endless stream, in constant memory. Output i is the LLR of message bit
/// i, and is the same for any chunking.
class VITERBI_API SoftDecoder
{
public:
    explicit SoftDecoder(const Code& code, const SoftOptions& options = {});
    ~SoftDecoder();

    Llrs push(const float* llrs, std::size_t count);
    /// Ends the stream: returns the rest, and is ready for a new stream.
    Llrs flush();
    void reset();
    /// The first output item of the step that takes this input item.
    std::uint64_t output_index(std::uint64_t input_index) const;

private:
    class Impl;
    std::unique_ptr<Impl> d_impl;
};

/// Gives a frame's likeliest messages in order.
class VITERBI_API ListDecoder
{
public:
    /// Gets a message, one bit a byte, and the sum of the magnitudes of the values that it
    /// contradicts. Returns whether to stop.
    using Take = std::function<bool(const Bytes& message, double cost)>;

    /// Of the options, it heeds all but `packed` and `threads`.
    ListDecoder(const Code& code, int size, const FrameOptions& options = {});
    ~ListDecoder();

    /// Throws std::invalid_argument if the list would take more than 256 MB.
    void decode(Items frame, const Take& take);

private:
    class Impl;
    std::unique_ptr<Impl> d_impl;
};

} // namespace gr::viterbi
