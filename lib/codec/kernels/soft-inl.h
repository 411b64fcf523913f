// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The BCJR algorithm as log-MAP or max-log-MAP, with neighbouring states in the lanes of a vector.
//
//   llrs   [step][column]
//   rows   [step][state]: alpha or beta
// A branch's gain is its metric, gamma. Gains are never positive, and every fourth row has its
// highest value taken off, so the likely states stay near zero, where floats are finest.

#include "kernels/vectors-inl.h"

#include <cmath>

HWY_BEFORE_NAMESPACE();
namespace gr::viterbi::HWY_NAMESPACE {

constexpr std::size_t float_lanes = lanes / 2;

/// 2^x for x <= 0, within 4e-6 of itself. The polynomials here are least-squares fits.
template <class D>
HWY_INLINE Vec<D> power_of_two(D d, Vec<D> x)
{
    const RebindToSigned<D> bits;
    const auto rounder = Set(d, float_rounder);
    const auto bounded = Max(x, Set(d, -60.0F));
    const auto whole = Add(bounded, rounder);
    const auto part = Sub(bounded, Sub(whole, rounder));
    auto sum = Set(d, 0.009676085F);
    for (const float term : {0.055922452F, 0.24022106F, 0.69312098F, 1.0F})
        sum = MulAdd(sum, part, Set(d, term));
    return BitCast(d, Add(BitCast(bits, sum), ShiftLeft<23>(BitCast(bits, whole))));
}

/// log2(2^a + 2^b), or the larger alone.
template <bool exact, class D>
HWY_INLINE Vec<D> max_star(D d, Vec<D> a, Vec<D> b)
{
    const auto larger = Max(a, b);
    if constexpr (exact) {
        const auto ratio = power_of_two(d, Sub(Min(a, b), larger));
        auto sum = Set(d, -0.02819371F);
        for (const float term : {0.1288585F, -0.28588757F, 0.46172303F, -0.71912683F, 1.442624F})
            sum = MulAdd(sum, ratio, Set(d, term));
        return MulAdd(sum, ratio, larger);
    }
    return larger;
}

/// One side of a plan, as plain numbers that a store cannot change, and so stay in registers.
template <class D>
class PathExtender
{
public:
    static constexpr std::size_t width = MaxLanes(D());

    HWY_INLINE PathExtender(const SoftPlan& plan, const SoftPlan::Side& side, float* gains)
        : columns(plan.columns), vectors(plan.vectors), fan(plan.fan), d_side(side),
          d_shape(side.shape), d_entry(side.entry.data()), d_flipped(side.flipped.data()),
          d_gains(gains)
    {
    }

    HWY_INLINE Mask<D> flipped(std::size_t column) const
    {
        return MaskFromVec(BitCast(D(), Load(RebindToSigned<D>(), d_flipped + column * width)));
    }

    /// Adds each branch's gain to the metric in `row` at its other end, and hands the sums on in
    /// pairs: take(vector, first, second, the first's number).
    template <class Take>
    HWY_INLINE void extend(const float* llrs, const float* row, Take take) const
    {
        using Shape = SoftPlan::Side::Shape;
        const D d;
        const RebindToSigned<D> indices;
        if (columns == 3)
            fill_all_gains<3>(llrs, std::make_index_sequence<8>());
        else if (columns == 4)
            fill_all_gains<4>(llrs, std::make_index_sequence<16>());
        else
            fill_gains(llrs);
        const std::size_t half = vectors / 2;
        const auto take_both = [&](std::size_t vector, Vec<D> first, Vec<D> second) HWY_ATTR {
            take(vector, Add(first, gain(2 * vector)), Add(second, gain(2 * vector + 1)), 0);
        };
        if (d_shape == Shape::from_pairs) {
            for (std::size_t j = 0; j < half; ++j) {
                const auto low = Load(d, row + 2 * j * width);
                const auto high = Load(d, row + (2 * j + 1) * width);
                const auto even = ConcatEven(d, high, low);
                const auto odd = ConcatOdd(d, high, low);
                take_both(j, even, odd);
                take_both(j + half, even, odd);
            }
        } else if (d_shape == Shape::from_halves) {
            for (std::size_t j = 0; j < half; ++j) {
                const auto low = Load(d, row + j * width);
                const auto high = Load(d, row + (half + j) * width);
                take_both(2 * j, TableLookupLanes(low, d_lower), TableLookupLanes(high, d_lower));
                take_both(2 * j + 1, TableLookupLanes(low, d_upper),
                          TableLookupLanes(high, d_upper));
            }
        } else {
            const auto path = [&, other = d_side.other.data()](std::size_t index) HWY_ATTR {
                return Add(GatherIndex(d, row, Load(indices, other + index * width)), gain(index));
            };
            for (std::size_t j = 0; j < vectors; ++j)
                for (std::size_t branch = 0; branch < fan; branch += 2)
                    take(j, path(j * fan + branch), path(j * fan + branch + 1), branch);
        }
    }

    const std::size_t columns;
    const std::size_t vectors;
    const std::size_t fan;

private:
    using Indices = decltype(IndicesFromVec(D(), Zero(RebindToSigned<D>())));

    HWY_INLINE Vec<D> gain(std::size_t branch) const
    {
        return Load(D(), d_gains + d_entry[branch] * width);
    }

    /// What a column gains if lane 0 has a 0 there, and if a 1.
    HWY_INLINE void gains_of(const float* llrs, std::size_t column, Vec<D>* by_bit) const
    {
        const auto llr = Set(D(), llrs[column]);
        const auto seen = IfThenElse(flipped(column), Neg(llr), llr);
        by_bit[0] = Min(Neg(seen), Zero(D()));
        by_bit[1] = Min(seen, Zero(D()));
    }

    template <std::size_t count, std::size_t... patterns>
    HWY_INLINE void fill_all_gains(const float* llrs,
                                   std::index_sequence<patterns...> /*all*/) const
    {
        Vec<D> by_bit[count][2];
        for (std::size_t column = 0; column < count; ++column)
            gains_of(llrs, column, by_bit[column]);
        (Store(sum_of<count>(by_bit, patterns), D(), d_gains + patterns * width), ...);
    }

    template <std::size_t fixed_count>
    HWY_INLINE Vec<D> sum_of(const Vec<D> (*by_bit)[2], std::size_t pattern) const
    {
        auto sum = by_bit[0][pattern & 1];
        for (std::size_t column = 1; column < (fixed_count != 0 ? fixed_count : columns); ++column)
            sum = Add(sum, by_bit[column][pattern >> column & 1]);
        return sum;
    }

    HWY_INLINE void fill_gains(const float* llrs) const
    {
        Vec<D> by_bit[limits::outputs + 2 * limits::inputs][2];
        for (std::size_t column = 0; column < columns; ++column)
            gains_of(llrs, column, by_bit[column]);
        for (std::size_t i = 0; i < d_side.patterns.size(); ++i)
            Store(sum_of<0>(by_bit, d_side.patterns[i]), D(), d_gains + i * width);
    }

    const SoftPlan::Side& d_side;
    const SoftPlan::Side::Shape d_shape;
    const std::size_t* const d_entry;
    const std::int32_t* const d_flipped;
    float* const d_gains;
    // Each of the lower lanes twice, and each of the upper.
    const Indices d_lower = IndicesFromVec(D(), ShiftRight<1>(Iota(RebindToSigned<D>(), 0)));
    const Indices d_upper = IndicesFromVec(D(), ShiftRight<1>(Iota(RebindToSigned<D>(), width)));
};

template <std::size_t width, bool exact>
HWY_FLATTEN double run_sweep(const SoftPlan& plan, const Sweep& sweep)
{
    using D = CappedTag<float, width>;
    const D d;
    const PathExtender<D> side(plan, sweep.backward ? plan.backward : plan.forward, sweep.scratch);
    const auto size = static_cast<std::ptrdiff_t>(plan.row());
    const std::ptrdiff_t way = sweep.backward ? -1 : 1;
    const std::size_t steps = sweep.steps;
    float* next = sweep.rows + (sweep.backward ? steps * size : 0);
    const float* llrs = sweep.llrs + (sweep.backward ? steps * side.columns : 0);
    double taken_off = 0;
    for (std::size_t done = 0; done < steps; ++done) {
        const float* old = std::exchange(next, next + way * size);
        const float* from =
            std::exchange(llrs, llrs + way * static_cast<std::ptrdiff_t>(side.columns));
        auto highest = Set(d, impossible);
        side.extend(std::min(from, llrs), old,
                    [&](std::size_t vector, Vec<D> first, Vec<D> second, std::size_t branch)
                        HWY_ATTR {
                            auto both = max_star<exact>(d, first, second);
                            if (branch > 0)
                                both = max_star<exact>(d, both, Load(d, next + vector * width));
                            highest = Max(highest, both);
                            Store(both, d, next + vector * width);
                        });
        if (done % 4 != 3)
            continue;
        highest = MaxOfLanes(d, highest);
        for (float* part = next; part < next + size; part += width)
            Store(Sub(Load(d, part), highest), d, part);
        taken_off += GetLane(highest);
    }
    return taken_off;
}

/// The LLR of one column, from the metrics of the paths through each branch.
/// @param with_bit the branches whose lane 0 has a 0 there, and those with a 1
template <bool exact, class D>
HWY_INLINE float llr_of_column(D d, Mask<D> flipped, const std::vector<std::size_t>* with_bit,
                               const float* paths)
{
    const auto top_of = [&](std::size_t bit) HWY_ATTR {
        auto top = Set(d, impossible);
        for (const std::size_t index : with_bit[bit])
            top = Max(top, Load(d, paths + index * Lanes(d)));
        return top;
    };
    const auto first_top = top_of(0);
    const auto second_top = top_of(1);
    const auto best_zero = MaxOfLanes(d, IfThenElse(flipped, second_top, first_top));
    const auto best_one = MaxOfLanes(d, IfThenElse(flipped, first_top, second_top));
    const float max_log = GetLane(Sub(best_one, best_zero));
    if constexpr (exact) {
        const auto sum_of = [&](std::size_t bit, Vec<D> top) HWY_ATTR {
            auto sum = Zero(d);
            for (const std::size_t index : with_bit[bit])
                sum = Add(sum, power_of_two(d, Sub(Load(d, paths + index * Lanes(d)), top)));
            return sum;
        };
        const auto first = sum_of(0, IfThenElse(flipped, best_one, best_zero));
        const auto second = sum_of(1, IfThenElse(flipped, best_zero, best_one));
        const float zeros = GetLane(SumOfLanes(d, IfThenElse(flipped, second, first)));
        const float ones = GetLane(SumOfLanes(d, IfThenElse(flipped, first, second)));
        return max_log + std::log2(std::max(ones, 1.0F) / std::max(zeros, 1.0F));
    }
    return max_log;
}

template <std::size_t width, bool exact>
HWY_FLATTEN void run_posteriors(const SoftPlan& plan, const Posteriors& shared)
{
    using D = CappedTag<float, width>;
    const D d;
    const Posteriors job = shared;
    const PathExtender<D> side(plan, plan.backward, job.scratch);
    const std::size_t size = plan.row();
    float* paths = job.scratch + plan.gains_room();
    for (std::size_t step = 0; step < job.steps; ++step) {
        const float* alpha = job.alphas + step * size;
        side.extend(job.llrs + step * side.columns, job.betas + (step + 1) * size,
                    [&](std::size_t vector, Vec<D> first, Vec<D> second, std::size_t branch)
                        HWY_ATTR {
                            const auto before = Load(d, alpha + vector * width);
                            float* pair = paths + (vector * side.fan + branch) * width;
                            Store(Add(before, first), d, pair);
                            Store(Add(before, second), d, pair + width);
                        });
        for (std::size_t column = job.first_column; column < job.end_column; ++column)
            job.result[step * side.columns + column] =
                llr_of_column<exact>(d, side.flipped(column), &plan.with_bit[2 * column], paths);
    }
}

constexpr std::size_t middle_width = std::min<std::size_t>(8, float_lanes);

inline double sweep(const SoftPlan& plan, const Sweep& job)
{
    constexpr std::array exact = {run_sweep<4, true>, run_sweep<middle_width, true>,
                                  run_sweep<float_lanes, true>};
    constexpr std::array max_log = {run_sweep<4, false>, run_sweep<middle_width, false>,
                                    run_sweep<float_lanes, false>};
    return (job.exact ? exact : max_log)[plan.width / 8](plan, job);
}

inline void posteriors(const SoftPlan& plan, const Posteriors& job)
{
    constexpr std::array exact = {run_posteriors<4, true>, run_posteriors<middle_width, true>,
                                  run_posteriors<float_lanes, true>};
    constexpr std::array max_log = {run_posteriors<4, false>, run_posteriors<middle_width, false>,
                                    run_posteriors<float_lanes, false>};
    (job.exact ? exact : max_log)[plan.width / 8](plan, job);
}

} // namespace gr::viterbi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
