// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/viterbi/codec/tcm.h>

#include "kernels/kernels.h"

namespace gr::viterbi {

/// The front end of coded modulation: a table of costs for each sample, with the squared distance
/// to the nearest point of each subset.
class PointCosts
{
public:
    PointCosts(const Tcm& tcm, const WeightedTrellis& trellis);

    /// To the constellation's own level, in fixed point, as real and imaginary parts in turn.
    void scale(const std::complex<float>* samples, std::size_t count, double level,
               Sample* scaled) const;
    void write_costs(const Sample* scaled, std::size_t count, Sample* costs) const
    {
        d_kernels.point_costs(d_table, scaled, count, costs);
    }
    /// The uncoded bits of a subset's nearest point to one scaled sample.
    unsigned nearest(const Sample* scaled, unsigned subset) const;

private:
    const Kernels& d_kernels = active_kernels();
    PointTable d_table;
    Bytes d_columns; // for each subset
    double d_peak = 0;
};

} // namespace gr::viterbi
