// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/plan.h"

#include <algorithm>
#include <map>

namespace gr::viterbi {
namespace {

constexpr std::size_t fewest_lanes = 8;

bool has_butterflies(const WeightedTrellis& trellis)
{
    return trellis.k == 1 && trellis.states >= 2 * fewest_lanes;
}

} // namespace

Plan Plan::across_time(const WeightedTrellis& trellis, std::size_t lanes)
{
    return {trellis, 1, lanes, trellis.saturates ? 8U : 16U};
}

Plan Plan::across_states(const WeightedTrellis& trellis, std::size_t most_lanes)
{
    const std::size_t wanted = has_butterflies(trellis) ? trellis.states / 2 : fewest_lanes;
    const std::size_t fitting =
        trellis.saturates ? std::min<std::size_t>(2 * most_lanes, 32) : most_lanes;
    const std::size_t width = std::clamp(fitting, fewest_lanes, wanted);
    return {trellis, width, width, 64};
}

Plan::Plan(const WeightedTrellis& trellis, std::size_t width, std::size_t lanes,
           std::size_t word_bits)
    : trellis(trellis), width(width), lanes(lanes),
      vectors(std::max<std::size_t>(1, trellis.states / width)),
      plane_words(std::max<std::size_t>(1, trellis.states / word_bits)),
      row_words(plane_words * trellis.k), butterflies(has_butterflies(trellis)),
      symmetric(butterflies &&
                trellis.branch(0, 1).output == trellis.branch(trellis.states / 2, 0).output)
{
    std::map<unsigned, std::size_t> offsets{{0, 0}};
    const auto offset_of = [&](unsigned pattern) {
        std::size_t offset = 0;
        for (std::size_t output = 0; pattern >> output != 0; ++output) {
            if ((pattern >> output & 1) == 0)
                continue;
            const unsigned so_far = pattern & ((2U << output) - 1);
            const auto [entry, is_new] = offsets.try_emplace(so_far, offsets.size() * lanes);
            if (is_new)
                sums.push_back({offset, output, so_far});
            offset = entry->second;
        }
        return offset;
    };
    const bool has_all = trellis.n <= few_outputs || trellis.saturates;
    for (unsigned pattern = 0; has_all && pattern < 1U << trellis.n; ++pattern)
        offset_of(pattern);
    // A trellis with fewer states than lanes repeats them.
    const auto state_in = [&](std::size_t vector, std::size_t lane) {
        return (vector * width + lane) % trellis.states;
    };

    for (std::size_t vector = 0; vector < vectors; ++vector)
        for (std::size_t decision = 0; decision < trellis.fan_in; ++decision) {
            cost_at.push_back(offset_of(trellis.branch(state_in(vector, 0), decision).output));
            for (std::size_t lane = 0; lane < width && trellis.saturates; ++lane)
                patterns.push_back(trellis.branch(state_in(vector, lane), decision).output);
            for (std::size_t lane = 0; lane < width && !butterflies; ++lane)
                from.push_back(trellis.branch(state_in(vector, lane), decision).from);
        }
    for (std::size_t lane = 0; lane < width; ++lane)
        changed.push_back(trellis.branch(state_in(0, lane), 0).output ^
                          trellis.branch(0, 0).output);
    for (int output = 0; output < trellis.n; ++output)
        for (const unsigned outputs : changed)
            flipped.push_back((outputs >> output & 1) != 0 ? -1 : 0);
}

} // namespace gr::viterbi
