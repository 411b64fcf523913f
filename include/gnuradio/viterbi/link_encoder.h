// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/viterbi/codec/link.h>

namespace gr::viterbi {

/// Turns PDUs of bytes on port "frames" into a link's channel bits, one per byte. A PDU that
/// LinkEncoder refuses is dropped, with a warning.
class VITERBI_BLOCKS_API link_encoder : virtual public gr::block
{
public:
    /// A shared pointer to the block.
    using sptr = std::shared_ptr<link_encoder>;

    /// Makes the block.
    /// \param link the link's format, or its name
    /// \return the new block
    static sptr make(const Link& link);
};

} // namespace gr::viterbi
