// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/viterbi/codec/code.h>

#include <memory>

namespace gr::viterbi {

/// Encodes frames, each on its own. Keep the object to spare building its tables for each frame.
/// A frame that is empty, too short or over the limit throws std::invalid_argument.
class VITERBI_API FrameEncoder
{
public:
    /// Makes an encoder.
    /// \param code the convolutional code, or its name or generators as text
    /// \param termination how a frame starts and ends
    /// \param packed whether a message byte holds eight bits, MSB first, or one in its lowest bit
    /// \param start_state the encoder's first state, numbered as in Trellis
    /// \throws std::invalid_argument if the code or the termination has no such start state
    explicit FrameEncoder(const Code& code, Termination termination = Termination::zero_tail,
                          bool packed = false, int start_state = 0);
    ~FrameEncoder();

    /// Gives a frame's length.
    /// \param count the message's length, in bytes as encode() takes them
    /// \return the number of coded bits
    std::size_t output_size(std::size_t count) const;

    /// Encodes one frame into the caller's memory. It pads the last k-bit symbol with zeros.
    /// \param message the message
    /// \param count its length, in bytes
    /// \param coded gets the coded bits, one a byte; it must have room for output_size(count)
    void encode(const std::uint8_t* message, std::size_t count, std::uint8_t* coded);

    /// Encodes one frame. It pads the last k-bit symbol with zeros.
    /// \param message the message
    /// \return the coded bits, one a byte
    Bytes encode(const Bytes& message);

    /// Finds where a tag on an input item belongs.
    /// \param input_index an input item, counted from the start of the stream or frame
    /// \return the first coded bit of the step that takes that item
    std::uint64_t output_index(std::uint64_t input_index) const;

private:
    class Impl;
    std::unique_ptr<Impl> d_impl;
};

/// Decodes frames, each on its own. Keep the object to spare building its tables for each frame.
/// A frame of a length that no message gives throws std::invalid_argument.
class VITERBI_API FrameDecoder
{
public:
    /// Makes a Viterbi decoder.
    /// \param code the convolutional code, or its name or generators as text
    /// \param options the termination, input type, length, packing, threads and known states
    /// \throws std::invalid_argument if the code has too many states, or an option is out of range
    explicit FrameDecoder(const Code& code, const FrameOptions& options = {});
    ~FrameDecoder();

    /// Changes FrameOptions::length for the frames from now on.
    /// \param length the message's length in bits, or nothing to find it from each frame
    void set_length(std::optional<std::size_t> length);

    /// Gives the size of a frame's message.
    /// \param count the received items in the frame
    /// \return the bytes that decode() gives for it
    std::size_t output_size(std::size_t count) const;

    /// Gives the length of a frame's message.
    /// \param count the received items in the frame
    /// \return the message's bits, also if they are packed
    std::size_t message_bits(std::size_t count) const;

    /// Decodes one frame.
    /// \param frame the received items of one whole frame, of the type that the options name
    /// \return the message, one bit a byte unless it is packed
    Bytes decode(Items frame);

    /// Decodes a batch of frames of one length, which is faster. Each gets the same result as it
    /// would alone.
    /// \param values the received items of all frames, end to end
    /// \param frames the number of frames
    /// \param messages gets the messages end to end, each of output_size() bytes
    void decode(Items values, std::size_t frames, std::uint8_t* messages);

    /// Counts the channel errors that decoding corrected.
    /// \param frame the received items of one whole frame, of the type that the options name
    /// \param message what decode() gave for that frame
    /// \return the number of items whose sign differs from the re-encoded message
    std::size_t corrected_errors(Items frame, const Bytes& message);

    /// Finds where a tag on an input item belongs.
    /// \param input_index an input item, counted from the start of the stream or frame
    /// \return the first output item of the step that takes that item
    std::uint64_t output_index(std::uint64_t input_index) const;

    /// Takes the warnings about the code and the input. Each is given once.
    /// \return the new warnings, as sentences for the user
    std::vector<std::string> take_warnings();
    /// Lets each warning come again, as for a new object.
    void renew_warnings();

private:
    class Impl;
    std::unique_ptr<Impl> d_impl;
};

/// Encodes one frame.
/// \param code the convolutional code, or its name or generators as text
/// \param bits the message, one bit a byte
/// \param termination how a frame starts and ends
/// \return the coded bits, one a byte
/// \throws std::invalid_argument if the message is empty, too short or too long
VITERBI_API Bytes encode(const Code& code, const Bytes& bits,
                         Termination termination = Termination::zero_tail);

/// Viterbi-decodes one frame.
/// \param code the convolutional code, or its name or generators as text
/// \param values the received items of one whole frame, of the type that the options name
/// \param options the termination, input type, length, packing and known states
/// \return the message, one bit a byte unless it is packed
/// \throws std::invalid_argument if no message gives a frame of this length
VITERBI_API Bytes decode(const Code& code, Items values, const FrameOptions& options = {});

/// Encodes one frame, packed on both sides.
/// \param code the convolutional code, or its name or generators as text
/// \param data the message, eight bits a byte
/// \param order which bit of each byte comes first, in the message and in the coded bytes
/// \param termination how a frame starts and ends
/// \return the coded bits, eight a byte; the last byte is padded with zeros
VITERBI_API Bytes encode_bytes(const Code& code, const Bytes& data, BitOrder order = BitOrder::msb,
                               Termination termination = Termination::zero_tail);

/// Decodes one frame of hard decisions, packed on both sides.
/// \param code the convolutional code, or its name or generators as text
/// \param data the received bits, as encode_bytes() gives them
/// \param length the message's length, in bytes
/// \param order which bit of each byte comes first, in the message and in the coded bytes
/// \param termination how a frame starts and ends
/// \return the message, eight bits a byte
/// \throws std::invalid_argument if `data` does not fit `length`
VITERBI_API Bytes decode_bytes(const Code& code, const Bytes& data, std::size_t length,
                               BitOrder order = BitOrder::msb,
                               Termination termination = Termination::zero_tail);

} // namespace gr::viterbi
