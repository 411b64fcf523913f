// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/viterbi/codec/frames.h>
#include <gnuradio/viterbi/pdu_encoder.h>

#include "pdu.h"
#include "pdu_block.h"
#include "ports.h"

namespace gr::viterbi {
namespace {

class pdu_encoder_impl : public pdu_encoder, public pdu_block
{
public:
    pdu_encoder_impl(const Code& code, Termination termination, bool packed)
        : gr::block("viterbi_pdu_encoder", no_stream(), no_stream()),
          d_encoder(code, termination, packed)
    {
    }

private:
    std::optional<pmt::pmt_t> convert(const pmt::pmt_t& message) override
    {
        const Items frame = items_of(message, InputKind::uint8);
        Bytes coded(d_encoder.output_size(frame.count));
        d_encoder.encode(static_cast<const std::uint8_t*>(frame.data), frame.count, coded.data());
        return make_pdu(pmt::car(message), coded);
    }

    FrameEncoder d_encoder;
};

} // namespace

pdu_encoder::sptr pdu_encoder::make(const Code& code, Termination termination, bool packed)
{
    return gnuradio::make_block_sptr<pdu_encoder_impl>(code, termination, packed);
}

} // namespace gr::viterbi
