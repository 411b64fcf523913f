// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "search/frame_search.h"
#include "support/aligned.h"

namespace gr::viterbi {

/// The Viterbi algorithm for two equal coders whose values take turns. Each is searched alone,
/// which gives the path of their joint trellis for a small part of the work.
class PairedSearch
{
public:
    /// `code` is that of one coder, with one input.
    explicit PairedSearch(const Code& code);

    const WeightedTrellis& trellis() const { return d_trellis; }
    /// From any state to the best. A step has the mother stream's values of both coders, and its
    /// symbol has the first coder's bit above the second's.
    void run(const Sample* values, std::size_t steps, std::uint8_t* symbols);

private:
    WeightedTrellis d_trellis;
    FrameSearch d_search;
    Aligned<Sample> d_values;
    Bytes d_bits;
};

} // namespace gr::viterbi
