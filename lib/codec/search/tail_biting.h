// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "search/frame_search.h"

namespace gr::viterbi {

/// Maximum-likelihood tail-biting decoding, by branch and bound. It gives each pass the most likely
/// path that ends in the state in which it starts.
///
/// One pass with a free start bounds the cost of every end state from below. States are then tried
/// as both start and end, lowest bound first, until no bound beats the best path found. The passes
/// of all frames go through the lanes together.
void decode_tail_biting(FrameSearch& search, std::vector<Pass>& frames, std::size_t steps);

} // namespace gr::viterbi
