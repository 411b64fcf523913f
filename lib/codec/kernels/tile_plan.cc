// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/tile_plan.h"

#include "support/bits.h"

namespace gr::viterbi {

bool TilePlan::suits(const WeightedTrellis& trellis)
{
    return trellis.saturates && trellis.states >= 2 * width &&
           trellis.branch(0, 1).output == trellis.branch(trellis.states / 2, 0).output;
}

TilePlan::TilePlan(const WeightedTrellis& trellis) : trellis(trellis)
{
    for (unsigned state = 0; state < trellis.states; ++state)
        reversed.push_back(reversed_bits(state, trellis.state_bits));
    for (std::size_t first = 0; first < trellis.states / 2; first += width)
        for (std::size_t decision = 0; decision < 2; ++decision)
            for (std::size_t position = first; position < first + width; ++position)
                patterns.push_back(trellis.branch(reversed[2 * position], decision).output);
}

} // namespace gr::viterbi
