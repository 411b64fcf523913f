// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "alignment/lock_tracker.h"
#include "alignment/slip_locator.h"

#include <deque>

namespace gr::viterbi {

/// What the decoder must do on reaching a position.
struct Cue {
    enum class Kind {
        realign,
        lock,
        trust, ///< surely signal from here on, and so fit for the error meter
        distrust,
        unlock
    };
    Position position;
    Kind kind;
    std::size_t alignment;
};

/// Turns the tracker's findings, which come late, into cues at the places where they happened.
class Timeline
{
public:
    Timeline(const Code& code, const WeightedTrellis& trellis, Scorer& scorer);

    /// Takes in new values. `ended` as for Tracker::advance().
    void advance(const RecentValues& values, bool ended);
    void reset();

    /// No cue before this position will be added or taken back.
    Position settled() const { return d_settled; }
    /// The next cue, if it is settled.
    std::optional<Cue> take_cue();
    /// The most values that are not settled.
    std::size_t horizon() const;

private:
    void settle(bool locked, Position confirmed, Position scored);
    void add(Position position, Cue::Kind kind);
    void plan_unlock(Position signal_end, Position latest);
    void plan_lock(const RecentValues& values, const Tracker::Change& change);
    Position place_cut(const RecentValues& values, const Tracker::Change& change);

    const Code& d_code;
    const WeightedTrellis& d_trellis;
    const Scorer& d_scorer;
    Position d_segment;
    Tracker d_tracker;
    std::optional<CutFinder> d_cut_finder; // made when first needed
    std::deque<Cue> d_cues;
    std::size_t d_alignment = 0;
    Position d_settled = 0;
    Position d_signal_start = 0; // a place that is surely within the last lock's signal
};

} // namespace gr::viterbi
