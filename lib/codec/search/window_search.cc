// SPDX-License-Identifier: GPL-3.0-or-later
#include "search/window_search.h"

#include "support/bits.h"

namespace gr::viterbi {
namespace {

/// Takes a search through `windows` windows: at_boundary(count) when it has passed `count` of them,
/// and trace(first, end) when the window that starts at `first` has its depth of steps after it.
template <class Advance, class AtBoundary, class Trace>
void walk_windows(std::size_t windows, std::size_t depth, Advance advance_to,
                  AtBoundary at_boundary, Trace trace)
{
    for (std::size_t traced = 0, passed = 0; traced < windows; ++traced) {
        const std::size_t end = (traced + 1) * window_steps + depth;
        while (passed < windows && (passed + 1) * window_steps <= end) {
            advance_to(++passed * window_steps);
            at_boundary(passed);
        }
        advance_to(end);
        trace(traced * window_steps, end);
    }
}

} // namespace

WindowSearch::WindowSearch(const WeightedTrellis& trellis, const Kernels& kernels,
                           std::size_t depth)
    : d_trellis(trellis), d_kernels(kernels), d_depth(depth),
      d_streams(kernels.lanes_for(trellis).streams),
      d_has_lanes(LaneSearch::suits(trellis, kernels, window_steps + depth)),
      d_sequential(trellis, kernels)
{
}

std::size_t WindowSearch::batch_windows() const
{
    // Both are empirical, and change only the speed.
    constexpr std::size_t cached_values = std::size_t{7} << 16; // 896 KiB
    constexpr std::size_t steps_per_overhead_step = 20;
    const std::size_t lanes = d_has_lanes ? d_streams : 1;
    const std::size_t efficient =
        units_for(steps_per_overhead_step * (warm_up() + d_depth), window_steps);
    const std::size_t cached = cached_values / (lanes * window_steps * d_trellis.step_samples);
    // An odd count keeps the lanes' rows from sharing cache sets.
    return lanes * (std::min(efficient, std::max(cached, efficient / 8)) | 1);
}

std::size_t WindowSearch::memory_bytes() const
{
    const std::size_t searches = 1 + (d_has_lanes ? d_streams : 0);
    return searches * (window_steps + d_depth) * d_sequential.row_bytes() +
           batch_windows() * window_steps * d_trellis.step_samples * sizeof(Sample);
}

std::size_t WindowSearch::windows_for_each_lane(std::size_t windows) const
{
    // A few that are left over go faster in order than in another round of the lanes.
    const bool leaves_some = windows > d_streams && windows % d_streams * d_sequential.step_cost() <
                                                        LaneSearch::step_cost(d_trellis);
    return leaves_some ? windows / d_streams : units_for(windows, d_streams);
}

bool WindowSearch::lanes_are_faster(std::size_t stretches, std::size_t windows_each) const
{
    const std::size_t lane_steps = warm_up() + windows_each * window_steps + d_depth;
    const std::size_t all_steps = stretches * windows_each * window_steps + d_depth;
    return lane_steps * LaneSearch::step_cost(d_trellis) < all_steps * d_sequential.step_cost();
}

std::size_t WindowSearch::decode(const Sample* values, std::size_t windows, Metrics& metrics,
                                 std::uint8_t* symbols)
{
    std::optional<std::size_t> origin;
    while (windows > 0) {
        const std::size_t batch = std::min(windows, batch_windows());
        const std::size_t each = d_has_lanes ? windows_for_each_lane(batch) : batch;
        const std::size_t stretches = std::min(batch / each, std::max<std::size_t>(d_streams, 1));
        const bool in_lanes = d_has_lanes && lanes_are_faster(stretches, each);
        const std::size_t done = in_lanes ? stretches * each : batch;
        const std::size_t start = in_lanes
                                      ? decode_in_lanes(values, stretches, each, metrics, symbols)
                                      : decode_in_order(values, batch, metrics, symbols);
        origin = origin.value_or(start);
        values += done * window_steps * d_trellis.step_samples;
        symbols += done * window_steps;
        windows -= done;
    }
    return origin.value_or(0);
}

Metrics WindowSearch::guess_metrics(const Sample* values)
{
    d_sequential.start(Metrics(d_trellis.states), window_steps);
    d_sequential.advance_to(values - warm_up() * d_trellis.step_samples, warm_up());
    return d_sequential.metrics();
}

std::size_t WindowSearch::decode_in_order(const Sample* values, std::size_t windows,
                                          Metrics& metrics, std::uint8_t* symbols)
{
    StateSearch& search = d_sequential;
    std::size_t origin = 0;
    // The rows of a few dozen windows still fit in the cache.
    const bool defers = search.can_trace_together() && windows <= StateSearch::most_held_windows;
    const std::size_t deferred =
        defers ? windows / StateSearch::together * StateSearch::together : 0;
    std::array<std::size_t, StateSearch::together> ends{};
    search.start(metrics, (defers ? windows : 1) * window_steps + d_depth);
    std::array<std::size_t, StateSearch::most_held_windows> best;
    const std::size_t reached = defers && search.can_run_stretches(d_depth)
                                    ? search.advance_in_stretches(values, windows * window_steps,
                                                                  warm_up(), d_depth, best.data())
                                    : 0;
    walk_windows(
        windows, d_depth, [&](std::size_t end) { search.advance_to(values, end); },
        [&](std::size_t passed) {
            if (passed == windows)
                metrics = search.metrics();
        },
        [&](std::size_t first, std::size_t end) {
            const std::size_t window = first / window_steps;
            std::size_t& state = ends[window < deferred ? window % ends.size() : 0];
            state = end <= reached ? best[window] : best_state(search.metrics());
            if (window >= deferred) {
                state = search.trace(state, first + window_steps, end, nullptr);
                state = search.trace(state, first, first + window_steps, symbols);
            } else if (window % ends.size() == ends.size() - 1) {
                search.trace_together(ends, first - (ends.size() - 1) * window_steps, d_depth,
                                      symbols);
            }
            origin = window == (deferred > 0 ? ends.size() - 1 : 0) ? ends[0] : origin;
        });
    return origin;
}

std::size_t WindowSearch::decode_in_lanes(const Sample* values, std::size_t stretches,
                                          std::size_t windows_each, Metrics& metrics,
                                          std::uint8_t* symbols)
{
    LaneSearch& search = d_lanes ? *d_lanes : d_lanes.emplace(d_trellis, d_kernels);
    const std::size_t lanes = d_streams;
    LaneSearch::Inputs early{};
    LaneSearch::Inputs inputs{};
    LaneSearch::Outputs outputs{};
    for (std::size_t lane = 0; lane < lanes; ++lane) {
        // Spare lanes repeat the last stretch.
        const std::size_t first = std::min(lane, stretches - 1) * windows_each * window_steps;
        inputs[lane] = values + first * d_trellis.step_samples;
        early[lane] = inputs[lane] - warm_up() * d_trellis.step_samples;
        outputs[lane] = symbols + first;
    }

    search.clear_metrics();
    search.start(early, window_steps + d_depth);
    search.advance_to(warm_up());
    for (std::size_t lane = 0; lane < (stretches == 1 ? lanes : 1); ++lane)
        search.set_metrics(lane, metrics);
    search.save_metrics(d_at_start);

    std::size_t origin = 0;
    search.start(inputs, window_steps + d_depth);
    walk_windows(
        windows_each, d_depth, [&](std::size_t end) { search.advance_to(end); },
        [&](std::size_t passed) {
            if (passed == 1 && windows_each > 1)
                search.save_metrics(d_after_first);
            if (passed == windows_each)
                search.save_metrics(d_at_end);
        },
        [&](std::size_t first, std::size_t end) {
            LaneSearch::States states = search.best_states();
            search.trace(states, first + window_steps, end, nullptr);
            search.trace(states, first, first + window_steps, &outputs);
            origin = first == 0 ? states[0] : origin;
        });

    // A lane whose start is its neighbour's true end is right, and needs no closer look.
    std::array<Metric, max_streams> differences{};
    for (std::size_t row = 0; row < d_at_end.size(); row += lanes)
        for (std::size_t lane = 1; lane < lanes; ++lane)
            differences[lane] |= d_at_start[row + lane] ^ d_at_end[row + lane - 1];
    bool holds = true; // the last lane's end is the true one
    for (std::size_t lane = 1; lane < stretches; ++lane) {
        if (holds && differences[lane] == 0)
            continue;
        if (holds)
            copy_end(lane - 1, metrics);
        holds = correct_lane(lane, inputs[lane], windows_each, metrics, outputs[lane]);
    }
    if (holds)
        copy_end(stretches - 1, metrics);
    return origin;
}

void WindowSearch::copy_end(std::size_t lane, Metrics& metrics) const
{
    for (std::size_t state = 0; state < metrics.size(); ++state)
        metrics[state] = d_at_end[state * d_streams + lane];
}

bool WindowSearch::correct_lane(std::size_t lane, const Sample* values, std::size_t windows,
                                Metrics& metrics, std::uint8_t* symbols)
{
    const std::size_t lanes = d_streams;
    const auto lane_agrees = [&](const std::vector<Metric>& saved) {
        std::int32_t differences = 0;
        for (std::size_t state = 0; state < metrics.size(); ++state)
            differences |= metrics[state] ^ saved[state * lanes + lane];
        return differences == 0;
    };
    if (lane_agrees(d_at_start))
        return true;
    decode_in_order(values, 1, metrics, symbols);
    if (lane_agrees(windows > 1 ? d_after_first : d_at_end))
        return true;
    decode_in_order(values + window_steps * d_trellis.step_samples, windows - 1, metrics,
                    symbols + window_steps);
    return false;
}

} // namespace gr::viterbi
