// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/weighted_trellis.h"

namespace gr::viterbi {

/// A trellis with saturating metrics, laid out for vectors with one stream in each 128-bit tile.
///
/// A state's position is its number with the bits reversed. Positions p and p + states / 2 then
/// lead to 2p and 2p + 1, so a step needs no shuffle but to interleave its results.
struct TilePlan {
    static constexpr std::size_t width = 16; ///< the states in a tile
    /// Steps that the kernel takes at a time. It leaves a label for each state after each hop: the
    /// position from which the survivor started the hop, and below it the survivor's next symbols.
    static constexpr std::size_t hop = 8;

    /// Whether the butterflies are symmetric, and fill a tile.
    static bool suits(const WeightedTrellis& trellis);
    /// The index of a metric or a label among those of all tiles.
    static std::size_t index_of(std::size_t position, std::size_t tile, std::size_t tiles)
    {
        return (position / width * tiles + tile) * width + position % width;
    }

    explicit TilePlan(const WeightedTrellis& trellis);

    const WeightedTrellis& trellis;
    Bytes reversed; ///< [state]: its position, and so also [position]: its state
    Bytes patterns; ///< [position / width][straight, crossing][position % width]: the outputs
};

} // namespace gr::viterbi
