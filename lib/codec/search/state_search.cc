// SPDX-License-Identifier: GPL-3.0-or-later
#include "search/state_search.h"

namespace gr::viterbi {

StateSearch::StateSearch(const WeightedTrellis& trellis, const Kernels& kernels)
    : d_kernels(kernels), d_plan(Plan::across_states(trellis, kernels.lanes)), d_memory(d_plan),
      d_metrics(trellis.states), d_plain_metrics(kernels.lanes == 0 ? trellis.states : 0),
      d_ring(d_plan.row_words)
{
}

void StateSearch::start(const Metrics& metrics, std::size_t rows)
{
    const std::size_t last = metrics.size() - 1;
    const std::int32_t offset = kernel_metric_offset(d_plan.trellis, metrics);
    for (std::size_t state = 0; d_kernels.lanes == 0 && state <= last; ++state)
        d_plain_metrics[state] = metrics[state] - offset + (d_plan.trellis.saturates ? 128 : 0);
    d_memory.with_metrics(d_plan.trellis, [&](auto* stored) {
        for (std::size_t i = 0, end = d_plan.vectors * d_plan.width; i < end; ++i)
            stored[i] = metrics[i & last] - offset;
    });
    d_memory.workspace().step = 0;
    d_ring.hold(rows);
    d_step = 0;
}

void StateSearch::advance_to(const Sample* values, std::size_t end)
{
    if (end > d_step)
        advance(values + d_step * d_plan.trellis.step_samples, end - d_step, nullptr);
}

void StateSearch::advance(const Sample* values, std::size_t steps, std::uint16_t* best)
{
    d_ring.forward(
        d_step, d_step + steps, [&](std::uint64_t* rows, std::size_t first, std::size_t count) {
            if (d_kernels.lanes == 0)
                advance_plain(d_plan, d_plain_metrics, first, values, count, rows, best);
            else
                d_kernels.advance_states(d_plan, d_memory.workspace(), values, count, rows, best);
            values += count * d_plan.trellis.step_samples;
            best = best != nullptr ? best + count : nullptr;
        });
    d_step += steps;
}

const Metrics& StateSearch::metrics()
{
    if (d_kernels.lanes == 0)
        d_metrics = d_plain_metrics;
    else
        d_memory.with_metrics(d_plan.trellis, [&](const auto* stored) {
            std::copy_n(stored, d_metrics.size(), d_metrics.begin());
        });
    const std::int32_t offset = d_metrics[0];
    for (std::int32_t& metric : d_metrics)
        metric -= offset;
    return d_metrics;
}

template <bool writes>
std::size_t StateSearch::trace_rows(const std::uint64_t* rows, std::size_t count, std::size_t state,
                                    std::uint8_t* symbols) const
{
    const WeightedTrellis& trellis = d_plan.trellis;
    const std::size_t words = d_plan.row_words;
    const std::size_t all_states = trellis.states - 1;
    const int newest = trellis.state_bits - 1;
    // With one input the state left is a shift of the state entered, which spares a table's delay.
    const auto shift_back = [&](auto word_of) {
        for (std::size_t step = count; step-- > 0;) {
            if (writes)
                symbols[step] = state >> newest;
            const std::size_t decision = rows[word_of(step, state)] >> state % 64 & 1;
            state = (2 * state & all_states) | decision;
        }
    };
    if (trellis.k > 1 || trellis.memory == 0) {
        for (std::size_t step = count; step-- > 0;) {
            const Trellis::Branch& branch = branch_into(state, rows + step * words);
            if (writes)
                symbols[step] = branch.shifted;
            state = branch.from;
        }
    } else if (words == 1) {
        shift_back([](std::size_t step, std::size_t) { return step; });
    } else {
        shift_back([=](std::size_t step, std::size_t at) { return step * words + at / 64; });
    }
    return state;
}

std::size_t StateSearch::trace(std::size_t state, std::size_t first, std::size_t end,
                               std::uint8_t* symbols)
{
    d_ring.backward(
        first, end, [&](const std::uint64_t* rows, std::size_t step, std::size_t count) {
            state = symbols != nullptr ? trace_rows<true>(rows, count, state, symbols + step)
                                       : trace_rows<false>(rows, count, state, nullptr);
        });
    return state;
}

// The figures are empirical. They choose the faster search, and never change the bits.
std::size_t StateSearch::step_cost() const
{
    if (d_plan.trellis.saturates)
        return 14 + 3 * d_plan.vectors;
    if (!d_plan.butterflies)
        return 40 + d_plan.trellis.branches.size() * 3 / 2;
    return d_plan.vectors == 2 ? 16 : 30 + 3 * d_plan.vectors;
}

} // namespace gr::viterbi
