#include <gnuradio/viterbi/codec/frames.h>
#include <gnuradio/viterbi/pdu_decoder.h>

#include "pdu.h"
#include "pdu_block.h"
#include "ports.h"

namespace gr::viterbi {
namespace {

class pdu_decoder_impl : public pdu_decoder, public pdu_block
{
public:
    pdu_decoder_impl(const Code& code, const FrameOptions& options)
        : gr::block("viterbi_pdu_decoder", no_stream(), no_stream()), d_decoder(code, options),
          d_takes_floats(options.input.kind == InputKind::float32)
    {
        warn_all(d_logger, d_decoder.take_warnings());
    }

private:
    pmt::pmt_t convert(const pmt::pmt_t& message) override
    {
        const Items frame = items_of(message, d_takes_floats);
        const Bytes decoded = d_decoder.decode(frame);
        const auto errors = static_cast<long>(d_decoder.corrected_errors(frame, decoded));
        warn_all(d_logger, d_decoder.take_warnings());
        return make_pdu(
            pmt::dict_add(pmt::car(message), corrected_errors_key(), pmt::from_long(errors)),
            decoded);
    }

    FrameDecoder d_decoder;
    bool d_takes_floats;
};

} // namespace

pdu_decoder::sptr pdu_decoder::make(const Code& code, const FrameOptions& options)
{
    return gnuradio::make_block_sptr<pdu_decoder_impl>(code, options);
}

} // namespace gr::viterbi
