#pragma once

// Add-compare-select with a different stream in each lane, which needs no shuffles.
//
//   values     [step][sample][lane]
//   metrics    [state][lane]
//   decisions  [step][plane][state / 16][lane], bit state % 16
//
// Each step's costs have state 0's metric taken off, which keeps the metrics in range for free.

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

template <void (*step)(const Plan&, const Workspace&, std::uint16_t*)>
void run_lanes(const Plan& plan, Workspace& shared, const Sample* values, std::size_t steps,
               std::uint16_t* decisions)
{
    const Wide d;
    const std::size_t step_values = plan.trellis.step_samples * lanes;
    const std::size_t row = plan.row_words * lanes;
    Workspace work = shared;
    for (; steps > 0; --steps, values += step_values, decisions += row) {
        fill_lane_costs(d, plan, Neg(Load(d, work.metrics)), values, work.costs);
        step(plan, work, decisions);
        std::swap(work.metrics, work.spare);
    }
    shared = work;
}

template <std::size_t states>
void run_two_at_a_time(const Plan& plan, Workspace& shared, const Sample* values, std::size_t steps,
                       std::uint16_t* decisions)
{
    const Wide d;
    const std::size_t step_values = plan.trellis.step_samples * lanes;
    const std::size_t row = plan.row_words * lanes;
    Workspace work = shared;
    Metric* later_costs = work.costs + plan.cost_values();
    for (; steps > 1; steps -= 2, values += 2 * step_values, decisions += 2 * row) {
        fill_lane_costs(d, plan, Zero(d), values, work.costs);
        fill_lane_costs(d, plan, Neg(Load(d, work.metrics)), values + step_values, later_costs);
        two_steps_of_butterflies<states>(plan.cost_at.data(), work.metrics, work.spare, work.costs,
                                         later_costs, decisions);
        std::swap(work.metrics, work.spare);
    }
    shared = work;
    run_lanes<step_butterflies<16, true>>(plan, shared, values, steps, decisions);
}

inline void advance_lanes(const Plan& plan, Workspace& work, const Sample* values,
                          std::size_t steps, std::uint16_t* decisions)
{
    constexpr std::array by_inputs = {run_lanes<step_any<1, 1>>, run_lanes<step_any<2, 1>>,
                                      run_lanes<step_any<3, 1>>, run_lanes<step_any<4, 1>>};
    auto* run = by_inputs[plan.trellis.k - 1];
    if (plan.trellis.k == 2 && plan.vectors >= 64 && plan.trellis.state_bits > plan.trellis.memory)
        run = run_lanes<step_any<2, 4>>;
    else if (plan.butterflies && plan.vectors == 16)
        run = plan.symmetric ? run_lanes<step_butterflies<8, true>>
                             : run_lanes<step_butterflies<8, false>>;
    else if (plan.symmetric && plan.vectors == 64) // K=7 and K=9 are most of the world's codes
        run = run_two_at_a_time<64>;
    else if (plan.symmetric && plan.vectors == 256)
        run = run_two_at_a_time<256>;
    else if (plan.butterflies)
        run = plan.symmetric ? run_lanes<step_butterflies<16, true>>
                             : run_lanes<step_butterflies<16, false>>;
    run(plan, work, values, steps, decisions);
}

} // namespace gr::viterbi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
