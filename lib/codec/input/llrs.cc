// SPDX-License-Identifier: GPL-3.0-or-later
#include "input/llrs.h"

namespace gr::viterbi {

double blind_llr_factor(const float* values, std::size_t count)
{
    double present = 0;
    double sizes = 0;
    double squares = 0;
    for (std::size_t i = 0; i < count; ++i) {
        const double size = std::isfinite(values[i]) ? std::abs(values[i]) : 0;
        present += size > 0 ? 1 : 0;
        sizes += size;
        squares += size * size;
    }
    if (present == 0)
        return 0;
    // The mean magnitude over the root mean square rises with the level over the noise's deviation.
    // Bisection inverts that. The lower bound keeps the signs of pure noise, and the upper one
    // keeps a clean signal's LLRs at 2 * 10^2 = 200.
    constexpr double lowest_ratio = 0.3;
    constexpr double highest_ratio = 10;
    double low = lowest_ratio;
    double high = highest_ratio;
    for (int halving = 0; halving < 14; ++halving) {
        const double ratio = (low + high) / 2;
        const double mean = M_2_SQRTPI * M_SQRT1_2 * std::exp(-ratio * ratio / 2) +
                            ratio * std::erf(ratio * M_SQRT1_2);
        (mean * mean * present * squares < sizes * sizes * (1 + ratio * ratio) ? low : high) =
            ratio;
    }
    return 2 * low * std::sqrt((1 + low * low) * present / squares);
}

} // namespace gr::viterbi
