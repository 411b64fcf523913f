// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/viterbi/codec/code.h>

namespace gr::viterbi {

/// Sent bits whose sum modulo 2 is the same for every message: a row of the parity-check matrix.
struct ParityCheck {
    std::size_t last;      ///< the place of its last bit in the period
    std::vector<int> taps; ///< its bits, relative to the last: 0, then ever more negative
    bool odd;              ///< what they sum to
};

/// The shortest check that ends at each sent bit of a period, where there is one. They are
/// linearly independent, so on noise they pass and fail independently.
struct ParityChecks {
    /// Refuses a code with no checks, or with too long a period.
    explicit ParityChecks(const Code& code);

    std::size_t period; ///< in sent bits
    std::vector<ParityCheck> checks;
    std::size_t span = 0; ///< the furthest that a check reaches back
    /// The share of sent bits that just repeat the bit two places before, or its inverse.
    double repeated_share = 0;
};

} // namespace gr::viterbi
