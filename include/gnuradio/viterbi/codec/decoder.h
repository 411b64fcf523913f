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
    explicit Decoder(const Code& code, const DecoderOptions& options = {});
    Decoder(Decoder&&) noexcept;
    Decoder& operator=(Decoder&&) noexcept;
    ~Decoder();

    /// Returns the message so far, but for the last depth() + 256 steps at most.
    Bytes push(Items values);
    /// The same into `message`, which has room for max_output(values.count).
    /// Returns the bytes written.
    std::size_t push(Items values, std::uint8_t* message);
    std::size_t max_output(std::size_t count) const;

    /// Ends the stream: returns the rest of the message, and is ready for a new stream.
    Bytes flush();
    /// Drops what is held, and is ready for a new stream.
    void reset();

    int depth() const;
    /// The first output item of the step that takes this input item.
    std::uint64_t output_index(std::uint64_t input_index) const;

    /// The share of the last 131,072 or so values whose sign differs from the re-encoded message.
    /// Scattered erasures do not count, and a long run of them counts as half wrong. It is 0 until
    /// a step is decoded.
    double channel_error_rate();

    /// What the user should hear about the code or the input. Each warning is given once.
    std::vector<std::string> take_warnings();

private:
    class Impl;
    std::unique_ptr<Impl> d_impl;
};

} // namespace gr::viterbi
