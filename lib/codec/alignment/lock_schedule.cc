// SPDX-License-Identifier: GPL-3.0-or-later
#include "alignment/lock_schedule.h"

namespace gr::viterbi {
namespace {

// All are in segments. They are empirical, with the tracker's constants as a guide: the weakest
// signal gains 1.1 nats a segment towards a threshold of about 25, and a skimmed lock is looked at
// every fourth segment.
constexpr Position search_hold = 40; // enough to find the weakest signal, and go back to its start
constexpr Position lock_hold = 9;    // enough to go back to a slip
constexpr Position margin = 2;       // counts as locked, on each side of the signal found
constexpr Position slip_reach_after = 3;  // a slip is sought this far after its rough place
constexpr Position slip_reach_before = 7; // or before it, as a skimmed lock may outlive its signal
constexpr Position wide_gap = 8;          // has room for a slip that is placed roughly

} // namespace

LockSchedule::LockSchedule(const Code& code, const WeightedTrellis& trellis, SyndromeScorer& scorer)
    : d_code(code), d_trellis(trellis), d_scorer(scorer),
      d_segment(static_cast<Position>(scorer.segment())), d_tracker(code, trellis, scorer)
{
}

void LockSchedule::reset()
{
    d_tracker.reset();
    d_actions.clear();
    d_alignment = 0;
    d_settled = 0;
}

std::size_t LockSchedule::horizon() const
{
    return (search_hold + 1) * d_segment + SyndromeScorer::look_ahead + gain_group;
}

void LockSchedule::settle(bool locked, Position confirmed, Position scored)
{
    d_settled = std::max(d_settled, scored - search_hold * d_segment);
    if (locked)
        d_settled = std::max(d_settled, confirmed - lock_hold * d_segment);
}

void LockSchedule::advance(const RecentValues& values, bool ended)
{
    for (;;) {
        const bool was_locked = d_tracker.locked();
        const std::optional<LockTracker::Change> change = d_tracker.advance(values, ended);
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
        add(d_tracker.confirmed() - d_segment, LockAction::Kind::stop_metering);
    if (ended) {
        d_settled = values.end();
        for (LockAction& action : d_actions)
            action.position = std::min(action.position, d_settled - 1);
    }
}

std::optional<LockAction> LockSchedule::take_action()
{
    if (d_actions.empty() || d_actions.front().position >= d_settled)
        return {};
    const LockAction action = d_actions.front();
    d_actions.pop_front();
    return action;
}

void LockSchedule::add(Position position, LockAction::Kind kind)
{
    const Position earliest = d_actions.empty() ? 0 : d_actions.back().position;
    d_actions.push_back({std::max({position, earliest, d_settled}), kind, d_alignment});
}

void LockSchedule::plan_unlock(Position signal_end, Position latest)
{
    add(std::min(signal_end - d_segment, latest), LockAction::Kind::stop_metering);
    add(std::min(signal_end + margin * d_segment, latest), LockAction::Kind::unlock);
}

Position LockSchedule::locate_slip(const RecentValues& values, const LockTracker::Change& change)
{
    if (!change.end)
        return d_settled;
    const Position middle = (*change.end + change.since) / 2;
    const auto [earlier, later] = std::minmax(*change.end, change.since);
    const Position first =
        std::max({earlier - slip_reach_before * d_segment, d_signal_start, d_settled});
    const Position end =
        std::min({later + slip_reach_after * d_segment, d_tracker.scored(), values.end()});
    if (change.alignment == d_alignment || change.since - *change.end > wide_gap * d_segment ||
        first >= end)
        return std::max(middle, d_settled);
    SlipLocator& locator =
        d_slip_locator ? *d_slip_locator : d_slip_locator.emplace(d_code, d_trellis, d_scorer);
    return locator.find(values, first, end, d_scorer.alignments()[d_alignment],
                        d_scorer.alignments()[change.alignment]);
}

void LockSchedule::plan_lock(const RecentValues& values, const LockTracker::Change& change)
{
    const Position slip = locate_slip(values, change);
    const Position start = std::max(change.since - margin * d_segment, slip);
    const bool follows_on = change.end && change.since - *change.end <= 2 * margin * d_segment;

    // The end of the last lock is planned anew, as far as it has not been settled.
    while (!d_actions.empty() && d_actions.back().position >= d_settled &&
           d_actions.back().kind >= LockAction::Kind::stop_metering)
        d_actions.pop_back();
    if (follows_on)
        add(std::min(*change.end, slip) - d_segment, LockAction::Kind::stop_metering);
    else if (change.end)
        plan_unlock(*change.end, slip);

    if (change.alignment != d_alignment) {
        d_alignment = change.alignment;
        add(slip, LockAction::Kind::realign);
    }
    add(follows_on ? slip : start, LockAction::Kind::lock);
    d_signal_start = std::max(change.since, slip) + d_segment;
    add(d_signal_start, LockAction::Kind::start_metering);
}

} // namespace gr::viterbi
