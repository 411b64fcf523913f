// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/sync_search.h"

#include <cmath>
#include <tuple>

namespace gr::viterbi {
namespace {

// Of the highest score. A short sync word must still pass with a few values wrong. Empirical.
constexpr double highest_threshold = 0.85;
constexpr double lowest_threshold = 3;         // standard deviations of noise
constexpr double false_alarms_per_frame = 0.5; // each costs one run of Viterbi
constexpr double sure_chance = 1e-9;
constexpr float screen_unit = 32000; // a little under Screen's 2^15, for its rounding

/// The score that noise passes with this chance, from the tail of a correlation's beta law.
double score_of_chance(double chance, double known)
{
    constexpr double root_of_two_pi = 2.5;
    constexpr double step = 0.02;
    const double root = std::sqrt(known);
    double score = highest_threshold * root;
    while (score > lowest_threshold &&
           std::pow(1 - score * score / known, known / 2) / (root_of_two_pi * score) < chance)
        score -= step;
    return score;
}

Screen screen_for(const KnownValues& pattern, bool signs_apart)
{
    // Either sign passes, so a pattern and its complement make one screen.
    Screen screen{{}, signs_apart, 0};
    for (std::size_t i = 0; i < pattern.bits.size(); ++i)
        screen.taps[pattern.offsets[i] % 2 * 2 + (pattern.bits[i] ^ pattern.bits[0])].push_back(
            pattern.offsets[i]);
    return screen;
}

} // namespace

SyncSearch::SyncSearch(const Layout& layout, const RecentValues& values)
    : d_layout(layout), d_values(values)
{
    const Modulation modulation = layout.ambiguity();
    const bool signs_apart = modulation != Modulation::bpsk;
    d_q_delays = q_delays(modulation);
    d_most_q_delay = *std::max_element(d_q_delays.begin(), d_q_delays.end());
    std::size_t fewest_known = Layout::most_known_values;
    for (std::size_t variant = 0; variant < layout.variants.size(); ++variant)
        for (const KnownValues& pattern : layout.variants[variant].markers) {
            fewest_known = std::min(fewest_known, pattern.bits.size());
            d_most_known = std::max(d_most_known, pattern.bits.size());
            d_span = std::max<std::size_t>(d_span, pattern.offsets.back() + 1);
            Screen screen = screen_for(pattern, signs_apart);
            if (d_screens.empty() || d_screens.back().first != variant ||
                d_screens.back().second.taps != screen.taps)
                d_screens.emplace_back(variant, std::move(screen));
        }
    const std::size_t trials =
        d_screens.size() * d_q_delays.size() * (signs_apart ? 4 : 2) * layout.variants[0].length;
    d_threshold = static_cast<float>(score_of_chance(
        false_alarms_per_frame / static_cast<double>(trials), static_cast<double>(fewest_known)));
    d_sure_threshold =
        static_cast<float>(score_of_chance(sure_chance, static_cast<double>(fewest_known)));
    // The magnitudes' sum is at most the root of energy times count, so no sync word is screened
    // out.
    for (auto& [variant, screen] : d_screens)
        screen.share = static_cast<Sample>(screen_unit * d_threshold / std::sqrt(d_most_known));
}

SyncSearch::Sums SyncSearch::sums_of(const FrameLocation& location,
                                     const KnownValues& pattern) const
{
    Sums sums{};
    std::int32_t energy = 0;
    for (std::size_t i = 0; location.start >= earliest_start && i < pattern.bits.size(); ++i) {
        const Position position = location.start + pattern.offsets[i];
        const int value = *d_values.at(received_at(position, location.alignment));
        sums.matches[position & 1] += (2 * pattern.bits[i] - 1) * value;
        energy += value * value;
    }
    sums.root_energy = std::sqrt(static_cast<float>(std::max(energy, 1)));
    return sums;
}

float SyncSearch::score_of(const Sums& sums, const Alignment& alignment)
{
    const auto [i, q] = sums.matches;
    return static_cast<float>((alignment.i_inverted ? -i : i) + (alignment.q_inverted ? -q : q)) /
           sums.root_energy;
}

float SyncSearch::score(const FrameLocation& location) const
{
    float best = -static_cast<float>(d_most_known);
    for (const KnownValues& pattern : d_layout.variant_of(location).markers)
        best = std::max(best, score_of(sums_of(location, pattern), location.alignment));
    return best;
}

int SyncSearch::errors(const FrameLocation& location) const
{
    const KnownValues& pattern = d_layout.variant_of(location).markers.front();
    int errors = 0;
    for (std::size_t i = 0; i < pattern.bits.size(); ++i) {
        const int value =
            d_values.arranged(location.start + pattern.offsets[i], location.alignment);
        errors += (pattern.bits[i] != 0 ? value < 0 : value > 0) ? 1 : 0;
    }
    return errors;
}

Detection SyncSearch::with_best_signs(const FrameLocation& location) const
{
    Detection best{location, score(location)};
    for (const KnownValues& pattern : d_layout.variant_of(location).markers) {
        const Sums sums = sums_of(location, pattern);
        for (const unsigned signs : {0, 2, 1, 3}) {
            Alignment alignment = location.alignment;
            alignment.i_inverted = (signs & 1) != 0;
            alignment.q_inverted = (signs & 2) != 0;
            const bool exists = d_q_delays.size() > 1 || signs % 3 == 0;
            if (const float score = score_of(sums, alignment); exists && score > best.score)
                best = {{location.start, location.variant, alignment}, score};
        }
    }
    return best;
}

std::vector<Detection> SyncSearch::find(Position first, Position end)
{
    first = std::max(first, earliest_start);
    const auto count = static_cast<std::size_t>(std::max<Position>(end - first, 0));
    with_room(d_passed, count);
    std::vector<Detection> found;
    for (const int q_delay : d_q_delays) {
        const Sample* values = d_values.at(first);
        if (q_delay != 0) {
            arrange(values, first, count + d_span, {0, q_delay},
                    with_room(d_arranged, count + d_span + overrun));
            values = d_arranged.data();
        }
        for (const auto& [variant, screen] : d_screens) {
            const std::size_t passed =
                d_kernels.screen_marker(screen, values, count, d_passed.data());
            for (std::size_t i = 0; i < passed; ++i)
                if (const Detection detection =
                        with_best_signs({first + d_passed[i], variant, {0, q_delay}});
                    detection.score >= d_threshold)
                    found.push_back(detection);
        }
    }
    const auto rank = [](const Detection& one) {
        return std::tuple(one.location.start, -one.score, one.location.variant,
                          std::abs(2 * one.location.alignment.q_delay - 1),
                          one.location.alignment.q_delay);
    };
    std::sort(found.begin(), found.end(),
              [&](const Detection& a, const Detection& b) { return rank(a) < rank(b); });
    found.erase(
        std::unique(found.begin(), found.end(),
                    [&](const Detection& a, const Detection& b) { return rank(a) == rank(b); }),
        found.end());
    return found;
}

} // namespace gr::viterbi
