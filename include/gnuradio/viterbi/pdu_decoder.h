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
    using sptr = std::shared_ptr<pdu_decoder>;

    static sptr make(const Code& code, const FrameOptions& options = {},
                     const CheckOptions& check = {});
};

} // namespace gr::viterbi
