// SPDX-License-Identifier: GPL-3.0-or-later
#include "search/frame_search.h"

#include "support/bits.h"

#include <limits>

namespace gr::viterbi {

FrameSearch::FrameSearch(const WeightedTrellis& trellis, const Kernels& kernels, std::size_t depth)
    : d_trellis(trellis), d_kernels(kernels), d_depth(depth), d_windows(trellis, kernels, depth),
      d_start(trellis.states)
{
}

bool FrameSearch::holds_whole(std::size_t steps)
{
    constexpr std::size_t most_steps = 4096;
    constexpr std::size_t most_bytes = std::size_t{8} << 20;
    return steps <= window_steps + d_depth ||
           steps <= std::min(most_steps, most_bytes / d_windows.sequential().row_bytes());
}

const Metrics& FrameSearch::start_metrics(std::optional<std::size_t> state)
{
    const bool may_forbid = d_kernels.lanes == 0 && d_trellis.costs == Costs::table;
    const int spread = may_forbid ? forbidden_cost : d_trellis.cost_limit();
    if (state != d_start_state)
        d_start = state ? starting_in(d_trellis, *state, spread) : Metrics(d_trellis.states);
    d_start_state = state;
    return d_start;
}

std::int64_t FrameSearch::walk(std::size_t state, const std::uint8_t* symbols, const Sample* values,
                               std::size_t steps) const
{
    std::int64_t cost = 0;
    for (std::size_t step = 0; step < steps; ++step, values += d_trellis.step_samples) {
        const std::size_t branch = d_trellis.leaving(state, symbols != nullptr ? symbols[step] : 0);
        cost += d_trellis.cost_of(d_trellis.branches[branch], values);
        state = branch >> d_trellis.k;
    }
    return cost;
}

std::int64_t FrameSearch::path_cost(const Pass& pass, std::size_t steps) const
{
    return walk(pass.origin, pass.symbols, pass.values, steps);
}

void FrameSearch::choose_end(Pass& pass, const Metrics& metrics, std::size_t steps) const
{
    if (pass.final_metrics != nullptr)
        *pass.final_metrics = metrics;
    if (pass.end == Pass::End::best)
        pass.end_state = best_state(metrics);
    if (pass.end != Pass::End::with_tail)
        return;
    std::int64_t lowest = std::numeric_limits<std::int64_t>::max();
    for (std::size_t state = 0; state < metrics.size(); ++state) {
        const std::int64_t cost =
            metrics[state] +
            walk(state, nullptr, pass.values + steps * d_trellis.step_samples, d_trellis.memory);
        pass.end_state = cost < lowest ? state : pass.end_state;
        lowest = std::min(cost, lowest);
    }
}

void FrameSearch::run(std::vector<Pass>& passes, std::size_t steps)
{
    StateSearch& search = d_windows.sequential();
    std::size_t done = 0;
    while (LaneSearch::suits(d_trellis, d_kernels, steps)) {
        const std::size_t count = std::min(d_kernels.lanes, passes.size() - done);
        if (count * search.step_cost() <= LaneSearch::step_cost(d_trellis))
            break;
        run_in_lanes(passes.data() + done, count, steps);
        done += count;
    }
    for (; done < passes.size(); ++done)
        run_in_order(passes[done], steps);
}

void FrameSearch::run_in_lanes(Pass* passes, std::size_t count, std::size_t steps)
{
    LaneSearch& search = d_lanes ? *d_lanes : d_lanes.emplace(d_trellis, d_kernels);
    LaneSearch::Inputs inputs{};
    LaneSearch::Outputs outputs{};
    inputs.fill(passes->values);
    outputs.fill(with_room(d_unused, rounded_up(steps, 16)));
    search.clear_metrics();
    for (std::size_t lane = 0; lane < count; ++lane) {
        inputs[lane] = passes[lane].values;
        outputs[lane] = passes[lane].symbols;
        search.set_metrics(lane, start_metrics(passes[lane].start_state));
    }
    search.start(inputs, steps);
    search.advance_to(steps);

    LaneSearch::States states{};
    for (std::size_t lane = 0; lane < count; ++lane) {
        if (passes[lane].end != Pass::End::given) {
            search.get_metrics(lane, d_final);
            choose_end(passes[lane], d_final, steps);
        }
        states[lane] = passes[lane].end_state;
    }
    search.trace(states, 0, steps, &outputs);
    for (std::size_t lane = 0; lane < count; ++lane)
        passes[lane].origin = states[lane];
}

void FrameSearch::run_any(Pass& pass, std::size_t steps)
{
    if (holds_whole(steps))
        run_in_order(pass, steps);
    else
        run_long(pass, steps);
}

void FrameSearch::run_in_order(Pass& pass, std::size_t steps)
{
    StateSearch& search = d_windows.sequential();
    search.start(start_metrics(pass.start_state), steps);
    search.advance_to(pass.values, steps);
    choose_end(pass, search.metrics(), steps);
    pass.origin = search.trace(pass.end_state, 0, steps, pass.symbols);
}

void FrameSearch::run_long(Pass& pass, std::size_t steps)
{
    Metrics metrics =
        pass.start_state ? start_metrics(pass.start_state) : d_windows.guess_metrics(pass.values);
    const std::size_t windows = (steps - d_depth) / window_steps;
    pass.origin = d_windows.decode(pass.values, windows, metrics, pass.symbols);

    const std::size_t done = windows * window_steps;
    const std::size_t left = steps - done;
    const std::size_t end = left + (pass.start_state ? 0 : d_depth);
    StateSearch& search = d_windows.sequential();
    search.start(metrics, end);
    search.advance_to(pass.values + done * d_trellis.step_samples, end);
    choose_end(pass, search.metrics(), steps);
    search.trace(search.trace(pass.end_state, left, end, nullptr), 0, left, pass.symbols + done);
}

} // namespace gr::viterbi
