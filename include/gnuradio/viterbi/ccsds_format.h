// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <optional>

namespace gr::viterbi {

/// How a CCSDS 131.0-B concatenated link wraps a frame. Both ends must agree.
struct CcsdsFormat {
    /// The payload: a multiple of `interleave`, up to 223 times it. If absent, the most.
    std::optional<int> frame_bytes;
    int interleave = 1;        ///< Reed-Solomon codewords in a frame, 1 to 8
    bool dual_basis = true;    ///< as the standard has it; many small satellites do not
    bool randomiser = true;    ///< the 255-bit sequence
    bool differential = false; ///< NRZ-M, ahead of the convolutional encoder
};

} // namespace gr::viterbi
