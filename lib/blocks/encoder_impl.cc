#include <gnuradio/viterbi/codec/encoder.h>
#include <gnuradio/viterbi/encoder.h>

#include "ports.h"
#include "queued_block.h"

namespace gr::viterbi {
namespace {

class encoder_impl : public encoder, public queued_block
{
public:
    encoder_impl(const Code& code, bool packed)
        : gr::block("viterbi_encoder", byte_stream(), byte_stream()),
          queued_block(packed ? 1 << 13 : 1 << 16), d_encoder(code, packed)
    {
        set_relative_rate(1 / message_rate(code.rate(), packed));
    }

private:
    void take(Items items, std::uint64_t /*first*/, const std::vector<gr::tag_t>& tags) override
    {
        for (const gr::tag_t& tag : tags)
            add_tag(tag, d_encoder.output_index(tag.offset));
        add_output(d_encoder.push(static_cast<const std::uint8_t*>(items.data), items.count,
                                  output_space(d_encoder.max_output(items.count))));
    }
    void finish() override { add_output(d_encoder.flush()); }
    void restart() override { d_encoder.reset(); }

    Encoder d_encoder;
};

} // namespace

encoder::sptr encoder::make(const Code& code, bool packed)
{
    return gnuradio::make_block_sptr<encoder_impl>(code, packed);
}

} // namespace gr::viterbi
