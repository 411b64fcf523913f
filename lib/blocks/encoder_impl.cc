// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/viterbi/codec/encoder.h>
#include <gnuradio/viterbi/codec/input_watch.h>
#include <gnuradio/viterbi/encoder.h>

#include "ports.h"
#include "queued_block.h"
#include "warner.h"

namespace gr::viterbi {
namespace {

class encoder_impl : public encoder, public queued_block
{
public:
    encoder_impl(const Code& code, bool packed, int start_state)
        : gr::block("viterbi_encoder", byte_stream(), byte_stream()),
          queued_block(packed ? 1 << 13 : 1 << 16), d_packed(packed), d_start_state(start_state),
          d_encoder(code, packed, start_state)
    {
        accept_codes([this](const Code& other) { set_code(other); });
        set_relative_rate(1 / message_rate(code.rate(), packed));
    }

    void set_code(const Code& code) override
    {
        change_coder([this, rate = code.rate(),
                      next = std::make_shared<Encoder>(code, d_packed, d_start_state)] {
            d_encoder = std::move(*next);
            set_relative_rate(1 / message_rate(rate, d_packed));
        });
    }

private:
    void take(Items items, std::uint64_t /*first*/, const std::vector<gr::tag_t>& tags) override
    {
        for (const gr::tag_t& tag : tags)
            add_tag(tag, d_encoder.output_index(tag.offset));
        if (!d_packed)
            watch(items);
        add_output(d_encoder.push(static_cast<const std::uint8_t*>(items.data), items.count,
                                  output_space(d_encoder.max_output(items.count))));
    }
    void finish() override { add_output(d_encoder.flush()); }
    void restart() override { d_encoder.reset(); }

    void watch(Items items)
    {
        std::vector<std::string> warnings;
        d_watch.look(InputKind::hard, items);
        d_watch.conclude();
        d_watch.report(warnings);
        warn_all(d_logger, warnings);
    }

    bool d_packed;
    int d_start_state;
    Encoder d_encoder;
    InputWatch d_watch = InputWatch::of_message();
};

} // namespace

encoder::sptr encoder::make(const Code& code, bool packed, int start_state)
{
    return gnuradio::make_block_sptr<encoder_impl>(code, packed, start_state);
}

} // namespace gr::viterbi
