// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/viterbi/codec/tcm.h>

namespace gr::viterbi {

/// Bits, one a byte, to complex points, as TcmEncoder gives them. A tag goes to the point that
/// carries its bit.
class VITERBI_BLOCKS_API tcm_encoder : virtual public gr::block
{
public:
    /// A shared pointer to the block.
    using sptr = std::shared_ptr<tcm_encoder>;

    /// Makes the block.
    /// \param tcm the trellis-coded modulation, or its name
    /// \return the new block
    static sptr make(const Tcm& tcm);
};

} // namespace gr::viterbi
