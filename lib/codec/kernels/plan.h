// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/weighted_trellis.h"

namespace gr::viterbi {

/// A trellis, laid out for vectors of `lanes` lanes that each hold `width` states.
///
/// Each step fills a table with a vector for each pattern of outputs that occurs. Entry 0 is
/// the pattern of zeros; each later one is an earlier one with one more output set.
struct Plan {
    /// Up to this many, or if metrics saturate, the table has every pattern, in counting order.
    static constexpr int few_outputs = 3;

    /// One state in a vector, and a different stream in each lane.
    static Plan across_time(const WeightedTrellis& trellis, std::size_t lanes);
    /// One stream, with as many states in a vector as suit the trellis.
    static Plan across_states(const WeightedTrellis& trellis, std::size_t most_lanes);

    /// The size of a table of costs.
    std::size_t cost_values() const { return (sums.size() + 1) * lanes; }

    struct Sum {
        std::size_t earlier; ///< an offset in the table of costs
        std::size_t output;
        unsigned pattern;
    };

    const WeightedTrellis& trellis;
    std::size_t width;
    std::size_t lanes;
    std::size_t vectors; ///< that hold all the metrics
    /// A step's decisions are k planes, lowest bit first, of one bit for each state.
    std::size_t plane_words;
    std::size_t row_words;
    /// States 2j and 2j + 1 both lead to j and j + states / 2, and there are enough for vectors.
    bool butterflies;
    /// In each butterfly the crossing branches have equal costs, and so have the straight ones.
    bool symmetric;

    // Offsets are full words, since GCC widens narrower ones through the busy vector registers.
    std::vector<Sum> sums;             ///< makes the table's entries from 1 on
    std::vector<std::size_t> cost_at;  ///< [vector][decision]: an offset in the table
    std::vector<std::uint16_t> from;   ///< [vector][decision][width]: the state left
    std::vector<std::int16_t> flipped; ///< [output][width]: -1 where it differs from lane 0's
    std::vector<unsigned> changed;     ///< [width]: the same, as a pattern of outputs
    Bytes patterns; ///< [vector][decision][width]: the outputs, if metrics saturate

private:
    Plan(const WeightedTrellis& trellis, std::size_t width, std::size_t lanes,
         std::size_t word_bits);
};

} // namespace gr::viterbi
