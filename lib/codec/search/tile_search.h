// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "search/lane_search.h"

namespace gr::viterbi {

/// As LaneSearch, but each stream has a whole 128-bit tile of the vectors, so that a few windows
/// are enough to fill them. Every step that it is given must be a multiple of TilePlan::hop.
class TileSearch
{
public:
    /// Rough CPU cycles for a step of all tiles; see StateSearch::step_cost().
    static std::size_t step_cost(const WeightedTrellis& trellis);

    TileSearch(const WeightedTrellis& trellis, const Kernels& kernels);

    static constexpr std::size_t width = TilePlan::width;
    std::size_t streams() const { return d_tiles; }
    std::size_t index_of(std::size_t state, std::size_t tile) const
    {
        return TilePlan::index_of(d_plan.reversed[state], tile, d_tiles);
    }

    /// It keeps a reference to `values`.
    void start(const LaneSearch::Inputs& values, std::size_t rows);
    void clear_metrics();
    void set_metrics(std::size_t tile, const Metrics& metrics);
    void save_metrics(std::vector<Metric>& saved) const;

    void advance_to(std::size_t end);
    LaneSearch::States best_states() const { return d_best; }
    void trace(LaneSearch::States& states, std::size_t first, std::size_t end,
               const LaneSearch::Outputs* symbols);

private:
    const Kernels& d_kernels;
    TilePlan d_plan;
    std::size_t d_tiles;
    Aligned<std::int8_t> d_metrics;
    DecisionRing<std::int8_t> d_labels; // a row for each hop
    const LaneSearch::Inputs* d_inputs = nullptr;
    LaneSearch::States d_best{};
    std::size_t d_step = 0;
};

} // namespace gr::viterbi
