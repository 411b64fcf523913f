// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/viterbi/codec/decoder.h>
#include <gnuradio/viterbi/decoder.h>

#include "ports.h"
#include "queued_block.h"
#include "status_ports.h"
#include "warner.h"

#include <mutex>

namespace gr::viterbi {
namespace {

class decoder_impl : public decoder, public queued_block
{
public:
    decoder_impl(const Code& code, const DecoderOptions& options)
        : gr::block("viterbi_decoder", stream_of(options.input), byte_stream()),
          queued_block(items_per_call(code) * options.threads, items_per_call(code)),
          d_options(options), d_decoder(code, options), d_status(*this, false)
    {
        accept_codes([this](const Code& other) { set_code(other); });
        set_relative_rate(message_rate(code.rate(), options.packed));
        warn_all(d_logger, d_decoder.take_warnings());
    }

    int depth() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_decoder.depth();
    }

    void set_low_latency(bool wanted) override { buffers().set_low_latency(wanted); }

    void set_code(const Code& code) override
    {
        change_coder([this, rate = code.rate(), next = std::make_shared<Decoder>(code, d_options)] {
            const std::lock_guard lock(d_mutex);
            d_decoder = std::move(*next);
            set_relative_rate(message_rate(rate, d_options.packed));
        });
    }

    double channel_error_rate() override
    {
        const std::lock_guard lock(d_mutex);
        return d_decoder.channel_error_rate();
    }

private:
    void take(Items items, std::uint64_t /*first*/, const std::vector<gr::tag_t>& tags) override
    {
        const std::lock_guard lock(d_mutex);
        for (const gr::tag_t& tag : tags)
            add_tag(tag, d_decoder.output_index(tag.offset));
        const std::size_t count =
            d_decoder.push(items, output_space(d_decoder.max_output(items.count)));
        add_output(count);
        warn_all(d_logger, d_decoder.take_warnings());
        if (count > 0 && d_status.report_is_due())
            d_status.publish(d_decoder.channel_error_rate());
    }

    void finish() override
    {
        const std::lock_guard lock(d_mutex);
        add_output(d_decoder.flush());
        warn_all(d_logger, d_decoder.take_warnings());
        if (d_status.has_listener())
            d_status.publish(d_decoder.channel_error_rate());
    }

    void restart() override
    {
        const std::lock_guard lock(d_mutex);
        d_decoder.reset();
    }

    mutable std::mutex d_mutex;
    DecoderOptions d_options;
    Decoder d_decoder;
    StatusPorts d_status;
};

} // namespace

decoder::sptr decoder::make(const Code& code, const DecoderOptions& options)
{
    return gnuradio::make_block_sptr<decoder_impl>(code, options);
}

} // namespace gr::viterbi
