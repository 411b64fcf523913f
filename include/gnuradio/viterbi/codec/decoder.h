// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/viterbi/codec/code.h>

#include <memory>

namespace gr::viterbi {

/// Decodes an endless stream in constant memory. Output bit i is message bit i.
///
/// The bits are the same for any chunking of the input, SIMD target and thread count.
/// One thread at a time may use an object.
class VITERBI_API Decoder
{
public:
    /// Makes a Viterbi decoder.
    /// \param code the convolutional code, or its name or generators as text
    /// \param options the input type, traceback depth, start state, packing and threads
    /// \throws std::invalid_argument if the code has too many states, or an option is out of range
    explicit Decoder(const Code& code, const DecoderOptions& options = {});

    /// Takes over another object's stream.
    /// \param other may afterwards only be assigned to or destroyed
    Decoder(Decoder&& other) noexcept;

    /// Drops this stream, and takes over another object's.
    /// \param other may afterwards only be assigned to or destroyed
    /// \return this object
    Decoder& operator=(Decoder&& other) noexcept;
    ~Decoder();

    /// Decodes more of the stream. It holds back at most the last depth() + 256 steps.
    /// \param values the next received items, of the type that the options name; any number
    /// \return the next message bits, one a byte unless they are packed
    /// \throws std::invalid_argument if the items are of another size than that type's
    Bytes push(Items values);

    /// The same, into the caller's memory.
    /// \param values the next received items
    /// \param message gets the message; it must have room for max_output(values.count)
    /// \return the number of bytes written
    std::size_t push(Items values, std::uint8_t* message);

    /// Gives the room that the next push() needs.
    /// \param count the items to be pushed
    /// \return the most message bytes that they give
    std::size_t max_output(std::size_t count) const;

    /// Ends the stream, and is ready for a new one.
    /// \return the rest of the message; a last packed byte is padded with zeros
    Bytes flush();
    /// Drops what is held, and is ready for a new stream.
    void reset();

    /// \return the traceback depth, in steps
    int depth() const;

    /// Finds where a tag on an input item belongs.
    /// \param input_index an input item, counted from the start of the stream or frame
    /// \return the first output item of the step that takes that item
    std::uint64_t output_index(std::uint64_t input_index) const;

    /// Estimates the channel's bit error rate by re-encoding the message. Scattered erasures do not
    /// count, and a long run of them counts as half wrong.
    /// \return the share of the last 131,072 or so values whose sign was wrong; 0 until a step is
    ///     decoded
    double channel_error_rate();

    /// Takes the warnings about the code and the input. Each is given once.
    /// \return the new warnings, as sentences for the user
    std::vector<std::string> take_warnings();

private:
    class Impl;
    std::unique_ptr<Impl> d_impl;
};

} // namespace gr::viterbi
