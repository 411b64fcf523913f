// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "alignment/lock_verifier.h"

namespace gr::viterbi {

/// Decides from the scores, segment by segment, which alignment holds, if any.
///
/// Each alignment has a CUSUM of its log-likelihood ratio against the better of noise and the
/// alignment in lock. On noise it passes a threshold h less than once in e^h segments. A second
/// CUSUM, the doubt, gathers the evidence that the lock is gone. The Witness has the last word on
/// both.
class Tracker
{
public:
    struct Change {
        bool locked;
        std::size_t alignment;
        Position since;              ///< about where the new lock's signal starts
        std::optional<Position> end; ///< about where the last lock's signal ends, if there was one
    };

    Tracker(const Code& code, const WeightedTrellis& trellis, Scorer& scorer);

    /// Scores segments until one changes the lock, or the values run out.
    /// @param ended whether zeros follow the values, and no more will come
    std::optional<Change> advance(const RecentValues& values, bool ended);
    void reset();

    bool locked() const { return d_locked; }
    /// It may fall back, but never to before confirmed().
    Position scored() const { return d_scored; }
    /// Up to where nothing spoke against the lock.
    Position confirmed() const { return d_confirmed; }

private:
    struct Rival {
        float lead = 0;
        Position since = 0;
    };
    bool can_skim() const;
    void skim(const RecentValues& values, Position end);
    void go_back(Position careful_until);
    std::optional<Change> score_segment(const RecentValues& values);
    double evidence_since(const RecentValues& values, Position first, std::size_t alignment);
    bool is_confirmed(const RecentValues& values, std::size_t rival);
    bool still_holds(const RecentValues& values);
    void judge_lock(float score, bool telling);
    std::size_t judge_rivals(float baseline, bool telling);
    Change lock_on(std::size_t alignment);

    Scorer& d_scorer;
    Witness d_witness;
    Position d_segment;
    float d_threshold;
    std::vector<Rival> d_rivals;
    bool d_contested = false; // some rival has a lead
    bool d_locked = false;
    bool d_was_locked = false;
    std::size_t d_current = 0;
    float d_doubt = 0;
    float d_usual_score = 0;
    Position d_scored = 0;
    Position d_confirmed = 0;
    Position d_careful_until = 0;
    Position d_rivals_scored = 0;
    Position d_next_look = 0; // at a rival, by the witness
    Position d_witnessed = 0; // the lock, last
    Position d_lock_start = 0;
};

} // namespace gr::viterbi
