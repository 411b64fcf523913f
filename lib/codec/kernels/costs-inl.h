// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// One step's table of branch costs; see Plan. Sums may wrap on the way: a path's metric plus a
// finished cost is in range, as cost_limit() shows.

#include "kernels/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::viterbi::HWY_NAMESPACE {

/// The table of every pattern of n outputs, in counting order.
template <int n, class D>
HWY_INLINE void fill_all_costs(D d, Vec<D> cost, const Sample* savings, Metric* costs)
{
    if constexpr (n == 0) {
        Store(cost, d, costs);
    } else {
        const auto with_last = Sub(cost, Load(d, savings + (n - 1) * Lanes(d)));
        fill_all_costs<n - 1>(d, cost, savings, costs);
        fill_all_costs<n - 1>(d, with_last, savings, costs + (Lanes(d) << (n - 1)));
    }
}

/// `savings` holds a vector for each output: what setting that output takes off a cost.
template <class D>
HWY_INLINE void fill_costs(D d, const Plan& plan, Vec<D> zeros_cost, const Sample* savings,
                           Metric* costs)
{
    static_assert(Plan::few_outputs == 3);
    if (plan.trellis.n == 2)
        return fill_all_costs<2>(d, zeros_cost, savings, costs);
    if (plan.trellis.n == 3)
        return fill_all_costs<3>(d, zeros_cost, savings, costs);
    Metric* entry = costs;
    Store(zeros_cost, d, entry);
    for (const Plan::Sum& sum : plan.sums) {
        entry += Lanes(d);
        Store(Sub(Load(d, costs + sum.earlier), Load(d, savings + sum.output * Lanes(d))), d,
              entry);
    }
}

} // namespace gr::viterbi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
