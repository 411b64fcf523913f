// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/filters.h"

namespace gr::viterbi::dsp {

/// The Viterbi algorithm over a spectrogram's bins. `costs` are those of moving by 1, 2, ... bins.
inline void best_path(const float* rows, Size count, Size size, const std::vector<float>& costs,
                      float jump_cost, Size* path)
{
    const auto reach = static_cast<Size>(costs.size());
    std::vector<float> metrics(rows, rows + count * size);
    std::vector<float> arriving(size);
    for (float* now = metrics.data() + size; now < metrics.data() + metrics.size(); now += size) {
        const float* before = now - size;
        const float best = *std::max_element(before, before + size);
        for (Size bin = 0; bin < size; ++bin)
            arriving[bin] = std::max(before[bin], best - jump_cost);
        for (Size step = 1; step <= reach; ++step) {
            for (Size bin = step; bin < size; ++bin)
                arriving[bin] = std::max(arriving[bin], before[bin - step] - costs[step - 1]);
            for (Size bin = step; bin < size; ++bin)
                arriving[bin - step] =
                    std::max(arriving[bin - step], before[bin] - costs[step - 1]);
        }
        for (Size bin = 0; bin < size; ++bin)
            now[bin] += arriving[bin] - best;
    }

    for (Size row = count - 1, later = 0; row >= 0; --row) {
        const float* own = metrics.data() + row * size;
        Size chosen = std::max_element(own, own + size) - own;
        float merit = own[chosen] - jump_cost;
        for (Size bin = std::min(size - 1, later + reach);
             row < count - 1 && bin >= std::max<Size>(0, later - reach); --bin)
            if (const float stepped =
                    own[bin] - (bin == later ? 0 : costs[std::abs(bin - later) - 1]);
                stepped >= merit) {
                merit = stepped;
                chosen = bin;
            }
        path[row] = later = chosen;
    }
}

} // namespace gr::viterbi::dsp
