// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/viterbi/codec/trellis.h>

#include "support/builtins.h"

#include <algorithm>
#include <limits>

namespace gr::viterbi {

/// What a search is given for each step: a scaled received value, or a branch's cost.
using Sample = std::int16_t;
/// A path metric, as the vector kernels hold it: the sum of its branch metrics, which are called
/// costs here because the lowest is the best.
using Metric = std::int16_t;

/// In a table of costs, a branch that no path may take. Only the plain kernel's 32-bit metrics have
/// room for it.
constexpr Sample forbidden = std::numeric_limits<Sample>::max();
constexpr std::int32_t forbidden_cost = 1 << 25;

/// How a step's samples give its branches' costs.
enum class Costs {
    /// One sample for each output, and a branch costs minus their sum where it sends a 1. The
    /// kernels fuse this into add-compare-select.
    sums,
    /// One sample for each pattern of outputs, with output i in bit i: the cost itself.
    table
};

/// How a search holds its metrics.
enum class Precision {
    exact,
    /// In bytes, where the code allows: twice as many fit in a vector. A branch costs the
    /// magnitudes of the samples that it contradicts, so the best path hardly grows. Every 16th
    /// step takes the lowest metric off all, and only paths far behind the best reach the ceiling.
    saturating
};
constexpr int metric_ceiling = 255;
constexpr std::size_t renormalisation_steps = 16;

/// A trellis, and how its branches are priced. It is all that a Viterbi search knows.
struct WeightedTrellis : Trellis {
    explicit WeightedTrellis(const Code& code, Costs costs = Costs::sums,
                             Precision precision = Precision::exact)
        : Trellis(code), costs(costs), step_samples(costs == Costs::sums ? n : 1U << n),
          saturates(precision == Precision::saturating && costs == Costs::sums && k == 1 &&
                    n >= 2 && n <= 4 && states >= 16 && states <= 256)
    {
    }

    /// The most by which two branches of a step may differ, if 16-bit metrics are not to overflow.
    ///
    /// Every state can be reached from every other in `memory` steps, so two metrics differ by at
    /// most `memory` times that; twice as much while a start state's head start wears off. Kernels
    /// bring state 0's metric back to zero at least every eighth step, and a candidate is one more
    /// step away: 2 memory + 9 times in all.
    int cost_limit() const { return 32766 / (2 * memory + 9); }
    /// The largest magnitude of a sample that stands for one output.
    int sample_limit() const { return saturates ? 127 / n : std::min(1023, cost_limit() / n); }

    std::int32_t cost_of(const Branch& branch, const Sample* samples) const
    {
        if (costs == Costs::table)
            return samples[branch.output] == forbidden ? forbidden_cost : samples[branch.output];
        std::int32_t cost = 0;
        for (unsigned ones = branch.output; ones != 0; ones &= ones - 1)
            cost -= samples[trailing_zeros(ones)];
        return cost;
    }

    Costs costs;
    std::size_t step_samples;
    bool saturates;
};

} // namespace gr::viterbi
