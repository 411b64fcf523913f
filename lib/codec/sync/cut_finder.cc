#include "cut_finder.h"

#include <cstdlib>

namespace gr::viterbi {

CutFinder::CutFinder(const Code& code, const Trellis& trellis, const Scorer& scorer)
    : d_scorer(scorer), d_n(code.n()),
      d_search(code, trellis, code.default_depth(), 1,
               [this](const Decided& path) {
                   d_values.insert(d_values.end(), path.values, path.values + path.steps * d_n);
                   d_symbols.insert(d_symbols.end(), path.symbols, path.symbols + path.steps);
               }),
      d_reencoder(code)
{
}

std::vector<CutFinder::Fit> CutFinder::fit(const RecentValues& values, Position first, Position end,
                                           const Alignment& alignment)
{
    const std::size_t first_sent = d_scorer.sent_index(alignment, first);
    d_values.clear();
    d_symbols.clear();
    d_search.start({}, first_sent);
    feed(d_search, values, first, end, alignment);
    d_search.finish();

    std::vector<Fit> sums{{first, 0, 0}};
    const std::size_t lead_in = d_reencoder.lead_in();
    if (d_symbols.size() <= lead_in)
        return sums;
    const Puncturing& puncturing = d_search.puncturing();
    const std::uint64_t first_step = first_sent == 0 ? 0 : puncturing.step_of(first_sent);
    const std::uint8_t* bit = d_reencoder.encode(d_symbols.data(), d_symbols.size());
    for (std::size_t step = lead_in; step < d_symbols.size(); ++step) {
        Fit next = sums.back();
        next.position =
            first + static_cast<Position>(puncturing.sent_in(first_step + step + 1) - first_sent);
        for (std::size_t i = step * d_n; i < (step + 1) * d_n; ++i, ++bit) {
            next.all += std::abs(d_values[i]);
            next.overruled += std::max(0, d_values[i] * (1 - 2 * *bit));
        }
        sums.push_back(next);
    }
    return sums;
}

Position CutFinder::find(const RecentValues& values, Position first, Position end,
                         const Alignment& before, const Alignment& after)
{
    const std::vector<Fit> early = fit(values, first, end, before);
    const std::vector<Fit> late = fit(values, first, end, after);
    const auto share = [](const Fit& from, const Fit& to) {
        return (to.overruled - from.overruled) / std::max(1.0, to.all - from.all);
    };
    const auto at_head = [&](const std::vector<Fit>& sums) {
        return share(sums.front(), sums[sums.size() / 4]);
    };
    const auto at_tail = [&](const std::vector<Fit>& sums) {
        return share(sums[sums.size() * 3 / 4], sums.back());
    };
    // A right alignment overrules less than this share of the magnitudes, and a wrong one more.
    const double border =
        0.3 * (at_head(early) + at_tail(late)) + 0.2 * (at_tail(early) + at_head(late));
    const auto by_excess = [&](const Fit& a, const Fit& b) {
        return a.overruled - border * a.all < b.overruled - border * b.all;
    };
    const Position signal_end = std::min_element(early.begin(), early.end(), by_excess)->position;
    const Position signal_start = std::max_element(late.begin(), late.end(), by_excess)->position;
    return std::clamp((signal_end + signal_start) / 2, first, end);
}

} // namespace gr::viterbi
