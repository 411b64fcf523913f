// SPDX-License-Identifier: GPL-3.0-or-later
#include "search/tail_biting.h"

#include "support/bits.h"

#include <limits>

namespace gr::viterbi {
namespace {

/// A frame whose best path does not end in the state in which it starts.
struct OpenFrame {
    Pass* frame;
    Metrics* bounds;     // less `offset`; the highest value marks a state that has been tried
    std::int64_t offset; // from a metric to a whole path's cost
    std::int64_t lowest_cost = std::numeric_limits<std::int64_t>::max();
};

/// Noise could make a large code try every state. This bounds it to about 2^32 branches a frame.
std::size_t most_rounds(const WeightedTrellis& trellis, std::size_t steps)
{
    const std::uint64_t affordable = (std::uint64_t{1} << 32) / (steps * trellis.branches.size());
    return std::min<std::uint64_t>(trellis.states, std::max<std::uint64_t>(16, affordable));
}

} // namespace

void decode_tail_biting(FrameSearch& search, std::vector<Pass>& frames, std::size_t steps)
{
    std::vector<Metrics> bounds(frames.size());
    for (std::size_t i = 0; i < frames.size(); ++i)
        frames[i].final_metrics = &bounds[i];
    search.run(frames, steps);

    std::vector<OpenFrame> open;
    for (Pass& frame : frames) {
        Metrics* metrics = frame.final_metrics;
        frame.final_metrics = nullptr;
        if (frame.origin != frame.end_state)
            open.push_back(
                {&frame, metrics, search.path_cost(frame, steps) - (*metrics)[frame.end_state]});
    }

    const std::size_t stride = rounded_up(steps, 16);
    Bytes symbols(open.size() * stride);
    std::vector<Pass> trials;
    for (std::size_t round = most_rounds(search.trellis(), steps); round > 0 && !open.empty();
         --round) {
        trials.clear();
        for (const OpenFrame& candidate : open) {
            const std::size_t state = best_state(*candidate.bounds);
            if ((*candidate.bounds)[state] + candidate.offset >= candidate.lowest_cost)
                continue;
            (*candidate.bounds)[state] = std::numeric_limits<std::int32_t>::max();
            open[trials.size()] = candidate;
            trials.push_back({candidate.frame->values, symbols.data() + trials.size() * stride,
                              state, Pass::End::given, state});
        }
        open.resize(trials.size());
        search.run(trials, steps);
        for (std::size_t i = 0; i < trials.size(); ++i) {
            const std::int64_t cost = search.path_cost(trials[i], steps);
            if (cost < open[i].lowest_cost) {
                open[i].lowest_cost = cost;
                open[i].frame->origin = trials[i].origin;
                std::copy_n(trials[i].symbols, steps, open[i].frame->symbols);
            }
        }
    }
}

} // namespace gr::viterbi
