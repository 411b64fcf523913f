// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/viterbi/codec/code.h>

#include <memory>

namespace gr::viterbi {

/// Encodes a stream. Coded bits come out one per byte.
/// One thread at a time may use an object.
class VITERBI_API Encoder
{
public:
    /// Makes an encoder.
    /// \param code the convolutional code, or its name or generators as text
    /// \param packed whether a message byte holds eight bits, MSB first, or one in its lowest bit
    /// \param start_state the encoder's first state, numbered as in Trellis
    /// \throws std::invalid_argument if the code has no such state
    explicit Encoder(const Code& code, bool packed = false, int start_state = 0);

    /// Takes over another object's stream.
    /// \param other may afterwards only be assigned to or destroyed
    Encoder(Encoder&& other) noexcept;

    /// Drops this stream, and takes over another object's.
    /// \param other may afterwards only be assigned to or destroyed
    /// \return this object
    Encoder& operator=(Encoder&& other) noexcept;
    ~Encoder();

    /// Encodes every whole k-bit symbol, and keeps the rest for the next call.
    /// \param message the next bytes of the message
    /// \return the coded bits, one a byte, after puncturing
    Bytes push(const Bytes& message);

    /// The same, into the caller's memory.
    /// \param message the next bytes of the message
    /// \param count the number of those bytes
    /// \param coded gets the coded bits; it must have room for max_output(count)
    /// \return the number of bits written
    std::size_t push(const std::uint8_t* message, std::size_t count, std::uint8_t* coded);

    /// Gives the room that the next push() needs.
    /// \param count the message bytes to be pushed
    /// \return the most coded bits that they give
    std::size_t max_output(std::size_t count) const;

    /// Pads a last partial symbol with zeros, encodes it, and resets. Adds no tail.
    /// \return the coded bits of that symbol, if there was one
    Bytes flush();
    /// Drops what is held, and is ready for a new stream.
    void reset();

    /// Finds where a tag on an input item belongs.
    /// \param input_index an input item, counted from the start of the stream or frame
    /// \return the first coded bit of the step that takes that item
    std::uint64_t output_index(std::uint64_t input_index) const;

private:
    class Impl;
    std::unique_ptr<Impl> d_impl;
};

} // namespace gr::viterbi
