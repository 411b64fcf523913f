// SPDX-License-Identifier: GPL-3.0-or-later
#include "alignment/lock_verifier.h"

#include "input/likelihood.h"
#include "support/bits.h"

#include <cmath>

namespace gr::viterbi {
namespace {

// The thresholds here are empirical.
//
// Random signs correlate by 1/16 in a piece, so 0.27 is over four standard deviations. A tone or a
// chirp has some lag this short at which it nearly repeats; telemetry that is not scrambled comes
// between.
constexpr std::size_t piece_words = 4;
constexpr std::size_t judged_values = 64 * piece_words;
constexpr std::size_t longest_regular_lag = 24;
constexpr double significant_correlation = 0.27;
constexpr double regular_correlation = 0.6;
// Longer patterns are near a codeword only by a chance that no threshold need fear.
constexpr std::size_t longest_repeat = 768;
constexpr std::size_t most_sampled_pieces = 8;
// Values repeat if some lag correlates this well. Their period is the first lag that comes near the
// best, since its multiples do as well.
constexpr double repeating_correlation = 1.5 * significant_correlation;
constexpr double near_the_best = 0.8;
constexpr double bias_per_copy = 0.2; // bits, for each sent bit that is a copy of an earlier one
// An output is random if this share of its values is wrong, and twice the best output's share.
constexpr double random_error_rate = 0.3;
constexpr double fewest_for_a_rate = 32; // values

/// The bits a value that a pattern explains, if noise leaves it this correlation.
double pattern_information(double correlation)
{
    const double wrong = (1 - std::sqrt(correlation)) / 2;
    return 1 + wrong * std::log2(wrong) + (1 - wrong) * std::log2(1 - wrong);
}

} // namespace

LockVerifier::LockVerifier(const Code& code, const WeightedTrellis& trellis,
                           const SyndromeScorer& scorer)
    : d_trellis(trellis), d_scorer(scorer), d_rate(code.rate()), d_puncturing(code),
      d_search(trellis, d_kernels, code.default_depth()), d_reencoder(code)
{
}

double LockVerifier::correlation(const std::size_t* first_words, std::size_t pieces,
                                 std::size_t lag) const
{
    const std::uint64_t* later = &d_signs[lag / 64];
    int differences = 0;
    for (const std::size_t* first = first_words; first < first_words + pieces; ++first)
        for (std::size_t i = *first; i < *first + piece_words; ++i)
            differences += count_ones(
                d_signs[i] ^ (later[i] >> lag % 64 | later[i + 1] << 1 << (63 - lag % 64)));
    return std::abs(1 - 2.0 * differences / (judged_values * pieces));
}

double LockVerifier::excess_correlation(double correlation, std::size_t lag) const
{
    return correlation_beyond(correlation, d_scorer.repeated_share(lag));
}

std::size_t LockVerifier::period_of(std::size_t count) const
{
    const std::size_t lags = std::min(longest_repeat, count / 2);
    std::vector<std::size_t> sampled;
    for (std::size_t i = 0; i < d_informative.size();
         i += units_for(d_informative.size(), most_sampled_pieces))
        if (64 * d_informative[i] + judged_values + lags <= count)
            sampled.push_back(d_informative[i]);
    std::vector<double> found{0};
    for (std::size_t lag = 1; !sampled.empty() && lag <= lags; ++lag)
        found.push_back(excess_correlation(correlation(sampled.data(), sampled.size(), lag), lag));
    const double best = *std::max_element(found.begin(), found.end());
    if (best < repeating_correlation)
        return count;
    return std::find_if(found.begin(), found.end(),
                        [&](double one) { return one > near_the_best * best; }) -
           found.begin();
}

double LockVerifier::discount_patterns(std::size_t count)
{
    // Coloured noise seems to obey a code's plain copies of bits, so those are discounted.
    double copies = 0;
    for (std::size_t lag = 1; lag <= longest_regular_lag; ++lag)
        copies += d_scorer.repeated_share(lag);
    double bits = 0;
    d_informative.clear();
    for (std::size_t first = 0; first < count; first += judged_values) {
        // The last piece is judged with the values before it.
        const std::size_t word =
            std::min(first, std::max(count, judged_values + 64) - judged_values - 64) / 64;
        const std::size_t size = std::min(judged_values, count - first);
        double most = 0;
        bool is_regular = false;
        for (std::size_t lag = 1; lag <= longest_regular_lag; ++lag) {
            const double found = correlation(&word, 1, lag);
            most = std::max(most, std::min(found, regular_correlation));
            is_regular = is_regular || (found > regular_correlation &&
                                        excess_correlation(found, lag) > regular_correlation);
        }
        if (is_regular) {
            std::fill_n(&d_sent[first], size, 0);
            continue;
        }
        const double explained = most > significant_correlation ? pattern_information(most) : 0;
        bits += static_cast<double>(size) *
                (d_rate + bias_per_copy * copies + explained * std::min(1.0, 2 - 2 * d_rate));
        d_informative.push_back(word);
    }
    return bits;
}

bool LockVerifier::has_random_output(const Sample* samples, const std::uint8_t* sent,
                                     std::size_t count) const
{
    const std::size_t n = d_trellis.n;
    double best = 1;
    double worst = 0;
    for (std::size_t output = 0; output < n; ++output) {
        double errors = 0;
        double judged = 0;
        for (std::size_t i = output; i < count; i += n) {
            errors += samples[i] * (2 * sent[i] - 1) < 0 ? 1 : 0;
            judged += samples[i] != 0 ? 1 : 0;
        }
        best = judged >= fewest_for_a_rate ? std::min(best, errors / judged) : best;
        worst = judged >= fewest_for_a_rate ? std::max(worst, errors / judged) : worst;
    }
    return worst > random_error_rate && worst > 2 * best;
}

void LockVerifier::depuncture(std::size_t sent_index, std::size_t count, std::size_t steps,
                              Sample* samples)
{
    const std::uint64_t position = d_puncturing.position_of(sent_index);
    const std::size_t skipped = position % d_trellis.n;
    std::fill_n(&d_sent[count], overrun, 0);
    std::fill_n(samples, skipped, 0);
    d_kernels.depuncture(d_sent.data(), d_puncturing.pattern_at(position),
                         steps * d_trellis.n - skipped, samples + skipped);
}

double LockVerifier::fano_metric(const RecentValues& values, Position first, Position end,
                                 const Alignment& alignment)
{
    end = std::min(end, values.end());
    first = std::max({first, end - longest, Position{0}});
    const auto count = static_cast<std::size_t>(std::max<Position>(end - first, 0));
    const std::size_t index = d_scorer.sent_index(alignment, first);
    const std::size_t steps = d_puncturing.step_of(index + count) - d_puncturing.step_of(index);
    const std::size_t lead_in = d_reencoder.lead_in();
    if (steps <= 2 * lead_in + 8)
        return 0;
    arrange(values.at(first), first, count, alignment, with_room(d_sent, count + overrun));
    d_signs.assign(count / 64 + 2 * piece_words, 0);
    for (std::size_t i = 0; i < count; ++i)
        d_signs[i / 64] |= static_cast<std::uint64_t>(d_sent[i] > 0) << i % 64;

    const std::size_t n = d_trellis.n;
    const std::size_t margin = rounded_up(d_search.margin() * n, max_lanes);
    Sample* samples = with_room(d_samples, steps * n + 2 * margin + overrun) + margin;
    depuncture(index, count, steps, samples);
    std::fill_n(samples + steps * n, margin, 0);
    Pass pass{samples, with_room(d_symbols, rounded_up(steps, 16)), {}};
    d_search.run_any(pass, steps);
    const std::uint8_t* sent = d_reencoder.encode(pass.symbols, steps);

    const double metric_bias = discount_patterns(count);
    depuncture(index, count, steps, samples);
    const std::size_t judged = (steps - lead_in) * n;
    const double metric =
        weigh_samples(samples + lead_in * n, sent, judged, with_room(d_llrs, judged)) - metric_bias;
    if (metric <= 0)
        return metric;
    if (has_random_output(samples + lead_in * n, sent, judged))
        return -metric;
    return metric * static_cast<double>(period_of(count)) / static_cast<double>(count);
}

} // namespace gr::viterbi
