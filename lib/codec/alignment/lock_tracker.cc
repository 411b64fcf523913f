// SPDX-License-Identifier: GPL-3.0-or-later
#include "alignment/lock_tracker.h"

#include <cmath>

namespace gr::viterbi {
namespace {

// Scores are in deviations of noise, and evidence in nats. tests/coders/test_auto_sync.py holds
// what each constant is for: no lock on 1e8 values of noise, the cost of a slip, and the bursts
// that are lost.

// A little under the 1.8 that Scorer::segment() gives the weakest useful signal.
constexpr float weakest_score = 1.5F;
// For one alignment. Noise passes it less than once in e^21 segments, or 3e11 values.
constexpr float lock_threshold = 21;
// The weakest signal passes it about once in e^14 segments; noise does in 12.
constexpr float unlock_threshold = 14;
// Of a segment that is too regular to tell: idle patterns end a lock only after 56 segments.
constexpr float regular_evidence = -0.25F;
// A lock is tested against this share of its usual score, so that a fade of a few dB is no loss.
constexpr float expected_share = 0.6F;
constexpr float usual_segments = 16; // over which the usual score is averaged

// To save time, a lock is only skimmed: one segment in a few is scored, and no rival. At a sign of
// trouble, the segments since it was last confirmed are gone through in full. These trade time
// against how far back Timeline must be able to go; none changes what is found.
constexpr float strong_score = 3.2F;
constexpr float confirming_score = 2.2F; // of a strong lock; noise reaches it once in 70 segments
constexpr Position strong_stride = 4;
constexpr Position weak_stride = 2;
constexpr float alarming_doubt = 3;
constexpr Position most_unconfirmed = 16; // segments
constexpr Position most_skimmed = 64;     // segments, after which the rivals get a look

// The witness's evidence is in bits. A short pattern that repeats is so near a codeword once in
// 2^24.
constexpr double convincing_evidence = 24;
constexpr Position most_undecided = 48; // segments
// What takes a signal's place may pass its checks too, so a lock gets a glance now and then.
constexpr Position most_unwitnessed = 1 << 17;
constexpr Position glance = 1 << 10;

/// The log-likelihood ratio of a normal score with this mean, against one with mean 0.
float evidence(float score, float mean) { return mean * (score - mean / 2); }

} // namespace

Tracker::Tracker(const Code& code, const WeightedTrellis& trellis, Scorer& scorer)
    : d_scorer(scorer), d_witness(code, trellis, scorer),
      d_segment(static_cast<Position>(scorer.segment())),
      d_threshold(lock_threshold +
                  std::ceil(std::log(static_cast<float>(scorer.alignments().size())))),
      d_rivals(scorer.alignments().size())
{
}

void Tracker::reset()
{
    d_rivals.assign(d_rivals.size(), {});
    d_contested = d_locked = d_was_locked = false;
    d_current = 0;
    d_scored = d_confirmed = d_careful_until = d_rivals_scored = d_next_look = 0;
}

bool Tracker::can_skim() const { return d_locked && !d_contested && d_scored >= d_careful_until; }

void Tracker::skim(const RecentValues& values, Position end)
{
    const bool telling = d_scorer.load(values.at(end - d_segment));
    const float score = telling ? d_scorer.score(d_current) : 0;
    const bool has_faded =
        d_usual_score >= strong_score && score < std::max(confirming_score, d_usual_score / 2);
    if (!has_faded) {
        d_scored = end;
        judge_lock(score, telling);
    }
    if (has_faded || d_doubt > alarming_doubt || end > d_confirmed + most_unconfirmed * d_segment ||
        end > d_rivals_scored + most_skimmed * d_segment)
        go_back(end + 1);
}

void Tracker::go_back(Position careful_until)
{
    d_scored = d_confirmed;
    d_doubt = 0;
    d_careful_until = careful_until;
}

std::optional<Tracker::Change> Tracker::advance(const RecentValues& values, bool ended)
{
    const Position available =
        values.end() - (ended ? 0 : static_cast<Position>(Scorer::look_ahead));
    for (;;) {
        if (can_skim()) {
            const Position stride = d_usual_score >= strong_score ? strong_stride : weak_stride;
            const Position end = d_scored + stride * d_segment;
            if (end <= available)
                skim(values, end);
            else if (ended)
                go_back(available + d_segment + 1);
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

std::optional<Tracker::Change> Tracker::score_segment(const RecentValues& values)
{
    const bool telling = d_scorer.load(values.at(d_scored));
    const float score = d_locked && telling ? d_scorer.score(d_current) : 0;
    d_scored += d_segment;
    if (d_locked)
        judge_lock(score, telling);
    if (d_doubt > 0)
        d_careful_until = std::max(d_careful_until, d_scored + 1);
    const std::size_t best = judge_rivals(std::max(0.0F, evidence(score, weakest_score)), telling);
    if (d_rivals[best].lead > d_threshold && is_confirmed(values, best))
        return lock_on(best);
    if (!d_locked || still_holds(values))
        return {};
    d_locked = false;
    return Change{false, d_current, d_scored, d_confirmed};
}

double Tracker::evidence_since(const RecentValues& values, Position first, std::size_t alignment)
{
    return d_witness.evidence(values, first, d_scored, d_scorer.alignments()[alignment]);
}

bool Tracker::is_confirmed(const RecentValues& values, std::size_t rival)
{
    if (d_scored < d_next_look)
        return false;
    Rival& claim = d_rivals[rival];
    const Position first = std::max(claim.since, d_scored - Witness::longest);
    const double evidence = evidence_since(values, first, rival);
    if (evidence > convincing_evidence)
        return true;
    // Looks grow rarer as they grow longer, so a false claim costs a few decodes of the stream.
    d_next_look = d_scored + (d_scored - first) / 3;
    if (evidence < -convincing_evidence)
        claim.lead = 0;
    return false;
}

bool Tracker::still_holds(const RecentValues& values)
{
    if (d_doubt > unlock_threshold) {
        const double evidence = evidence_since(values, (d_confirmed + d_scored) / 2, d_current);
        if (evidence > convincing_evidence / 2) {
            d_doubt = 0;
            d_confirmed = d_witnessed = d_scored;
            return true;
        }
        d_doubt = unlock_threshold - alarming_doubt;
        return evidence > -convincing_evidence / 4 &&
               d_scored < d_confirmed + most_undecided * d_segment;
    }
    if (d_scored < d_witnessed + most_unwitnessed)
        return true;
    d_witnessed = d_scored;
    return evidence_since(values, d_scored - glance, d_current) > 0 ||
           evidence_since(values, d_lock_start, d_current) > 0;
}

void Tracker::judge_lock(float score, bool telling)
{
    // The stronger the signal was, the sooner its absence shows.
    const float expected =
        std::clamp(expected_share * d_usual_score, weakest_score, 2 * weakest_score);
    d_doubt = std::max(0.0F, d_doubt - (telling ? evidence(score, expected) : regular_evidence));
    if (telling)
        d_usual_score += (score - d_usual_score) / usual_segments;
    if (d_doubt == 0)
        d_confirmed = d_scored;
}

std::size_t Tracker::judge_rivals(float baseline, bool telling)
{
    std::size_t best = 0;
    for (std::size_t i = 0; i < d_rivals.size(); ++i) {
        Rival& rival = d_rivals[i];
        if (d_locked && i == d_current)
            continue;
        if (rival.lead == 0)
            rival.since = d_scored - d_segment;
        const float gain =
            telling ? evidence(d_scorer.score(i), weakest_score) - baseline : regular_evidence;
        rival.lead = std::max(0.0F, rival.lead + gain);
        best = rival.lead > d_rivals[best].lead ? i : best;
    }
    d_contested = d_rivals[best].lead > 0;
    d_rivals_scored = d_scored;
    return best;
}

Tracker::Change Tracker::lock_on(std::size_t alignment)
{
    const Rival winner = d_rivals[alignment];
    const Change change{true, alignment, winner.since,
                        d_was_locked ? std::optional(d_confirmed) : std::nullopt};
    const Position segments = (d_scored - winner.since) / d_segment;
    d_usual_score = winner.lead / static_cast<float>(segments) / weakest_score + weakest_score / 2;
    d_rivals.assign(d_rivals.size(), {});
    d_careful_until = d_scored + 1; // the winner may be only partly right
    d_locked = d_was_locked = true;
    d_current = alignment;
    d_lock_start = winner.since;
    d_witnessed = d_scored;
    d_doubt = 0;
    d_confirmed = d_scored;
    return change;
}

} // namespace gr::viterbi
