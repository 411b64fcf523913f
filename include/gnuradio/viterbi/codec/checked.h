// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/viterbi/codec/code.h>
#include <gnuradio/viterbi/codec/crc.h>

#include <memory>

namespace gr::viterbi {

/// The settings of CRC-aided list decoding.
struct CheckOptions {
    std::optional<Crc> crc; ///< the CRC that ends each message, if any
    /// Paths to try. Noise passes in about list_size / 2^width of frames, so if absent it is the
    /// most, up to 32, that keeps that within 1 in 2,048; and at least 1. A longer list
    /// is used as given, with a warning that states its false-accept rate.
    std::optional<int> list_size;
};

/// A message that passed its CRC.
struct CheckedMessage {
    Bytes message;                ///< without its CRC
    std::size_t corrected_errors; ///< received items whose sign differs from the re-encoded message
};

/// Decodes frames whose message ends with a CRC, and gives the likeliest that passes it. With no
/// CRC, it gives the likeliest. FrameOptions::length counts the CRC's bits, and
/// FrameOptions::packed fills bytes in the CRC's bit order.
///
/// A rate 1/n code past limits::state_bits goes to a SequentialDecoder, which tries one path.
class VITERBI_API CheckedDecoder
{
public:
    /// Makes a decoder.
    /// \param code the convolutional code, or its name or generators as text
    /// \param check a CRC that ends each message, if any, and how many paths to try against it
    /// \param options the termination, input type, length, packing and known states
    /// \throws std::invalid_argument if there is a list size and no CRC, or an option is out of
    ///     range
    CheckedDecoder(const Code& code, const CheckOptions& check, const FrameOptions& options = {});
    ~CheckedDecoder();

    /// Decodes one frame.
    /// \param frame the received items of one whole frame, of the type that the options name
    /// \return the message, or nothing if no path in the list passes the CRC
    /// \throws std::invalid_argument if no message gives a frame of this length
    std::optional<CheckedMessage> decode(Items frame);

    /// Gives the size of a frame's message, without its CRC.
    /// \param count the received items in the frame
    /// \return the bytes that decode() gives for it
    std::size_t output_size(std::size_t count) const;

    /// Finds where a tag on an input item belongs.
    /// \param input_index an input item, counted from the start of the stream or frame
    /// \return the first output item of the step that takes that item
    std::uint64_t output_index(std::uint64_t input_index) const;

    /// Takes the warnings about the code and the input. Each is given once.
    /// \return the new warnings, as sentences for the user
    std::vector<std::string> take_warnings();

private:
    class Impl;
    std::unique_ptr<Impl> d_impl;
};

} // namespace gr::viterbi
