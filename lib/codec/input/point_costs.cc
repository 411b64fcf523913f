#include "input/point_costs.h"

#include "support/bits.h"

#include <cstring>

namespace gr::viterbi {
namespace {

constexpr double unit = 8192;     // the largest point's radius, in a Scaled
constexpr float reach = 3;        // of each axis, in that radius
constexpr double finest = 1792;   // for that radius squared: two costs differ by under 18 times it
constexpr double clipped_at = 10; // times the nearest points' squared distance, or more

Sample high_product(Sample a, Sample b) { return static_cast<Sample>(a * b >> 16); }

} // namespace

PointCosts::PointCosts(const Tcm& tcm, const WeightedTrellis& trellis)
    : d_n(trellis.n), d_subsets(trellis.step_samples), d_rows(units_for(d_subsets, width)),
      d_terms(d_rows << tcm.uncoded_bits()), d_limit(static_cast<Sample>(trellis.cost_limit()))
{
    const Points& points = tcm.constellation();
    double closest = INFINITY;
    for (std::size_t i = 0; i < points.size(); ++i) {
        d_peak = std::max<double>(d_peak, std::abs(points[i]));
        for (std::size_t j = 0; j < i; ++j)
            closest = std::min<double>(closest, std::norm(points[i] - points[j]));
    }
    double scale = std::min(finest, d_limit * d_peak * d_peak / (clipped_at * closest));
    for (; 2 * scale <= finest; scale *= 2)
        ++d_shift;

    // |sample - point|^2, less the sample's own power. Spare columns repeat the subsets.
    for (unsigned subset = 0; subset < d_subsets; ++subset)
        d_columns.push_back(reversed_bits(subset, d_n));
    const auto rounded = [](double value) { return static_cast<Sample>(std::lround(value)); };
    for (std::size_t i = 0; i < d_terms.size() * width; ++i) {
        const std::size_t number = i / (d_rows * width) << d_n | d_columns[i % d_subsets];
        const std::complex<double> point = std::complex<double>(points[number]) / d_peak;
        Terms& terms = d_terms[i / width];
        terms.real[i % width] = rounded(-2 * scale * point.real() * 65536 / unit);
        terms.imaginary[i % width] = rounded(-2 * scale * point.imag() * 65536 / unit);
        terms.bias[i % width] = rounded(scale * std::norm(point));
    }
}

void PointCosts::scale(const std::complex<float>* samples, std::size_t count, double level,
                       Scaled* scaled) const
{
    // Two factors reach the ends of the floats' range.
    const auto half = static_cast<float>(std::sqrt(unit / (level * d_peak)));
    constexpr auto most = static_cast<float>(reach * unit);
    for (std::size_t i = 0; i < count; ++i) {
        const float real = samples[i].real() * half * half;
        const float imaginary = samples[i].imag() * half * half;
        const float size = std::max(std::abs(real), std::abs(imaginary));
        if (std::abs(real) <= most && std::abs(imaginary) <= most)
            scaled[i] = {static_cast<Sample>(real), static_cast<Sample>(imaginary)};
        else if (std::isfinite(real) && std::isfinite(imaginary)) // it keeps its angle
            scaled[i] = {static_cast<Sample>(real / size * most),
                         static_cast<Sample>(imaginary / size * most)};
        else
            scaled[i] = {Scaled::erased, 0};
    }
}

inline PointCosts::Row PointCosts::distances(Scaled sample, const Terms& terms)
{
    Row row;
#pragma GCC unroll 1 // so that it becomes one vector
    for (std::size_t i = 0; i < width; ++i)
        row[i] =
            static_cast<Sample>(high_product(sample.real, terms.real[i]) +
                                high_product(sample.imaginary, terms.imaginary[i]) + terms.bias[i]);
    return row;
}

void PointCosts::write_costs(const Scaled* samples, std::size_t count, Sample* costs) const
{
    const auto keep_lower = [](Row& row, const Row& other) {
#pragma GCC unroll 1
        for (std::size_t i = 0; i < width; ++i)
            row[i] = std::min(row[i], other[i]);
    };
    const std::size_t rows = d_rows;
    const int shift = d_shift & 15;
    const Sample limit = d_limit;
    std::array<Row, limits::points / width> nearest;
    for (std::size_t step = 0; step < count; ++step, costs += d_subsets) {
        const Scaled sample = samples[step];
        Sample lowest = std::numeric_limits<Sample>::max();
        for (std::size_t row = 0; row < rows; ++row) {
            Row least = distances(sample, d_terms[row]);
            for (std::size_t other = row + rows; other < d_terms.size(); other += rows)
                keep_lower(least, distances(sample, d_terms[other]));
#pragma GCC unroll 1
            for (const Sample cost : least)
                lowest = std::min(lowest, cost);
            nearest[row] = least;
        }
        const Sample most = sample.real == Scaled::erased ? Sample{0} : limit;
        for (std::size_t row = 0; row < rows; ++row) {
            Row result;
#pragma GCC unroll 1
            for (std::size_t i = 0; i < width; ++i) {
                const auto excess = static_cast<Sample>(nearest[row][i] - lowest);
                result[i] = std::clamp(static_cast<Sample>(excess >> shift), Sample{0}, most);
            }
            std::memcpy(costs + row * width, result.data(), sizeof result); // within the overrun
        }
    }
}

unsigned PointCosts::nearest(Scaled sample, unsigned subset) const
{
    const std::size_t column = d_columns[subset];
    std::int64_t lowest = std::numeric_limits<std::int64_t>::max();
    unsigned best = 0;
    for (unsigned bits = 0; bits * d_rows < d_terms.size(); ++bits) {
        const Terms& terms = d_terms[bits * d_rows + column / width];
        const std::size_t i = column % width;
        const std::int64_t cost = std::int64_t{terms.bias[i]} * 65536 +
                                  std::int64_t{sample.real} * terms.real[i] +
                                  std::int64_t{sample.imaginary} * terms.imaginary[i];
        best = cost < lowest ? bits : best;
        lowest = std::min(lowest, cost);
    }
    return sample.real == Scaled::erased ? 0 : best;
}

} // namespace gr::viterbi
