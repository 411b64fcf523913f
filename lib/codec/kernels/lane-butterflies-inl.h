// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Steps of lanes-inl.h for codes with one input and 16 states or more.

#include "kernels/decisions-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::viterbi::HWY_NAMESPACE {

/// The metrics of two states: on the way in 2j and 2j + 1, and on the way out j and j + states / 2.
template <class D>
struct Pair {
    Vec<D> first;
    Vec<D> second;
};

/// Collects the decisions of neighbouring butterflies, up to a word of them.
template <class D, bool symmetric>
class Butterflies
{
public:
    HWY_INLINE Butterflies(std::size_t states, const std::size_t* cost_at, const Metric* costs,
                           std::size_t first)
        : d_costs(costs), d_low_at(cost_at + 2 * first), d_high_at(d_low_at + states),
          d_first(first), d_half(states / 2)
    {
    }

    HWY_INLINE Pair<D> pass(std::size_t j, Vec<D> even, Vec<D> odd)
    {
        const auto straight = cost(d_low_at[2 * j]);
        const auto crossing = cost(d_low_at[2 * j + 1]);
        const auto low_even = extended(even, straight);
        const auto low_odd = extended(odd, crossing);
        const auto high_even = extended(even, symmetric ? crossing : cost(d_high_at[2 * j]));
        const auto high_odd = extended(odd, symmetric ? straight : cost(d_high_at[2 * j + 1]));
        d_low.add(j, Gt(low_even, low_odd));
        d_high.add(j, Gt(high_even, high_odd));
        return {Min(low_even, low_odd), Min(high_even, high_odd)};
    }

    /// After a word of them, or half a word if that is all there are.
    template <std::size_t count = lane_bits<D>>
    HWY_INLINE void store(std::uint16_t* decisions) const
    {
        if constexpr (count < lane_bits<D>) {
            store_vector(Or(d_low.bits(count), ShiftLeft<count>(d_high.bits(count))), decisions);
        } else {
            store_vector(d_low.bits(), decisions + d_first / count * lanes);
            store_vector(d_high.bits(), decisions + (d_half + d_first) / count * lanes);
        }
    }

private:
    HWY_INLINE Vec<D> cost(std::size_t offset) const { return load_vector(D(), d_costs + offset); }

    const Metric* d_costs;
    const std::size_t* d_low_at;
    const std::size_t* d_high_at;
    std::size_t d_first;
    std::size_t d_half;
    DecisionWord<D> d_low;
    DecisionWord<D> d_high;
};

template <class D, std::size_t group, bool symmetric>
HWY_INLINE void step_butterflies(const Plan& plan, const Workspace& work, std::uint16_t* decisions)
{
    const D d;
    const std::size_t half = plan.vectors / 2;
    for (std::size_t first = 0; first < half; first += group) {
        const Metric* old = work.metrics + 2 * first * lanes;
        Metric* low = work.spare + first * lanes;
        Metric* high = low + half * lanes;
        Butterflies<D, symmetric> butterflies(plan.vectors, plan.cost_at.data(), work.costs, first);
#pragma GCC unroll 16
        for (std::size_t j = 0; j < group; ++j) {
            const Pair<D> next = butterflies.pass(j, load_vector(d, old + 2 * j * lanes),
                                                  load_vector(d, old + (2 * j + 1) * lanes));
            store_vector(next.first, low + j * lanes);
            store_vector(next.second, high + j * lanes);
        }
        butterflies.template store<group>(decisions);
    }
}

/// Two steps at once, which halves the loads and stores of metrics: states 4j to 4j + 3 lead only
/// to j and those a quarter, a half and three quarters of the states further on.
/// With `states` fixed, and not inlined, its addresses fit in the CPU's integer registers.
template <class D, std::size_t states>
HWY_NOINLINE void two_steps_of_butterflies(const std::size_t* cost_at, const Metric* metrics,
                                           Metric* spare, const Metric* costs,
                                           const Metric* later_costs, std::uint16_t* decisions)
{
    const D d;
    constexpr std::size_t word = lane_bits<D>;
    constexpr std::size_t quarter = states / 4;
    std::uint16_t* later_decisions = decisions + states / word * lanes;
    for (std::size_t first = 0; first < quarter; first += word) {
        const Metric* old = metrics + 4 * first * lanes;
        Metric* next = spare + first * lanes;
        Butterflies<D, true> lower(states, cost_at, later_costs, first);
        Butterflies<D, true> upper(states, cost_at, later_costs, first + quarter);
#pragma GCC unroll 2
        for (std::size_t part = 0; part < word; part += word / 2) {
            Butterflies<D, true> earlier(states, cost_at, costs, 2 * (first + part));
#pragma GCC unroll 8
            for (std::size_t i = 0; i < word / 2; ++i, old += 4 * lanes, next += lanes) {
                const Pair<D> even =
                    earlier.pass(2 * i, load_vector(d, old), load_vector(d, old + lanes));
                const Pair<D> odd = earlier.pass(2 * i + 1, load_vector(d, old + 2 * lanes),
                                                 load_vector(d, old + 3 * lanes));
                const Pair<D> low = lower.pass(part + i, even.first, odd.first);
                const Pair<D> high = upper.pass(part + i, even.second, odd.second);
                store_vector(low.first, next);
                store_vector(high.first, next + quarter * lanes);
                store_vector(low.second, next + 2 * quarter * lanes);
                store_vector(high.second, next + 3 * quarter * lanes);
            }
            earlier.store(decisions);
        }
        lower.store(later_decisions);
        upper.store(later_decisions);
    }
}

} // namespace gr::viterbi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
