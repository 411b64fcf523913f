// SPDX-License-Identifier: GPL-3.0-or-later
#include "search/tile_search.h"

namespace gr::viterbi {
namespace {

constexpr std::size_t hop = TilePlan::hop;

} // namespace

// The figures are empirical, as those of StateSearch::step_cost() are.
std::size_t TileSearch::step_cost(const WeightedTrellis& trellis) { return 4 + trellis.states / 5; }

TileSearch::TileSearch(const WeightedTrellis& trellis, const Kernels& kernels)
    : d_kernels(kernels), d_plan(trellis), d_tiles(kernels.tiles()),
      d_metrics(trellis.states * d_tiles), d_labels(d_metrics.size())
{
}

void TileSearch::start(const LaneSearch::Inputs& values, std::size_t rows)
{
    d_inputs = &values;
    d_labels.hold(rows / hop);
    d_step = 0;
}

void TileSearch::clear_metrics() { std::fill(d_metrics.begin(), d_metrics.end(), -128); }

void TileSearch::set_metrics(std::size_t tile, const Metrics& metrics)
{
    const std::int32_t offset = kernel_metric_offset(d_plan.trellis, metrics);
    for (std::size_t state = 0; state < metrics.size(); ++state)
        d_metrics[index_of(state, tile)] = static_cast<std::int8_t>(metrics[state] - offset);
}

void TileSearch::save_metrics(std::vector<Metric>& saved) const
{
    saved.assign(d_metrics.begin(), d_metrics.end());
}

void TileSearch::advance_to(std::size_t end)
{
    d_labels.forward(
        d_step / hop, end / hop, [&](auto* rows, std::size_t first, std::size_t count) {
            d_kernels.advance_tiles(d_plan, {d_inputs->data(), first * hop, (first + count) * hop,
                                             d_metrics.data(), rows, d_best.data()});
        });
    d_step = end;
}

void TileSearch::trace(LaneSearch::States& states, std::size_t first, std::size_t end,
                       const LaneSearch::Outputs* symbols)
{
    d_labels.backward(
        first / hop, end / hop, [&](auto* rows, std::size_t start, std::size_t count) {
            d_kernels.trace_tiles(d_plan, {rows, start * hop, (start + count) * hop, states.data(),
                                           symbols != nullptr ? symbols->data() : nullptr});
        });
}

} // namespace gr::viterbi
