// SPDX-License-Identifier: GPL-3.0-or-later
#include "input/point_level.h"

#include <algorithm>

namespace gr::viterbi {
namespace {

constexpr double first_weight = 32;  // of the encoder's level: enough to carry a short frame
constexpr double most_weight = 2048; // leaves about 0.5% of jitter at 16QAM's noise
constexpr double impulse_power = 16; // times the mean; Gaussian noise passes it once in 1e7
// A group's own power varies by up to 0.6 / sqrt(count), with its points and its noise. A change of
// four times that, and a little more, may be a jump.
constexpr double jump_deviation = 2.4;
constexpr double least_jump = 0.05;
// Empirical: it is a jump if a fresh fit, of so many rounds, leaves this share of the residual.
constexpr double clearly_better = 0.7;
constexpr int fit_rounds = 4;

struct Power {
    double mean = 0;
    double count = 0;
    double highest = 0;
};

/// Of the samples up to `most`, without zeros and NaNs.
Power power_of(const std::complex<float>* samples, std::size_t count, std::size_t stride,
               double most)
{
    Power power;
    for (std::size_t i = 0; i < count; i += stride)
        if (const double one = std::norm(std::complex<double>(samples[i]));
            one > 0 && one <= most) {
            power.mean += one;
            power.count += 1;
            power.highest = std::max(power.highest, one);
        }
    power.mean /= std::max(power.count, 1.0);
    return power;
}

} // namespace

PointLevel::PointLevel(const Points& points)
    : d_points(points), d_needs_level(std::any_of(points.begin(), points.end(), [](auto point) {
          return std::abs(std::norm(point) - 1) > 1e-3;
      }))
{
    reset();
}

void PointLevel::reset()
{
    d_power = d_level = 1;
    d_weight = first_weight;
}

PointLevel::Fit PointLevel::fit(const std::complex<float>* samples, std::size_t count, double level,
                                double most_power) const
{
    double along = 0;
    double energy = 0;
    double residual = 0;
    for (std::size_t i = 0; i < count; ++i) {
        const std::complex<double> sample = samples[i];
        if (const double power = std::norm(sample); !(power > 0 && power <= most_power))
            continue;
        const std::complex<float> scaled(sample / level);
        float least = INFINITY;
        std::size_t nearest = 0;
        for (std::size_t point = 0; point < d_points.size(); ++point) {
            const float distance = std::norm(scaled - d_points[point]);
            nearest = distance < least ? point : nearest;
            least = std::min(least, distance);
        }
        const std::complex<double> point = d_points[nearest];
        along += sample.real() * point.real() + sample.imag() * point.imag();
        energy += std::norm(point);
        residual += std::norm(sample - level * point);
    }
    return {along > 0 ? along / energy : level, residual};
}

double PointLevel::follow(const std::complex<float>* samples, std::size_t count)
{
    // Where the level only sets the costs' scale, a few samples tell enough.
    const std::size_t stride = d_needs_level || count < group ? 1 : 5;
    Power power = power_of(samples, count, stride, std::numeric_limits<double>::max());
    if (power.highest > impulse_power * power.mean)
        power = power_of(samples, count, stride, impulse_power * power.mean);
    if (power.count == 0)
        return d_level;

    bool jumps = std::abs(std::log(power.mean / d_power)) >
                 least_jump + jump_deviation / std::sqrt(power.count);
    double level = std::sqrt(power.mean);
    if (d_needs_level) {
        // A run of one point changes the power too, but the old level still explains it.
        const Fit steady = fit(samples, count, d_level, power.highest);
        Fit fresh{level, 0};
        for (int round = 0; jumps && round < fit_rounds; ++round)
            fresh = fit(samples, count, fresh.level, power.highest);
        jumps = jumps && fresh.residual < clearly_better * steady.residual;
        level = jumps ? fresh.level : steady.level;
    }
    d_weight = std::min((jumps ? 0 : d_weight) + power.count, most_weight);
    const double share = power.count / d_weight;
    d_power = (1 - share) * d_power + share * power.mean;
    d_level = (1 - share) * d_level + share * level;
    return d_level;
}

} // namespace gr::viterbi
