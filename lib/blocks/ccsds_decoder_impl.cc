// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/viterbi/ccsds_decoder.h>

#include "link_blocks.h"
#include "ports.h"
#include "status_ports.h"

namespace gr::viterbi {
namespace {

class ccsds_decoder_impl : public ccsds_decoder
{
public:
    explicit ccsds_decoder_impl(const link_decoder::sptr& inner)
        : gr::hier_block2("viterbi_ccsds_decoder", inner->input_signature(), no_stream()),
          d_inner(inner)
    {
        connect(self(), 0, inner, 0);
        for (const char* port :
             {"frames", StatusPorts::status, StatusPorts::locked, StatusPorts::error_rate}) {
            message_port_register_hier_out(pmt::mp(port));
            msg_connect(inner, port, self(), port);
        }
    }

    void set_low_latency(bool wanted) override { d_inner->set_low_latency(wanted); }
    LinkStatus status() override { return d_inner->status(); }

private:
    link_decoder::sptr d_inner;
};

} // namespace

ccsds_decoder::sptr ccsds_decoder::make(const Code& code, const CcsdsFormat& format, Input input,
                                        Modulation modulation, Effort effort)
{
    // The part comes first: a hierarchical block must not throw from its constructor.
    const auto inner =
        make_link_decoder(link_of(code, format, modulation), {input, effort}, Metadata::brief);
    return gnuradio::make_block_sptr<ccsds_decoder_impl>(inner);
}

} // namespace gr::viterbi
