// SPDX-License-Identifier: GPL-3.0-or-later
#include "alignment/lock_schedule.h"

namespace gr::viterbi {
namespace {

// All in segments, and from the tracker's constants: the weakest signal gains 1.1 nats a segment
// towards a threshold of about 25, and a skimmed lock is looked at every fourth segment.
constexpr Position search_hold = 40; // enough to find the weakest signal, and go back to its start
constexpr Position lock_hold = 9;    // enough to go back to a slip
constexpr Position margin = 2;       // counts as locked, on each side of the signal found
constexpr Position cut_reach = 3;    // a cut is sought this far beyond its rough place
constexpr Position slip_reach = 7;   // or before it, as a skimmed lock may outlive its signal
constexpr Position wide_gap = 8;     // has room for a cut that is placed roughly

} // namespace

Timeline::Timeline(const Code& code, const WeightedTrellis& trellis, Scorer& scorer)
    : d_code(code), d_trellis(trellis), d_scorer(scorer),
      d_segment(static_cast<Position>(scorer.segment())), d_tracker(code, trellis, scorer)
{
}

void Timeline::reset()
{
    d_tracker.reset();
    d_cues.clear();
    d_alignment = 0;
    d_settled = 0;
}

std::size_t Timeline::horizon() const
{
    return (search_hold + 1) * d_segment + Scorer::look_ahead + gain_group;
}

void Timeline::settle(bool locked, Position confirmed, Position scored)
{
    d_settled = std::max(d_settled, scored - search_hold * d_segment);
    if (locked)
        d_settled = std::max(d_settled, confirmed - lock_hold * d_segment);
}

void Timeline::advance(const RecentValues& values, bool ended)
{
    for (;;) {
        const bool was_locked = d_tracker.locked();
        const std::optional<Tracker::Change> change = d_tracker.advance(values, ended);
        if (!change)
            break;
        // Settle as far as smaller chunks would have, so that chunking changes nothing.
        settle(was_locked, change->end.value_or(0), d_tracker.scored());
        if (change->locked)
            plan_lock(values, *change);
        else
            plan_unlock(change->end.value_or(0), d_tracker.scored());
        settle(d_tracker.locked(), d_tracker.confirmed(), d_tracker.scored());
    }
    settle(d_tracker.locked(), d_tracker.confirmed(), d_tracker.scored());
    if (ended && d_tracker.locked() && d_tracker.confirmed() < d_tracker.scored())
        add(d_tracker.confirmed() - d_segment, Cue::Kind::distrust);
    if (ended) {
        d_settled = values.end();
        for (Cue& cue : d_cues)
            cue.position = std::min(cue.position, d_settled - 1);
    }
}

std::optional<Cue> Timeline::take_cue()
{
    if (d_cues.empty() || d_cues.front().position >= d_settled)
        return {};
    const Cue cue = d_cues.front();
    d_cues.pop_front();
    return cue;
}

void Timeline::add(Position position, Cue::Kind kind)
{
    const Position earliest = d_cues.empty() ? 0 : d_cues.back().position;
    d_cues.push_back({std::max({position, earliest, d_settled}), kind, d_alignment});
}

void Timeline::plan_unlock(Position signal_end, Position latest)
{
    add(std::min(signal_end - d_segment, latest), Cue::Kind::distrust);
    add(std::min(signal_end + margin * d_segment, latest), Cue::Kind::unlock);
}

Position Timeline::place_cut(const RecentValues& values, const Tracker::Change& change)
{
    if (!change.end)
        return d_settled;
    const Position middle = (*change.end + change.since) / 2;
    const auto [earlier, later] = std::minmax(*change.end, change.since);
    const Position first = std::max({earlier - slip_reach * d_segment, d_signal_start, d_settled});
    const Position end =
        std::min({later + cut_reach * d_segment, d_tracker.scored(), values.end()});
    if (change.alignment == d_alignment || change.since - *change.end > wide_gap * d_segment ||
        first >= end)
        return std::max(middle, d_settled);
    CutFinder& finder =
        d_cut_finder ? *d_cut_finder : d_cut_finder.emplace(d_code, d_trellis, d_scorer);
    return finder.find(values, first, end, d_scorer.alignments()[d_alignment],
                       d_scorer.alignments()[change.alignment]);
}

void Timeline::plan_lock(const RecentValues& values, const Tracker::Change& change)
{
    const Position cut = place_cut(values, change);
    const Position start = std::max(change.since - margin * d_segment, cut);
    const bool follows_on = change.end && change.since - *change.end <= 2 * margin * d_segment;

    // The end of the last lock is planned anew, as far as it has not been settled.
    while (!d_cues.empty() && d_cues.back().position >= d_settled &&
           d_cues.back().kind >= Cue::Kind::distrust)
        d_cues.pop_back();
    if (follows_on)
        add(std::min(*change.end, cut) - d_segment, Cue::Kind::distrust);
    else if (change.end)
        plan_unlock(*change.end, cut);

    if (change.alignment != d_alignment) {
        d_alignment = change.alignment;
        add(cut, Cue::Kind::realign);
    }
    add(follows_on ? cut : start, Cue::Kind::lock);
    d_signal_start = std::max(change.since, cut) + d_segment;
    add(d_signal_start, Cue::Kind::trust);
}

} // namespace gr::viterbi
