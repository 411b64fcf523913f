// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// A link's loops: Reed-Solomon's sums of products, and the search for markers.

#include "kernels/vectors-inl.h"
#include "support/builtins.h"

HWY_BEFORE_NAMESPACE();
namespace gr::viterbi::HWY_NAMESPACE {

/// A product in GF(256) is the XOR of two table look-ups, one for each half of a byte.
inline void combine_rows(const Combination& job)
{
    const CappedTag<std::uint8_t, Combination::unit> d;
    const auto low_half = Set(d, 15);
    for (std::size_t first = 0; first < job.width; first += Lanes(d)) {
        auto sum = Zero(d);
        for (std::size_t i = 0; i < job.count; ++i) {
            const std::uint8_t* table = job.products + 32 * job.factors[i];
            const auto row = LoadU(d, job.rows + i * job.width + first);
            sum = Xor(sum, Xor(TableLookupBytes(LoadDup128(d, table), And(row, low_half)),
                               TableLookupBytes(LoadDup128(d, table + 16), ShiftRight<4>(row))));
        }
        StoreU(sum, d, job.sums + first);
    }
}

/// One place in each lane. The caller's range of samples keeps every sum within 16 bits.
inline std::size_t screen_marker(const Screen& screen, const Sample* values, std::size_t count,
                                 std::uint32_t* places)
{
    const Wide d;
    std::size_t found = 0;
    for (std::size_t first = 0; first < count; first += lanes) {
        auto size = Zero(d);
        Vec<Wide> sums[2] = {Zero(d), Zero(d)};
        for (const std::size_t group : {0, 1, 2, 3})
            for (const std::uint32_t tap : screen.taps[group]) {
                const auto value = LoadU(d, values + first + tap);
                size = Add(size, Abs(value));
                auto& sum = sums[group / 2];
                sum = group % 2 != 0 ? Add(sum, value) : Sub(sum, value);
            }
        const auto match =
            screen.signs_apart ? Add(Abs(sums[0]), Abs(sums[1])) : Abs(Add(sums[0], sums[1]));
        std::uint64_t passed = 0;
        StoreMaskBits(d, Gt(match, MulFixedPoint15(size, Set(d, screen.share))),
                      reinterpret_cast<std::uint8_t*>(&passed));
        for (; passed != 0 && first + trailing_zeros(passed) < count; passed &= passed - 1)
            places[found++] = first + trailing_zeros(passed);
    }
    return found;
}

} // namespace gr::viterbi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
