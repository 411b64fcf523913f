// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/viterbi/ccsds_encoder.h>
#include <gnuradio/viterbi/link_encoder.h>

#include "link_blocks.h"
#include "ports.h"

namespace gr::viterbi {
namespace {

class ccsds_encoder_impl : public ccsds_encoder
{
public:
    explicit ccsds_encoder_impl(const link_encoder::sptr& inner)
        : gr::hier_block2("viterbi_ccsds_encoder", no_stream(), byte_stream())
    {
        message_port_register_hier_in(pmt::mp("frames"));
        msg_connect(self(), "frames", inner, "frames");
        connect(inner, 0, self(), 0);
    }
};

} // namespace

ccsds_encoder::sptr ccsds_encoder::make(const Code& code, const CcsdsFormat& format)
{
    // The part comes first: a hierarchical block must not throw from its constructor.
    const auto inner = link_encoder::make(link_of(code, format));
    return gnuradio::make_block_sptr<ccsds_encoder_impl>(inner);
}

} // namespace gr::viterbi
