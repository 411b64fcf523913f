// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/read_ahead.h"

namespace gr::viterbi {
namespace {

// Both are empirical, and change only the speed. One frame may take as long as a hundred others.
constexpr std::size_t guesses_per_thread = 12;
constexpr int weak_spell = 32; // frames

} // namespace

ReadAhead::ReadAhead(const Layout& layout, const RecentValues& values,
                     const SyncSearch& sync_search, FrameReader& reader, std::size_t threads)
    : d_layout(layout), d_values(values), d_sync_search(sync_search), d_reader(reader),
      d_threads(layout.is_stream() ? threads : 1), d_pool(d_threads - 1)
{
}

ReadResult ReadAhead::read(const FrameLocation& location, const ReadContext& context,
                           Position reach)
{
    if (d_threads == 1)
        return d_reader.read(location, context);
    const auto length = static_cast<Position>(d_layout.variants[0].length);
    while (!d_guesses.empty() && d_guesses.front()->location.start < location.start - length)
        drop_oldest();
    const Position apart =
        d_last_sent ? (location.start - d_last_sent->start + length / 2) / length : -1;
    if (is_active() && apart >= 0 && d_layout.following(*d_last_sent, apart) == location)
        guess_from(location, context, reach);

    std::optional<ReadResult> result;
    const auto guess = std::find_if(d_guesses.begin(), d_guesses.end(),
                                    [&](const auto& one) { return one->location == location; });
    if (guess != d_guesses.end()) {
        if ((*guess)->done.valid())
            d_pool.finish((*guess)->done);
        result = (*guess)->results[context.has_trail ? 1 : 0];
    }
    if (!result || context.ends_stream ||
        (*guess)->context.spacing.is_known() != context.spacing.is_known())
        result = d_reader.read(location, context, result ? result->attempt : std::nullopt);
    result->decoding.spacing = context.spacing;

    if (result->was_sent)
        d_last_sent = location;
    d_weak_frames =
        result->attempt ? weak_spell : std::max(0, d_weak_frames - (result->frame ? 1 : 0));
    return std::move(*result);
}

void ReadAhead::guess_from(FrameLocation location, const ReadContext& context, Position reach)
{
    const auto is_here = [&](const auto& guess) { return guess->location == location; };
    if (std::any_of(d_guesses.begin(), d_guesses.end(), is_here))
        location = d_layout.next(d_guesses.back()->location);
    else
        stop(); // the frames have slipped
    for (; d_guesses.size() < guesses_per_thread * d_threads &&
           location.start + reach <= d_values.end();
         location = d_layout.next(location)) {
        Guess& guess = *d_guesses.emplace_back(std::make_unique<Guess>());
        guess.location = location;
        guess.context = {context.spacing, false, false, context.effort};
        guess.done = d_pool.add([this, &guess] { read_guess(guess); });
    }
}

void ReadAhead::read_guess(Guess& guess)
{
    if (guess.is_dropped)
        return;
    std::unique_lock lock(d_mutex);
    if (d_idle_readers.empty())
        d_idle_readers.push_back(std::make_unique<FrameReader>(d_layout, d_values, d_sync_search));
    std::unique_ptr<FrameReader> reader = std::move(d_idle_readers.back());
    d_idle_readers.pop_back();
    lock.unlock();

    ReadContext context = guess.context;
    for (std::optional<ReadResult>& result : guess.results) {
        result = reader->read(guess.location, context);
        if (result->frame)
            break;
        context.has_trail = true;
    }
    lock.lock();
    d_idle_readers.push_back(std::move(reader));
}

void ReadAhead::drop_oldest()
{
    d_guesses.front()->is_dropped = true;
    if (d_guesses.front()->done.valid())
        d_guesses.front()->done.wait();
    d_guesses.pop_front();
}

void ReadAhead::stop()
{
    for (const auto& guess : d_guesses)
        guess->is_dropped = true;
    while (!d_guesses.empty())
        drop_oldest();
}

} // namespace gr::viterbi
