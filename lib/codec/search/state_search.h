// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "search/survivors.h"

namespace gr::viterbi {

/// The Viterbi algorithm on one stream, with states across the vector (intra-frame SIMD). Steps
/// count from the last start().
class StateSearch
{
public:
    StateSearch(const WeightedTrellis& trellis, const Kernels& kernels);

    /// @param rows how many of the last steps can be traced back
    void start(const Metrics& metrics, std::size_t rows);
    /// Runs on to step `end`, unless it is past that. `values` are those of step 0 on.
    void advance_to(const Sample* values, std::size_t end);
    /// Runs more steps, given their own values, and notes the best state after each.
    void advance(const Sample* values, std::size_t steps, std::uint16_t* best);
    const Metrics& metrics();

    /// Follows the path that is in `state` after step end - 1 back, and returns the state before
    /// step `first`. symbols[step] gets what the step shifted into the registers, unless it is
    /// null.
    std::size_t trace(std::size_t state, std::size_t first, std::size_t end, std::uint8_t* symbols);
    /// The decisions of one step, for branch_into().
    const std::uint64_t* decisions(std::size_t step) { return d_ring.row(step); }
    const Trellis::Branch& branch_into(std::size_t state, const std::uint64_t* row) const
    {
        std::size_t decision = 0;
        for (int plane = 0; plane < d_plan.trellis.k; ++plane)
            decision |= (row[plane * d_plan.plane_words + state / 64] >> state % 64 & 1) << plane;
        return d_plan.trellis.branch(state, decision);
    }

    std::size_t row_bytes() const { return d_plan.row_words * sizeof(std::uint64_t); }
    /// Rough CPU cycles, to choose between this and a LaneSearch.
    std::size_t step_cost() const;

private:
    template <bool writes>
    std::size_t trace_rows(const std::uint64_t* rows, std::size_t count, std::size_t state,
                           std::uint8_t* symbols) const;

    const Kernels& d_kernels;
    Plan d_plan;
    WorkMemory d_memory;
    Metrics d_metrics;
    Metrics d_plain_metrics;
    DecisionRing<std::uint64_t> d_ring;
    std::size_t d_step = 0;
};

} // namespace gr::viterbi
