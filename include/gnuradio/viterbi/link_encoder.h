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
    using sptr = std::shared_ptr<link_encoder>;

    static sptr make(const Link& link);
};

} // namespace gr::viterbi
