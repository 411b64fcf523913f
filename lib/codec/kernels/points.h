// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/weighted_trellis.h"

#include <array>
#include <vector>

namespace gr::viterbi {

/// A constellation, as the terms of |sample - point|^2 less the sample's own power.
struct PointTable {
    /// A sample with this real part is an erasure.
    static constexpr Sample erased = std::numeric_limits<Sample>::min();
    static constexpr std::size_t width = 8;

    /// The high half of a factor's product with a sample's part counts.
    struct Row {
        std::array<Sample, width> real;
        std::array<Sample, width> imaginary;
        std::array<Sample, width> bias;
    };

    std::size_t subsets;
    std::size_t subset_rows; ///< that hold one point of each subset; spare columns repeat them
    std::vector<Row> rows;   ///< [uncoded bits][subset row], in the order of Costs::table
    int shift;               ///< from a distance beyond the nearest point's to a cost
    Sample limit;            ///< of a cost
};

/// For each sample, a real and an imaginary part, the cost of each subset's nearest point.
void point_costs_plainly(const PointTable& table, const Sample* samples, std::size_t count,
                         Sample* costs);

} // namespace gr::viterbi
