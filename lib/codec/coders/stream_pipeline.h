// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "input/front_end.h"
#include "search/stream_search.h"

namespace gr::viterbi {

/// The front end joined to the stream search: received values go in, and the best path comes out.
class StreamPipeline
{
public:
    /// Values that stay in the first-level cache on their way through.
    static constexpr std::size_t piece = 4096;

    StreamPipeline(const Code& code, const WeightedTrellis& trellis, Input input, std::size_t depth,
                   std::size_t threads, StreamSearch::Sink sink)
        : d_front(code, input, SampleRange::of(trellis)),
          d_search(trellis, depth, threads, std::move(sink))
    {
    }

    /// As FrontEnd::start() and StreamSearch::start().
    void start(std::optional<std::size_t> state = {}, std::size_t first_value = 0)
    {
        d_front.start(first_value);
        d_search.start(state);
    }

    void push(Items items)
    {
        d_search.expect(d_front.step_of_next(items.count));
        for (std::size_t first = 0; first < items.count; first += piece) {
            const Items some = items.slice(first, std::min(piece, items.count - first));
            d_search.commit(d_front.push(some, space(some.count)));
        }
    }

    void push_scaled(const Sample* sent, std::size_t count)
    {
        d_search.commit(d_front.push_scaled(sent, count, space(count)));
    }

    /// Decides all that has its depth of steps after it.
    void drain() { d_search.drain(); }

    /// Decides the rest, but for a last partial step.
    void finish()
    {
        d_search.commit(d_front.flush(space(0)));
        d_search.finish(d_front.sent_steps());
    }

    FrontEnd& front() { return d_front; }
    const FrontEnd& front() const { return d_front; }
    /// Steps that are yet to be decided, once `count` more values have come.
    std::uint64_t steps_pending(std::size_t count) const
    {
        return d_front.step_of_next(count) - d_search.decided_steps();
    }
    std::uint64_t decided_steps() const { return d_search.decided_steps(); }

private:
    Sample* space(std::size_t count) { return d_search.space(d_front.room_for(count)); }

    FrontEnd d_front;
    StreamSearch d_search;
};

} // namespace gr::viterbi
