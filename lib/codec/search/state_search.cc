// SPDX-License-Identifier: GPL-3.0-or-later
#include "search/state_search.h"

#include "support/bits.h"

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

bool StateSearch::can_run_stretches(std::size_t depth) const
{
    return d_kernels.advance_stretches != nullptr && d_plan.trellis.saturates && d_plan.symmetric &&
           d_plan.trellis.states == 64 && depth % Stretches::unit == 0;
}

std::size_t StateSearch::advance_in_stretches(const Sample* values, std::size_t end,
                                              std::size_t warm_up, std::size_t depth,
                                              std::size_t* best)
{
    constexpr std::size_t states = 64;
    using One = std::array<std::int8_t, states>;
    using All = std::array<std::int8_t, states * Stretches::most>;
    const std::size_t count = d_kernels.lanes / 8;
    const std::size_t each = end / count / renormalisation_steps * renormalisation_steps;
    const std::size_t n = d_plan.trellis.n;
    if (each < 2 * warm_up)
        return 0;
    const auto one_of = [&](const std::int8_t* all, std::size_t stretch) {
        One one;
        for (std::size_t i = 0; i < states / 16; ++i)
            std::memcpy(&one[16 * i], all + 16 * (i * count + stretch), 16);
        return one;
    };

    All metrics;
    metrics.fill(-128);
    Stretches job{{}, warm_up, metrics.data()};
    for (std::size_t i = 0; i < count; ++i)
        job.values[i] = values + (std::max<std::size_t>(i, 1) * each - warm_up) * n;
    d_kernels.advance_stretches(d_plan, job);
    auto* own = reinterpret_cast<std::int8_t*>(d_memory.metrics());
    for (std::size_t i = 0; i < states / 16; ++i)
        std::memcpy(&metrics[16 * i * count], own + 16 * i, 16);
    const All guessed = metrics;

    std::array<std::size_t, most_held_windows> marks;
    std::size_t windows = 0;
    const auto end_of = [&](std::size_t window) { return (window + 1) * window_steps + depth; };
    for (; end_of(windows) <= count * each; ++windows)
        marks[windows] = (end_of(windows) - 1) % each + 1;
    std::sort(marks.data(), marks.data() + windows);
    std::array<std::int8_t, sizeof(All) * most_held_windows> at_marks;
    job = {{}, each, metrics.data(), d_ring.row(0), marks.data(), windows, at_marks.data()};
    for (std::size_t i = 0; i < count; ++i)
        job.values[i] = values + i * each * n;
    d_kernels.advance_stretches(d_plan, job);

    std::size_t proved = 1;
    while (proved < count && one_of(guessed.data(), proved) == one_of(metrics.data(), proved - 1))
        ++proved;
    for (std::size_t window = 0; window < windows; ++window) {
        const std::size_t last = end_of(window) - 1;
        const std::size_t mark =
            std::lower_bound(marks.data(), marks.data() + windows, last % each + 1) - marks.data();
        best[window] = best_state(one_of(&at_marks[mark * count * states], last / each));
    }
    std::memcpy(own, one_of(metrics.data(), proved - 1).data(), states);
    return d_memory.workspace().step = d_step = proved * each;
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

void StateSearch::trace_together(std::array<std::size_t, together>& states, std::size_t first,
                                 std::size_t depth, std::uint8_t* symbols)
{
    // A path's word keeps its older states above the state: they are the symbols, last first.
    const std::uint64_t* rows = d_ring.row(first);
    const std::size_t all_states = d_plan.trellis.states - 1;
    const int state_bits = d_plan.trellis.state_bits;
    std::array<std::size_t, together> paths = states;
    const auto step_back = [&](std::size_t step) {
#pragma GCC unroll 8
        for (std::size_t i = 0; i < together; ++i)
            paths[i] =
                2 * paths[i] + (rows[i * window_steps + step] >> (paths[i] & all_states) & 1);
    };
    for (std::size_t step = window_steps + depth; step-- > window_steps;)
        step_back(step);
    for (std::size_t end = window_steps; end > 0; end -= 8) {
        for (std::size_t step = end; step-- > end - 8;)
            step_back(step);
        for (std::size_t i = 0; i < together; ++i) {
            const std::uint64_t eight =
                (paths[i] >> state_bits & 0xFF) * bit_gatherer >> 7 & lowest_bits;
            const std::uint64_t in_order = reversed_bytes(eight);
            std::memcpy(symbols + first + i * window_steps + end - 8, &in_order, 8);
        }
    }
    for (std::size_t i = 0; i < together; ++i)
        states[i] = paths[i] & all_states;
}

// The figures are empirical. They choose the faster search, and never change the bits.
std::size_t StateSearch::step_cost() const
{
    if (can_run_stretches(0))
        return 6 + 128 / d_kernels.lanes;
    if (d_plan.trellis.saturates)
        return 14 + 3 * d_plan.vectors;
    if (!d_plan.butterflies)
        return 40 + d_plan.trellis.branches.size() * 3 / 2;
    return d_plan.vectors == 2 ? 16 : 30 + 3 * d_plan.vectors;
}

} // namespace gr::viterbi
