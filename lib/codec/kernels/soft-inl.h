#pragma once

// The BCJR algorithm in logarithms, with neighbouring states in the lanes of a vector.
//
//   llrs   [step][column]
//   rows   [step][state]: alpha or beta
//
// Gains are never positive, and every fourth row has its highest value taken off, so the likely
// states stay near zero, where floats are finest.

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
    const auto rounder = Set(d, 12582912.0F);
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

template <class D>
HWY_INLINE Mask<D> flipped_lanes(D d, const SoftPlan::Side& side, std::size_t column)
{
    return MaskFromVec(
        BitCast(d, Load(RebindToSigned<D>(), side.flipped.data() + column * Lanes(d))));
}

/// Writes a vector of gains for each of the side's patterns.
template <std::size_t fixed_columns, class D>
HWY_INLINE void fill_gains(D d, const SoftPlan& plan, const SoftPlan::Side& side, const float* llrs,
                           float* gains)
{
    const std::size_t columns = fixed_columns != 0 ? fixed_columns : plan.columns;
    Vec<D> by_bit[limits::outputs + 2 * limits::inputs][2];
    for (std::size_t column = 0; column < columns; ++column) {
        const auto llr = Set(d, llrs[column]);
        const auto seen = IfThenElse(flipped_lanes(d, side, column), Neg(llr), llr);
        by_bit[column][0] = Min(Neg(seen), Zero(d));
        by_bit[column][1] = Min(seen, Zero(d));
    }
    for (const std::uint32_t pattern : side.patterns) {
        auto gain = by_bit[0][pattern & 1];
        for (std::size_t column = 1; column < columns; ++column)
            gain = Add(gain, by_bit[column][pattern >> column & 1]);
        Store(gain, d, gains);
        gains += Lanes(d);
    }
}

/// Adds each branch's gain to the metric in `row` at its other end, and hands the sums on in pairs:
/// take(vector, first, second, the first's number).
template <class D, class Take>
HWY_INLINE void extend_paths(D d, const SoftPlan& plan, const SoftPlan::Side& side,
                             const float* llrs, const float* row, float* gains, Take take)
{
    using Shape = SoftPlan::Side::Shape;
    constexpr std::size_t width = MaxLanes(D());
    if (plan.columns == 3)
        fill_gains<3>(d, plan, side, llrs, gains);
    else
        fill_gains<0>(d, plan, side, llrs, gains);
    const std::size_t* entry = side.entry.data();
    const std::size_t half = plan.vectors / 2;
    const auto take_both = [&](std::size_t vector, Vec<D> first, Vec<D> second) HWY_ATTR {
        take(vector, Add(first, Load(d, gains + entry[2 * vector] * width)),
             Add(second, Load(d, gains + entry[2 * vector + 1] * width)), 0);
    };
    for (std::size_t j = 0; side.shape == Shape::from_pairs && j < half; ++j) {
        const auto low = Load(d, row + 2 * j * width);
        const auto high = Load(d, row + (2 * j + 1) * width);
        take_both(j, ConcatEven(d, high, low), ConcatOdd(d, high, low));
        take_both(j + half, ConcatEven(d, high, low), ConcatOdd(d, high, low));
    }
    const RebindToSigned<D> indices;
    for (std::size_t j = 0; side.shape == Shape::from_halves && j < plan.vectors; ++j) {
        const auto twice = IndicesFromVec(d, ShiftRight<1>(Iota(indices, j % 2 * width)));
        take_both(j, TableLookupLanes(Load(d, row + j / 2 * width), twice),
                  TableLookupLanes(Load(d, row + (half + j / 2) * width), twice));
    }
    const auto path = [&](std::size_t index) HWY_ATTR {
        return Add(GatherIndex(d, row, Load(indices, side.other.data() + index * width)),
                   Load(d, gains + entry[index] * width));
    };
    for (std::size_t j = 0; side.shape == Shape::any && j < plan.vectors; ++j)
        for (std::size_t branch = 0; branch < plan.fan; branch += 2)
            take(j, path(j * plan.fan + branch), path(j * plan.fan + branch + 1), branch);
}

template <std::size_t width, bool exact>
double run_sweep(const SoftPlan& plan, const Sweep& sweep)
{
    const CappedTag<float, width> d;
    using V = Vec<decltype(d)>;
    const std::size_t size = plan.row();
    double taken_off = 0;
    for (std::size_t done = 0; done < sweep.steps; ++done) {
        const std::size_t step = sweep.backward ? sweep.steps - 1 - done : done;
        const float* old = sweep.rows + (sweep.backward ? step + 1 : step) * size;
        float* next = sweep.rows + (sweep.backward ? step : step + 1) * size;
        extend_paths(d, plan, sweep.backward ? plan.backward : plan.forward,
                     sweep.llrs + step * plan.columns, old, sweep.scratch,
                     [&](std::size_t vector, V first, V second, std::size_t branch) HWY_ATTR {
                         auto both = max_star<exact>(d, first, second);
                         if (branch > 0)
                             both = max_star<exact>(d, both, Load(d, next + vector * width));
                         Store(both, d, next + vector * width);
                     });
        if (done % 4 != 3)
            continue;
        auto highest = Load(d, next);
        for (std::size_t i = width; i < size; i += width)
            highest = Max(highest, Load(d, next + i));
        highest = MaxOfLanes(d, highest);
        for (std::size_t i = 0; i < size; i += width)
            Store(Sub(Load(d, next + i), highest), d, next + i);
        taken_off += GetLane(highest);
    }
    return taken_off;
}

/// The LLR of one column, from the metrics of the paths through each branch.
template <bool exact, class D>
HWY_INLINE float llr_of_column(D d, const SoftPlan& plan, std::size_t column, const float* paths)
{
    const auto flipped = flipped_lanes(d, plan.backward, column);
    Vec<D> tops[2] = {Set(d, impossible), Set(d, impossible)};
    for (const std::size_t bit : {0, 1})
        for (const std::size_t index : plan.with_bit[2 * column + bit])
            tops[bit] = Max(tops[bit], Load(d, paths + index * Lanes(d)));
    const Vec<D> best[2] = {MaxOfLanes(d, IfThenElse(flipped, tops[1], tops[0])),
                            MaxOfLanes(d, IfThenElse(flipped, tops[0], tops[1]))};
    const float max_log = GetLane(Sub(best[1], best[0]));
    if constexpr (exact) {
        Vec<D> sums[2] = {Zero(d), Zero(d)};
        for (const std::size_t bit : {0, 1}) {
            const auto top = IfThenElse(flipped, best[1 - bit], best[bit]);
            for (const std::size_t index : plan.with_bit[2 * column + bit])
                sums[bit] =
                    Add(sums[bit], power_of_two(d, Sub(Load(d, paths + index * Lanes(d)), top)));
        }
        const float zeros = GetLane(SumOfLanes(d, IfThenElse(flipped, sums[1], sums[0])));
        const float ones = GetLane(SumOfLanes(d, IfThenElse(flipped, sums[0], sums[1])));
        return max_log + std::log2(std::max(ones, 1.0F) / std::max(zeros, 1.0F));
    }
    return max_log;
}

template <std::size_t width, bool exact>
void run_posteriors(const SoftPlan& plan, const Posteriors& job)
{
    const CappedTag<float, width> d;
    using V = Vec<decltype(d)>;
    float* paths = job.scratch + plan.fan * plan.row();
    for (std::size_t step = 0; step < job.steps; ++step) {
        const float* alpha = job.alphas + step * plan.row();
        extend_paths(d, plan, plan.backward, job.llrs + step * plan.columns,
                     job.betas + (step + 1) * plan.row(), job.scratch,
                     [&](std::size_t vector, V first, V second, std::size_t branch) HWY_ATTR {
                         const auto before = Load(d, alpha + vector * width);
                         float* pair = paths + (vector * plan.fan + branch) * width;
                         Store(Add(before, first), d, pair);
                         Store(Add(before, second), d, pair + width);
                     });
        for (std::size_t column = job.first_column; column < job.end_column; ++column)
            job.result[step * plan.columns + column] = llr_of_column<exact>(d, plan, column, paths);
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
