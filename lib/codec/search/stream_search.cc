// SPDX-License-Identifier: GPL-3.0-or-later
#include "search/stream_search.h"

#include "support/bits.h"
#include "support/refuse.h"

namespace gr::viterbi {
namespace {

constexpr std::size_t jobs_per_thread = 3; // empirical: enough that no thread waits for work

/// The bits are the same with fewer threads, so a large code gets as many as fit in 512 MB.
std::size_t affordable_threads(const WindowSearch& search, std::size_t wanted)
{
    const std::size_t fitting =
        (std::size_t{512} << 20) / (jobs_per_thread * search.memory_bytes());
    return std::clamp<std::size_t>(fitting, 1, wanted);
}

} // namespace

std::size_t checked_depth(const Code& code, std::optional<int> depth)
{
    const int steps = depth.value_or(code.default_depth());
    if (steps < 1 || steps > limits::depth)
        refuse("depth=", steps, " is out of range; use 1 to the limit of ", limits::depth,
               ", or leave it out to get ", code.default_depth());
    return steps;
}

std::size_t checked_threads(int threads)
{
    if (threads < 1 || threads > limits::threads)
        refuse("threads=", threads, " is out of range; use 1 to the limit of ", limits::threads);
    return threads;
}

std::size_t checked_state(std::size_t states, int state)
{
    if (state < 0 || static_cast<std::size_t>(state) >= states)
        refuse("start_state=", state, " is not a state of this code; use 0 to ", states - 1,
               ", or leave it out to join the stream anywhere");
    return state;
}

/// Windows that another thread decodes from guessed metrics, as a lane does.
struct StreamSearch::Job {
    Job(const WeightedTrellis& trellis, const Kernels& kernels, std::size_t depth)
        : search(trellis, kernels, depth)
    {
    }
    bool is_done() const
    {
        return done.wait_for(std::chrono::seconds(0)) == std::future_status::ready;
    }
    void decode(const Sample* first)
    {
        origin = search.decode(first, windows, metrics, with_room(symbols, windows * window_steps));
    }

    WindowSearch search;
    Aligned<Sample> values;
    Bytes symbols;
    std::size_t windows = 0;
    std::size_t origin = 0;
    Metrics guess;
    Metrics metrics;
    std::future<void> done;
};

StreamSearch::StreamSearch(const WeightedTrellis& trellis, std::size_t depth, std::size_t threads,
                           Sink sink)
    : d_trellis(trellis), d_kernels(active_kernels()), d_depth(depth), d_sink(std::move(sink)),
      d_windows(trellis, d_kernels, depth), d_threads(affordable_threads(d_windows, threads)),
      d_history(rounded_up(d_windows.warm_up() * trellis.step_samples, max_lanes)),
      d_batch_windows(d_windows.batch_windows()), d_pool(d_threads - 1)
{
    start();
}

StreamSearch::~StreamSearch() = default;

void StreamSearch::start(std::optional<std::size_t> state)
{
    for (; !d_running.empty(); d_running.pop_front()) // only after an exception
        d_running.front()->done.wait();
    if (state) {
        d_metrics = starting_in(d_trellis, *state, d_trellis.cost_limit());
    } else {
        // Between equally likely starts, take the one that an encoder has.
        d_metrics.assign(d_trellis.states, 1);
        d_metrics[0] = 0;
    }
    d_held = 0;
    d_decided = 0;
    std::fill_n(with_room(d_values, d_history + overrun), d_history, 0);
}

void StreamSearch::expect(std::uint64_t last_step)
{
    if (d_threads == 1)
        return;
    const std::size_t batch = d_windows.batch_windows();
    const std::size_t windows = (last_step - d_decided) / window_steps;
    d_batch_windows = std::clamp(windows / d_threads, units_for(batch, 4), batch);
}

Sample* StreamSearch::space(std::size_t count)
{
    return with_room(d_values, d_history + d_held + count + overrun) + d_history + d_held;
}

void StreamSearch::commit(std::size_t count)
{
    d_held += count;
    while (held_steps() >= d_batch_windows * window_steps + d_depth) {
        if (d_threads > 1)
            delegate(d_batch_windows);
        else
            decide(d_batch_windows);
    }
}

void StreamSearch::drain()
{
    const std::size_t windows =
        held_steps() > d_depth ? (held_steps() - d_depth) / window_steps : 0;
    const bool shares = windows > 0 && !d_running.empty();
    if (shares)
        delegate(windows);
    while (!d_running.empty())
        collect_oldest();
    if (windows > 0 && !shares)
        decide(windows);
}

void StreamSearch::finish(std::uint64_t end)
{
    drain();
    const std::size_t steps =
        std::min<std::uint64_t>(held_steps(), std::max(end, d_decided) - d_decided);
    StateSearch& search = d_windows.sequential();
    search.start(d_metrics, steps);
    search.advance_to(held_values(), steps);
    const std::size_t origin =
        search.trace(best_state(search.metrics()), 0, steps, with_room(d_symbols, steps));
    hand_on(held_values(), d_symbols.data(), steps, origin);
    d_held = 0;
}

void StreamSearch::decide(std::size_t windows)
{
    const std::size_t steps = windows * window_steps;
    const std::size_t origin =
        d_windows.decode(held_values(), windows, d_metrics, with_room(d_symbols, steps));
    hand_on(held_values(), d_symbols.data(), steps, origin);
    d_held -= steps * d_trellis.step_samples;
    std::copy_n(d_values.data() + steps * d_trellis.step_samples, d_history + d_held,
                d_values.data());
}

void StreamSearch::delegate(std::size_t windows)
{
    while (!d_running.empty() &&
           (d_running.size() >= jobs_per_thread * d_threads || d_running.front()->is_done()))
        collect_oldest();
    if (d_idle.empty())
        d_idle.push_back(std::make_unique<Job>(d_trellis, d_kernels, d_depth));
    Job& job = *d_running.emplace_back(std::move(d_idle.back()));
    d_idle.pop_back();

    const std::size_t used = windows * window_steps * d_trellis.step_samples;
    job.windows = windows;
    job.values.swap(d_values);
    d_held -= used;
    std::copy_n(job.values.data() + used, d_history + d_held,
                with_room(d_values, d_history + d_held + overrun));
    job.guess = d_running.size() == 1 ? d_metrics : Metrics();
    job.done = d_pool.add([&job, first = job.values.data() + d_history] {
        if (job.guess.empty())
            job.guess = job.search.guess_metrics(first);
        job.metrics = job.guess;
        job.decode(first);
    });
    // Each of the pool should find a job waiting; beyond that, this thread takes its share.
    d_pool.help(d_threads);
}

void StreamSearch::collect_oldest()
{
    Job& job = *d_idle.emplace_back(std::move(d_running.front()));
    d_running.pop_front();
    d_pool.finish(job.done);
    const Sample* first = job.values.data() + d_history;
    if (job.guess != d_metrics) {
        job.metrics = d_metrics;
        job.decode(first);
    }
    d_metrics = job.metrics;
    hand_on(first, job.symbols.data(), job.windows * window_steps, job.origin);
}

void StreamSearch::hand_on(const Sample* values, const std::uint8_t* symbols, std::size_t steps,
                           std::size_t origin)
{
    if (steps > 0)
        d_sink({values, symbols, steps, d_decided == 0 ? std::optional(origin) : std::nullopt});
    d_decided += steps;
}

} // namespace gr::viterbi
