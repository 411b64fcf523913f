// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "search/window_search.h"

namespace gr::viterbi {

/// One run of the Viterbi algorithm over a frame.
struct Pass {
    enum class End {
        given,    ///< in `end_state`
        best,     ///< in the best state
        with_tail ///< in the state that is best once the zero tail after `steps` is paid for
    };

    const Sample* values;
    std::uint8_t* symbols; ///< writable in whole groups of 16
    std::optional<std::size_t> start_state;
    End end = End::best;
    std::size_t end_state = 0;        ///< set by the pass, unless given
    std::size_t origin = 0;           ///< set by the pass: the state in which its path starts
    Metrics* final_metrics = nullptr; ///< gets them, if not null
};

/// Runs passes over frames of one length, each with the result that it would have alone.
class FrameSearch
{
public:
    FrameSearch(const WeightedTrellis& trellis, const Kernels& kernels, std::size_t depth);

    /// Whether all decisions of such a frame are kept, which makes its path the most likely one.
    /// A longer frame is traced back as a stream is.
    bool holds_whole(std::size_t steps);
    void run(std::vector<Pass>& passes, std::size_t steps);

    /// Steps of values that a long frame needs before and after its own.
    std::size_t margin() const { return d_windows.warm_up(); }
    /// A pass over a long frame. With no start state, it warms up on the margin before the frame,
    /// and its path runs on into the margin after it.
    void run_long(Pass& pass, std::size_t steps);

    /// One pass, whole or long.
    void run_any(Pass& pass, std::size_t steps);

    /// The sum of the branch metrics along a pass's path.
    std::int64_t path_cost(const Pass& pass, std::size_t steps) const;
    const WeightedTrellis& trellis() const { return d_trellis; }

private:
    const Metrics& start_metrics(std::optional<std::size_t> state);
    void choose_end(Pass& pass, const Metrics& metrics, std::size_t steps) const;
    void run_in_order(Pass& pass, std::size_t steps);
    void run_in_lanes(Pass* passes, std::size_t count, std::size_t steps);
    /// The cost of `steps` steps from `state`. Null symbols are zeros.
    std::int64_t walk(std::size_t state, const std::uint8_t* symbols, const Sample* values,
                      std::size_t steps) const;

    const WeightedTrellis& d_trellis;
    const Kernels& d_kernels;
    std::size_t d_depth;
    WindowSearch d_windows;
    std::optional<LaneSearch> d_lanes; // made when first needed
    std::optional<std::size_t> d_start_state;
    Metrics d_start;
    Metrics d_final;
    Bytes d_unused;
};

} // namespace gr::viterbi
