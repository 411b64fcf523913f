// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/sync_search.h"

#include <cmath>
#include <tuple>

namespace gr::viterbi {
namespace {

/// The score that noise passes with this chance, from the tail of a correlation's beta law.
double score_of_chance(double chance, double known)
{
    const double root = std::sqrt(known);
    double score = 0.85 * root;
    while (score > 3 && std::pow(1 - score * score / known, known / 2) / (2.5 * score) < chance)
        score -= 0.02;
    return score;
}

Screen screen_for(const MarkerPattern& pattern, bool signs_apart)
{
    // Either sign passes, so a pattern and its complement make one screen.
    Screen screen{{}, signs_apart, 0};
    for (std::size_t i = 0; i < pattern.bits.size(); ++i)
        screen.taps[pattern.offsets[i] % 2 * 2 + (pattern.bits[i] ^ pattern.bits[0])].push_back(
            pattern.offsets[i]);
    return screen;
}

} // namespace

MarkerSearch::MarkerSearch(const Layout& layout, const RecentValues& values)
    : d_layout(layout), d_values(values)
{
    // Meteor's deinterleaver has already put I and Q in order.
    const Modulation modulation =
        layout.format.framing == Framing::meteor_80k ? Modulation::qpsk : layout.format.modulation;
    const bool signs_apart = modulation != Modulation::bpsk;
    d_q_delays = q_delays(modulation);
    d_most_q_delay = *std::max_element(d_q_delays.begin(), d_q_delays.end());
    std::size_t fewest_known = Layout::most_known_values;
    for (std::size_t form = 0; form < layout.forms.size(); ++form)
        for (const MarkerPattern& pattern : layout.forms[form].markers) {
            fewest_known = std::min(fewest_known, pattern.bits.size());
            d_most_known = std::max(d_most_known, pattern.bits.size());
            d_span = std::max<std::size_t>(d_span, pattern.offsets.back() + 1);
            Screen screen = screen_for(pattern, signs_apart);
            if (d_screens.empty() || d_screens.back().first != form ||
                d_screens.back().second.taps != screen.taps)
                d_screens.emplace_back(form, std::move(screen));
        }
    const std::size_t trials =
        d_screens.size() * d_q_delays.size() * (signs_apart ? 4 : 2) * layout.forms[0].length;
    d_threshold = static_cast<float>(
        score_of_chance(0.5 / static_cast<double>(trials), static_cast<double>(fewest_known)));
    d_certainty = static_cast<float>(score_of_chance(1e-9, static_cast<double>(fewest_known)));
    // The magnitudes' sum is at most the root of energy times count, so no marker is screened out.
    for (auto& [form, screen] : d_screens)
        screen.share = static_cast<Sample>(32000 * d_threshold / std::sqrt(d_most_known));
}

MarkerSearch::Sums MarkerSearch::sums_of(const Place& place, const MarkerPattern& pattern) const
{
    Sums sums{};
    std::int32_t energy = 0;
    for (std::size_t i = 0; place.start >= earliest_start && i < pattern.bits.size(); ++i) {
        const Position position = place.start + pattern.offsets[i];
        const int value = *d_values.at(received_at(position, place.alignment));
        sums.matches[position & 1] += (2 * pattern.bits[i] - 1) * value;
        energy += value * value;
    }
    sums.root_energy = std::sqrt(static_cast<float>(std::max(energy, 1)));
    return sums;
}

float MarkerSearch::score_of(const Sums& sums, const Alignment& alignment)
{
    const auto [i, q] = sums.matches;
    return static_cast<float>((alignment.i_inverted ? -i : i) + (alignment.q_inverted ? -q : q)) /
           sums.root_energy;
}

float MarkerSearch::score(const Place& place) const
{
    float best = -static_cast<float>(d_most_known);
    for (const MarkerPattern& pattern : d_layout.form_of(place).markers)
        best = std::max(best, score_of(sums_of(place, pattern), place.alignment));
    return best;
}

int MarkerSearch::errors(const Place& place) const
{
    const MarkerPattern& pattern = d_layout.form_of(place).markers.front();
    int errors = 0;
    for (std::size_t i = 0; i < pattern.bits.size(); ++i) {
        const int value = d_values.arranged(place.start + pattern.offsets[i], place.alignment);
        errors += (pattern.bits[i] != 0 ? value < 0 : value > 0) ? 1 : 0;
    }
    return errors;
}

Sighting MarkerSearch::with_best_signs(const Place& place) const
{
    Sighting best{place, score(place)};
    for (const MarkerPattern& pattern : d_layout.form_of(place).markers) {
        const Sums sums = sums_of(place, pattern);
        for (const unsigned signs : {0, 2, 1, 3}) {
            Alignment alignment = place.alignment;
            alignment.i_inverted = (signs & 1) != 0;
            alignment.q_inverted = (signs & 2) != 0;
            const bool exists = d_q_delays.size() > 1 || signs % 3 == 0;
            if (const float score = score_of(sums, alignment); exists && score > best.score)
                best = {{place.start, place.form, alignment}, score};
        }
    }
    return best;
}

std::vector<Sighting> MarkerSearch::find(Position first, Position end)
{
    first = std::max(first, earliest_start);
    const auto count = static_cast<std::size_t>(std::max<Position>(end - first, 0));
    with_room(d_passed, count);
    std::vector<Sighting> found;
    for (const int q_delay : d_q_delays) {
        const Sample* values = d_values.at(first);
        if (q_delay != 0) {
            arrange(values, first, count + d_span, {0, q_delay},
                    with_room(d_arranged, count + d_span + overrun));
            values = d_arranged.data();
        }
        for (const auto& [form, screen] : d_screens) {
            const std::size_t passed =
                d_kernels.screen_marker(screen, values, count, d_passed.data());
            for (std::size_t i = 0; i < passed; ++i)
                if (const Sighting sighting =
                        with_best_signs({first + d_passed[i], form, {0, q_delay}});
                    sighting.score >= d_threshold)
                    found.push_back(sighting);
        }
    }
    const auto rank = [](const Sighting& one) {
        return std::tuple(one.place.start, -one.score, one.place.form,
                          std::abs(2 * one.place.alignment.q_delay - 1),
                          one.place.alignment.q_delay);
    };
    std::sort(found.begin(), found.end(),
              [&](const Sighting& a, const Sighting& b) { return rank(a) < rank(b); });
    found.erase(
        std::unique(found.begin(), found.end(),
                    [&](const Sighting& a, const Sighting& b) { return rank(a) == rank(b); }),
        found.end());
    return found;
}

} // namespace gr::viterbi
