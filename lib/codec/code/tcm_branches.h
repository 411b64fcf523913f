// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/viterbi/codec/tcm.h>
#include <gnuradio/viterbi/codec/trellis.h>

#include "support/bits.h"

namespace gr::viterbi {

struct TcmBranch {
    std::uint16_t to;
    std::uint8_t subset;  ///< the low bits of its points' numbers
    std::uint8_t message; ///< its k bits, the first highest
};

/// [state left][symbol shifted in].
inline std::vector<TcmBranch> tcm_branches(const Tcm& tcm, const Trellis& trellis)
{
    std::vector<TcmBranch> branches;
    for (std::size_t i = 0; i < trellis.branches.size(); ++i) {
        const std::size_t index = trellis.leaving(i >> trellis.k, i % trellis.fan_in);
        const Trellis::Branch& branch = trellis.branches[index];
        const unsigned subset = reversed_bits(branch.output, trellis.n);
        const unsigned message =
            tcm.systematic() ? subset >> (trellis.n - trellis.k) : branch.input;
        branches.push_back({static_cast<std::uint16_t>(index >> trellis.k),
                            static_cast<std::uint8_t>(subset), static_cast<std::uint8_t>(message)});
    }
    return branches;
}

} // namespace gr::viterbi
