// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/viterbi/codec/code.h>
#include <gnuradio/viterbi/codec/crc.h>

#include <memory>

namespace gr::viterbi {

struct CheckOptions {
    std::optional<Crc> crc;
    /// Paths to try. Noise passes in about list_size / 2^width of frames, so if absent it is the
    /// most, up to 32, that keeps that within 1 in 2,048; and at least 1. A longer list
    /// is used as given, with a warning that states its false-accept rate.
    std::optional<int> list_size;
};

struct CheckedMessage {
    Bytes message; ///< without its CRC
    std::size_t corrected_errors;
};

/// Decodes frames whose message ends with a CRC, and gives the likeliest that passes it. With no
/// CRC, it gives the likeliest. FrameOptions::length counts the CRC's bits, and
/// FrameOptions::packed fills bytes in the CRC's bit order.
///
/// A rate 1/n code past limits::state_bits goes to a SequentialDecoder, which tries one path.
class VITERBI_API CheckedDecoder
{
public:
    CheckedDecoder(const Code& code, const CheckOptions& check, const FrameOptions& options = {});
    ~CheckedDecoder();

    std::optional<CheckedMessage> decode(Items frame);

    /// These are as FrameDecoder's.
    std::size_t output_size(std::size_t count) const;
    std::uint64_t output_index(std::uint64_t input_index) const;
    std::vector<std::string> take_warnings();

private:
    class Impl;
    std::unique_ptr<Impl> d_impl;
};

} // namespace gr::viterbi
