// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/frame_synchroniser.h"

#include <cmath>
#include <tuple>

namespace gr::viterbi {
namespace {

constexpr int flywheel_frames = 4;
constexpr std::size_t remembered_failures = 32;
// A sync word that scores less above the threshold is most often noise, and is read only once.
constexpr float early_margin = 1;
// A wrong interleaving depth puts the lost frames that a diagnosis reads this far apart.
constexpr Position diagnosed_values = 1 << 17;
constexpr Position most_losses_in_a_gap = 4096;

} // namespace

Receiver::Receiver(const Link& link, Effort effort)
    : d_layout(link), d_markers(d_layout, d_values),
      d_reader(d_layout, d_values, d_markers, effort), d_sync_check(d_layout, d_values, d_markers),
      d_length(d_layout.forms[0].length), d_reach(d_layout.moved({}, 8 * d_layout.reach()).start)
{
    if (d_layout.is_stream())
        d_trail =
            d_layout.moved({}, d_reader.reading().trail_bits() + d_layout.forms.size()).start +
            2 * most_q_delay + 1;
    // Only a check can accept a frame without its trail, and the look back from it needs the trail
    // of the frame before.
    const Codeblock& codeblock = d_layout.codeblocks[0];
    d_reads_early =
        d_layout.is_stream() && (codeblock.parity() > 0 || codeblock.crc()) && d_trail < d_length;
}

void Receiver::take_over(const Receiver& other)
{
    d_values = other.d_values;
    d_now = other.d_now;
}

void Receiver::restart()
{
    d_values.clear();
    d_now = {};
}

void Receiver::reset()
{
    restart();
    d_locked = false;
    d_errors = d_judged = 0;
}

void Receiver::advance(bool ended, std::vector<Frame>& frames, std::vector<LostFrame>& losses)
{
    d_ended = ended;
    d_frames = &frames;
    d_losses = &losses;
    if (ended)
        d_values.pad(d_length + d_trail + d_reach + d_markers.span());
    while (step()) {
    }
    const Position coasted = oldest_start() - (flywheel_frames + 1) * d_length;
    settle_losses(ended ? d_values.end() : coasted);
    d_locked = d_now.last_sent ? coasted < *d_now.last_sent : d_locked && d_values.end() == 0;
    if (d_now.last_lost && d_now.last_lost->start < coasted - diagnosed_values)
        d_now.last_lost.reset();
    d_values.forget_before(coasted - diagnosed_values);
}

bool Receiver::step()
{
    if (d_now.state == State::confirming)
        return confirm();
    if (d_now.state != State::locked && search())
        return true;
    if (d_now.candidates.empty() || (!d_ended && d_now.candidates.front().ready > d_values.end()))
        return false;
    try_next();
    return true;
}

bool Receiver::search()
{
    // A sync word further on cannot have an earlier turn than the first candidate.
    Position end = std::min(d_now.cursor + MarkerSearch::stretch,
                            d_values.end() - (d_ended ? 0 : d_markers.span() - 1));
    if (!d_now.candidates.empty())
        end = std::min(end, d_now.candidates.front().ready - d_markers.span() + 1);
    if (end <= d_now.cursor)
        return false;
    for (const Sighting& sighting : d_markers.find(d_now.cursor, end))
        enqueue({sighting.place, {}});
    d_now.cursor = end;
    return true;
}

void Receiver::enqueue(Candidate candidate)
{
    const Place& place = candidate.place;
    candidate.has_trail |= !d_reads_early;
    candidate.ready = std::max(end_of(place), place.start + d_markers.span());
    if (candidate.has_trail && d_layout.is_stream())
        candidate.ready = place.start + d_length + d_trail;
    const auto goes_before = [](const Candidate& a, const Candidate& b) {
        return std::tuple(a.ready, !a.spacing.is_known(), a.place.start, a.has_trail) <
               std::tuple(b.ready, !b.spacing.is_known(), b.place.start, b.has_trail);
    };
    std::deque<Candidate>& queue = d_now.candidates;
    queue.insert(std::upper_bound(queue.begin(), queue.end(), candidate, goes_before), candidate);
}

void Receiver::expect(const Place& place) { enqueue({place, {place, {}}, false, true}); }

void Receiver::try_next()
{
    Candidate& current = d_now.current = d_now.candidates.front();
    d_now.candidates.pop_front();
    if (current.place.start >= d_values.end())
        return; // the input has ended
    if (current.is_due)
        if (const Sighting turned = d_markers.with_best_signs(current.place);
            turned.score >= d_markers.threshold())
            current.place = turned.place;
    d_now.outcome = read(current);
    if (d_now.outcome.frame)
        d_now.state = State::confirming;
    else
        fail();
}

Outcome Receiver::read(const Candidate& candidate)
{
    // Reed-Solomon can fill in an end that the input has cut off, up to an eighth with erasures.
    const Place& place = candidate.place;
    const Position missing = d_ended ? end_of(place) - d_values.end() : 0;
    const Position spare = std::abs(2 * place.alignment.q_delay) + d_layout.format.code.n();
    const std::deque<Place>& failed = d_now.failed;
    if (missing > (d_layout.codeblock_of(place).parity() > 0 ? d_length / 8 : spare) ||
        std::find(failed.begin(), failed.end(), place) != failed.end())
        return {};
    if (!candidate.has_trail &&
        d_markers.score(place) <
            std::min(d_markers.threshold() + early_margin, d_markers.certainty()))
        return {};
    const bool ends_stream = d_ended && std::abs(missing) <= spare;
    return d_reader.read(place, {candidate.spacing, candidate.has_trail, ends_stream});
}

bool Receiver::confirm()
{
    const SyncVerdict verdict = d_sync_check.judge(d_now.outcome.decoding, d_ended);
    if (verdict.kind == SyncVerdict::Kind::open)
        return false;
    if (verdict.kind == SyncVerdict::Kind::stands) {
        succeed();
        return true;
    }
    if (verdict.rival)
        enqueue({*verdict.rival, d_now.current.spacing, true});
    d_now.current.has_trail = true; // a second reading would give the same codeblock
    fail();
    return true;
}

void Receiver::succeed()
{
    const Place place = d_now.current.place;
    note_signal(place, d_now.outcome);
    if (d_layout.is_stream())
        look_back(place);
    give(place, std::move(*d_now.outcome.frame));

    // A slip may bring the next frame forward.
    const auto length = static_cast<Position>(d_layout.form_of(place).length);
    const Position early = d_layout.is_stream() ? d_reach : d_length / 16;
    d_now.cursor = place.start + length - std::min(early, length / 2);
    d_now.candidates.clear();
    d_now.misses = 0;
    d_now.state = d_layout.is_stream() ? State::locked : State::searching;
    if (d_layout.is_stream())
        expect(d_layout.following(place));
}

void Receiver::fail()
{
    Candidate candidate = d_now.current;
    if (!candidate.has_trail) {
        candidate.has_trail = true;
        enqueue(candidate);
    } else {
        d_now.failed.push_back(candidate.place);
        if (d_now.failed.size() > remembered_failures)
            d_now.failed.pop_front();
        if (d_now.outcome.was_sent) {
            note_signal(candidate.place, d_now.outcome);
            note_loss(candidate.place, d_now.outcome.ebn0_db);
        }
        // Noise may have turned the sync word, and not the frame.
        if (candidate.is_due && !(candidate.place == *candidate.spacing.from_earlier))
            enqueue({*candidate.spacing.from_earlier, candidate.spacing, true});
        if (candidate.is_due && ++d_now.misses < flywheel_frames)
            expect(d_layout.following(candidate.place));
    }
    const bool is_due = std::any_of(d_now.candidates.begin(), d_now.candidates.end(),
                                    [](const Candidate& other) { return other.is_due; });
    d_now.state = is_due ? State::flywheel : State::searching;
}

void Receiver::look_back(const Place& place)
{
    const Position earliest =
        d_now.last_good ? d_now.last_good->start + d_length / 2 : MarkerSearch::earliest_start;
    std::vector<std::pair<Place, Frame>> found;
    for (int back = 1; back < flywheel_frames; ++back) {
        const Place before = d_layout.following(place, -back);
        if (before.start < earliest)
            break;
        Spacing spacing{{}, before};
        if (const std::optional<Place>& last = d_now.last_good)
            if (const Position apart = lengths_between(*last, before); apart <= flywheel_frames)
                spacing.from_earlier = d_layout.following(*last, apart);
        Outcome outcome = read({before, spacing, !d_reads_early});
        if (!outcome.frame && d_reads_early)
            outcome = read({before, spacing, true});
        if (outcome.frame &&
            d_sync_check.judge(outcome.decoding, d_ended).kind == SyncVerdict::Kind::stands)
            found.emplace_back(before, std::move(*outcome.frame));
    }
    for (; !found.empty(); found.pop_back())
        give(found.back().first, std::move(found.back().second));
}

void Receiver::give(const Place& place, Frame frame)
{
    frame.offset = offset_of(place);
    d_reader.note_delivered(frame);
    std::deque<LostFrame>& unsettled = d_now.unsettled;
    settle_losses(frame.offset - d_length / 4);
    for (; !unsettled.empty() && unsettled.front().offset < frame.offset + d_length / 4;
         unsettled.pop_front())
        --d_now.lost_since_good;

    // Frames that are a whole number of lengths apart had others between them.
    if (const std::optional<Place>& last = d_now.last_good; last && d_layout.is_stream()) {
        const Position apart = lengths_between(*last, place);
        if (d_layout.following(*last, apart).start == place.start)
            for (Position i = 1 + d_now.lost_since_good - static_cast<Position>(unsettled.size());
                 i < std::min(apart, most_losses_in_a_gap); ++i)
                d_losses->push_back({offset_of(d_layout.following(*last, i)), std::nan("")});
    }
    d_now.lost_since_good = static_cast<std::int64_t>(unsettled.size());
    d_now.last_good = place;
    d_now.last_lost.reset();
    d_frames->push_back(std::move(frame));
}

void Receiver::note_signal(const Place& place, const Outcome& outcome)
{
    const double kept = std::exp(-static_cast<double>(d_length) / ErrorMeter::span);
    d_errors = kept * d_errors + outcome.agreement.errors;
    d_judged = kept * d_judged + outcome.agreement.count;

    const Puncturing& puncturing = d_layout.puncturing;
    const auto period = static_cast<Position>(puncturing.sent_in(puncturing.period()));
    const Position period_start =
        d_layout.is_stream() ? d_layout.moved(place, -static_cast<std::int64_t>(place.form)).start
                             : place.start;
    d_now.last_sent = place.start;
    d_alignment = place.alignment;
    d_alignment.offset = static_cast<int>((period_start % period + period) % period);
}

void Receiver::note_loss(const Place& place, double ebn0_db)
{
    constexpr Position same_frame = 512; // values between two sightings of one sync word
    std::optional<Place>& last = d_now.last_lost;
    if (last && place.start - last->start < std::min(d_length / 2, same_frame))
        return;
    if (last)
        d_reader.diagnose(*last, place);
    last = place;
    d_now.unsettled.push_back({offset_of(place), ebn0_db});
    ++d_now.lost_since_good;
}

void Receiver::settle_losses(Position before)
{
    std::deque<LostFrame>& unsettled = d_now.unsettled;
    for (; !unsettled.empty() && unsettled.front().offset < before; unsettled.pop_front())
        d_losses->push_back(unsettled.front());
}

Position Receiver::oldest_start() const
{
    Position oldest = d_now.cursor;
    if (d_now.state == State::confirming)
        oldest = std::min(oldest, d_now.current.place.start);
    for (const Candidate& candidate : d_now.candidates)
        oldest = std::min(oldest, candidate.place.start);
    return oldest;
}

Position Receiver::lengths_between(const Place& earlier, const Place& later) const
{
    return (later.start - earlier.start + d_length / 2) / d_length;
}

Position Receiver::offset_of(const Place& place) const
{
    return std::max<Position>(0, std::min(received_at(place.start, place.alignment),
                                          received_at(place.start + 1, place.alignment)));
}

Position Receiver::end_of(const Place& place) const
{
    const Position end =
        d_layout.is_stream()
            ? d_layout.moved(place, d_layout.frame_bits() + d_layout.format.code.k() - 1).start
            : d_layout.following(place).start;
    return 1 +
           std::max(received_at(end - 1, place.alignment), received_at(end - 2, place.alignment));
}

LinkStatus Receiver::status() const
{
    return {d_locked, d_alignment, d_locked && d_judged > 0 ? d_errors / d_judged : 0.5};
}

} // namespace gr::viterbi
