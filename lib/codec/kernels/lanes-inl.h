// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Add-compare-select with a different stream in each lane, which needs no shuffles.
//
//   values     [step][sample][lane]
//   metrics    [state][lane]
//   decisions  [step][plane][state / b][lane], bit state % b, for lanes of b bits
//
// In 16 bits, each step's costs have state 0's metric taken off, which keeps the metrics in range
// for free. For 8 bits, see Precision::saturating.

#include "kernels/costs-inl.h"
#include "kernels/lane-branches-inl.h"
#include "kernels/lane-butterflies-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::viterbi::HWY_NAMESPACE {

/// `offset` is added to every cost.
HWY_INLINE void fill_lane_costs(Wide d, const Plan& plan, Vec<Wide> offset, const Sample* values,
                                Metric* costs)
{
    if (plan.trellis.costs == Costs::sums)
        return fill_costs(d, plan, offset, values, costs);
    Store(Add(offset, Load(d, values)), d, costs);
    for (const Plan::Sum& sum : plan.sums) {
        costs += lanes;
        Store(Add(offset, Load(d, values + sum.pattern * lanes)), d, costs);
    }
}

/// The table of every pattern of n outputs, in counting order, from what each output costs as a 0
/// and as a 1.
template <int n>
HWY_INLINE void fill_contradictions(Vec<Narrow> cost, const Sample* values, Metric* costs)
{
    if constexpr (n == 0) {
        store_vector(cost, costs);
    } else {
        const auto value = load_vector(Narrow(), values + (n - 1) * lanes);
        const auto as_zero = Add(cost, Max(value, Zero(Narrow())));
        fill_contradictions<n - 1>(as_zero, values, costs);
        fill_contradictions<n - 1>(Sub(as_zero, value), values, costs + (lanes << (n - 1)));
    }
}

/// @param metrics those that the step starts from, or null to leave 16-bit ones where they are
template <class D>
HWY_INLINE void fill_step_costs(D d, const Plan& plan, const Metric* metrics, const Sample* values,
                                Metric* costs)
{
    if constexpr (!is_narrow<D>)
        fill_lane_costs(d, plan, metrics != nullptr ? Neg(Load(d, metrics)) : Zero(d), values,
                        costs);
    else if (plan.trellis.n == 2)
        fill_contradictions<2>(Zero(d), values, costs);
    else if (plan.trellis.n == 3)
        fill_contradictions<3>(Zero(d), values, costs);
    else
        fill_contradictions<4>(Zero(d), values, costs);
}

template <class D>
HWY_INLINE void finish_steps(D d, const Plan& plan, Workspace& work, std::size_t steps)
{
    std::swap(work.metrics, work.spare);
    work.step += steps;
    if constexpr (is_narrow<D>) {
        if (work.step % renormalisation_steps != 0)
            return;
        Metric* const end = work.metrics + plan.vectors * lanes;
        Vec<D> lowest[4] = {Set(d, 127), Set(d, 127), Set(d, 127), Set(d, 127)};
        for (const Metric* four = work.metrics; four < end; four += 4 * lanes)
            for (std::size_t i = 0; i < 4; ++i)
                lowest[i] = Min(lowest[i], load_vector(d, four + i * lanes));
        const auto excess =
            Xor(Min(Min(lowest[0], lowest[1]), Min(lowest[2], lowest[3])), Set(d, -128));
#pragma GCC unroll 4
        for (Metric* metric = work.metrics; metric < end; metric += lanes)
            store_vector(Sub(load_vector(d, metric), excess), metric);
    }
}

template <class D, void (*step)(const Plan&, const Workspace&, std::uint16_t*)>
void run_lanes(const Plan& plan, Workspace& shared, const Sample* values, std::size_t steps,
               std::uint16_t* decisions)
{
    const std::size_t step_values = plan.trellis.step_samples * lanes;
    const std::size_t row = plan.row_words * lanes;
    Workspace work = shared;
    for (; steps > 0; --steps, values += step_values, decisions += row) {
        fill_step_costs(D(), plan, work.metrics, values, work.costs);
        step(plan, work, decisions);
        finish_steps(D(), plan, work, 1);
    }
    shared = work;
}

template <class D, std::size_t states>
void run_two_at_a_time(const Plan& plan, Workspace& shared, const Sample* values, std::size_t steps,
                       std::uint16_t* decisions)
{
    const std::size_t step_values = plan.trellis.step_samples * lanes;
    const std::size_t row = plan.row_words * lanes;
    while (steps > 0) {
        // Pairs start at even steps, so that none straddles a renormalisation.
        const std::size_t count = steps == 1 || shared.step % 2 != 0 ? 1 : steps / 2 * 2;
        if (count == 1)
            run_lanes<D, step_butterflies<D, lane_bits<D>, true>>(plan, shared, values, 1,
                                                                  decisions);
        Workspace work = shared;
        Metric* later_costs = work.costs + plan.cost_values();
        for (std::size_t i = 0; i + 1 < count; i += 2) {
            fill_step_costs(D(), plan, nullptr, values + i * step_values, work.costs);
            fill_step_costs(D(), plan, work.metrics, values + (i + 1) * step_values, later_costs);
            two_steps_of_butterflies<D, states>(plan.cost_at.data(), work.metrics, work.spare,
                                                work.costs, later_costs, decisions + i * row);
            finish_steps(D(), plan, work, 2);
        }
        shared = work;
        steps -= count;
        values += count * step_values;
        decisions += count * row;
    }
}

using LaneRun = void (*)(const Plan&, Workspace&, const Sample*, std::size_t, std::uint16_t*);

template <class D, std::size_t group>
LaneRun run_of_butterflies(const Plan& plan)
{
    return plan.symmetric ? run_lanes<D, step_butterflies<D, group, true>>
                          : run_lanes<D, step_butterflies<D, group, false>>;
}

inline LaneRun run_of_branches(const Plan& plan)
{
    constexpr std::array by_inputs = {
        run_lanes<Wide, step_any<1, 1>>, run_lanes<Wide, step_any<2, 1>>,
        run_lanes<Wide, step_any<3, 1>>, run_lanes<Wide, step_any<4, 1>>};
    if (plan.trellis.k == 2 && plan.vectors >= 64 && plan.trellis.state_bits > plan.trellis.memory)
        return run_lanes<Wide, step_any<2, 4>>;
    return by_inputs[plan.trellis.k - 1];
}

template <class D>
void advance_lanes(const Plan& plan, Workspace& work, const Sample* values, std::size_t steps,
                   std::uint16_t* decisions)
{
    LaneRun run = run_of_butterflies<D, lane_bits<D>>(plan);
    if (!plan.butterflies)
        run = run_of_branches(plan);
    else if (plan.vectors == 16)
        run = run_of_butterflies<D, 8>(plan);
    else if (plan.symmetric && plan.vectors == 64) // K=7 and K=9 are most of the world's codes
        run = run_two_at_a_time<D, 64>;
    else if (plan.symmetric && plan.vectors == 256)
        run = run_two_at_a_time<D, 256>;
    run(plan, work, values, steps, decisions);
}

} // namespace gr::viterbi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
