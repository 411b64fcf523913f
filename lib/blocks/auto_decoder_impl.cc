// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/viterbi/auto_decoder.h>

#include "ports.h"
#include "queued_block.h"
#include "status_ports.h"
#include "warner.h"

#include <mutex>

namespace gr::viterbi {
namespace {

class auto_decoder_impl : public auto_decoder, public queued_block
{
public:
    auto_decoder_impl(const Code& code, const AutoOptions& options)
        : gr::block("viterbi_auto_decoder", stream_of(options.input), byte_stream()),
          queued_block(items_per_call(code), items_per_call(code)), d_decoder(code, options),
          d_status(*this, true), d_options(options)
    {
        accept_codes([this](const Code& other) { set_code(other); });
        state_rate(code.rate());
        warn_all(d_logger, d_decoder.take_warnings());
        message_port_register_in(pmt::mp("choose"));
        set_msg_handler(pmt::mp("choose"), [this](const pmt::pmt_t& message) {
            const pmt::pmt_t value = pmt::is_pair(message) ? pmt::cdr(message) : message;
            const std::lock_guard lock(d_mutex);
            d_decoder.choose(pmt::is_integer(value) ? pmt::to_long(value) : d_decoder.choice() + 1);
        });
    }

    void set_low_latency(bool wanted) override { buffers().set_low_latency(wanted); }

    void set_code(const Code& code) override
    {
        change_coder(
            [this, rate = code.rate(), next = std::make_shared<AutoDecoder>(code, d_options)] {
                restart();
                const std::lock_guard lock(d_mutex);
                next->choose(d_decoder.choice());
                d_decoder = std::move(*next);
                state_rate(rate);
            });
    }

    void choose(std::size_t choice) override
    {
        const std::lock_guard lock(d_mutex);
        d_decoder.choose(choice);
    }

    LinkStatus status() override
    {
        const std::lock_guard lock(d_mutex);
        return d_decoder.status();
    }

private:
    void state_rate(double code_rate)
    {
        const bool takes_pairs =
            d_options.input.kind == InputKind::complex && d_options.modulation != Modulation::bpsk;
        set_relative_rate(message_rate(code_rate, d_options.packed) * (takes_pairs ? 2 : 1));
    }

    void take(Items items, std::uint64_t /*first*/, const std::vector<gr::tag_t>& tags) override
    {
        const std::lock_guard lock(d_mutex);
        for (const gr::tag_t& tag : tags) {
            d_decoder.mark(tag.offset);
            d_marked.push_back(tag);
        }
        d_message.clear();
        d_decoder.push(items, d_message);
        hand_on();
        if (d_status.report_is_due())
            d_status.publish(d_decoder.status());
    }

    void finish() override
    {
        const std::lock_guard lock(d_mutex);
        d_message = d_decoder.flush();
        hand_on();
        if (d_status.has_listener())
            d_status.publish(d_decoder.status());
    }

    void restart() override
    {
        const std::lock_guard lock(d_mutex);
        d_decoder.reset();
        d_marked.clear();
        d_locked = false;
    }

    void hand_on()
    {
        add_output(d_message);
        warn_all(d_logger, d_decoder.take_warnings());
        for (const LinkEvent& event : d_decoder.take_events()) {
            if (event.kind != LinkEvent::Kind::mark) {
                announce(event);
                continue;
            }
            // The tags of squelched items go with them; else they would pile up without end.
            if (d_locked || !d_options.squelch)
                add_tag(d_marked.front(), event.output_index);
            d_marked.pop_front();
        }
    }

    void announce(const LinkEvent& event)
    {
        d_locked = event.kind == LinkEvent::Kind::lock;
        add_tag(pmt::mp("lock"), pmt::from_bool(d_locked), event.output_index);
        if (d_status.has_listener())
            d_status.publish({d_locked, event.alignment,
                              d_locked ? d_decoder.locked_error_rate().value_or(0.5) : 0.5,
                              d_decoder.status().ambiguities});
    }

    std::mutex d_mutex;
    AutoDecoder d_decoder;
    StatusPorts d_status;
    AutoOptions d_options;
    bool d_locked = false; // as of the last event
    std::deque<gr::tag_t> d_marked;
    Bytes d_message;
};

} // namespace

auto_decoder::sptr auto_decoder::make(const Code& code, const AutoOptions& options)
{
    return gnuradio::make_block_sptr<auto_decoder_impl>(code, options);
}

} // namespace gr::viterbi
