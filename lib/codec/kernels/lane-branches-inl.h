// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Steps of lanes-inl.h for any trellis, from its table of branches.

#include "kernels/decisions-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::viterbi::HWY_NAMESPACE {

/// Compare-select by a binary tree, among the 2^k branches into each of 16 states. The lower branch
/// wins a tie.
template <int k>
class CompareTree
{
public:
    HWY_INLINE CompareTree() {} // NOLINT: a default one would be compiled for another target

    /// `left` has the metrics of the states that the branches leave.
    HWY_INLINE Vec<Wide> select(std::size_t state, const Vec<Wide>* left, const Metric* costs,
                                const std::size_t* cost_at)
    {
        constexpr std::size_t half = 1U << (k - 1);
        const auto lower = d_lower.select(state, left, costs, cost_at);
        const auto upper = d_upper.select(state, left + half, costs, cost_at + half);
        d_upper_won.add(state, Gt(lower, upper));
        return Min(lower, upper);
    }

    /// One bit of each winner's index, after `count` states.
    HWY_INLINE Vec<WideBits> plane(int bit, std::size_t count) const
    {
        const auto upper_won = d_upper_won.bits(count);
        if constexpr (k > 1)
            if (bit < k - 1)
                return Or(And(upper_won, d_upper.plane(bit, count)),
                          AndNot(upper_won, d_lower.plane(bit, count)));
        return upper_won;
    }

private:
    DecisionWord<Wide> d_upper_won;
    CompareTree<k - 1> d_lower;
    CompareTree<k - 1> d_upper;
};

template <>
class CompareTree<0>
{
public:
    static HWY_INLINE Vec<Wide> select(std::size_t /*state*/, const Vec<Wide>* left,
                                       const Metric* costs, const std::size_t* cost_at)
    {
        return Add(*left, Load(Wide(), costs + *cost_at));
    }
};

/// One step of any trellis with k inputs. If no register is empty, states that differ only in their
/// k highest bits come from the same states, and `parts` may be 2^k, to load those just once.
template <int k, std::size_t parts>
HWY_INLINE void step_any(const Plan& plan, const Workspace& work, std::uint16_t* decisions)
{
    const std::size_t group = parts > 1 ? 16 : std::min<std::size_t>(16, plan.vectors);
    const std::size_t part_states = plan.vectors / parts;
    for (std::size_t first = 0; first < part_states; first += group) {
        const std::uint16_t* from = plan.from.data() + (first << k);
        const std::size_t* cost_at = plan.cost_at.data() + (first << k);
        Metric* next = work.spare + first * lanes;
        CompareTree<k> trees[parts];
#pragma GCC unroll 16
        for (std::size_t j = 0; j < 16; ++j) {
            if (j == group)
                break;
            Vec<Wide> left[1U << k];
            for (Vec<Wide>& metric : left)
                metric = Load(Wide(), work.metrics + *from++ * lanes);
            for (std::size_t part = 0; part < parts; ++part) {
                const std::size_t state = part * part_states + j;
                Store(trees[part].select(j, left, work.costs, cost_at + (state << k)), Wide(),
                      next + state * lanes);
            }
        }
        for (std::size_t part = 0; part < parts; ++part)
            for (int bit = 0; bit < k; ++bit) {
                const std::size_t word = bit * plan.plane_words + (part * part_states + first) / 16;
                Store(trees[part].plane(bit, group), WideBits(), decisions + word * lanes);
            }
    }
}

} // namespace gr::viterbi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
