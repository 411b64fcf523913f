// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/viterbi/codec/code.h>

namespace gr::viterbi {

/// Encodes each PDU of bytes on port "in" into one on port "out", with one coded bit a byte and
/// the same metadata. A bad PDU is dropped, with a warning.
class VITERBI_BLOCKS_API pdu_encoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<pdu_encoder>;

    /// @param packed whether an input byte holds eight bits, MSB first, or one
    static sptr make(const Code& code, Termination termination = Termination::zero_tail,
                     bool packed = false);
};

} // namespace gr::viterbi
