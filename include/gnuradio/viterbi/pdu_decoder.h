// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/viterbi/codec/checked.h>

namespace gr::viterbi {

/// Decodes each PDU on port "in", of floats or bytes as the input kind says, into one on port
/// "out". It adds "corrected_errors" to the metadata. A bad PDU is dropped, with a warning. With a
/// CRC, only messages that pass it come out, without it.
class VITERBI_BLOCKS_API pdu_decoder : virtual public gr::block
{
public:
    /// A shared pointer to the block.
    using sptr = std::shared_ptr<pdu_decoder>;

    /// Makes the block.
    /// \param code the convolutional code, or its name or generators as text
    /// \param options the termination, input type, length, packing and known states
    /// \param check a CRC that ends each message, if any, and how many paths to try against it
    /// \return the new block
    /// \throws std::invalid_argument if the code has too many states, or an option is out of range
    static sptr make(const Code& code, const FrameOptions& options = {},
                     const CheckOptions& check = {});
};

} // namespace gr::viterbi
