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

    /// Whether advance_in_stretches() serves this trellis and this traceback depth.
    bool can_run_stretches(std::size_t depth) const;
    /// Runs from step 0 towards `end` in several stretches at once, each from metrics that are
    /// guessed over `warm_up` steps. It keeps those that prove right, and returns where it got.
    /// best[i] gets the best state `depth` steps after window i, for those on the way.
    std::size_t advance_in_stretches(const Sample* values, std::size_t end, std::size_t warm_up,
                                     std::size_t depth, std::size_t* best);
    /// The most windows whose decisions are held at once.
    static constexpr std::size_t most_held_windows = 64;

    /// Follows the path that is in `state` after step end - 1 back, and returns the state before
    /// step `first`. symbols[step] gets what the step shifted into the registers, unless it is
    /// null.
    std::size_t trace(std::size_t state, std::size_t first, std::size_t end, std::uint8_t* symbols);
    /// Windows that trace_together() takes. One path waits on each load, but several do not.
    static constexpr std::size_t together = 6;
    /// Whether a step's decisions are one word, as trace_together() needs.
    bool can_trace_together() const { return d_plan.butterflies && d_plan.row_words == 1; }
    /// As trace(), for the windows from step `first` on, each from `depth` steps past its end.
    /// Their decisions must all be held, with no wrap.
    void trace_together(std::array<std::size_t, together>& states, std::size_t first,
                        std::size_t depth, std::uint8_t* symbols);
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
