// SPDX-License-Identifier: GPL-3.0-or-later
#include "alignment/slip_locator.h"

#include <cmath>

namespace gr::viterbi {
namespace {

// On a clean signal one wrong value would otherwise be proof of a slip. With these empirical bounds
// it costs at most 11 bits, which two dozen right ones win back.
constexpr double highest_snr = 8;
constexpr double most_contrary_llr = 8; // nats

} // namespace

SlipLocator::SlipLocator(const Code& code, const WeightedTrellis& trellis,
                         const SyndromeScorer& scorer)
    : d_scorer(scorer), d_n(code.n()), d_rate(code.rate()),
      d_pipeline(code, trellis, {}, code.default_depth(), 1,
                 [this](const Decided& path) {
                     d_values.insert(d_values.end(), path.values, path.values + path.steps * d_n);
                     d_symbols.insert(d_symbols.end(), path.symbols, path.symbols + path.steps);
                 }),
      d_reencoder(code)
{
}

SlipLocator::Fit SlipLocator::fit(const RecentValues& values, Position first, Position end,
                                  const Alignment& alignment)
{
    const std::size_t first_sent = d_scorer.sent_index(alignment, first);
    d_values.clear();
    d_symbols.clear();
    d_pipeline.start({}, first_sent);
    feed(d_pipeline, values, first, end, alignment);
    d_pipeline.finish();

    const std::size_t lead_in = d_reencoder.lead_in();
    if (d_symbols.size() <= lead_in)
        return {first, {}};
    const Puncturing& puncturing = d_pipeline.front().puncturing();
    const std::uint64_t first_step = first_sent == 0 ? 0 : puncturing.step_of(first_sent);
    const std::uint8_t* bits = d_reencoder.encode(d_symbols.data(), d_symbols.size());
    Fit found{first + static_cast<Position>(puncturing.sent_in(first_step + lead_in) - first_sent),
              {}};
    for (std::size_t i = lead_in * d_n; i < d_values.size(); ++i, ++bits)
        if (puncturing.sends(first_step * d_n + i))
            found.agreement.push_back(static_cast<float>(d_values[i] * (2 * *bits - 1)));
    return found;
}

std::size_t SlipLocator::signal_length(const std::vector<float>& agreement) const
{
    const std::size_t known = std::min(agreement.size(), d_scorer.segment());
    double mean = 0;
    double square = 0;
    for (std::size_t i = 0; i < known; ++i) {
        mean += agreement[i] / static_cast<double>(known);
        square += agreement[i] * agreement[i] / static_cast<double>(known);
    }
    if (mean <= 0)
        return 0;
    const double llr_factor = 2 * mean / std::max(square - mean * mean, mean * mean / highest_snr);

    // Fano's metric rises along the right path, and falls along any other.
    double metric = 0;
    double highest = 0;
    std::size_t length = 0;
    for (std::size_t i = 0; i < agreement.size(); ++i) {
        const double contrary_llr = std::min(-llr_factor * agreement[i], most_contrary_llr);
        metric += 1 - d_rate - std::log2(1 + std::exp(contrary_llr));
        length = metric > highest ? i + 1 : length;
        highest = std::max(metric, highest);
    }
    return length;
}

Position SlipLocator::find(const RecentValues& values, Position first, Position end,
                           const Alignment& before, const Alignment& after)
{
    const Fit early = fit(values, first, end, before);
    Fit late = fit(values, first, end, after);
    std::reverse(late.agreement.begin(), late.agreement.end());
    const Position signal_end = early.first + static_cast<Position>(signal_length(early.agreement));
    const Position signal_start =
        late.first + static_cast<Position>(late.agreement.size() - signal_length(late.agreement));
    return std::clamp((signal_end + signal_start) / 2, first, end);
}

} // namespace gr::viterbi
