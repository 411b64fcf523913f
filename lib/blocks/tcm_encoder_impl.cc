// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/viterbi/tcm_encoder.h>

#include "ports.h"
#include "queued_block.h"

namespace gr::viterbi {
namespace {

class tcm_encoder_impl : public tcm_encoder, public queued_block
{
public:
    explicit tcm_encoder_impl(const Tcm& tcm)
        : gr::block("viterbi_tcm_encoder", byte_stream(), stream_of(InputKind::complex)),
          queued_block(1 << 14), d_width(tcm.bits_per_symbol()), d_encoder(tcm)
    {
        set_relative_rate(1, d_width);
    }

private:
    void take(Items items, std::uint64_t /*first*/, const std::vector<gr::tag_t>& tags) override
    {
        for (const gr::tag_t& tag : tags)
            add_tag(tag, tag.offset / d_width);
        add_output(d_encoder.push(static_cast<const std::uint8_t*>(items.data), items.count));
    }
    void finish() override { add_output(d_encoder.flush()); }
    void restart() override { d_encoder.reset(); }

    std::uint64_t d_width;
    TcmEncoder d_encoder;
};

} // namespace

tcm_encoder::sptr tcm_encoder::make(const Tcm& tcm)
{
    return gnuradio::make_block_sptr<tcm_encoder_impl>(tcm);
}

} // namespace gr::viterbi
