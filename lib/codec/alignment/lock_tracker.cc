// SPDX-License-Identifier: GPL-3.0-or-later
#include "alignment/lock_tracker.h"

#include <cmath>

namespace gr::viterbi {
namespace {

// Scores are in standard deviations of noise, and log-likelihood ratios in nats. Unless its comment
// derives it, a constant here is empirical. test_auto_sync.py checks their joint effect: no lock on
// 1e8 values of noise, the cost of a slip, and the bursts that are lost.

// A little under the 1.8 that SyndromeScorer::segment() gives the weakest useful signal.
constexpr float weakest_score = 1.5F;
// For one alignment. Noise passes it less than once in e^21 segments, or 3e11 values.
constexpr float lock_threshold = 21;
// The weakest signal passes it about once in e^14 segments; noise does in 12.
constexpr float unlock_threshold = 14;
// Of a segment that is too regular to be informative: idle patterns end a lock only after 56
// segments.
constexpr float regular_segment_llr = -0.25F;
// A lock is tested against this share of its usual score, so that a fade of a few dB is no loss.
constexpr float expected_share = 0.6F;
constexpr float usual_segments = 16; // over which the usual score is averaged

// To save time, a lock is only skimmed: one segment in a few is scored, and no candidate. At a sign
// of trouble, the segments since it was last confirmed are gone through in full. These trade time
// against how far back LockSchedule must be able to go; none changes what is found.
constexpr float strong_score = 3.2F;
constexpr float confirming_score = 2.2F; // of a strong lock; noise reaches it once in 70 segments
constexpr Position strong_stride = 4;
constexpr Position weak_stride = 2;
constexpr float rescore_threshold = 3;
constexpr Position most_unconfirmed = 16; // segments
constexpr Position most_skimmed = 64;     // segments, after which all candidates are scored

// Fano metrics are in bits. A short repeating pattern comes this near a codeword once in 2^24.
constexpr double lock_fano_metric = 24;
// A lock in doubt is kept above the first of these, and dropped below the second. In between it
// is kept for so many segments.
constexpr double keep_fano_metric = lock_fano_metric / 2;
constexpr double drop_fano_metric = -lock_fano_metric / 4;
constexpr Position most_undecided = 48;
// What takes a signal's place may pass its checks too, so a lock is verified again now and then.
// Both are in values.
constexpr Position verify_interval = 1 << 17;
constexpr Position short_verification = 1 << 10;

/// The log-likelihood ratio of a normal score with this mean, against one with mean 0.
float score_llr(float score, float mean) { return mean * (score - mean / 2); }

} // namespace

LockTracker::LockTracker(const Code& code, const WeightedTrellis& trellis, SyndromeScorer& scorer)
    : d_scorer(scorer), d_verifier(code, trellis, scorer),
      d_segment(static_cast<Position>(scorer.segment())),
      d_threshold(lock_threshold +
                  std::ceil(std::log(static_cast<float>(scorer.alignments().size())))),
      d_candidates(scorer.alignments().size())
{
}

void LockTracker::reset()
{
    d_candidates.assign(d_candidates.size(), {});
    d_contested = d_locked = d_was_locked = false;
    d_current = 0;
    d_scored = d_confirmed = d_no_skim_until = d_candidates_scored = d_next_verification = 0;
}

bool LockTracker::can_skim() const
{
    return d_locked && !d_contested && d_scored >= d_no_skim_until;
}

void LockTracker::skim(const RecentValues& values, Position end)
{
    const bool informative = d_scorer.load(values.at(end - d_segment));
    const float score = informative ? d_scorer.score(d_current) : 0;
    const bool has_faded =
        d_usual_score >= strong_score && score < std::max(confirming_score, d_usual_score / 2);
    if (!has_faded) {
        d_scored = end;
        update_lock(score, informative);
    }
    if (has_faded || d_loss_cusum > rescore_threshold ||
        end > d_confirmed + most_unconfirmed * d_segment ||
        end > d_candidates_scored + most_skimmed * d_segment)
        rescore(end + 1);
}

void LockTracker::rescore(Position no_skim_until)
{
    d_scored = d_confirmed;
    d_loss_cusum = 0;
    d_no_skim_until = no_skim_until;
}

std::optional<LockTracker::Change> LockTracker::advance(const RecentValues& values, bool ended)
{
    const Position available =
        values.end() - (ended ? 0 : static_cast<Position>(SyndromeScorer::look_ahead));
    for (;;) {
        if (can_skim()) {
            const Position stride = d_usual_score >= strong_score ? strong_stride : weak_stride;
            const Position end = d_scored + stride * d_segment;
            if (end <= available)
                skim(values, end);
            else if (ended)
                rescore(available + d_segment + 1);
            else
                return {};
            continue;
        }
        if (d_scored + (ended ? 1 : d_segment) > available)
            return {};
        if (std::optional<Change> change = score_segment(values))
            return change;
    }
}

std::optional<LockTracker::Change> LockTracker::score_segment(const RecentValues& values)
{
    const bool informative = d_scorer.load(values.at(d_scored));
    const float score = d_locked && informative ? d_scorer.score(d_current) : 0;
    d_scored += d_segment;
    if (d_locked)
        update_lock(score, informative);
    if (d_loss_cusum > 0)
        d_no_skim_until = std::max(d_no_skim_until, d_scored + 1);
    const std::size_t best =
        update_candidates(std::max(0.0F, score_llr(score, weakest_score)), informative);
    if (d_candidates[best].cusum > d_threshold && passes_verification(values, best))
        return lock_on(best);
    if (!d_locked || still_holds(values))
        return {};
    d_locked = false;
    return Change{false, d_current, d_scored, d_confirmed};
}

double LockTracker::fano_metric_since(const RecentValues& values, Position first,
                                      std::size_t alignment)
{
    return d_verifier.fano_metric(values, first, d_scored, d_scorer.alignments()[alignment]);
}

bool LockTracker::passes_verification(const RecentValues& values, std::size_t alignment)
{
    if (d_scored < d_next_verification)
        return false;
    Candidate& candidate = d_candidates[alignment];
    const Position first = std::max(candidate.since, d_scored - LockVerifier::longest);
    const double metric = fano_metric_since(values, first, alignment);
    if (metric > lock_fano_metric)
        return true;
    // Verifications grow rarer as they grow longer, so a false candidate costs only a few decodings
    // of the stream.
    d_next_verification = d_scored + (d_scored - first) / 3;
    if (metric < -lock_fano_metric)
        candidate.cusum = 0;
    return false;
}

bool LockTracker::still_holds(const RecentValues& values)
{
    if (d_loss_cusum > unlock_threshold) {
        const double metric = fano_metric_since(values, (d_confirmed + d_scored) / 2, d_current);
        if (metric > keep_fano_metric) {
            d_loss_cusum = 0;
            d_confirmed = d_verified = d_scored;
            return true;
        }
        d_loss_cusum = unlock_threshold - rescore_threshold;
        return metric > drop_fano_metric && d_scored < d_confirmed + most_undecided * d_segment;
    }
    if (d_scored < d_verified + verify_interval)
        return true;
    d_verified = d_scored;
    return fano_metric_since(values, d_scored - short_verification, d_current) > 0 ||
           fano_metric_since(values, d_lock_start, d_current) > 0;
}

void LockTracker::update_lock(float score, bool informative)
{
    // The stronger the signal was, the sooner its absence shows.
    const float expected =
        std::clamp(expected_share * d_usual_score, weakest_score, 2 * weakest_score);
    d_loss_cusum = std::max(
        0.0F, d_loss_cusum - (informative ? score_llr(score, expected) : regular_segment_llr));
    if (informative)
        d_usual_score += (score - d_usual_score) / usual_segments;
    if (d_loss_cusum == 0)
        d_confirmed = d_scored;
}

std::size_t LockTracker::update_candidates(float baseline, bool informative)
{
    std::size_t best = 0;
    for (std::size_t i = 0; i < d_candidates.size(); ++i) {
        Candidate& candidate = d_candidates[i];
        if (d_locked && i == d_current)
            continue;
        if (candidate.cusum == 0)
            candidate.since = d_scored - d_segment;
        const float increment = informative ? score_llr(d_scorer.score(i), weakest_score) - baseline
                                            : regular_segment_llr;
        candidate.cusum = std::max(0.0F, candidate.cusum + increment);
        best = candidate.cusum > d_candidates[best].cusum ? i : best;
    }
    d_contested = d_candidates[best].cusum > 0;
    d_candidates_scored = d_scored;
    return best;
}

LockTracker::Change LockTracker::lock_on(std::size_t alignment)
{
    const Candidate winner = d_candidates[alignment];
    const Change change{true, alignment, winner.since,
                        d_was_locked ? std::optional(d_confirmed) : std::nullopt};
    const Position segments = (d_scored - winner.since) / d_segment;
    d_usual_score = winner.cusum / static_cast<float>(segments) / weakest_score + weakest_score / 2;
    d_candidates.assign(d_candidates.size(), {});
    d_no_skim_until = d_scored + 1; // the winner may be only partly right
    d_locked = d_was_locked = true;
    d_current = alignment;
    d_lock_start = winner.since;
    d_verified = d_scored;
    d_loss_cusum = 0;
    d_confirmed = d_scored;
    return change;
}

} // namespace gr::viterbi
