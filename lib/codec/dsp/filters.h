// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <numeric>
#include <vector>

namespace gr::viterbi::dsp {

using Size = std::ptrdiff_t;

/// Several partial sums let the compiler use vectors.
inline float dot(const float* a, const float* b, Size count)
{
    constexpr Size lanes = 8;
    std::array<float, lanes> sums{};
    Size i = 0;
    for (; i + lanes <= count; i += lanes)
        for (Size lane = 0; lane < lanes; ++lane)
            sums[lane] += a[i + lane] * b[i + lane];
    for (; i < count; ++i)
        sums[0] += a[i] * b[i];
    return std::accumulate(sums.begin(), sums.end(), 0.0F);
}

/// The products of each cell of values with each row of taps. BLAS would keep idle threads
/// spinning.
inline void cell_products(const float* values, Size count, const float* taps, Size rows, Size cell,
                          float* out)
{
    for (Size first = 0; first < count; first += cell)
        for (Size row = 0; row < rows; ++row)
            *out++ = dot(values + first, taps + row * cell, std::min(cell, count - first));
}

/// By the cubic through the four nearest items, which are 0 beyond the ends.
template <class Item>
Item interpolate(const Item* items, Size count, double position)
{
    if (!(position > -2 && position < static_cast<double>(count + 1)))
        return Item{};
    const Size whole = static_cast<Size>(position + 2) - 2;
    const auto x = static_cast<float>(position - static_cast<double>(whole));
    const auto at = [&](Size i) { return i >= 0 && i < count ? items[i] : Item{}; };
    const float inner = x * (x - 1) * (1.0F / 6);
    const float outer = (x + 1) * (x - 2) * 0.5F;
    return inner * ((2 - x) * at(whole - 1) + (x + 1) * at(whole + 2)) +
           outer * ((x - 1) * at(whole) - x * at(whole + 1));
}

/// Of each whole window of `width` values; they start `hop` apart.
inline void medians(const float* values, Size count, Size width, Size hop, float* out)
{
    std::vector<float> window(width);
    const auto middle = window.begin() + width / 2;
    for (Size first = 0; first + width <= count; first += hop) {
        std::transform(values + first, values + first + width, window.begin(),
                       [](float value) { return std::isnan(value) ? 0 : value; });
        std::nth_element(window.begin(), middle, window.end());
        *out++ =
            width % 2 != 0 ? *middle : (*middle + *std::max_element(window.begin(), middle)) / 2;
    }
}

} // namespace gr::viterbi::dsp
