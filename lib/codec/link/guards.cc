// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/guards.h"

#include "support/bits.h"

#include <utility>

namespace gr::viterbi {
namespace {

// In bits. At Eb/N0 = 2 dB, noise costs a true path this much in under 1% of its error events, and
// a foreign byte costs 50 on average.
constexpr double most_deficit = 15;
constexpr double plainly_foreign = 24;
// Two markers of one signal seldom differ by more.
constexpr float score_spread = 1.5F;
// A shift by more bytes than this goes without a correction once in 2^24 times, or less.
constexpr int unseen_shift = 2;
constexpr std::size_t end_bytes = unseen_shift + 1;

bool is_corrected(const Candidate& block, bool at_head)
{
    const std::size_t first = at_head ? 0 : block.corrected.size() - end_bytes;
    return !std::equal(&block.corrected[first], &block.corrected[first] + end_bytes,
                       &block.received[first]);
}

} // namespace

int Guards::rival_of(const Place& place, int most_early, int most_late, float least) const
{
    int found = 0;
    for (int shift = -most_early; shift <= most_late; ++shift)
        if (const float score = d_markers.with_best_signs(d_layout.moved(place, 8 * shift)).score;
            score > least) {
            least = score;
            found = shift;
        }
    return found;
}

bool Guards::is_turned(const Place& place, float least) const
{
    return d_markers.with_best_signs(place).score > std::max(least, d_markers.score(place));
}

bool Guards::wraps_round(const Candidate& block, int gap) const
{
    const Bytes after = d_reading.bytes(8 * block.corrected.size(), gap);
    return std::equal(after.begin(), after.end(), block.corrected.begin());
}

double Guards::deficit_at(const Candidate& block, bool at_head)
{
    if (!is_corrected(block, at_head) && (!at_head || d_reading.marker_errors(8) == 0))
        return 0;
    const std::size_t first = at_head ? 0 : block.corrected.size() - end_bytes;
    Bytes bits = unpacked(Bytes(&block.corrected[first], &block.corrected[first] + end_bytes));
    const std::ptrdiff_t before = at_head && d_layout.is_stream() ? 8 : 0;
    bits.insert(bits.begin(), d_layout.marker.end() - before, d_layout.marker.end());
    return d_reading.deficit(bits, 8 * first - before);
}

bool Guards::has_foreign_end(const Candidate& block)
{
    const auto is_foreign = [&](bool at_head) {
        // Silence contradicts nothing.
        const std::size_t outermost = at_head ? 0 : block.corrected.size() - 1;
        return (is_corrected(block, at_head) && d_reading.level_at(8 * outermost, 8) < 0.4) ||
               deficit_at(block, at_head) > most_deficit;
    };
    return is_foreign(true) || is_foreign(false);
}

bool Guards::has_foreign_middle(const Candidate& block)
{
    const std::size_t reach = d_layout.reach() / 2;
    for (std::size_t i = reach; i + reach < block.corrected.size(); ++i)
        if (block.corrected[i] != block.received[i] &&
            d_reading.deficit(unpacked({block.corrected[i]}), 8 * i) > 2 * plainly_foreign)
            return true;
    return false;
}

bool Guards::is_misread(const Candidate& block)
{
    if (!d_layout.is_stream())
        return has_foreign_end(block);
    const float best = std::max(block.own_score, block.next_score);
    const float strong = std::max(d_markers.threshold(), best - score_spread);
    const bool has_own = block.own_score >= strong;
    const bool tail_is_corrected = is_corrected(block, false);
    if (has_own && block.next_score >= strong && !tail_is_corrected && !is_corrected(block, true))
        return false;

    const int reach = d_layout.reach();
    if (best < d_markers.vouching() ||
        (!has_own && rival_of(block.place, reach, reach, strong) != 0))
        return true;
    const Place next = d_layout.following(block.place);
    const int gap = rival_of(next, tail_is_corrected ? reach : unseen_shift, reach, strong);
    if (gap < 0 || is_turned(d_layout.moved(next, 8 * gap), strong))
        return true;
    // A longer gap may hide a short shift, whose foreign byte noise has nearly put right.
    if (gap != std::exchange(d_last_gap, gap) && gap > 0 &&
        ((gap <= unseen_shift && wraps_round(block, gap)) ||
         (is_corrected(block, true) && wraps_round(block, 1))))
        return true;

    if (!has_own || gap != 0 || (block.next_score < strong && !block.ends_stream))
        return has_foreign_end(block);
    // Between two markers in their places, a shift takes a mishap at each end. Foreign bytes in the
    // middle show that something else is at work.
    return std::max(deficit_at(block, true), deficit_at(block, false)) > plainly_foreign &&
           !has_foreign_middle(block);
}

bool Guards::is_plausible(const Candidate& block, std::size_t word)
{
    const std::size_t stride = d_layout.codeblock_of(block.place).codewords();
    std::vector<std::size_t> changed;
    int runs = 0;
    for (std::size_t i = word; i < block.corrected.size(); i += stride)
        if (block.corrected[i] != block.received[i]) {
            runs += changed.empty() || changed.back() + stride != i ? 1 : 0;
            changed.push_back(i);
        }
    // A false correction scatters its bytes. So does a sender's fault, under a clean signal.
    const bool is_clean = d_reading.whole_agreement().errors == 0;
    if (runs <= 3 || (is_clean && (block.next_score >= d_markers.threshold() || block.ends_stream)))
        return true;
    double deficit = 0;
    for (const std::size_t i : changed)
        deficit += d_reading.deficit(unpacked({block.corrected[i]}), 8 * i);
    return deficit < most_deficit * static_cast<double>(changed.size());
}

} // namespace gr::viterbi
