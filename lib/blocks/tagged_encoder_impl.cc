// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/viterbi/codec/frames.h>
#include <gnuradio/viterbi/tagged_encoder.h>

#include "ports.h"
#include "tagged_block.h"

namespace gr::viterbi {
namespace {

class tagged_encoder_impl : public tagged_encoder, public tagged_block
{
public:
    tagged_encoder_impl(const Code& code, Termination termination, const std::string& length_tag,
                        bool packed)
        : gr::block("viterbi_tagged_encoder", byte_stream(), byte_stream()),
          tagged_block(length_tag), d_encoder(code, termination, packed)
    {
        set_relative_rate(1 / message_rate(code.rate(), packed));
    }

private:
    std::size_t output_size(std::size_t count) const override
    {
        return d_encoder.output_size(count);
    }

    Coded code_frame(Items frame) override
    {
        Bytes coded(output_size(frame.count));
        d_encoder.encode(static_cast<const std::uint8_t*>(frame.data), frame.count, coded.data());
        return {std::move(coded), {}};
    }

    std::uint64_t output_index(std::uint64_t input_index) const override
    {
        return d_encoder.output_index(input_index);
    }

    FrameEncoder d_encoder;
};

} // namespace

tagged_encoder::sptr tagged_encoder::make(const Code& code, Termination termination,
                                          const std::string& length_tag, bool packed)
{
    return gnuradio::make_block_sptr<tagged_encoder_impl>(code, termination, length_tag, packed);
}

} // namespace gr::viterbi
