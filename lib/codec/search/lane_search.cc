// SPDX-License-Identifier: GPL-3.0-or-later
#include "search/lane_search.h"

#include "support/bits.h"

namespace gr::viterbi {
namespace {

// Pieces this small stay in the first-level cache between two kernels.
constexpr std::size_t piece_values = 64;
constexpr std::size_t piece_symbols = 128;

} // namespace

bool LaneSearch::suits(const WeightedTrellis& trellis, const Kernels& kernels, std::size_t rows)
{
    constexpr std::size_t most_decision_bytes = std::size_t{32} << 20;
    // Empirical. It is higher for codes with several inputs, for which StateSearch is slow.
    const std::size_t most_states = trellis.k == 1 ? 512 : 4096;
    return kernels.lanes > 0 && trellis.states <= most_states && trellis.step_samples <= 256 &&
           rows * trellis.states * trellis.k * kernels.lanes / 8 <= most_decision_bytes;
}

// The figures are empirical, as those of StateSearch::step_cost() are.
std::size_t LaneSearch::step_cost(const WeightedTrellis& trellis)
{
    return trellis.saturates ? 40 + 2 * trellis.states : 40 + trellis.branches.size();
}

LaneSearch::LaneSearch(const WeightedTrellis& trellis, const Kernels& kernels)
    : d_kernels(kernels.lanes_for(trellis)), d_plan(Plan::across_time(trellis, kernels.lanes)),
      d_memory(d_plan), d_ring(d_plan.row_words * kernels.lanes),
      d_values((piece_values + trellis.step_samples) * kernels.lanes),
      d_symbols(piece_symbols * kernels.lanes), d_states(kernels.lanes)
{
}

void LaneSearch::start(const Inputs& values, std::size_t rows)
{
    d_inputs = values;
    d_ring.hold(rows);
    d_step = d_memory.workspace().step = 0;
}

void LaneSearch::clear_metrics()
{
    const auto lowest = static_cast<Metric>(d_plan.trellis.saturates ? 0x8080 : 0);
    std::fill_n(d_memory.metrics(), d_plan.vectors * d_plan.lanes, lowest);
}

void LaneSearch::set_metrics(std::size_t lane, const Metrics& metrics)
{
    const std::int32_t offset = kernel_metric_offset(d_plan.trellis, metrics);
    d_memory.with_metrics(d_plan.trellis, [&](auto* stored) {
        for (std::size_t state = 0; state < metrics.size(); ++state)
            stored[state * d_kernels.streams + lane] = metrics[state] - offset;
    });
}

void LaneSearch::get_metrics(std::size_t lane, Metrics& metrics) const
{
    metrics.resize(d_plan.vectors);
    d_memory.with_metrics(d_plan.trellis, [&](const auto* stored) {
        for (std::size_t state = 0; state < metrics.size(); ++state)
            metrics[state] = stored[state * d_kernels.streams + lane] - stored[lane];
    });
}

void LaneSearch::save_metrics(std::vector<Metric>& saved) const
{
    const std::size_t streams = d_kernels.streams;
    saved.resize(d_plan.vectors * streams);
    d_memory.with_metrics(
        d_plan.trellis, [&, end = saved.size(), target = saved.data()](const auto* stored) {
            for (std::size_t row = 0; row < end; row += streams)
                for (std::size_t lane = 0; lane < streams; ++lane)
                    target[row + lane] = static_cast<Metric>(stored[row + lane] - stored[lane]);
        });
}

void LaneSearch::advance_to(std::size_t end)
{
    const std::size_t n = d_plan.trellis.step_samples;
    const std::size_t piece = std::max<std::size_t>(1, piece_values / n);
    d_ring.forward(d_step, end, [&](std::uint16_t* rows, std::size_t first, std::size_t count) {
        for (std::size_t done = 0; done < count; done += piece) {
            const std::size_t steps = std::min(piece, count - done);
            d_kernels.load(d_inputs.data(), (first + done) * n, steps * n, d_values.data());
            d_kernels.advance(d_plan, d_memory.workspace(), d_values.data(), steps,
                              rows + done * d_plan.row_words * d_plan.lanes);
        }
    });
    d_step = end;
}

LaneSearch::States LaneSearch::unpacked_states() const
{
    States states{};
    if (d_plan.trellis.saturates)
        std::copy_n(reinterpret_cast<const std::uint8_t*>(d_states.data()), d_kernels.streams,
                    states.begin());
    else
        std::copy_n(d_states.begin(), d_kernels.streams, states.begin());
    return states;
}

LaneSearch::States LaneSearch::best_states()
{
    d_kernels.best(d_memory.metrics(), d_plan.vectors, d_states.data());
    return unpacked_states();
}

void LaneSearch::trace(States& states, std::size_t first, std::size_t end, const Outputs* symbols)
{
    if (d_plan.trellis.saturates)
        std::copy_n(states.begin(), d_kernels.streams,
                    reinterpret_cast<std::uint8_t*>(d_states.data()));
    else
        std::copy_n(states.begin(), d_kernels.streams, d_states.begin());
    while (end > first) {
        const std::size_t start = first + (end - first - 1) / piece_symbols * piece_symbols;
        d_ring.backward(start, end, [&](std::uint16_t* rows, std::size_t step, std::size_t count) {
            d_kernels.trace(d_plan, rows, count, d_states.data(),
                            d_symbols.data() + (step - start) * d_plan.lanes);
        });
        if (symbols != nullptr)
            d_kernels.store(d_symbols.data(), end - start, symbols->data(), start);
        end = start;
    }
    states = unpacked_states();
}

} // namespace gr::viterbi
