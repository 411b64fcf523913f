// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

/// \file
/// Decoders that say more than the best path. An LLR is ln(P(1) / P(0)); NaN counts as 0, and an
/// infinity is certain. They refuse a code past limits::soft_state_bits. One thread at a time may
/// use an object.

#include <gnuradio/viterbi/codec/code.h>

#include <functional>
#include <memory>

namespace gr::viterbi {

/// Log-likelihood ratios, ln(P(1) / P(0)).
using Llrs = std::vector<float>;

/// Turns BPSK values in Gaussian noise into LLRs, with the level and the noise estimated near each.
/// \param values the received items, of any scale
/// \param input the type of the received items
/// \return an LLR for each item
/// \throws std::invalid_argument if the items are complex, or not of that type
VITERBI_API Llrs to_llrs(Items values, Input input = {});

/// Soft-output decoding of frames, by the BCJR algorithm.
class VITERBI_API SoftFrameDecoder
{
public:
    /// Makes a decoder.
    /// \param code the convolutional code, or its name or generators as text
    /// \param termination how a frame starts and ends
    /// \param exact true for log-MAP, which sums all paths; false for max-log-MAP
    /// \throws std::invalid_argument if the code has more than limits::soft_state_bits
    explicit SoftFrameDecoder(const Code& code, Termination termination = Termination::zero_tail,
                              bool exact = true);
    ~SoftFrameDecoder();

    /// Gives the length of a frame's message.
    /// \param count the LLRs in the frame
    /// \return the message's bits
    std::size_t message_size(std::size_t count) const;

    /// Decodes one frame.
    /// \param llrs an LLR for each sent bit
    /// \param count the number of those LLRs
    /// \param prior an a priori LLR for each message bit, or null; the result includes them
    /// \param message gets message_size(count) a posteriori LLRs of the message bits
    /// \param coded gets `count` a posteriori LLRs of the sent bits, unless it is null
    /// \throws std::invalid_argument if no message gives a frame of this length
    void decode(const float* llrs, std::size_t count, const float* prior, float* message,
                float* coded = nullptr);

private:
    class Impl;
    std::unique_ptr<Impl> d_impl;
};

/// The settings of a soft-output stream decoder.
struct SoftOptions {
    bool exact = true;              ///< true for log-MAP; false for max-log-MAP
    bool estimate = false;          ///< the input is values of any scale, and not LLRs
    std::optional<int> start_state; ///< if absent, joins the stream anywhere
};

/// The BCJR algorithm on an endless stream, in constant memory. Output i is the LLR of message bit
/// i, and is the same for any chunking.
class VITERBI_API SoftDecoder
{
public:
    /// Makes a decoder.
    /// \param code the convolutional code, or its name or generators as text
    /// \param options the algorithm, the input's scale and the start state
    /// \throws std::invalid_argument if the code has too many states, or an option is out of range
    explicit SoftDecoder(const Code& code, const SoftOptions& options = {});
    ~SoftDecoder();

    /// Decodes more of the stream.
    /// \param llrs the next LLRs of sent bits; with SoftOptions::estimate, values of any scale
    /// \param count the number of those
    /// \return the next message bits' LLRs
    Llrs push(const float* llrs, std::size_t count);

    /// Ends the stream, and is ready for a new one.
    /// \return the rest of the LLRs
    Llrs flush();
    /// Drops what is held, and is ready for a new stream.
    void reset();

    /// Finds where a tag on an input item belongs.
    /// \param input_index an input item, counted from the start of the stream or frame
    /// \return the first output item of the step that takes that item
    std::uint64_t output_index(std::uint64_t input_index) const;

private:
    class Impl;
    std::unique_ptr<Impl> d_impl;
};

/// List Viterbi decoding: it gives a frame's likeliest messages in order.
class VITERBI_API ListDecoder
{
public:
    /// Gets a message, one bit a byte, and the sum of the magnitudes of the values that it
    /// contradicts. Returns whether to stop.
    using Take = std::function<bool(const Bytes& message, double cost)>;

    /// Makes a decoder.
    /// \param code the convolutional code, or its name or generators as text
    /// \param size the most messages to give for a frame, up to limits::list_size
    /// \param options of these it uses all but `packed` and `threads`
    /// \throws std::invalid_argument if the code has too many states, or an option is out of range
    ListDecoder(const Code& code, int size, const FrameOptions& options = {});
    ~ListDecoder();

    /// Decodes one frame.
    /// \param frame the received items of one whole frame, of the type that the options name
    /// \param take is called with each message, the likeliest first, until it returns true
    /// \throws std::invalid_argument if no message gives a frame of this length, or the list would
    ///     take more than 256 MB
    void decode(Items frame, const Take& take);

private:
    class Impl;
    std::unique_ptr<Impl> d_impl;
};

} // namespace gr::viterbi
