// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "alignment/lock_tracker.h"
#include "alignment/slip_locator.h"

#include <deque>

namespace gr::viterbi {

/// What the decoder must do on reaching a position. plan_lock() relies on the order of the kinds.
struct LockAction {
    enum class Kind {
        realign,
        lock,
        start_metering, ///< surely signal from here on, and so fit for the error meter
        stop_metering,
        unlock
    };
    Position position;
    Kind kind;
    std::size_t alignment;
};

/// Turns the tracker's findings, which come late, into actions at the places where they happened.
class LockSchedule
{
public:
    LockSchedule(const Code& code, const WeightedTrellis& trellis, SyndromeScorer& scorer);

    /// Takes in new values. `ended` as for LockTracker::advance().
    void advance(const RecentValues& values, bool ended);
    void reset();

    /// No action before this position will be added or taken back.
    Position settled() const { return d_settled; }
    /// The next action, if it is settled.
    std::optional<LockAction> take_action();
    /// The most values that are not settled.
    std::size_t horizon() const;

private:
    void settle(bool locked, Position confirmed, Position scored);
    void add(Position position, LockAction::Kind kind);
    void plan_unlock(Position signal_end, Position latest);
    void plan_lock(const RecentValues& values, const LockTracker::Change& change);
    Position locate_slip(const RecentValues& values, const LockTracker::Change& change);

    const Code& d_code;
    const WeightedTrellis& d_trellis;
    const SyndromeScorer& d_scorer;
    Position d_segment;
    LockTracker d_tracker;
    std::optional<SlipLocator> d_slip_locator; // made when first needed
    std::deque<LockAction> d_actions;
    std::size_t d_alignment = 0;
    Position d_settled = 0;
    Position d_signal_start = 0; // a place that is surely within the last lock's signal
};

} // namespace gr::viterbi
