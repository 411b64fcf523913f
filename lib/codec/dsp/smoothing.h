// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/filters.h"

namespace gr::viterbi::dsp {

using Double = std::complex<double>;

/// Sums under windows with weights of width - |distance|, from one double running sum.
class Triangles
{
public:
    Triangles(const Double* values, Size count, Size widest)
        : d_count(count), d_reach(widest), d_twice(d_count + 2 * widest + 1)
    {
        std::copy_n(values, d_count, d_twice.begin() + widest + 1);
        for (int pass = 0; pass < 2; ++pass)
            std::partial_sum(d_twice.begin(), d_twice.end(), d_twice.begin());
    }
    Double sum(Size i, Size width) const
    {
        return d_twice[d_reach + i + width] - 2.0 * d_twice[d_reach + i] +
               d_twice[d_reach + i - width];
    }
    /// The sum of the weights that fall on values.
    double weight(Size i, Size width) const
    {
        const auto missing = [&](Size inside) {
            const Size beyond = std::max<Size>(0, width - 1 - inside);
            return beyond * (beyond + 1) / 2;
        };
        return static_cast<double>(width * width - missing(i) - missing(d_count - 1 - i));
    }

private:
    Size d_count;
    Size d_reach;
    std::vector<Double> d_twice;
};

/// Of rising `widths`, the one under which each value's neighbours predict it, or its phase, best.
inline Size best_width(const Double* items, Size count, const std::vector<Size>& widths,
                       bool only_phase)
{
    constexpr double tiny = 1e-30;
    const Triangles triangles(items, count, widths.back());
    std::vector<double> merits;
    for (const Size width : widths) {
        double& merit = merits.emplace_back();
        const auto own = static_cast<double>(width);
        for (Size i = 0; i < count; ++i) {
            const Double others = triangles.sum(i, width) - own * items[i];
            if (only_phase)
                merit += (others.real() * items[i].real() + others.imag() * items[i].imag()) /
                         std::sqrt(std::norm(others) + tiny);
            else
                merit -= std::norm(others / (triangles.weight(i, width) - own + tiny) - items[i]);
        }
    }
    return widths[std::max_element(merits.begin(), merits.end()) - merits.begin()];
}

} // namespace gr::viterbi::dsp
