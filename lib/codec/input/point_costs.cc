// SPDX-License-Identifier: GPL-3.0-or-later
#include "input/point_costs.h"

#include "support/bits.h"

namespace gr::viterbi {
namespace {

constexpr double scaled_radius = 4096; // of the largest point
constexpr Sample scaled_limit = 16383;
constexpr double finest_scale = 1023; // for that radius squared: its factors just fit a Sample
constexpr double clipped_at = 10;     // times the nearest points' squared distance, or more

bool fits_the_kernel(double factor) { return factor > 1e-30 && factor < 1e30; }

/// As Kernels::scale_floats, for a sample that it would take. A louder one keeps its angle.
void scale_one(std::complex<float> sample, double factor, Sample* scaled)
{
    std::complex<double> value = std::complex<double>(sample) * factor;
    const double size = std::max(std::abs(value.real()), std::abs(value.imag()));
    if (!std::isfinite(value.real()) || !std::isfinite(value.imag())) {
        scaled[0] = PointTable::erased;
        scaled[1] = 0;
        return;
    }
    if (size > 3 * scaled_limit)
        value *= scaled_limit / size;
    else if (fits_the_kernel(factor))
        value = sample * static_cast<float>(factor);
    for (const double part : {value.real(), value.imag()})
        *scaled++ = static_cast<Sample>(
            std::clamp<double>(std::nearbyint(part), -scaled_limit, scaled_limit));
}

} // namespace

PointCosts::PointCosts(const Tcm& tcm, const WeightedTrellis& trellis)
    : d_table{trellis.step_samples,
              units_for(trellis.step_samples, PointTable::width),
              {},
              0,
              static_cast<Sample>(trellis.cost_limit())}
{
    const Points& points = tcm.constellation();
    double closest = INFINITY;
    for (std::size_t i = 0; i < points.size(); ++i) {
        d_peak = std::max<double>(d_peak, std::abs(points[i]));
        for (std::size_t j = 0; j < i; ++j)
            closest = std::min<double>(closest, std::norm(points[i] - points[j]));
    }
    double scale = std::min(finest_scale, d_table.limit * d_peak * d_peak / (clipped_at * closest));
    for (; 2 * scale <= finest_scale; scale *= 2)
        ++d_table.shift;

    for (unsigned subset = 0; subset < d_table.subsets; ++subset)
        d_columns.push_back(reversed_bits(subset, trellis.n));
    constexpr std::size_t width = PointTable::width;
    const auto rounded = [](double value) { return static_cast<Sample>(std::lround(value)); };
    d_table.rows.resize(d_table.subset_rows << tcm.uncoded_bits());
    for (std::size_t i = 0; i < d_table.rows.size() * width; ++i) {
        const std::size_t uncoded = i / width / d_table.subset_rows;
        const std::size_t number = uncoded << trellis.n | d_columns[i % d_table.subsets];
        const std::complex<double> point = std::complex<double>(points[number]) / d_peak;
        PointTable::Row& row = d_table.rows[i / width];
        row.real[i % width] = rounded(-2 * scale * point.real() * 65536 / scaled_radius);
        row.imaginary[i % width] = rounded(-2 * scale * point.imag() * 65536 / scaled_radius);
        row.bias[i % width] = rounded(scale * std::norm(point));
    }
}

void PointCosts::scale(const std::complex<float>* samples, std::size_t count, double level,
                       Sample* scaled) const
{
    constexpr std::size_t group = gain_group / 2;
    const double factor = scaled_radius / (level * d_peak);
    const bool is_usual = fits_the_kernel(factor);
    const Gain gain{is_usual ? static_cast<float>(factor) : 0, scaled_limit, -1, false};
    for (std::size_t done = 0; done < count;) {
        if (is_usual)
            done += group * d_kernels.scale_floats(reinterpret_cast<const float*>(samples + done),
                                                   (count - done) / group, gain, scaled + 2 * done);
        for (const std::size_t end = std::min(count, done + group); done < end; ++done)
            scale_one(samples[done], factor, scaled + 2 * done);
    }
}

unsigned PointCosts::nearest(const Sample* scaled, unsigned subset) const
{
    const std::size_t i = d_columns[subset] % PointTable::width;
    std::size_t index = d_columns[subset] / PointTable::width;
    std::int32_t lowest = std::numeric_limits<std::int32_t>::max();
    unsigned best = 0;
    for (unsigned bits = 0; index < d_table.rows.size(); ++bits, index += d_table.subset_rows) {
        const PointTable::Row& row = d_table.rows[index];
        const std::int32_t cost =
            row.bias[i] * 65536 + scaled[0] * row.real[i] + scaled[1] * row.imaginary[i];
        best = cost < lowest ? bits : best;
        lowest = std::min(lowest, cost);
    }
    return scaled[0] == PointTable::erased ? 0 : best;
}

} // namespace gr::viterbi
