// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Differential coding ahead of the inner code, on symbols of one bit (NRZ-M) or of two. A pair of
// bits is a Gray-coded number of quarter turns, so a turn of I and Q leaves the message as it is.

#include <cstddef>
#include <cstdint>

namespace gr::viterbi {

/// In place, on whole symbols of `width` bits. `level` is the symbol that was sent before them, and
/// the last one is returned.
inline unsigned encode_differences(std::uint8_t* bits, std::size_t count, std::size_t width,
                                   unsigned level)
{
    for (std::size_t i = 0; width == 1 && i < count; ++i)
        bits[i] = level ^= bits[i];
    for (std::size_t i = 0; width == 2 && i + 1 < count; i += 2) {
        const bool crosses = level % 3 == 0; // I and Q are alike
        level ^= crosses ? 2 * bits[i + 1] + bits[i] : 2 * bits[i] + bits[i + 1];
        bits[i] = level >> 1;
        bits[i + 1] = level & 1;
    }
    return level;
}

/// The reverse, for symbols of two bits. Viterbi's decoders undo NRZ-M themselves.
inline void decode_pair_differences(std::uint8_t* bits, std::size_t count)
{
    std::uint8_t last_i = 0;
    std::uint8_t last_q = 0;
    for (std::size_t first = 0; first + 1 < count; first += 2) {
        const std::uint8_t i = bits[first];
        const std::uint8_t q = bits[first + 1];
        const std::uint8_t crossed = (i ^ q) & (last_i ^ last_q ^ 1);
        bits[first] = i ^ last_i ^ crossed;
        bits[first + 1] = q ^ last_q ^ crossed;
        last_i = i;
        last_q = q;
    }
}

} // namespace gr::viterbi
