// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "alignment/syndrome_scorer.h"
#include "coders/error_meter.h"

namespace gr::viterbi {

/// Finds where one alignment gives way to another, far more finely than segments can. It decodes
/// the values both ways, and takes the peak of each path's running Fano metric, from either end.
class SlipLocator
{
public:
    SlipLocator(const Code& code, const WeightedTrellis& trellis, const SyndromeScorer& scorer);

    /// Midway between the end of the signal aligned as `before`, and the start of that aligned as
    /// `after`. Both should lie well within [first, end).
    Position find(const RecentValues& values, Position first, Position end, const Alignment& before,
                  const Alignment& after);

private:
    /// Each received value, times +1 or -1 for the bit that the path sends there. The first few,
    /// which only fill the registers, are left out.
    struct Fit {
        Position first;
        std::vector<float> agreement;
    };
    Fit fit(const RecentValues& values, Position first, Position end, const Alignment& alignment);
    /// How many of the values, from the first on, are signal. The very first are taken to be.
    std::size_t signal_length(const std::vector<float>& agreement) const;

    const SyndromeScorer& d_scorer;
    std::size_t d_n;
    double d_rate;
    StreamPipeline d_pipeline;
    Reencoder d_reencoder;
    std::vector<Sample> d_values;
    Bytes d_symbols;
};

} // namespace gr::viterbi
