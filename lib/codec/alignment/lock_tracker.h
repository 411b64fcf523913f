// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "alignment/lock_verifier.h"

namespace gr::viterbi {

/// Decides from the scores, segment by segment, which alignment holds, if any.
///
/// This is change detection by Page's cumulative sum (CUSUM) test. Each candidate alignment has a
/// CUSUM of its log-likelihood ratio against the better of noise and the alignment in lock. On
/// noise it passes a threshold h less than once in e^h segments. A second CUSUM tests for the loss
/// of the lock. Either only proposes a change, which the LockVerifier must confirm.
class LockTracker
{
public:
    struct Change {
        bool locked;
        std::size_t alignment;
        Position since;              ///< about where the new lock's signal starts
        std::optional<Position> end; ///< about where the last lock's signal ends, if there was one
    };

    LockTracker(const Code& code, const WeightedTrellis& trellis, SyndromeScorer& scorer);

    /// Scores segments until one changes the lock, or the values run out.
    /// @param ended whether zeros follow the values, and no more will come
    std::optional<Change> advance(const RecentValues& values, bool ended);
    void reset();

    bool locked() const { return d_locked; }
    /// It may fall back, but never to before confirmed().
    Position scored() const { return d_scored; }
    /// The last position at which the CUSUM for loss of lock was zero.
    Position confirmed() const { return d_confirmed; }

private:
    struct Candidate {
        float cusum = 0;
        Position since = 0; ///< where the sum last left zero
    };
    bool can_skim() const;
    void skim(const RecentValues& values, Position end);
    void rescore(Position no_skim_until);
    std::optional<Change> score_segment(const RecentValues& values);
    double fano_metric_since(const RecentValues& values, Position first, std::size_t alignment);
    bool passes_verification(const RecentValues& values, std::size_t alignment);
    bool still_holds(const RecentValues& values);
    void update_lock(float score, bool informative);
    std::size_t update_candidates(float baseline, bool informative);
    Change lock_on(std::size_t alignment);

    SyndromeScorer& d_scorer;
    LockVerifier d_verifier;
    Position d_segment;
    float d_threshold;
    std::vector<Candidate> d_candidates;
    bool d_contested = false; // some candidate's CUSUM is above zero
    bool d_locked = false;
    bool d_was_locked = false;
    std::size_t d_current = 0;
    float d_loss_cusum = 0;
    float d_usual_score = 0;
    Position d_scored = 0;
    Position d_confirmed = 0;
    Position d_no_skim_until = 0;
    Position d_candidates_scored = 0;
    Position d_next_verification = 0; // of a candidate
    Position d_verified = 0;          // when the lock was last verified
    Position d_lock_start = 0;
};

} // namespace gr::viterbi
