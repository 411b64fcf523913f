// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/receiver.h"

#include <cmath>
#include <tuple>

namespace gr::viterbi {
namespace {

constexpr Position earliest_start = -2 * most_q_delay;

bool is_same(const Place& a, const Place& b)
{
    const auto fields = [](const Place& place) {
        const Alignment& alignment = place.alignment;
        return std::tuple(place.start, place.form, alignment.q_delay, alignment.i_inverted,
                          alignment.q_inverted);
    };
    return fields(a) == fields(b);
}

} // namespace

Receiver::Receiver(const Link& link, Effort effort)
    : d_layout(link), d_markers(d_layout, d_values),
      d_reader(d_layout, d_values, d_markers, effort), d_length(d_layout.forms[0].length),
      d_span(d_length + 2 * most_q_delay + 1)
{
    if (d_layout.is_stream()) {
        const std::size_t looked_at = std::max(d_reader.reading().trail_bits(),
                                               8 * d_layout.reach() + d_layout.marker.size());
        d_span += d_layout.moved({0, 0, {}}, looked_at + d_layout.forms.size() + 8).start;
    }
    restart();
}

SampleRange Receiver::sample_range()
{
    const SampleRange wanted = d_reader.reading().sample_range();
    return wanted.limit <= d_markers.sample_limit() ? wanted
                                                    : SampleRange::wide(d_markers.sample_limit());
}

void Receiver::restart()
{
    d_values.clear();
    d_reader.reset();
    d_cursor = earliest_start;
    d_due = d_last_good = d_last_lost = std::nullopt;
    d_last_sent.reset();
    d_failed.clear();
    d_unsettled.clear();
    d_lost_since_good = 0;
}

void Receiver::reset()
{
    restart();
    d_locked = false;
    d_errors = d_judged = 0;
}

bool Receiver::is_ready(Position start) const
{
    return d_ended ? start < d_values.end() : start + d_span <= d_values.end();
}

void Receiver::advance(bool ended, std::vector<Frame>& frames, std::vector<LostFrame>& losses)
{
    d_ended = ended;
    d_frames = &frames;
    d_losses = &losses;
    if (ended)
        d_values.pad(d_span);
    // A frame that follows a good one is tried before the search, which starts a little ahead of
    // it.
    while (d_due && (d_misses == 0 || d_due->start <= d_cursor) ? try_due() : search())
        settle_losses(d_cursor - (coasted_frames + 1) * d_length);
    if (ended)
        settle_losses(d_values.end());
    d_locked = d_last_sent ? d_cursor < *d_last_sent + (coasted_frames + 1) * d_length
                           : d_locked && d_values.end() == 0;
    // A diagnosis reads from one lost frame to the next, which a wrong depth puts far apart.
    const Position kept = (coasted_frames + 1) * d_length + (1 << 17);
    if (d_last_lost && d_last_lost->start < d_cursor - kept)
        d_last_lost.reset();
    d_values.forget_before(d_cursor - kept);
}

bool Receiver::try_due()
{
    if (!is_ready(d_due->start))
        return false;
    const Sighting turned = d_markers.with_best_signs(*d_due);
    const Place place = turned.score >= d_markers.threshold() ? turned.place : *d_due;
    d_due = ++d_misses < coasted_frames ? std::optional(d_layout.following(place)) : std::nullopt;
    attempt(place, true);
    return true;
}

bool Receiver::search()
{
    Position end =
        std::min(d_cursor + MarkerSearch::stretch, d_values.end() - (d_ended ? 0 : d_span));
    end = d_due ? std::min(end, d_due->start) : end;
    if (end <= d_cursor)
        return false;
    for (const Sighting& sighting : d_markers.find(d_cursor, end))
        if (attempt(sighting.place, false))
            return true;
    d_cursor = end;
    return true;
}

Outcome Receiver::read(const Place& place, bool is_due)
{
    // What a shift hides in a missing end, Reed-Solomon would "correct".
    const Position missing = place.start + d_layout.form_of(place).length - d_values.end();
    const Codeblock& codeblock = d_layout.codeblock_of(place);
    const Position spare = std::abs(2 * place.alignment.q_delay);
    const bool may_be_cut = codeblock.parity() > 0 && !codeblock.passes_when_shifted();
    const auto has_failed = [&](const Place& other) { return is_same(other, place); };
    if (missing > (may_be_cut ? d_length / 8 : spare) ||
        std::any_of(d_failed.begin(), d_failed.end(), has_failed))
        return {};
    Outcome outcome = d_reader.read(place, {is_due, d_ended && std::abs(missing) <= spare + 1});
    if (!outcome.frame) {
        d_failed.push_back(place);
        if (d_failed.size() > 32)
            d_failed.pop_front();
    }
    if (outcome.was_sent) {
        const double kept = std::exp(-static_cast<double>(d_length) / ErrorMeter::span);
        d_errors = kept * d_errors + outcome.agreement.errors;
        d_judged = kept * d_judged + outcome.agreement.count;
    }
    return outcome;
}

bool Receiver::attempt(const Place& place, bool is_due)
{
    Outcome outcome = read(place, is_due);
    if (outcome.was_sent) {
        const Puncturing& puncturing = d_layout.puncturing;
        const auto period = static_cast<Position>(puncturing.sent_in(puncturing.period()));
        const Position period_start =
            d_layout.is_stream()
                ? d_layout.moved(place, -static_cast<std::int64_t>(place.form)).start
                : place.start;
        d_last_sent = place.start;
        d_alignment = place.alignment;
        d_alignment.offset = static_cast<int>((period_start % period + period) % period);
    }
    if (!outcome.frame) {
        if (outcome.was_sent)
            note_loss(place, outcome.ebn0_db);
        return false;
    }
    if (d_layout.is_stream()) {
        look_back(place);
        d_due = d_layout.following(place);
        d_misses = 0;
    }
    give(place, std::move(*outcome.frame));
    const Position early = d_layout.is_stream()
                               ? d_layout.moved({0, 0, {}}, 8 * d_layout.reach()).start
                               : d_length / 16; // a slip may bring the next forward
    const auto length = static_cast<Position>(d_layout.form_of(place).length);
    d_cursor = place.start + length - std::min(early, length / 2);
    return true;
}

void Receiver::look_back(const Place& place)
{
    const Position earliest = d_last_good ? d_last_good->start + d_length * 3 / 4 : earliest_start;
    std::vector<std::pair<Place, Frame>> found;
    for (int back = 1; back < coasted_frames; ++back) {
        const Place before = d_layout.following(place, -back);
        Outcome outcome = before.start >= earliest ? read(before, true) : Outcome{};
        if (!outcome.frame)
            break;
        found.emplace_back(before, std::move(*outcome.frame));
    }
    for (; !found.empty(); found.pop_back())
        give(found.back().first, std::move(found.back().second));
}

void Receiver::give(const Place& place, Frame frame)
{
    frame.offset = offset_of(place);
    for (; !d_unsettled.empty() && d_unsettled.back().offset > frame.offset - d_length / 4;
         d_unsettled.pop_back())
        --d_lost_since_good;
    settle_losses(frame.offset);

    // Frames that are a whole number of lengths apart had others between them.
    if (d_layout.is_stream() && d_last_good) {
        const Position apart = (place.start - d_last_good->start + d_length / 2) / d_length;
        const bool is_in_step = d_layout.following(*d_last_good, apart).start == place.start;
        for (Position i = 1 + d_lost_since_good; is_in_step && i < std::min<Position>(apart, 4096);
             ++i)
            d_losses->push_back({offset_of(d_layout.following(*d_last_good, i)), std::nan("")});
    }
    d_lost_since_good = 0;
    d_last_good = place;
    d_last_lost.reset();
    d_frames->push_back(std::move(frame));
}

void Receiver::note_loss(const Place& place, double ebn0_db)
{
    if (d_last_lost && place.start - d_last_lost->start < std::min<Position>(d_length / 2, 512))
        return; // the same frame
    if (d_last_lost)
        d_reader.diagnose(*d_last_lost, place);
    d_last_lost = place;
    d_unsettled.push_back({offset_of(place), ebn0_db});
    ++d_lost_since_good;
}

void Receiver::settle_losses(Position before)
{
    for (; !d_unsettled.empty() && d_unsettled.front().offset < before; d_unsettled.pop_front())
        d_losses->push_back(d_unsettled.front());
}

Position Receiver::offset_of(const Place& place) const
{
    const auto received_at = [&](Position position) {
        return position + 2 * (position & 1) * place.alignment.q_delay;
    };
    return std::max<Position>(0, std::min(received_at(place.start), received_at(place.start + 1)));
}

LinkStatus Receiver::status() const
{
    return {d_locked, d_alignment, d_locked && d_judged > 0 ? d_errors / d_judged : 0.5};
}

} // namespace gr::viterbi
