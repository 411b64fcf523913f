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
    /// @param packed whether the message has eight bits a byte, MSB first, or one
    explicit FrameEncoder(const Code& code, Termination termination = Termination::zero_tail,
                          bool packed = false, int start_state = 0);
    ~FrameEncoder();

    /// Coded bits for a message of `count` items.
    std::size_t output_size(std::size_t count) const;
    /// Pads the last k-bit symbol with zeros. `coded` has room for output_size(count).
    void encode(const std::uint8_t* message, std::size_t count, std::uint8_t* coded);
    Bytes encode(const Bytes& message);
    /// The first coded bit of the step that takes this input item.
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
    explicit FrameDecoder(const Code& code, const FrameOptions& options = {});
    ~FrameDecoder();

    /// Changes FrameOptions::length for the frames from now on.
    void set_length(std::optional<std::size_t> length);
    /// Output bytes for a frame of `count` values.
    std::size_t output_size(std::size_t count) const;
    /// The same in bits, also if they are packed.
    std::size_t message_bits(std::size_t count) const;
    Bytes decode(Items frame);
    /// Decodes `frames` frames of one length, laid end to end, into as many messages of
    /// output_size() bytes. Each gets the same result as it would alone.
    void decode(Items values, std::size_t frames, std::uint8_t* messages);
    /// Values of `frame` whose sign the decoding into `message` overruled.
    std::size_t corrected_errors(Items frame, const Bytes& message);

    /// The first output item of the step that takes this input item.
    std::uint64_t output_index(std::uint64_t input_index) const;
    /// As Decoder::take_warnings().
    std::vector<std::string> take_warnings();
    /// Lets each warning come again, as for a new object.
    void renew_warnings();

private:
    class Impl;
    std::unique_ptr<Impl> d_impl;
};

/// One frame, one bit a byte.
VITERBI_API Bytes encode(const Code& code, const Bytes& bits,
                         Termination termination = Termination::zero_tail);
VITERBI_API Bytes decode(const Code& code, Items values, const FrameOptions& options = {});

/// One frame, packed on both sides. `length` is the message's, in bytes.
VITERBI_API Bytes encode_bytes(const Code& code, const Bytes& data, BitOrder order = BitOrder::msb,
                               Termination termination = Termination::zero_tail);
VITERBI_API Bytes decode_bytes(const Code& code, const Bytes& data, std::size_t length,
                               BitOrder order = BitOrder::msb,
                               Termination termination = Termination::zero_tail);

} // namespace gr::viterbi
