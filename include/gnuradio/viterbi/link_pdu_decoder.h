// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/viterbi/codec/link_decoder.h>

namespace gr::viterbi {

/// Decodes each PDU on port "in", a frame that is already cut out, as LinkDecoder::decode_frame()
/// does. Its payload goes to port "out", with the fields of Frame added to the metadata.
class VITERBI_BLOCKS_API link_pdu_decoder : virtual public gr::block
{
public:
    /// A shared pointer to the block.
    using sptr = std::shared_ptr<link_pdu_decoder>;

    /// Makes the block.
    /// \param link the link's format, or its name
    /// \param options the input type, and the effort spent on recovery
    /// \return the new block
    static sptr make(const Link& link, const LinkOptions& options = {});
};

} // namespace gr::viterbi
