// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/viterbi/tcm_decoder.h>

#include "ports.h"
#include "queued_block.h"

namespace gr::viterbi {
namespace {

class tcm_decoder_impl : public tcm_decoder, public queued_block
{
public:
    tcm_decoder_impl(const Tcm& tcm, const TcmOptions& options)
        : gr::block("viterbi_tcm_decoder", stream_of(InputKind::complex), byte_stream()),
          queued_block(items_per_call(tcm.code()) / 4, items_per_call(tcm.code()) / 2),
          d_width(tcm.bits_per_symbol()), d_decoder(tcm, options)
    {
        set_relative_rate(d_width, 1);
    }

    void set_low_latency(bool wanted) override { buffers().set_low_latency(wanted); }

private:
    void take(Items items, std::uint64_t /*first*/, const std::vector<gr::tag_t>& tags) override
    {
        for (const gr::tag_t& tag : tags)
            add_tag(tag, tag.offset * d_width);
        add_output(d_decoder.push(static_cast<const gr_complex*>(items.data), items.count));
    }
    void finish() override { add_output(d_decoder.flush()); }
    void restart() override { d_decoder.reset(); }

    std::uint64_t d_width;
    TcmDecoder d_decoder;
};

} // namespace

tcm_decoder::sptr tcm_decoder::make(const Tcm& tcm, const TcmOptions& options)
{
    return gnuradio::make_block_sptr<tcm_decoder_impl>(tcm, options);
}

} // namespace gr::viterbi
