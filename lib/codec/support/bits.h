// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/builtins.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <vector>

namespace gr::viterbi {

constexpr std::size_t rounded_up(std::size_t count, std::size_t unit)
{
    return (count + unit - 1) / unit * unit;
}

/// count / unit, rounded up.
constexpr std::size_t units_for(std::size_t count, std::size_t unit)
{
    return (count + unit - 1) / unit;
}

/// A multiplier that moves the lowest bits of eight bytes into one byte, MSB first, and back.
constexpr std::uint64_t bit_gatherer = 0x8040201008040201;

/// Packs the lowest bit of each byte, MSB first. A last partial byte is padded with zeros.
inline void pack_bits(const std::uint8_t* bits, std::size_t count, std::uint8_t* bytes)
{
    const auto pack = [](const std::uint8_t* first, std::size_t size) {
        std::uint64_t word = 0;
        std::memcpy(&word, first, size);
        return static_cast<std::uint8_t>((word & lowest_bits) * bit_gatherer >> 56);
    };
    for (std::size_t i = 0; i < count / 8; ++i)
        bytes[i] = pack(bits + 8 * i, 8);
    if (count % 8 != 0)
        bytes[count / 8] = pack(bits + count / 8 * 8, count % 8);
}

inline void unpack_bits(const std::uint8_t* bytes, std::size_t count, std::uint8_t* bits)
{
    for (std::size_t i = 0; i < count; ++i) {
        const std::uint64_t word = bytes[i] * bit_gatherer >> 7 & lowest_bits;
        std::memcpy(bits + 8 * i, &word, 8);
    }
}

inline std::vector<std::uint8_t> packed(const std::vector<std::uint8_t>& bits)
{
    std::vector<std::uint8_t> bytes(units_for(bits.size(), 8));
    pack_bits(bits.data(), bits.size(), bytes.data());
    return bytes;
}

inline std::vector<std::uint8_t> unpacked(const std::vector<std::uint8_t>& bytes)
{
    std::vector<std::uint8_t> bits(8 * bytes.size());
    unpack_bits(bytes.data(), bytes.size(), bits.data());
    return bits;
}

/// Spells out k-bit symbols, highest bit first.
template <int k>
void spell_symbols(const std::uint8_t* symbols, std::size_t steps, std::uint8_t* bits)
{
    for (std::size_t step = 0; step < steps; ++step)
        for (int input = 0; input < k; ++input)
            bits[step * k + input] = symbols[step] >> (k - 1 - input) & 1;
}

inline void symbols_to_bits(int k, const std::uint8_t* symbols, std::size_t steps,
                            std::uint8_t* bits)
{
    constexpr std::array by_width = {spell_symbols<1>, spell_symbols<2>, spell_symbols<3>,
                                     spell_symbols<4>, spell_symbols<5>, spell_symbols<6>,
                                     spell_symbols<7>, spell_symbols<8>};
    by_width[k - 1](symbols, steps, bits);
}

/// The lowest `width` bits, in the other order.
constexpr unsigned reversed_bits(unsigned bits, int width)
{
    unsigned other = 0;
    for (int bit = 0; bit < width; ++bit)
        other = 2 * other + (bits >> bit & 1);
    return other;
}

} // namespace gr::viterbi
