// SPDX-License-Identifier: GPL-3.0-or-later
#include "alignment/syndrome_scorer.h"

#include "support/bits.h"

#include <cmath>
#include <map>
#include <numeric>

namespace gr::viterbi {
namespace {

// A segment is long enough for the weakest useful signal to score 1.8 deviations: shorter ones
// would cost more calls, and longer ones would blur the start of a burst.
constexpr double squared_score = 3.2;
constexpr double fewest_segment_values = 256;
constexpr double most_segment_values = 4096; // bounds the delay, at the cost of long codes' reach
// u (2 - |u|) follows tanh(value / variance) best if it reaches 1 at about twice the variance.
constexpr double full_scale_over_variance = 2.1;
constexpr double most_full_scale = 1.5; // empirical
// Noise or a signal correlates with itself by 1/16 in the shortest segment; this is five times
// that.
constexpr float most_regularity = 0.3F;
// Below most_regularity, a constant adds under 0.3^4 to a longer check, which is nothing.
constexpr std::size_t longest_biased_check = 6;

/// The variance of the noise on values of +-1 at the lowest Eb/N0 at which a rate is of use:
/// 2 dB up to rate 1/2, rising to 4.5 dB at 7/8.
double design_variance(double rate)
{
    const double ebn0_db = 2 + std::max(0.0, rate - 0.5) * 2.5 / 0.375;
    return 1 / (2 * rate * std::pow(10, ebn0_db / 10));
}

/// The mean of tanh(half the log-likelihood ratio), which is also the mean of its square.
double mean_soft_bit(double variance)
{
    double sum = 0;
    double weights = 0;
    for (int tenths = -50; tenths <= 50; ++tenths) {
        const double noise = tenths / 10.0;
        const double weight = std::exp(-noise * noise / 2);
        sum += weight * std::tanh((1 + noise * std::sqrt(variance)) / variance);
        weights += weight;
    }
    return sum / weights;
}

std::size_t segment_values(const ParityChecks& checks, double variance, std::size_t places)
{
    const double soft_bit = mean_soft_bit(variance);
    double each_period = 0;
    for (const ParityCheck& check : checks.checks)
        each_period += std::pow(soft_bit, check.taps.size());
    const double wanted = squared_score / each_period * static_cast<double>(checks.period);
    return rounded_up(
        static_cast<std::size_t>(std::clamp(wanted, fewest_segment_values, most_segment_values)),
        std::lcm(places, max_lanes));
}

} // namespace

SyndromeScorer::SyndromeScorer(const Code& code, Modulation modulation)
    : d_kernels(active_kernels()), d_checks(code),
      d_places(std::lcm(d_checks.period, modulation == Modulation::bpsk ? 1 : 2)),
      d_lead(rounded_up(d_checks.span + std::size_t{2} * most_q_delay, max_lanes)),
      d_segment(segment_values(d_checks, design_variance(code.rate()), d_places)),
      d_full_scale(static_cast<float>(
          std::min(full_scale_over_variance * design_variance(code.rate()), most_full_scale))),
      d_sums(2 * most_q_delay + 1), d_soft(d_lead + d_segment + overrun), d_arranged(d_soft.size()),
      d_products(d_segment + overrun)
{
    std::map<std::pair<int, std::vector<Term>>, std::size_t> seen;
    for (const int q_delay : q_delays(modulation))
        for (const int signs : {0, 3, 2, 1})
            for (int offset = 0; offset < static_cast<int>(d_checks.period); ++offset) {
                const Alignment alignment{offset, q_delay, (signs & 1) != 0, (signs & 2) != 0};
                if (modulation == Modulation::bpsk && alignment.i_inverted != alignment.q_inverted)
                    continue;
                std::vector<Term> terms = terms_of(alignment);
                const auto [entry, is_new] = seen.try_emplace({q_delay, terms}, seen.size());
                if (is_new) {
                    d_equivalents.emplace_back();
                    d_alignments.push_back(alignment);
                    d_terms.push_back(std::move(terms));
                }
                d_equivalents[entry->second].push_back(alignment);
            }
}

std::vector<SyndromeScorer::Term> SyndromeScorer::terms_of(const Alignment& alignment)
{
    std::vector<Term> terms;
    for (const ParityCheck& check : d_checks.checks) {
        const std::size_t shape =
            std::find(d_shapes.begin(), d_shapes.end(), check.taps) - d_shapes.begin();
        if (shape == d_shapes.size())
            d_shapes.push_back(check.taps);
        for (std::size_t place = (check.last + alignment.offset) % d_checks.period;
             place < d_places; place += d_checks.period) {
            // A soft bit is negative for a 0, so each factor turns the product's sign over.
            bool negative = check.odd;
            for (const int tap : check.taps)
                negative ^= !((place + tap) % 2 == 0 ? alignment.i_inverted : alignment.q_inverted);
            terms.push_back(
                {static_cast<std::uint32_t>(shape * d_places + place), negative ? -1.0F : 1.0F});
        }
    }
    std::sort(terms.begin(), terms.end());
    return terms;
}

double SyndromeScorer::repeated_share(std::size_t lag) const
{
    const auto is_copy = [=](const ParityCheck& check) {
        return check.taps.size() == 2 && -check.taps[1] == static_cast<int>(lag);
    };
    return static_cast<double>(
               std::count_if(d_checks.checks.begin(), d_checks.checks.end(), is_copy)) /
           static_cast<double>(d_checks.period);
}

std::size_t SyndromeScorer::sent_index(const Alignment& alignment, Position position) const
{
    return (position + d_checks.period - alignment.offset) % d_checks.period;
}

bool SyndromeScorer::load(const Sample* values)
{
    const float mean =
        static_cast<float>(d_kernels.magnitude(values, d_segment)) / static_cast<float>(d_segment);
    const auto full = static_cast<Sample>(std::max(1.0F, mean * d_full_scale));
    const Correlation sums =
        d_kernels.soften(values - d_lead, d_lead + d_segment + max_lanes, full, d_soft.data());
    for (Sums& stale : d_sums)
        stale.ready = false;
    const double repeated = std::abs(sums.repeated) / std::max<double>(1, sums.energy);
    d_regularity =
        static_cast<float>(std::max(0.0, correlation_beyond(repeated, d_checks.repeated_share)));
    return d_regularity < most_regularity;
}

void SyndromeScorer::add_up(int q_delay, Sums& sums)
{
    const Sample* soft = d_soft.data();
    if (q_delay != 0) {
        const std::size_t first = d_lead - d_checks.span;
        arrange(soft + first, static_cast<Position>(first), d_checks.span + d_segment, {0, q_delay},
                d_arranged.data() + first);
        soft = d_arranged.data();
    }
    sums.checks.resize(d_shapes.size() * d_places);
    sums.squares.resize(sums.checks.size());
    sums.bias.resize(sums.checks.size());
    for (std::size_t shape = 0; shape < d_shapes.size(); ++shape) {
        const std::vector<int>& taps = d_shapes[shape];
        d_kernels.multiply_taps(soft + d_lead, taps.data(), taps.size(), d_segment,
                                d_products.data());
        d_kernels.fold(d_products.data(), d_segment, d_places, &sums.checks[shape * d_places],
                       &sums.squares[shape * d_places]);
        // A constant under noise passes short checks more often than not.
        if (taps.size() > longest_biased_check)
            continue;
        const float bias = std::pow(d_regularity, static_cast<float>(taps.size()) / 2);
        const auto count = static_cast<float>(d_segment) / static_cast<float>(d_places);
        for (std::size_t bin = shape * d_places; bin < (shape + 1) * d_places; ++bin)
            sums.bias[bin] = bias * std::sqrt(count * sums.squares[bin]);
    }
    sums.ready = true;
}

float SyndromeScorer::score(std::size_t alignment)
{
    const int q_delay = d_alignments[alignment].q_delay;
    Sums& sums = d_sums[q_delay + most_q_delay];
    if (!sums.ready)
        add_up(q_delay, sums);
    float sum = 0;
    float squares = 0;
    for (const Term& term : d_terms[alignment]) {
        sum += term.sign * sums.checks[term.bin] - sums.bias[term.bin];
        squares += sums.squares[term.bin];
    }
    return squares > 0 ? sum / std::sqrt(squares) : 0;
}

} // namespace gr::viterbi
