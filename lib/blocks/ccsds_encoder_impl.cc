#include <gnuradio/sync_block.h>
#include <gnuradio/viterbi/ccsds_encoder.h>
#include <gnuradio/viterbi/encoder.h>

#include "ccsds/framer.h"
#include "pdu.h"
#include "ports.h"
#include "warner.h"

#include <deque>

namespace gr::viterbi {
namespace {

/// PDUs to the packed bits that the inner encoder takes.
class framer_block : public gr::sync_block
{
public:
    explicit framer_block(const CcsdsFormat& format)
        : gr::sync_block("viterbi_ccsds_framer", no_stream(), byte_stream()), d_framer(format)
    {
        message_port_register_in(d_port);
        set_msg_handler(d_port, [this](const pmt::pmt_t& message) { add_frame(message); });
    }

    int work(int noutput_items, gr_vector_const_void_star& /*input_items*/,
             gr_vector_void_star& output_items) override
    {
        // The sender's "done" may overtake its last frames.
        while (const pmt::pmt_t message = delete_head_nowait(d_port))
            add_frame(message);
        const auto count = std::min<std::ptrdiff_t>(noutput_items, d_queue.end() - d_queue.begin());
        std::copy_n(d_queue.begin(), count, static_cast<std::uint8_t*>(output_items[0]));
        d_queue.erase(d_queue.begin(), d_queue.begin() + count);
        return static_cast<int>(count);
    }

private:
    void add_frame(const pmt::pmt_t& message)
    {
        try {
            const Bytes wrapped = d_framer.wrap(items_of(message, false));
            d_queue.insert(d_queue.end(), wrapped.begin(), wrapped.end());
        } catch (const std::invalid_argument& fault) {
            d_warner.dropped(d_logger, fault.what());
        }
    }

    pmt::pmt_t d_port = pmt::mp("frames");
    Framer d_framer;
    std::deque<std::uint8_t> d_queue;
    DropWarner d_warner;
};

class ccsds_encoder_impl : public ccsds_encoder
{
public:
    ccsds_encoder_impl(const gr::block_sptr& framer, const encoder::sptr& inner)
        : gr::hier_block2("viterbi_ccsds_encoder", no_stream(), byte_stream())
    {
        message_port_register_hier_in(pmt::mp("frames"));
        msg_connect(self(), "frames", framer, "frames");
        connect(framer, 0, inner, 0);
        connect(inner, 0, self(), 0);
    }
};

} // namespace

ccsds_encoder::sptr ccsds_encoder::make(const Code& code, const CcsdsFormat& format)
{
    // The parts come first: a hierarchical block must not throw from its constructor.
    const auto framer = gnuradio::make_block_sptr<framer_block>(format);
    return gnuradio::make_block_sptr<ccsds_encoder_impl>(framer, encoder::make(code, true));
}

} // namespace gr::viterbi
