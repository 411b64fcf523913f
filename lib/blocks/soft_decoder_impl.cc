// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/viterbi/soft_decoder.h>

#include "ports.h"
#include "queued_block.h"

namespace gr::viterbi {
namespace {

class soft_decoder_impl : public soft_decoder, public queued_block
{
public:
    soft_decoder_impl(const Code& code, const SoftOptions& options)
        : gr::block("viterbi_soft_decoder", stream_of({}), stream_of({})),
          queued_block(items_per_call(code) / 4), d_decoder(code, options)
    {
        set_relative_rate(code.rate());
    }

private:
    void take(Items items, std::uint64_t /*first*/, const std::vector<gr::tag_t>& tags) override
    {
        for (const gr::tag_t& tag : tags)
            add_tag(tag, d_decoder.output_index(tag.offset));
        add_output(d_decoder.push(static_cast<const float*>(items.data), items.count));
    }
    void finish() override { add_output(d_decoder.flush()); }
    void restart() override { d_decoder.reset(); }

    SoftDecoder d_decoder;
};

} // namespace

soft_decoder::sptr soft_decoder::make(const Code& code, const SoftOptions& options)
{
    return gnuradio::make_block_sptr<soft_decoder_impl>(code, options);
}

} // namespace gr::viterbi
