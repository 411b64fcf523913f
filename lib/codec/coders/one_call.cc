// SPDX-License-Identifier: GPL-3.0-or-later
// The one-call functions, over FrameEncoder and FrameDecoder.

#include <gnuradio/viterbi/codec/frames.h>

#include "code/frame_shape.h"
#include "support/bits.h"
#include "support/refuse.h"

#include <algorithm>

namespace gr::viterbi {
namespace {

/// From MSB first to `order`, or back.
Bytes reordered(Bytes bytes, BitOrder order)
{
    for (std::size_t i = 0; order == BitOrder::lsb && i < bytes.size(); ++i)
        bytes[i] = reversed_bits(bytes[i], 8);
    return bytes;
}

} // namespace

Bytes encode(const Code& code, const Bytes& bits, Termination termination)
{
    return FrameEncoder(code, termination).encode(bits);
}

Bytes decode(const Code& code, Items values, const FrameOptions& options)
{
    return FrameDecoder(code, options).decode(values);
}

Bytes encode_bytes(const Code& code, const Bytes& data, BitOrder order, Termination termination)
{
    const Bytes bits = FrameEncoder(code, termination, true).encode(reordered(data, order));
    return reordered(packed(bits), order);
}

Bytes decode_bytes(const Code& code, const Bytes& data, std::size_t length, BitOrder order,
                   Termination termination)
{
    const std::size_t bits = 8 * std::min(length, limits::frame_values);
    const std::size_t values = FrameShapes(code, termination).of_message(bits).values;
    if (data.size() != units_for(values, 8))
        refuse(data.size(), " coded bytes do not fit length=", length, ", which gives ",
               units_for(values, 8), "; length is the size of the message in bytes");
    const Bytes received = unpacked(reordered(data, order));
    const FrameOptions options{termination, InputKind::hard, bits, true};
    return reordered(decode(code, {received.data(), values}, options), order);
}

} // namespace gr::viterbi
