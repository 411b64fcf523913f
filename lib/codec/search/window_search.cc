// SPDX-License-Identifier: GPL-3.0-or-later
#include "search/window_search.h"

#include "support/bits.h"

#include <functional>
#include <numeric>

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
      d_has_tiles(kernels.lanes > 0 && TilePlan::suits(trellis) && depth % TilePlan::hop == 0),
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

WindowSearch::Division WindowSearch::in_order(std::size_t windows) const
{
    return {windows, 1, windows, (windows * window_steps + d_depth) * d_sequential.step_cost()};
}

template <class Rest>
WindowSearch::Division WindowSearch::divide(std::size_t windows, std::size_t streams,
                                            std::size_t step_cost, Rest rest) const
{
    const auto with = [&](std::size_t each) {
        const std::size_t stretches = std::min(streams, units_for(windows, each));
        const std::size_t steps = (stretches > 1 ? warm_up() : 0) + each * window_steps + d_depth;
        const std::size_t left = windows - std::min(windows, stretches * each);
        return Division{windows - left, stretches, each,
                        steps * step_cost + (left > 0 ? rest(left).cycles : 0)};
    };
    // A few that are left over may go faster in another way than in another round of all streams.
    const Division all = with(units_for(windows, streams));
    const Division most = with(std::max<std::size_t>(1, windows / streams));
    return most.cycles < all.cycles ? most : all;
}

WindowSearch::Division WindowSearch::in_tiles(std::size_t windows) const
{
    const auto rest = [&](std::size_t left) { return in_order(left); };
    return d_has_tiles ? divide(windows, d_kernels.tiles(), TileSearch::step_cost(d_trellis), rest)
                       : rest(windows);
}

WindowSearch::Division WindowSearch::in_lanes(std::size_t windows) const
{
    const auto rest = [&](std::size_t left) { return in_tiles(left); };
    return d_has_lanes ? divide(windows, d_streams, LaneSearch::step_cost(d_trellis), rest)
                       : rest(windows);
}

std::size_t WindowSearch::decode(const Sample* values, std::size_t windows, Metrics& metrics,
                                 std::uint8_t* symbols)
{
    std::optional<std::size_t> origin;
    while (windows > 0) {
        const std::size_t batch = std::min(windows, batch_windows());
        const Division lanes = in_lanes(batch);
        const Division tiles = in_tiles(batch);
        const std::size_t start =
            lanes.cycles < tiles.cycles
                ? decode_side_by_side(d_lanes, values, lanes, metrics, symbols)
            : d_has_tiles ? decode_side_by_side(d_tiles, values, tiles, metrics, symbols)
                          : decode_in_order(values, batch, metrics, symbols);
        const std::size_t done = (lanes.cycles < tiles.cycles ? lanes : tiles).windows;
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
    search.start(metrics, window_steps + d_depth);
    walk_windows(
        windows, d_depth, [&](std::size_t end) { search.advance_to(values, end); },
        [&](std::size_t passed) {
            if (passed == windows)
                metrics = search.metrics();
        },
        [&](std::size_t first, std::size_t end) {
            std::size_t state = best_state(search.metrics());
            state = search.trace(state, first + window_steps, end, nullptr);
            state = search.trace(state, first, first + window_steps, symbols);
            origin = first == 0 ? state : origin;
        });
    return origin;
}

template <class Search>
std::size_t WindowSearch::decode_side_by_side(std::optional<Search>& made, const Sample* values,
                                              Division division, Metrics& metrics,
                                              std::uint8_t* symbols)
{
    Search& search = made ? *made : made.emplace(d_trellis, d_kernels);
    const std::size_t lanes = search.streams();
    const std::size_t stretches = division.stretches;
    const std::size_t each = division.each;
    const std::size_t overlap = stretches * each - division.windows;
    LaneSearch::Inputs early;
    LaneSearch::Inputs inputs;
    LaneSearch::Outputs outputs;
    for (std::size_t lane = 0; lane < lanes; ++lane) {
        // Spare lanes repeat the last stretch.
        const std::size_t stretch = std::min(lane, stretches - 1);
        const std::size_t first = (stretch == 0 ? 0 : stretch * each - overlap) * window_steps;
        inputs[lane] = values + first * d_trellis.step_samples;
        early[lane] = inputs[lane] - warm_up() * d_trellis.step_samples;
        outputs[lane] = symbols + first;
    }

    if (stretches > 1) {
        search.clear_metrics();
        search.start(early, window_steps + d_depth);
        search.advance_to(warm_up());
        search.save_metrics(d_at_start);
    }
    for (std::size_t lane = 0; lane < (stretches == 1 ? lanes : 1); ++lane)
        search.set_metrics(lane, metrics);

    std::size_t origin = 0;
    search.start(inputs, window_steps + d_depth);
    walk_windows(
        each, d_depth, [&](std::size_t end) { search.advance_to(end); },
        [&](std::size_t passed) {
            if (passed == 1 && each > 1 && stretches > 1)
                search.save_metrics(d_after_first);
            if (passed == each - overlap)
                search.save_metrics(overlap > 0 ? d_at_overlap : d_at_end);
            else if (passed == each)
                search.save_metrics(d_at_end);
        },
        [&](std::size_t first, std::size_t end) {
            LaneSearch::States states = search.best_states();
            search.trace(states, first + window_steps, end, nullptr);
            search.trace(states, first, first + window_steps, &outputs);
            origin = first == 0 ? states[0] : origin;
        });
    for (std::size_t row = 0; overlap > 0 && row < d_at_end.size(); row += lanes * Search::width)
        std::copy_n(&d_at_overlap[row], Search::width, &d_at_end[row]);
    correct_lanes(search, division, inputs, outputs, metrics);
    return origin;
}

template <class Search>
void WindowSearch::correct_lanes(const Search& search, Division division,
                                 const LaneSearch::Inputs& inputs,
                                 const LaneSearch::Outputs& outputs, Metrics& metrics)
{
    const auto read = [&](const std::vector<Metric>& saved, std::size_t lane, Metrics& target) {
        target.resize(d_trellis.states);
        const Metric offset = saved[search.index_of(0, lane)];
        for (std::size_t state = 0; state < target.size(); ++state)
            target[state] = saved[search.index_of(state, lane)] - offset;
    };
    const auto agrees = [&](const std::vector<Metric>& saved, std::size_t lane) {
        read(saved, lane, d_lane_metrics);
        return d_lane_metrics == metrics;
    };

    // A lane whose start is its neighbour's true end is right, and needs no closer look.
    constexpr std::size_t width = Search::width;
    const std::size_t size = search.streams() * width;
    std::array<Metric, max_streams> differences{};
    for (std::size_t row = 0; division.stretches > 1 && row < d_at_end.size(); row += size)
        for (std::size_t i = width; i < size; ++i)
            differences[i] |= d_at_start[row + i] ^ d_at_end[row + i - width];
    bool holds = true; // the last lane's end is the true one
    for (std::size_t lane = 1; lane < division.stretches; ++lane) {
        const Metric* own = &differences[lane * width];
        if (holds && std::accumulate(own, own + width, 0, std::bit_or<>()) == 0)
            continue;
        if (holds)
            read(d_at_end, lane - 1, metrics);
        else if ((holds = agrees(d_at_start, lane)))
            continue;
        decode_in_order(inputs[lane], 1, metrics, outputs[lane]);
        holds = agrees(division.each > 1 ? d_after_first : d_at_end, lane);
        if (!holds)
            decode_in_order(inputs[lane] + window_steps * d_trellis.step_samples, division.each - 1,
                            metrics, outputs[lane] + window_steps);
    }
    if (holds)
        read(d_at_end, division.stretches - 1, metrics);
}

} // namespace gr::viterbi
