// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hier_block2.h>
#include <gnuradio/viterbi/ccsds_format.h>
#include <gnuradio/viterbi/codec/code.h>

namespace gr::viterbi {

/// Turns PDUs of bytes on port "frames" into a stream of coded bits, one per byte: Reed-Solomon
/// (255,223), randomiser, the sync word 1ACFFC1D, NRZ-M, and the inner code, which runs on from
/// frame to frame. A PDU of another size than the format's is dropped, with a warning.
class VITERBI_BLOCKS_API ccsds_encoder : virtual public gr::hier_block2
{
public:
    /// A shared pointer to the block.
    using sptr = std::shared_ptr<ccsds_encoder>;

    /// Makes the block.
    /// \param code the convolutional code, or its name or generators as text
    /// \param format the outer code, randomiser and differential coding
    /// \return the new block
    /// \throws std::invalid_argument if the format is impossible
    static sptr make(const Code& code = "ccsds", const CcsdsFormat& format = {});
};

} // namespace gr::viterbi
