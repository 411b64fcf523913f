#include <gnuradio/sync_block.h>
#include <gnuradio/viterbi/auto_decoder.h>
#include <gnuradio/viterbi/ccsds_decoder.h>

#include "ccsds/deframer.h"
#include "pdu.h"
#include "ports.h"
#include "status_ports.h"

namespace gr::viterbi {
namespace {

/// The inner decoder's bits to PDUs.
class deframer_block : public gr::sync_block
{
public:
    explicit deframer_block(const CcsdsFormat& format)
        : gr::sync_block("viterbi_ccsds_deframer", byte_stream(), no_stream()), d_deframer(format)
    {
        message_port_register_out(d_port);
    }

    int work(int noutput_items, gr_vector_const_void_star& input_items,
             gr_vector_void_star& /*output_items*/) override
    {
        const auto* bits = static_cast<const std::uint8_t*>(input_items[0]);
        for (const Deframer::Frame& frame : d_deframer.push(bits, noutput_items)) {
            pmt::pmt_t facts = pmt::make_dict();
            facts = pmt::dict_add(facts, pmt::mp("inverted"), pmt::from_bool(frame.inverted));
            facts =
                pmt::dict_add(facts, pmt::mp("marker_errors"), pmt::from_long(frame.marker_errors));
            facts = pmt::dict_add(facts, pmt::mp("corrected_bytes"),
                                  pmt::from_long(frame.corrected_bytes));
            message_port_pub(d_port, make_pdu(facts, frame.payload));
        }
        return noutput_items;
    }

private:
    pmt::pmt_t d_port = pmt::mp("frames");
    Deframer d_deframer;
};

class ccsds_decoder_impl : public ccsds_decoder
{
public:
    ccsds_decoder_impl(const auto_decoder::sptr& inner, const gr::block_sptr& deframer)
        : gr::hier_block2("viterbi_ccsds_decoder", inner->input_signature(), no_stream()),
          d_inner(inner)
    {
        connect(self(), 0, inner, 0);
        connect(inner, 0, deframer, 0);
        pass_out(deframer, "frames");
        for (const char* port : {StatusPorts::status, StatusPorts::locked, StatusPorts::error_rate})
            pass_out(inner, port);
    }

    LinkStatus status() override { return d_inner->status(); }

private:
    void pass_out(const gr::block_sptr& part, const char* port)
    {
        message_port_register_hier_out(pmt::mp(port));
        msg_connect(part, port, self(), port);
    }

    auto_decoder::sptr d_inner;
};

} // namespace

ccsds_decoder::sptr ccsds_decoder::make(const Code& code, const CcsdsFormat& format, Input input,
                                        Modulation modulation)
{
    // The parts come first: a hierarchical block must not throw from its constructor.
    const auto deframer = gnuradio::make_block_sptr<deframer_block>(format);
    const auto inner = auto_decoder::make(code, {input, modulation, format.differential});
    return gnuradio::make_block_sptr<ccsds_decoder_impl>(inner, deframer);
}

} // namespace gr::viterbi
