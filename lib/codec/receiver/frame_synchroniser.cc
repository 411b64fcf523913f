// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/frame_synchroniser.h"

#include <cmath>
#include <tuple>

namespace gr::viterbi {
namespace {

constexpr int flywheel_frames = 4; // that are read where they are due, after the last good one
// So that the flywheel and the search read no location twice.
constexpr std::size_t remembered_failures = 32;
// A sync word that scores less above the threshold is most often noise, and is read only once.
constexpr float early_margin = 1;
// A wrong interleaving depth puts the lost frames that a diagnosis reads this far apart.
constexpr Position diagnosed_values = 1 << 17;

} // namespace

FrameSynchroniser::FrameSynchroniser(const Layout& layout, Effort effort, std::size_t threads)
    : FrameFinder(layout, effort), d_sync_search(d_layout, d_values),
      d_reader(d_layout, d_values, d_sync_search),
      d_read_ahead(d_layout, d_values, d_sync_search, d_reader, threads),
      d_sync_check(d_layout, d_values, d_sync_search), d_length(d_layout.variants[0].length),
      d_reach(d_layout.values_for(8 * d_layout.reach()))
{
    if (d_layout.is_stream())
        d_trail =
            d_layout.values_for(d_reader.inner_decoder().trail_bits() + d_layout.variants.size()) +
            2 * most_q_delay + 1;
    // Only a check can accept a frame without its trail, and the look back from it needs the trail
    // of the frame before.
    const Codeblock& codeblock = d_layout.codeblocks[0];
    d_reads_early =
        d_layout.is_stream() && (codeblock.parity() > 0 || codeblock.crc()) && d_trail < d_length;
}

void FrameSynchroniser::take_over(const FrameFinder& other)
{
    const auto& twin = dynamic_cast<const FrameSynchroniser&>(other);
    d_values = twin.d_values;
    d_stream = twin.d_stream;
}

void FrameSynchroniser::restart()
{
    d_read_ahead.stop(); // after an exception
    d_values.clear();
    d_stream = {};
}

void FrameSynchroniser::advance(bool ended, std::vector<Frame>& frames,
                                std::vector<LostFrame>& losses)
{
    d_ended = ended;
    d_frames = &frames;
    d_losses = &losses;
    if (ended)
        d_values.pad(d_length + d_trail + d_reach + d_sync_search.span());
    while (step()) {
    }
    d_read_ahead.stop();
    // Before this position, the flywheel has given up on every frame that did not come.
    const Position expired = oldest_start() - (flywheel_frames + 1) * d_length;
    settle_losses(ended ? d_values.end() : expired);
    if (d_stream.last_sent)
        d_locked = *d_stream.last_sent > expired;
    else if (d_values.end() > 0) // the status of the last stream lasts until a new one begins
        d_locked = false;
    const Position needed = expired - diagnosed_values; // a hint may look this far back
    if (d_stream.last_lost && d_stream.last_lost->start < needed)
        d_stream.last_lost.reset();
    d_values.forget_before(needed);
}

bool FrameSynchroniser::step()
{
    if (d_stream.state == State::confirming)
        return confirm();
    if (d_stream.state != State::locked && search())
        return true;
    if (d_stream.candidates.empty() ||
        (!d_ended && d_stream.candidates.front().ready > d_values.end()))
        return false;
    try_next();
    return true;
}

bool FrameSynchroniser::search()
{
    // A sync word further on cannot have an earlier turn than the first candidate.
    Position end = std::min(d_stream.cursor + SyncSearch::batch,
                            d_values.end() - (d_ended ? 0 : d_sync_search.span() - 1));
    if (!d_stream.candidates.empty())
        end = std::min(end, d_stream.candidates.front().ready - d_sync_search.span() + 1);
    if (end <= d_stream.cursor)
        return false;
    for (const Detection& detection : d_sync_search.find(d_stream.cursor, end))
        enqueue({detection.location, {}});
    d_stream.cursor = end;
    return true;
}

void FrameSynchroniser::enqueue(Candidate candidate)
{
    const FrameLocation& location = candidate.location;
    candidate.has_trail |= !d_reads_early;
    candidate.ready = std::max(end_of(location), location.start + d_sync_search.span());
    if (candidate.has_trail && d_layout.is_stream())
        candidate.ready = location.start + d_length + d_trail;
    const auto goes_before = [](const Candidate& a, const Candidate& b) {
        return std::tuple(a.ready, !a.spacing.is_known(), a.location.start, a.has_trail) <
               std::tuple(b.ready, !b.spacing.is_known(), b.location.start, b.has_trail);
    };
    std::deque<Candidate>& queue = d_stream.candidates;
    queue.insert(std::upper_bound(queue.begin(), queue.end(), candidate, goes_before), candidate);
}

void FrameSynchroniser::expect(const FrameLocation& location)
{
    enqueue({location, {location, {}}, false, true});
}

void FrameSynchroniser::try_next()
{
    Candidate& current = d_stream.current = d_stream.candidates.front();
    d_stream.candidates.pop_front();
    if (current.location.start >= d_values.end())
        return; // the input has ended
    if (current.is_due)
        if (const Detection turned = d_sync_search.with_best_signs(current.location);
            turned.score >= d_sync_search.threshold())
            current.location = turned.location;
    d_stream.result = read(current);
    if (d_stream.result.frame)
        d_stream.state = State::confirming;
    else
        fail();
}

ReadResult FrameSynchroniser::read(const Candidate& candidate)
{
    // Reed-Solomon can fill in an end that the input has cut off, up to an eighth with erasures.
    const FrameLocation& location = candidate.location;
    const Position missing = d_ended ? end_of(location) - d_values.end() : 0;
    const Position spare = std::abs(2 * location.alignment.q_delay) + d_layout.format.code.n();
    const std::deque<FrameLocation>& failed = d_stream.failed;
    if (missing > (d_layout.codeblock_of(location).parity() > 0 ? d_length / 8 : spare) ||
        std::find(failed.begin(), failed.end(), location) != failed.end())
        return {};
    if (!candidate.has_trail &&
        d_sync_search.score(location) <
            std::min(d_sync_search.threshold() + early_margin, d_sync_search.sure_threshold()))
        return {};
    const bool ends_stream = d_ended && std::abs(missing) <= spare;
    const ReadContext context{candidate.spacing, candidate.has_trail, ends_stream, d_effort};
    return d_read_ahead.read(location, context, d_length + d_trail);
}

bool FrameSynchroniser::confirm()
{
    // The frame before also speaks against a sync word that the search found a little out of place.
    Decoding& decoding = d_stream.result.decoding;
    if (!decoding.spacing.from_earlier)
        decoding.spacing.from_earlier = due_near(decoding.location);
    const SyncVerdict verdict = d_sync_check.judge(decoding, d_ended);
    if (verdict.kind == SyncVerdict::Kind::open)
        return false;
    if (verdict.kind == SyncVerdict::Kind::stands) {
        succeed();
        return true;
    }
    if (verdict.rival)
        enqueue({*verdict.rival, d_stream.current.spacing, true});
    d_stream.current.has_trail = true; // a second reading would give the same codeblock
    fail();
    return true;
}

void FrameSynchroniser::succeed()
{
    const FrameLocation location = d_stream.current.location;
    note_signal(location, d_stream.result);
    if (d_layout.is_stream())
        look_back(location);
    give(location, std::move(*d_stream.result.frame));

    // A slip may bring the next frame forward.
    const auto length = static_cast<Position>(d_layout.variant_of(location).length);
    const Position early = d_layout.is_stream() ? d_reach : d_length / 16; // bursts do not overlap
    d_stream.cursor = location.start + length - std::min(early, length / 2);
    d_stream.candidates.clear();
    d_stream.misses = 0;
    d_stream.state = d_layout.is_stream() ? State::locked : State::searching;
    if (d_layout.is_stream())
        expect(d_layout.next(location));
}

void FrameSynchroniser::fail()
{
    Candidate candidate = d_stream.current;
    if (!candidate.has_trail) {
        candidate.has_trail = true;
        enqueue(candidate);
    } else {
        d_stream.failed.push_back(candidate.location);
        if (d_stream.failed.size() > remembered_failures)
            d_stream.failed.pop_front();
        if (d_stream.result.was_sent) {
            note_signal(candidate.location, d_stream.result);
            note_loss(candidate.location, d_stream.result.ebn0_db);
        }
        // Noise may have turned the sync word, and not the frame.
        if (candidate.is_due && !(candidate.location == *candidate.spacing.from_earlier))
            enqueue({*candidate.spacing.from_earlier, candidate.spacing, true});
        if (candidate.is_due && ++d_stream.misses < flywheel_frames)
            expect(d_layout.next(candidate.location));
    }
    const bool is_due = std::any_of(d_stream.candidates.begin(), d_stream.candidates.end(),
                                    [](const Candidate& other) { return other.is_due; });
    d_stream.state = is_due ? State::flywheel : State::searching;
}

void FrameSynchroniser::look_back(const FrameLocation& location)
{
    const Position earliest =
        d_stream.last_good ? d_stream.last_good->start + d_length / 2 : SyncSearch::earliest_start;
    std::vector<std::pair<FrameLocation, Frame>> found;
    for (int back = 1; back < flywheel_frames; ++back) {
        const FrameLocation before = d_layout.following(location, -back);
        if (before.start < earliest)
            break;
        const Spacing spacing{due_near(before), before};
        ReadResult result = read({before, spacing, !d_reads_early});
        if (!result.frame && d_reads_early)
            result = read({before, spacing, true});
        if (result.frame &&
            d_sync_check.judge(result.decoding, d_ended).kind == SyncVerdict::Kind::stands)
            found.emplace_back(before, std::move(*result.frame));
    }
    for (; !found.empty(); found.pop_back())
        give(found.back().first, std::move(found.back().second));
}

void FrameSynchroniser::give(const FrameLocation& location, Frame frame)
{
    frame.offset = offset_of(location);
    d_reader.note_delivered(frame);
    std::deque<LostFrame>& unsettled = d_stream.unsettled;
    settle_losses(frame.offset - d_length / 4);
    for (; !unsettled.empty() && unsettled.front().offset < frame.offset + d_length / 4;
         unsettled.pop_front())
        --d_stream.lost_since_good;

    // Frames that are a whole number of lengths apart had others between them.
    if (const std::optional<FrameLocation>& last = d_stream.last_good;
        last && d_layout.is_stream()) {
        const Position apart = lengths_between(*last, location);
        if (d_layout.following(*last, apart).start == location.start)
            for (Position i =
                     1 + d_stream.lost_since_good - static_cast<Position>(unsettled.size());
                 i < std::min(apart, most_losses_in_a_gap); ++i)
                d_losses->push_back({offset_of(d_layout.following(*last, i)), std::nan("")});
    }
    d_stream.lost_since_good = static_cast<std::int64_t>(unsettled.size());
    d_stream.last_good = location;
    d_stream.last_lost.reset();
    d_frames->push_back(std::move(frame));
}

void FrameSynchroniser::note_signal(const FrameLocation& location, const ReadResult& result)
{
    note_status(location, result.agreement, d_length);
    d_stream.last_sent = location.start;
}

void FrameSynchroniser::note_loss(const FrameLocation& location, double ebn0_db)
{
    constexpr Position same_frame = 512; // values between two detections of one sync word
    std::optional<FrameLocation>& last = d_stream.last_lost;
    if (last && location.start - last->start < std::min(d_length / 2, same_frame))
        return;
    if (last)
        d_reader.diagnose(*last, location);
    last = location;
    d_stream.unsettled.push_back({offset_of(location), ebn0_db});
    ++d_stream.lost_since_good;
    count_loss();
}

void FrameSynchroniser::settle_losses(Position before)
{
    std::deque<LostFrame>& unsettled = d_stream.unsettled;
    for (; !unsettled.empty() && unsettled.front().offset < before; unsettled.pop_front())
        d_losses->push_back(unsettled.front());
}

Position FrameSynchroniser::oldest_start() const
{
    Position oldest = d_stream.cursor;
    if (d_stream.state == State::confirming)
        oldest = std::min(oldest, d_stream.current.location.start);
    for (const Candidate& candidate : d_stream.candidates)
        oldest = std::min(oldest, candidate.location.start);
    return oldest;
}

std::optional<FrameLocation> FrameSynchroniser::due_near(const FrameLocation& location) const
{
    const std::optional<FrameLocation>& last = d_stream.last_good;
    if (!last || !d_layout.is_stream() || lengths_between(*last, location) > flywheel_frames)
        return {};
    return d_layout.following(*last, lengths_between(*last, location));
}

Position FrameSynchroniser::lengths_between(const FrameLocation& earlier,
                                            const FrameLocation& later) const
{
    return (later.start - earlier.start + d_length / 2) / d_length;
}

Position FrameSynchroniser::end_of(const FrameLocation& location) const
{
    const Position end =
        d_layout.is_stream()
            ? d_layout.moved(location, d_layout.frame_bits() + d_layout.format.code.k() - 1).start
            : d_layout.next(location).start;
    return 1 + std::max(received_at(end - 1, location.alignment),
                        received_at(end - 2, location.alignment));
}

} // namespace gr::viterbi
