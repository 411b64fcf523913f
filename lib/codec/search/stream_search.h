#pragma once

#include "code/puncturing.h"
#include "search/window_search.h"
#include "support/thread_pool.h"

#include <deque>
#include <functional>
#include <memory>

namespace gr::viterbi {

/// Some steps of the best path.
struct Decided {
    const Sample* values;        ///< n for each step
    const std::uint8_t* symbols; ///< as shifted into the registers
    std::size_t steps;
    std::optional<std::size_t> origin; ///< the state before them, if they are a stream's first
};

/// The traceback depth to use; refuses one that is out of range.
std::size_t checked_depth(const Code& code, std::optional<int> depth);
std::size_t checked_threads(int threads);
/// Refuses a state that the trellis does not have.
std::size_t checked_state(const Trellis& trellis, int state);

/// Finds the best path through an endless stream of sent values, and hands it on in order.
class StreamSearch
{
public:
    using Sink = std::function<void(const Decided&)>;
    /// The most values for one commit(), a gain group aside.
    static constexpr std::size_t piece = 4096;

    StreamSearch(const Code& code, const Trellis& trellis, std::size_t depth, std::size_t threads,
                 Sink sink);
    ~StreamSearch();

    /// Starts a stream at sent value `first_value` of the puncture period. Its step is step 0.
    void start(std::optional<std::size_t> state = {}, std::uint64_t first_value = 0);
    /// Says how many values come before the next drain(), so that the threads can share them.
    void expect(std::size_t count);
    /// Where the next piece of values goes.
    Sample* space();
    void commit(std::size_t count);
    /// Decides every window that has its depth of steps after it.
    void drain();
    /// Decides the rest, but for a last partial step.
    void finish();

    /// The step that takes the value `ahead` places after those committed.
    std::uint64_t step_of_next(std::size_t ahead) const;
    std::uint64_t decided_steps() const { return d_decided; }
    const Puncturing& puncturing() const { return d_puncturing; }

private:
    struct Job;

    std::size_t held_steps() const { return d_held / d_trellis.n; }
    Sample* held_values() { return d_values.data() + d_history; }
    void decide(std::size_t windows);
    void delegate(std::size_t windows);
    void collect_oldest();
    void hand_on(const Sample* values, const std::uint8_t* symbols, std::size_t steps,
                 std::size_t origin);

    const Trellis& d_trellis;
    const Kernels& d_kernels;
    Puncturing d_puncturing;
    std::size_t d_depth;
    Sink d_sink;
    WindowSearch d_windows;
    std::size_t d_threads;
    std::size_t d_history; // values kept before the held ones, for warming up
    std::size_t d_batch_windows;

    Aligned<Sample> d_values;
    Aligned<Sample> d_sent_piece;
    Bytes d_symbols;
    Metrics d_metrics;        // after the decided steps
    std::size_t d_held = 0;   // mother values that are neither decided nor in a job
    std::uint64_t d_sent = 0; // index of the next sent value
    std::uint64_t d_first_step = 0;
    std::uint64_t d_decided = 0;
    std::deque<std::unique_ptr<Job>> d_running;
    std::vector<std::unique_ptr<Job>> d_idle;
    ThreadPool d_pool; // last, so that it stops before the jobs go
};

} // namespace gr::viterbi
