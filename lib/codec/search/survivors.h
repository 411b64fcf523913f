// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/kernels.h"
#include "support/aligned.h"

#include <algorithm>
#include <optional>

namespace gr::viterbi {

/// Steps that one traceback decides. With the Quantiser's delay and a partial output byte, a
/// decoder holds back at most depth + 256 steps.
constexpr std::size_t window_steps = 224;

/// Path metrics, less that of state 0, so that equal vectors have equal futures. Lowest is best.
using Metrics = std::vector<std::int32_t>;

/// Metrics with which every survivor starts in `state`, if branches differ by at most `spread`.
inline Metrics starting_in(const WeightedTrellis& trellis, std::size_t state, int spread)
{
    const std::int32_t head_start =
        trellis.saturates ? metric_ceiling : trellis.memory * spread + 1;
    Metrics metrics(trellis.states, state == 0 ? head_start : 0);
    metrics[state] -= head_start;
    return metrics;
}

template <class Container>
std::size_t best_state(const Container& metrics)
{
    // Without the index, the compiler uses whole vectors.
    auto lowest = metrics[0];
    for (const auto metric : metrics)
        lowest = std::min(lowest, metric);
    return std::find(metrics.begin(), metrics.end(), lowest) - metrics.begin();
}

/// What to take off these metrics to get the kernels'. Saturating ones start at the bottom of a
/// byte.
inline std::int32_t kernel_metric_offset(const WeightedTrellis& trellis, const Metrics& metrics)
{
    return trellis.saturates ? *std::min_element(metrics.begin(), metrics.end()) + 128 : 0;
}

/// The memory behind a Workspace.
class WorkMemory
{
public:
    explicit WorkMemory(const Plan& plan)
        : d_memory(2 * (plan.vectors * plan.lanes + plan.cost_values())),
          d_work{d_memory.data(), d_memory.data() + plan.vectors * plan.lanes,
                 d_memory.data() + 2 * plan.vectors * plan.lanes}
    {
    }
    WorkMemory(const WorkMemory&) = delete;
    WorkMemory& operator=(const WorkMemory&) = delete;

    Workspace& workspace() { return d_work; }
    Metric* metrics() const { return d_work.metrics; }
    /// Calls visit() with the metrics, as the type that they have.
    template <class Visit>
    void with_metrics(const WeightedTrellis& trellis, Visit visit) const
    {
        if (trellis.saturates)
            visit(reinterpret_cast<std::int8_t*>(d_work.metrics));
        else
            visit(d_work.metrics);
    }

private:
    Aligned<Metric> d_memory;
    Workspace d_work;
};

/// The decisions of the last steps, a row for each.
template <class Word>
class DecisionRing
{
public:
    explicit DecisionRing(std::size_t row_words) : d_row_words(row_words) {}

    /// Forgets all, and holds the last `rows` steps from now on.
    void hold(std::size_t rows)
    {
        d_rows = std::max<std::size_t>(rows, 1);
        with_room(d_words, d_rows * d_row_words);
    }

    /// Calls visit(row, step, count) for each part of [first, end) that is contiguous in memory.
    template <class Visit>
    void forward(std::size_t first, std::size_t end, Visit visit)
    {
        for (std::size_t count = 0; first < end; first += count) {
            count = std::min(end - first, d_rows - first % d_rows);
            visit(row(first), first, count);
        }
    }

    /// The same, last part first.
    template <class Visit>
    void backward(std::size_t first, std::size_t end, Visit visit)
    {
        for (std::size_t count = 0; first < end; end -= count) {
            count = std::min(end - first, (end - 1) % d_rows + 1);
            visit(row(end - count), end - count, count);
        }
    }

    Word* row(std::size_t step) { return d_words.data() + step % d_rows * d_row_words; }

private:
    std::size_t d_row_words;
    std::size_t d_rows = 1;
    Aligned<Word> d_words;
};

} // namespace gr::viterbi
