// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Soft parity checks, for automatic sync. Counts are multiples of max_lanes, and all sums are of
// integers, so the order in which a target adds them does not matter.

#include "kernels/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::viterbi::HWY_NAMESPACE {

using WideSums = Repartition<std::int32_t, Wide>;

/// Adds up the products of 16-bit lanes.
class DotProduct
{
public:
    HWY_INLINE DotProduct() : d_first(Zero(WideSums())), d_second(Zero(WideSums())) {}

    HWY_INLINE void add(Vec<Wide> a, Vec<Wide> b)
    {
        d_first = ReorderWidenMulAccumulate(WideSums(), a, b, d_first, d_second);
    }
    HWY_INLINE std::int32_t sum() const
    {
        return GetLane(SumOfLanes(WideSums(), Add(d_first, d_second)));
    }

private:
    Vec<WideSums> d_first;
    Vec<WideSums> d_second;
};

inline std::int32_t magnitude(const Sample* values, std::size_t count)
{
    const Wide d;
    DotProduct total;
    for (std::size_t i = 0; i < count; i += lanes)
        total.add(Abs(LoadU(d, values + i)), Set(d, 1));
    return total.sum();
}

inline Correlation soften(const Sample* values, std::size_t count, Sample full, Sample* soft)
{
    const Wide d;
    const auto top = Set(d, full);
    const auto scale = Set(d, static_cast<Sample>(32767 / full));
    const auto unit = [&](const Sample* at)
                          HWY_ATTR { return Mul(Min(Max(LoadU(d, at), Neg(top)), top), scale); };
    DotProduct energy;
    DotProduct repeated;
    for (std::size_t i = 0; i < count; i += lanes) {
        const auto u = unit(values + i);
        StoreU(Add(u, MulFixedPoint15(u, Sub(Set(d, 32767), Abs(u)))), d, soft + i);
        const auto coarse = ShiftRight<8>(u);
        energy.add(coarse, coarse);
        repeated.add(coarse, ShiftRight<8>(unit(values + i + 2)));
    }
    return {energy.sum(), repeated.sum()};
}

inline void multiply_taps(const Sample* soft, const int* taps, std::size_t tap_count,
                          std::size_t count, Sample* products)
{
    const Wide d;
    for (std::size_t i = 0; i < count; i += lanes) {
        auto product = LoadU(d, soft + i + taps[0]);
#pragma GCC unroll 4
        for (std::size_t tap = 1; tap < tap_count; ++tap)
            product = MulFixedPoint15(product, LoadU(d, soft + i + taps[tap]));
        StoreU(product, d, products + i);
    }
}

/// [period][lane]: the lane's place in the period, or -1 past the last whole period.
constexpr auto lane_places = [] {
    std::array<std::array<Sample, lanes>, lanes + 1> table{};
    for (std::size_t period = 1; period <= lanes; ++period)
        for (std::size_t lane = 0; lane < lanes; ++lane)
            table[period][lane] =
                lane < lanes / period * period ? static_cast<Sample>(lane % period) : Sample{-1};
    return table;
}();

inline void fold(const Sample* products, std::size_t count, std::size_t period, float* sums,
                 float* squares)
{
    if (period > lanes) {
        plain_kernels().fold(products, count, period, sums, squares);
        return;
    }
    const Wide d;
    const auto places = LoadU(d, lane_places[period].data());
    const std::size_t stride = lanes / period * period;
    for (std::size_t place = 0; place < period; ++place) {
        // Takes this place's lanes down to 10 bits, and the others to zero.
        const auto scale =
            IfThenElseZero(Eq(places, Set(d, static_cast<Sample>(place))), Set(d, 512));
        DotProduct sum;
        DotProduct square;
        for (std::size_t i = 0; i < count; i += stride) {
            const auto product = MulFixedPoint15(LoadU(d, products + i), scale);
            sum.add(product, Set(d, 1));
            square.add(product, product);
        }
        sums[place] = static_cast<float>(sum.sum());
        squares[place] = static_cast<float>(square.sum());
    }
}

} // namespace gr::viterbi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
