// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Add-compare-select of one stream, with neighbouring states in the lanes of a vector. It serves
// short input, which cannot fill lanes-inl.h's lanes, and codes with very many states.
//
//   values     [step][output]
//   metrics    [state]
//   decisions  [step][plane][state / 8], bit state % 8

#include "kernels/costs-inl.h"
#include "kernels/narrow-states-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::viterbi::HWY_NAMESPACE {

/// The lowest state with the lowest metric: the least of the 32-bit keys (metric, state).
template <class D>
HWY_INLINE std::uint16_t best_state(D d, const Metric* metrics, std::size_t vectors)
{
    const Repartition<std::int32_t, D> keys;
    auto lowest = Load(d, metrics);
    auto first_state = Zero(d);
    for (std::size_t i = 1; i < vectors; ++i) {
        const auto metric = Load(d, metrics + i * Lanes(d));
        first_state =
            IfThenElse(Lt(metric, lowest), Set(d, static_cast<Sample>(i * Lanes(d))), first_state);
        lowest = Min(metric, lowest);
    }
    const auto state = Or(first_state, Iota(d, 0));
    const auto least = Min(BitCast(keys, InterleaveLower(d, state, lowest)),
                           BitCast(keys, InterleaveUpper(d, state, lowest)));
    return static_cast<std::uint16_t>(GetLane(MinOfLanes(keys, least)));
}

inline void copy_state_costs(const Plan& plan, const Workspace& work, const Sample* table)
{
    Metric* cost = work.costs;
    for (std::size_t entry = 0; entry <= plan.sums.size(); ++entry) {
        const unsigned pattern = entry == 0 ? 0 : plan.sums[entry - 1].pattern;
        for (const unsigned outputs : plan.changed)
            *cost++ = static_cast<Metric>(table[pattern ^ outputs] - work.metrics[0]);
    }
}

/// Fills the table of costs, with state 0's metric taken off. Where a lane's output differs from
/// lane 0's, it pays for that output's value in the patterns in which lane 0 does not.
template <class D>
HWY_INLINE void fill_state_costs(D d, const Plan& plan, const Workspace& work, const Sample* values)
{
    if (plan.trellis.costs == Costs::table)
        return copy_state_costs(plan, work, values);
    HWY_ALIGN Sample savings[limits::outputs * MaxLanes(D())];
    auto zeros_cost = Neg(Set(d, work.metrics[0]));
    for (int output = 0; output < plan.trellis.n; ++output) {
        const auto value = Set(d, values[output]);
        const auto flipped = And(value, LoadU(d, plan.flipped.data() + output * Lanes(d)));
        zeros_cost = Sub(zeros_cost, flipped);
        Store(Sub(value, Add(flipped, flipped)), d, savings + output * Lanes(d));
    }
    fill_costs(d, plan, zeros_cost, savings, work.costs);
}

template <bool symmetric, class D>
HWY_NOINLINE void step_state_butterflies(D d, const Plan& plan, const Workspace& work,
                                         std::uint8_t* decisions)
{
    const std::size_t width = Lanes(d);
    const std::size_t half = plan.vectors / 2;
    const Metric* costs = work.costs;
    const Metric* old = work.metrics;
    Metric* low = work.spare;
    Metric* high = low + half * width;
    std::uint8_t* high_decisions = decisions + half * width / 8;
    const std::size_t* low_at = plan.cost_at.data();
    const std::size_t* high_at = low_at + 2 * half;
#pragma GCC unroll 2
    for (std::size_t j = 0; j < half; ++j) {
        const auto first = Load(d, old + 2 * j * width);
        const auto second = Load(d, old + (2 * j + 1) * width);
        const auto even = ConcatEven(d, second, first);
        const auto odd = ConcatOdd(d, second, first);
        const auto straight = Load(d, costs + low_at[2 * j]);
        const auto crossing = Load(d, costs + low_at[2 * j + 1]);
        const auto low_even = Add(even, straight);
        const auto low_odd = Add(odd, crossing);
        const auto high_even = Add(even, symmetric ? crossing : Load(d, costs + high_at[2 * j]));
        const auto high_odd = Add(odd, symmetric ? straight : Load(d, costs + high_at[2 * j + 1]));
        Store(Min(low_even, low_odd), d, low + j * width);
        Store(Min(high_even, high_odd), d, high + j * width);
        StoreMaskBits(d, Gt(low_even, low_odd), decisions + j * (width / 8));
        StoreMaskBits(d, Gt(high_even, high_odd), high_decisions + j * (width / 8));
    }
}

/// One step of any trellis. The metrics of the states left are fetched one by one.
template <class D>
HWY_INLINE void step_state_gathers(D d, const Plan& plan, const Workspace& work,
                                   std::uint8_t* decisions)
{
    constexpr std::size_t width = MaxLanes(D());
    const std::uint16_t* from = plan.from.data();
    const std::size_t* cost_at = plan.cost_at.data();
    for (std::size_t vector = 0; vector < plan.vectors; ++vector) {
        auto lowest = Set(d, hwy::LimitsMax<Metric>());
        auto chosen = Zero(d);
        for (std::size_t decision = 0; decision < plan.trellis.fan_in; ++decision) {
            HWY_ALIGN Metric left[width];
            for (Metric& metric : left)
                metric = work.metrics[*from++];
            const auto metric = Add(Load(d, left), Load(d, work.costs + *cost_at++));
            chosen = IfThenElse(Lt(metric, lowest), Set(d, static_cast<Sample>(decision)), chosen);
            lowest = Min(metric, lowest);
        }
        Store(lowest, d, work.spare + vector * width);
        for (int plane = 0; plane < plan.trellis.k; ++plane)
            StoreMaskBits(d, TestBit(chosen, Set(d, static_cast<Sample>(1 << plane))),
                          decisions + plane * plan.plane_words * 8 + vector * width / 8);
    }
}

/// Butterflies whose metrics fit in two vectors, and so stay in registers.
template <class D>
void run_two_vectors(D d, const Plan& plan, Metric* metrics, const Sample* values,
                     std::size_t steps, std::uint64_t* decisions, std::uint16_t* best)
{
    constexpr std::size_t width = MaxLanes(D());
    const int n = plan.trellis.n;
    HWY_ALIGN Sample sends_one[limits::outputs][4][width];
    for (int output = 0; output < n; ++output)
        for (std::size_t branch = 0; branch < 4; ++branch) {
            const unsigned outputs = plan.trellis.branch(branch / 2 * width, branch % 2).output;
            const auto lane_zero = Set(d, (outputs >> output & 1) != 0 ? -1 : 0);
            const auto flipped = LoadU(d, plan.flipped.data() + output * width);
            Store(Xor(lane_zero, flipped), d, sends_one[output][branch]);
        }

    auto low = Load(d, metrics);
    auto high = Load(d, metrics + width);
    for (std::size_t step = 0; step < steps; ++step, values += n) {
        if (step % 8 == 0) {
            const auto origin = Set(d, GetLane(low));
            low = Sub(low, origin);
            high = Sub(high, origin);
        }
        Vec<D> savings[4];
        for (std::size_t branch = 0; branch < 4; ++branch)
            savings[branch] = And(Set(d, values[0]), Load(d, sends_one[0][branch]));
        for (int output = 1; output < n; ++output)
            for (std::size_t branch = 0; branch < 4; ++branch)
                savings[branch] = Add(savings[branch], And(Set(d, values[output]),
                                                           Load(d, sends_one[output][branch])));
        const auto even = ConcatEven(d, high, low);
        const auto odd = ConcatOdd(d, high, low);
        const auto low_even = Sub(even, savings[0]);
        const auto low_odd = Sub(odd, savings[1]);
        const auto high_even = Sub(even, savings[2]);
        const auto high_odd = Sub(odd, savings[3]);
        low = Min(low_even, low_odd);
        high = Min(high_even, high_odd);
        auto* row = reinterpret_cast<std::uint8_t*>(decisions + step);
        StoreMaskBits(d, Gt(low_even, low_odd), row);
        StoreMaskBits(d, Gt(high_even, high_odd), row + width / 8);
        if (best != nullptr) {
            Store(low, d, metrics);
            Store(high, d, metrics + width);
            best[step] = best_state(d, metrics, 2);
        }
    }
    Store(low, d, metrics);
    Store(high, d, metrics + width);
}

template <std::size_t width>
void run_states(const Plan& plan, Workspace& shared, const Sample* values, std::size_t steps,
                std::uint64_t* decisions, std::uint16_t* best)
{
    const CappedTag<Sample, width> d;
    if (plan.butterflies && plan.vectors == 2 && plan.trellis.costs == Costs::sums) {
        run_two_vectors(d, plan, shared.metrics, values, steps, decisions, best);
        return;
    }
    Workspace work = shared;
    for (std::size_t step = 0; step < steps; ++step) {
        auto* row = reinterpret_cast<std::uint8_t*>(decisions + step * plan.row_words);
        fill_state_costs(d, plan, work, values + step * plan.trellis.step_samples);
        if (plan.symmetric)
            step_state_butterflies<true>(d, plan, work, row);
        else if (plan.butterflies)
            step_state_butterflies<false>(d, plan, work, row);
        else
            step_state_gathers(d, plan, work, row);
        std::swap(work.metrics, work.spare);
        if (best != nullptr)
            best[step] = best_state(d, work.metrics, plan.vectors);
    }
    shared = work;
}

inline void advance_states(const Plan& plan, Workspace& work, const Sample* values,
                           std::size_t steps, std::uint64_t* decisions, std::uint16_t* best)
{
    if (plan.trellis.saturates)
        return advance_narrow_states(plan, work, values, steps, decisions);
    constexpr std::array runs = {run_states<8>, run_states<std::min<std::size_t>(16, lanes)>,
                                 run_states<lanes>};
    runs[plan.width / 16](plan, work, values, steps, decisions, best);
}

} // namespace gr::viterbi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
