// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "search/lane_search.h"
#include "search/state_search.h"
#include "search/tile_search.h"
#include "support/bits.h"

namespace gr::viterbi {

/// Sliding-window Viterbi decoding: it decodes whole windows of a stream.
///
/// A window is traced back from the best state `depth` steps past its end, so its symbols depend
/// only on the metrics at its start and on the values. A run of windows is cut into one stretch for
/// each lane, or for each tile if they are few. A lane warms up on the steps before its stretch; if
/// its metrics then equal those with which the lane before it ends, its symbols are exactly the
/// sequential ones. If not, its first window is decoded again, and the rest too if they still
/// differ.
class WindowSearch
{
public:
    WindowSearch(const WeightedTrellis& trellis, const Kernels& kernels, std::size_t depth);

    /// Steps over which a lane's metrics are guessed. The count is empirical, and changes only how
    /// often a guess must be corrected. Saturating metrics forget their start sooner.
    std::size_t warm_up() const
    {
        return d_trellis.saturates ? rounded_up(d_depth, renormalisation_steps)
                                   : d_depth + d_depth / 2;
    }
    /// The windows for one decode() at which warming up costs little and the values stay in cache.
    std::size_t batch_windows() const;
    /// Roughly what its decisions and a batch's values take.
    std::size_t memory_bytes() const;

    /// `values` must be readable from warm_up() steps before to `depth` steps and `overrun` values
    /// after the windows. Moves `metrics` past the windows. Returns the state in which the first
    /// window's path starts.
    std::size_t decode(const Sample* values, std::size_t windows, Metrics& metrics,
                       std::uint8_t* symbols);
    /// The likely metrics at `values`, from the warm_up() steps before.
    Metrics guess_metrics(const Sample* values);
    /// For what is left after the last window.
    StateSearch& sequential() { return d_sequential; }

private:
    /// A way to decode the first windows of a run, as stretches of `each` windows. The first
    /// stretch may overlap the second.
    struct Division {
        std::size_t windows;
        std::size_t stretches;
        std::size_t each;
        std::size_t cycles; ///< for the whole run, roughly
    };
    /// @param rest the best way for the windows that would be left over
    template <class Rest>
    Division divide(std::size_t windows, std::size_t streams, std::size_t step_cost,
                    Rest rest) const;
    Division in_order(std::size_t windows) const;
    Division in_tiles(std::size_t windows) const;
    Division in_lanes(std::size_t windows) const;

    std::size_t decode_in_order(const Sample* values, std::size_t windows, Metrics& metrics,
                                std::uint8_t* symbols);
    template <class Search>
    std::size_t decode_side_by_side(std::optional<Search>& made, const Sample* values,
                                    Division division, Metrics& metrics, std::uint8_t* symbols);
    /// Decodes again what the lanes got wrong, and moves `metrics` to the true end.
    template <class Search>
    void correct_lanes(const Search& search, Division division, const LaneSearch::Inputs& inputs,
                       const LaneSearch::Outputs& outputs, Metrics& metrics);

    const WeightedTrellis& d_trellis;
    const Kernels& d_kernels;
    std::size_t d_depth;
    std::size_t d_streams;
    bool d_has_lanes;
    bool d_has_tiles;
    StateSearch d_sequential;
    std::optional<LaneSearch> d_lanes; // both are made when first needed
    std::optional<TileSearch> d_tiles;
    std::vector<Metric> d_at_start;
    std::vector<Metric> d_after_first;
    std::vector<Metric> d_at_overlap;
    std::vector<Metric> d_at_end;
    Metrics d_lane_metrics;
};

} // namespace gr::viterbi
