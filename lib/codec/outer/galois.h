// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace gr::viterbi {

/// GF(256).
class GaloisField
{
public:
    /// That of CCSDS 131.0-B, section 4: modulo x^8 + x^7 + x^2 + x + 1.
    static const GaloisField& ccsds()
    {
        static const GaloisField field(0x187);
        return field;
    }
    /// That of DVB: modulo x^8 + x^4 + x^3 + x^2 + 1.
    static const GaloisField& dvb()
    {
        static const GaloisField field(0x11d);
        return field;
    }

    std::uint8_t power(std::size_t exponent) const { return d_powers[exponent % 255]; }
    std::uint8_t times(std::uint8_t a, std::uint8_t b) const
    {
        return d_powers[d_logs[a] + d_logs[b]];
    }
    std::uint8_t over(std::uint8_t a, std::uint8_t b) const
    {
        return b == 0 ? 0 : d_powers[d_logs[a] + 255 - d_logs[b]];
    }
    /// As Combination::products.
    const std::uint8_t* products() const { return d_products.data(); }

    std::uint8_t in_dual_basis(std::uint8_t x) const { return d_duals[x]; }

private:
    /// Berlekamp's coordinates: bit i, from the highest, is the trace of x times alpha^(117 i).
    std::uint8_t coordinates_of(std::uint8_t x) const
    {
        unsigned coordinates = 0;
        for (int bit = 0; bit < 8; ++bit, x = times(x, power(117))) {
            unsigned trace = 0;
            for (std::uint8_t i = 0, square = x; i < 8; ++i, square = times(square, square))
                trace ^= square;
            coordinates = coordinates << 1 | trace;
        }
        return coordinates;
    }

    explicit GaloisField(unsigned polynomial)
    {
        d_logs[0] = 510; // past every true sum, where the powers are zeros
        for (unsigned i = 0, x = 1; i < 255; ++i, x = x << 1 ^ (x >> 7) * polynomial) {
            d_powers[i] = d_powers[i + 255] = x;
            d_logs[x] = i;
        }
        for (std::size_t i = 0; i < d_products.size(); ++i)
            d_products[i] = times(i / 32, i % 32 < 16 ? i % 16 : i % 16 * 16);
        for (std::size_t x = 0; x < d_duals.size(); ++x)
            d_duals[x] = coordinates_of(x);
    }

    std::array<std::uint16_t, 256> d_logs{};
    std::array<std::uint8_t, 1024> d_powers{};
    std::array<std::uint8_t, 256> d_duals{};
    alignas(16) std::array<std::uint8_t, 8192> d_products{};
};

} // namespace gr::viterbi
