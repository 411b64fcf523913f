// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "search/window_search.h"
#include "support/thread_pool.h"

#include <deque>
#include <functional>
#include <memory>

namespace gr::viterbi {

/// Some steps of the best path.
struct Decided {
    const Sample* values;        ///< a step's samples, for each
    const std::uint8_t* symbols; ///< as shifted into the registers
    std::size_t steps;
    std::optional<std::size_t> origin; ///< the state before them, if they are a stream's first
};

/// The traceback depth to use; refuses one that is out of range.
std::size_t checked_depth(const Code& code, std::optional<int> depth);
std::size_t checked_threads(int threads);
/// Refuses a state that the trellis does not have.
std::size_t checked_state(std::size_t states, int state);

/// Finds the best path through an endless stream of samples, and hands it on in order.
class StreamSearch
{
public:
    using Sink = std::function<void(const Decided&)>;

    StreamSearch(const WeightedTrellis& trellis, std::size_t depth, std::size_t threads, Sink sink);
    ~StreamSearch();

    /// With no state, it joins the stream anywhere.
    void start(std::optional<std::size_t> state = {});
    /// Says which step is the last before the next drain(), so that the threads can share them.
    void expect(std::uint64_t last_step);
    /// Room for the next `count` samples, and `overrun` more.
    Sample* space(std::size_t count);
    void commit(std::size_t count);
    /// Decides every window that has its depth of steps after it.
    void drain();
    /// Decides the rest of the whole steps, but none from `end` on.
    void finish(std::uint64_t end);

    std::uint64_t decided_steps() const { return d_decided; }

private:
    struct Job;

    std::size_t held_steps() const { return d_held / d_trellis.step_samples; }
    Sample* held_values() { return d_values.data() + d_history; }
    void decide(std::size_t windows);
    void delegate(std::size_t windows);
    void collect_oldest();
    void hand_on(const Sample* values, const std::uint8_t* symbols, std::size_t steps,
                 std::size_t origin);

    const WeightedTrellis& d_trellis;
    const Kernels& d_kernels;
    std::size_t d_depth;
    Sink d_sink;
    WindowSearch d_windows;
    std::size_t d_threads;
    std::size_t d_history; // values kept before the held ones, for warming up
    std::size_t d_batch_windows;

    Aligned<Sample> d_values;
    Bytes d_symbols;
    Metrics d_metrics;      // after the decided steps
    std::size_t d_held = 0; // samples that are neither decided nor in a job
    std::uint64_t d_decided = 0;
    std::deque<std::unique_ptr<Job>> d_running;
    std::vector<std::unique_ptr<Job>> d_idle;
    ThreadPool d_pool; // last, so that it stops before the jobs go
};

} // namespace gr::viterbi
