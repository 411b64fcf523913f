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
    /// @param packed whether the message has eight bits a byte, MSB first, or one
    /// @param start_state numbered as in Trellis
    explicit Encoder(const Code& code, bool packed = false, int start_state = 0);
    Encoder(Encoder&&) noexcept;
    Encoder& operator=(Encoder&&) noexcept;
    ~Encoder();

    /// Encodes every whole k-bit symbol, and keeps the rest for the next call.
    Bytes push(const Bytes& message);
    /// The same into `coded`, which has room for max_output(count). Returns the bits written.
    std::size_t push(const std::uint8_t* message, std::size_t count, std::uint8_t* coded);
    std::size_t max_output(std::size_t count) const;

    /// Pads a last partial symbol with zeros, encodes it, and resets. Adds no tail.
    Bytes flush();
    void reset();

    /// The first coded bit of the step that takes this input item.
    std::uint64_t output_index(std::uint64_t input_index) const;

private:
    class Impl;
    std::unique_ptr<Impl> d_impl;
};

} // namespace gr::viterbi
