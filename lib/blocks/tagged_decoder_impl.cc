// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/viterbi/tagged_decoder.h>

#include "ports.h"
#include "tagged_block.h"

namespace gr::viterbi {
namespace {

class tagged_decoder_impl : public tagged_decoder, public tagged_block
{
public:
    tagged_decoder_impl(const Code& code, const FrameOptions& options,
                        const std::string& length_tag, const CheckOptions& check)
        : gr::block("viterbi_tagged_decoder", stream_of(options.input), byte_stream()),
          tagged_block(length_tag), d_decoder(code, check, options)
    {
        set_relative_rate(message_rate(code.rate(), options.packed));
        warn_all(d_logger, d_decoder.take_warnings());
    }

private:
    std::size_t output_size(std::size_t count) const override
    {
        return d_decoder.output_size(count);
    }

    Coded code_frame(Items frame) override
    {
        std::optional<CheckedMessage> result = d_decoder.decode(frame);
        warn_all(d_logger, d_decoder.take_warnings());
        if (!result)
            return {};
        return {std::move(result->message), result->corrected_errors};
    }

    std::uint64_t output_index(std::uint64_t input_index) const override
    {
        return d_decoder.output_index(input_index);
    }

    CheckedDecoder d_decoder;
};

} // namespace

tagged_decoder::sptr tagged_decoder::make(const Code& code, const FrameOptions& options,
                                          const std::string& length_tag, const CheckOptions& check)
{
    return gnuradio::make_block_sptr<tagged_decoder_impl>(code, options, length_tag, check);
}

} // namespace gr::viterbi
