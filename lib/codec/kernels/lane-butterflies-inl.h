#pragma once

// Steps of lanes-inl.h for codes with one input and 16 states or more.

#include "kernels/decisions-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::viterbi::HWY_NAMESPACE {

/// The metrics of two states: on the way in 2j and 2j + 1, and on the way out j and j + states / 2.
struct Pair {
    Vec<Wide> first;
    Vec<Wide> second;
};

/// Collects the decisions of up to 16 neighbouring butterflies.
template <bool symmetric>
class Butterflies
{
public:
    HWY_INLINE Butterflies(std::size_t states, const std::size_t* cost_at, const Metric* costs,
                           std::size_t first)
        : d_costs(costs), d_low_at(cost_at + 2 * first), d_high_at(d_low_at + states),
          d_first(first), d_half(states / 2)
    {
    }

    HWY_INLINE Pair pass(std::size_t j, Vec<Wide> even, Vec<Wide> odd)
    {
        const auto straight = cost(d_low_at[2 * j]);
        const auto crossing = cost(d_low_at[2 * j + 1]);
        const auto low_even = Add(even, straight);
        const auto low_odd = Add(odd, crossing);
        const auto high_even = Add(even, symmetric ? crossing : cost(d_high_at[2 * j]));
        const auto high_odd = Add(odd, symmetric ? straight : cost(d_high_at[2 * j + 1]));
        d_low.add(j, Gt(low_even, low_odd));
        d_high.add(j, Gt(high_even, high_odd));
        return {Min(low_even, low_odd), Min(high_even, high_odd)};
    }

    /// After 16 of them, or 8 if that is all there are.
    template <std::size_t count>
    HWY_INLINE void store(std::uint16_t* decisions) const
    {
        if constexpr (count == 8) {
            Store(Or(d_low.bits(8), ShiftLeft<8>(d_high.bits(8))), WideBits(), decisions);
        } else {
            Store(d_low.bits(16), WideBits(), decisions + d_first / 16 * lanes);
            Store(d_high.bits(16), WideBits(), decisions + (d_half + d_first) / 16 * lanes);
        }
    }

private:
    HWY_INLINE Vec<Wide> cost(std::size_t offset) const { return Load(Wide(), d_costs + offset); }

    const Metric* d_costs;
    const std::size_t* d_low_at;
    const std::size_t* d_high_at;
    std::size_t d_first;
    std::size_t d_half;
    DecisionWord d_low;
    DecisionWord d_high;
};

template <std::size_t group, bool symmetric>
HWY_INLINE void step_butterflies(const Plan& plan, const Workspace& work, std::uint16_t* decisions)
{
    const Wide d;
    const std::size_t half = plan.vectors / 2;
    for (std::size_t first = 0; first < half; first += group) {
        const Metric* old = work.metrics + 2 * first * lanes;
        Metric* low = work.spare + first * lanes;
        Metric* high = low + half * lanes;
        Butterflies<symmetric> butterflies(plan.vectors, plan.cost_at.data(), work.costs, first);
#pragma GCC unroll 16
        for (std::size_t j = 0; j < group; ++j) {
            const Pair next = butterflies.pass(j, Load(d, old + 2 * j * lanes),
                                               Load(d, old + (2 * j + 1) * lanes));
            Store(next.first, d, low + j * lanes);
            Store(next.second, d, high + j * lanes);
        }
        butterflies.template store<group>(decisions);
    }
}

/// Two steps at once, which halves the loads and stores of metrics: states 4j to 4j + 3 lead only
/// to j and those a quarter, a half and three quarters of the states further on.
/// With `states` fixed, and not inlined, its addresses fit in the CPU's integer registers.
template <std::size_t states>
HWY_NOINLINE void two_steps_of_butterflies(const std::size_t* cost_at, const Metric* metrics,
                                           Metric* spare, const Metric* costs,
                                           const Metric* later_costs, std::uint16_t* decisions)
{
    const Wide d;
    constexpr std::size_t quarter = states / 4;
    std::uint16_t* later_decisions = decisions + states / 16 * lanes;
    for (std::size_t first = 0; first < quarter; first += 16) {
        const Metric* old = metrics + 4 * first * lanes;
        Metric* next = spare + first * lanes;
        Butterflies<true> lower(states, cost_at, later_costs, first);
        Butterflies<true> upper(states, cost_at, later_costs, first + quarter);
#pragma GCC unroll 2
        for (std::size_t eighth = 0; eighth < 16; eighth += 8) {
            Butterflies<true> earlier(states, cost_at, costs, 2 * (first + eighth));
#pragma GCC unroll 8
            for (std::size_t i = 0; i < 8; ++i, old += 4 * lanes, next += lanes) {
                const Pair even = earlier.pass(2 * i, Load(d, old), Load(d, old + lanes));
                const Pair odd =
                    earlier.pass(2 * i + 1, Load(d, old + 2 * lanes), Load(d, old + 3 * lanes));
                const Pair low = lower.pass(eighth + i, even.first, odd.first);
                const Pair high = upper.pass(eighth + i, even.second, odd.second);
                Store(low.first, d, next);
                Store(high.first, d, next + quarter * lanes);
                Store(low.second, d, next + 2 * quarter * lanes);
                Store(high.second, d, next + 3 * quarter * lanes);
            }
            earlier.store<16>(decisions);
        }
        lower.store<16>(later_decisions);
        upper.store<16>(later_decisions);
    }
}

} // namespace gr::viterbi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
