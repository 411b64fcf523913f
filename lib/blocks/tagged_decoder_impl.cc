#include <gnuradio/viterbi/codec/frames.h>
#include <gnuradio/viterbi/tagged_decoder.h>

#include "pdu.h"
#include "ports.h"
#include "tagged_block.h"

namespace gr::viterbi {
namespace {

class tagged_decoder_impl : public tagged_decoder, public tagged_block
{
public:
    tagged_decoder_impl(const Code& code, const FrameOptions& options,
                        const std::string& length_tag)
        : gr::block("viterbi_tagged_decoder", stream_of(options.input), byte_stream()),
          tagged_block(length_tag), d_decoder(code, options)
    {
        set_relative_rate(message_rate(code.rate(), options.packed));
        warn_all(d_logger, d_decoder.take_warnings());
    }

private:
    std::size_t output_size(std::size_t count) const override
    {
        return d_decoder.output_size(count);
    }

    Bytes code_frame(Items frame) override
    {
        Bytes message = d_decoder.decode(frame);
        const auto errors = static_cast<long>(d_decoder.corrected_errors(frame, message));
        add_tag(corrected_errors_key(), pmt::from_long(errors), output_end());
        warn_all(d_logger, d_decoder.take_warnings());
        return message;
    }

    std::uint64_t output_index(std::uint64_t input_index) const override
    {
        return d_decoder.output_index(input_index);
    }

    FrameDecoder d_decoder;
};

} // namespace

tagged_decoder::sptr tagged_decoder::make(const Code& code, const FrameOptions& options,
                                          const std::string& length_tag)
{
    return gnuradio::make_block_sptr<tagged_decoder_impl>(code, options, length_tag);
}

} // namespace gr::viterbi
