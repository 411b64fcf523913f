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
    /// A shared pointer to the block.
    using sptr = std::shared_ptr<pdu_encoder>;

    /// Makes the block.
    /// \param code the convolutional code, or its name or generators as text
    /// \param termination how a frame starts and ends
    /// \param packed whether an input byte holds eight bits, MSB first, or one
    /// \return the new block
    static sptr make(const Code& code, Termination termination = Termination::zero_tail,
                     bool packed = false);
};

} // namespace gr::viterbi
