// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/viterbi/codec/trellis.h>

#include "support/aligned.h"

#include <algorithm>

namespace gr::viterbi {

// The soft searches work on logarithms to base 2 of probabilities, the highest best. Powers of two
// add without rounding, so two pinned (known) bits that contradict each other leave no residue.
constexpr float certain = 0x1p60F; ///< the LLR of a pinned bit
constexpr float impossible = -0x1p70F;

/// How the rows of a soft search hold their probabilities.
enum class Arithmetic {
    max_log, ///< as logarithms, and a sum is its largest term
    log_map, ///< as logarithms
    /// As they are, which is several times as fast as log-MAP. It serves only where no float
    /// underflows, which the caller must check. A row's highest is near 2^probability_exponent.
    probabilities
};
constexpr int probability_exponent = 50;
constexpr float most_probability_llr = 32; ///< past this an underflow is likely, except for a pin

/// A trellis whose branches carry labels, laid out for vectors of `width` states.
///
/// A step has one LLR for each column of the labels: the n outputs, the k message bits and, where a
/// zero tail needs them, the k bits that enter the registers. A branch loses the magnitude of each
/// LLR that its label contradicts.
struct SoftPlan {
    /// Up to this many, a side has every pattern, in counting order.
    static constexpr std::size_t few_columns = 4;
    static constexpr std::size_t most_columns = limits::outputs + 2 * limits::inputs;

    /// The branches of each state on one side. Those of a vector's lanes differ from lane 0's in
    /// the same columns for every vector, since labels are linear.
    struct Side {
        enum class Shape {
            any,
            from_pairs, ///< state j has branches to states 2j and 2j + 1
            from_halves ///< state j has branches to j / 2, and that plus half the states
        };
        Shape shape = Shape::any;
        Aligned<std::int32_t> other;    ///< [vector][branch][width]: the state at the other end
        Aligned<std::int32_t> labels;   ///< [vector][branch][width]
        std::vector<std::size_t> entry; ///< [vector][branch]: an index into `patterns`
        std::vector<std::uint32_t> patterns; ///< the labels that lane 0 has
        Aligned<std::int32_t> flipped;       ///< [column][width]: -1 where it differs from lane 0
    };
    struct Branch {
        std::uint32_t from;
        std::uint32_t label;
    };

    /// With `differential`, the message columns are the bits ahead of NRZ-M.
    SoftPlan(const Code& code, bool differential, std::size_t most_lanes);

    /// The values in a row of metrics. A trellis with fewer states than lanes repeats them.
    std::size_t row() const { return vectors * width; }
    /// Floats that the kernels may use as they like.
    std::size_t scratch() const { return gains_room() + fan * row(); }
    std::size_t gains_room() const { return std::max(fan * row(), width << few_columns); }
    bool has_entering_columns() const { return columns > n + k; }

    std::size_t k;
    std::size_t n;
    std::size_t fan;
    std::size_t columns;
    std::size_t states;
    std::size_t width;
    std::size_t vectors;
    std::vector<Branch> into; ///< [state][branch]
    Side forward;             ///< the branches that enter a state
    Side backward;            ///< those that leave it
    /// [column][bit]: the backward side's [vector][branch] whose lane 0 has this bit.
    std::vector<std::vector<std::size_t>> with_bit;
};

/// The branch metric, gamma: what a path gains from a step's LLRs, which is zero or less.
inline float gain_of(std::uint32_t label, const float* llrs, std::size_t columns)
{
    float gain = 0;
    for (std::size_t column = 0; column < columns; ++column)
        gain += std::min(0.0F, (label >> column & 1) != 0 ? llrs[column] : -llrs[column]);
    return gain;
}

/// A run of the forward or the backward recursion.
struct Sweep {
    bool backward;
    Arithmetic arithmetic;
    const float* llrs;
    std::size_t steps;
    /// steps + 1 aligned rows. The first is given for a forward run, and the last for a backward
    /// one.
    float* rows;
    float* scratch;
};

/// Both recursions over some steps: steps + 1 rows of each kind.
struct Recursions {
    Arithmetic arithmetic;
    const float* llrs;
    std::size_t steps;
    const float* alphas;
    const float* betas;
    float* scratch;
};

/// The LLRs of some columns, given all steps.
struct Posteriors : Recursions {
    std::size_t first_column;
    std::size_t end_column;
    float* result; ///< laid out as `llrs`
};

/// A branch that is not the best into its state, and the probability that the path took it.
struct LosingBranch {
    float probability;
    std::uint32_t step;
    std::uint32_t branch; ///< an index into SoftPlan::into
};

/// The best branch into each state, and the likely others. It does not take max-log rows.
struct Survey : Recursions {
    std::size_t first_step;
    float least_probability;
    std::uint8_t* decisions; ///< gets a row for each step
    LosingBranch* found;     ///< with room for a row of every branch at each step
};

} // namespace gr::viterbi
