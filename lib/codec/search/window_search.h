// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "search/lane_search.h"
#include "search/state_search.h"
#include "support/bits.h"

namespace gr::viterbi {

/// Sliding-window Viterbi decoding: it decodes whole windows of a stream.
///
/// A window is traced back from the best state `depth` steps past its end, so its symbols depend
/// only on the metrics at its start and on the values. A run of windows is cut into one stretch for
/// each lane. A lane warms up on the steps before its stretch; if its metrics then equal those
/// with which the lane before it ends, its symbols are exactly the sequential ones. If not, its
/// first window is decoded again, and the rest too if they still differ.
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
    std::size_t decode_in_order(const Sample* values, std::size_t windows, Metrics& metrics,
                                std::uint8_t* symbols);
    std::size_t decode_in_lanes(const Sample* values, std::size_t stretches,
                                std::size_t windows_each, Metrics& metrics, std::uint8_t* symbols);
    /// Decodes again what a lane got wrong, given the true `metrics` at its start. Returns whether
    /// its own end is the true one; if not, it moves `metrics` there.
    bool correct_lane(std::size_t lane, const Sample* values, std::size_t windows, Metrics& metrics,
                      std::uint8_t* symbols);
    void copy_end(std::size_t lane, Metrics& metrics) const;
    std::size_t windows_for_each_lane(std::size_t windows) const;
    bool lanes_are_faster(std::size_t stretches, std::size_t windows_each) const;

    const WeightedTrellis& d_trellis;
    const Kernels& d_kernels;
    std::size_t d_depth;
    std::size_t d_streams;
    bool d_has_lanes;
    StateSearch d_sequential;
    std::optional<LaneSearch> d_lanes; // made when first needed
    std::vector<Metric> d_at_start;
    std::vector<Metric> d_after_first;
    std::vector<Metric> d_at_end;
};

} // namespace gr::viterbi
