#pragma once

#include <gnuradio/viterbi/codec/tcm.h>

#include "kernels/kernels.h"

namespace gr::viterbi {

/// A sample at the constellation's own level, in fixed point; or an erasure.
struct Scaled {
    static constexpr Sample erased = std::numeric_limits<Sample>::min();
    Sample real;
    Sample imaginary;
};

/// The front end of coded modulation: a table of costs for each sample, with the squared distance
/// to the nearest point of each subset.
class PointCosts
{
public:
    PointCosts(const Tcm& tcm, const WeightedTrellis& trellis);

    void scale(const std::complex<float>* samples, std::size_t count, double level,
               Scaled* scaled) const;
    void write_costs(const Scaled* samples, std::size_t count, Sample* costs) const;
    /// The uncoded bits of a subset's nearest point.
    unsigned nearest(Scaled sample, unsigned subset) const;

private:
    /// For one vector of 128 bits, which every CPU's baseline gives the compiler.
    static constexpr std::size_t width = 8;
    using Row = std::array<Sample, width>;
    struct Terms {
        Row real;
        Row imaginary;
        Row bias;
    };
    static Row distances(Scaled sample, const Terms& terms);

    int d_n;
    std::size_t d_subsets;
    std::size_t d_rows;         // that hold one point of each subset
    std::vector<Terms> d_terms; // [uncoded bits][row], in the order of Costs::table
    Bytes d_columns;            // for each subset
    double d_peak = 0;
    int d_shift = 0;
    Sample d_limit;
};

} // namespace gr::viterbi
