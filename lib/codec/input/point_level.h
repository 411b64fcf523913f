// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/viterbi/codec/tcm.h>

namespace gr::viterbi {

/// Decision-directed gain control. It follows the root mean square level at which a constellation
/// is received: steadily, but at once where it jumps.
class PointLevel
{
public:
    /// Samples that are judged together.
    static constexpr std::size_t group = 128;

    explicit PointLevel(const Points& points);

    /// The level for the next group, or for a last and shorter one.
    double follow(const std::complex<float>* samples, std::size_t count);
    void reset();

private:
    struct Fit {
        double level;    ///< that suits the nearest points best
        double residual; ///< the squared distances to them, at the level tried
    };
    Fit fit(const std::complex<float>* samples, std::size_t count, double level,
            double most_power) const;

    Points d_points;
    bool d_needs_level; // the points differ in size
    double d_power = 1;
    double d_level = 1;
    double d_weight = 0; // of those two, in samples
};

} // namespace gr::viterbi
