// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Branch costs for coded modulation, with one sample's eight subsets in each 128-bit tile.

#include "kernels/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::viterbi::HWY_NAMESPACE {

inline void point_costs(const PointTable& table, const Sample* samples, std::size_t count,
                        Sample* costs)
{
    if (table.subset_rows > 1)
        return point_costs_plainly(table, samples, count, costs);
    const Wide d;
    // The bytes of sample 0's real part for tile 0, of sample 1's for tile 1, and so on.
    const auto real_at = Add(Mul(ShiftRight<3>(Iota(d, 0)), Set(d, 0x0404)), Set(d, 0x0100));
    const auto imaginary_at = Add(real_at, Set(d, 0x0202));
    const PointTable::Row* const rows = table.rows.data();
    const PointTable::Row* const end = rows + table.rows.size();
    const std::size_t subsets = table.subsets;
    const int shift = table.shift;
    const auto limit = Set(d, table.limit);
    for (std::size_t done = 0; done < count; done += tiles, costs += tiles * subsets) {
        const auto some = LoadDup128(d, samples + 2 * done);
        const auto real = TableLookupBytes(some, real_at);
        const auto imaginary = TableLookupBytes(some, imaginary_at);
        auto nearest = Set(d, hwy::LimitsMax<Sample>());
        for (const PointTable::Row* row = rows; row != end; ++row)
            nearest =
                Min(nearest, Add(Add(MulHigh(real, LoadDup128(d, row->real.data())),
                                     MulHigh(imaginary, LoadDup128(d, row->imaginary.data()))),
                                 LoadDup128(d, row->bias.data())));
        auto lowest = Min(nearest, CombineShiftRightBytes<8>(d, nearest, nearest));
        lowest = Min(lowest, CombineShiftRightBytes<4>(d, lowest, lowest));
        lowest = Min(lowest, CombineShiftRightBytes<2>(d, lowest, lowest));
        const auto result = IfThenZeroElse(Eq(real, Set(d, PointTable::erased)),
                                           Min(ShiftRightSame(Sub(nearest, lowest), shift), limit));
        StoreU(result, d, costs);
        for (std::size_t tile = 1; subsets < PointTable::width && tile < tiles; ++tile)
            std::memmove(costs + tile * subsets, costs + tile * PointTable::width, 8);
    }
}

} // namespace gr::viterbi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
