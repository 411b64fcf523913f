// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/viterbi/link_encoder.h>

#include "pdu.h"
#include "ports.h"
#include "warner.h"

#include <deque>

namespace gr::viterbi {
namespace {

class link_encoder_impl : public link_encoder
{
public:
    explicit link_encoder_impl(const Link& link)
        : gr::block("viterbi_link_encoder", no_stream(), byte_stream()), d_encoder(link)
    {
        message_port_register_in(d_port);
        set_msg_handler(d_port,
                        [this](const pmt::pmt_t& message) { d_waiting.push_back(message); });
    }

    int general_work(int noutput_items, gr_vector_int& /*ninput_items*/,
                     gr_vector_const_void_star& /*input_items*/,
                     gr_vector_void_star& output_items) override
    {
        // The sender's "done" may overtake its last frames.
        while (const pmt::pmt_t message = delete_head_nowait(d_port))
            d_waiting.push_back(message);
        for (; d_next == d_bits.size() && !d_waiting.empty(); d_waiting.pop_front())
            encode(d_waiting.front());
        if (d_next == d_bits.size() && finished())
            queue(d_encoder.flush());
        const std::size_t count = std::min<std::size_t>(noutput_items, d_bits.size() - d_next);
        std::copy_n(d_bits.data() + d_next, count, static_cast<std::uint8_t*>(output_items[0]));
        d_next += count;
        return static_cast<int>(count);
    }

private:
    void queue(Bytes bits)
    {
        d_bits = std::move(bits);
        d_next = 0;
    }

    void encode(const pmt::pmt_t& message)
    {
        try {
            const Items payload = items_of(message, InputKind::uint8);
            const auto* bytes = static_cast<const std::uint8_t*>(payload.data);
            queue(d_encoder.push(Bytes(bytes, bytes + payload.count)));
        } catch (const std::invalid_argument& fault) {
            d_warner.dropped(d_logger, fault.what());
        }
    }

    pmt::pmt_t d_port = pmt::mp("frames");
    LinkEncoder d_encoder;
    std::deque<pmt::pmt_t> d_waiting;
    Bytes d_bits;
    std::size_t d_next = 0;
    DropWarner d_warner;
};

} // namespace

link_encoder::sptr link_encoder::make(const Link& link)
{
    return gnuradio::make_block_sptr<link_encoder_impl>(link);
}

} // namespace gr::viterbi
