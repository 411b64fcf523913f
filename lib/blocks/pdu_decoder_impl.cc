// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/viterbi/pdu_decoder.h>

#include "pdu.h"
#include "pdu_block.h"
#include "ports.h"

namespace gr::viterbi {
namespace {

class pdu_decoder_impl : public pdu_decoder, public pdu_block
{
public:
    pdu_decoder_impl(const Code& code, const FrameOptions& options, const CheckOptions& check)
        : gr::block("viterbi_pdu_decoder", no_stream(), no_stream()),
          d_decoder(code, check, options), d_kind(options.input.kind)
    {
        warn_all(d_logger, d_decoder.take_warnings());
    }

private:
    std::optional<pmt::pmt_t> convert(const pmt::pmt_t& message) override
    {
        const std::optional<CheckedMessage> result = d_decoder.decode(items_of(message, d_kind));
        warn_all(d_logger, d_decoder.take_warnings());
        if (!result)
            return {};
        const pmt::pmt_t errors = pmt::from_long(static_cast<long>(result->corrected_errors));
        return make_pdu(pmt::dict_add(pmt::car(message), corrected_errors_key(), errors),
                        result->message);
    }

    CheckedDecoder d_decoder;
    InputKind d_kind;
};

} // namespace

pdu_decoder::sptr pdu_decoder::make(const Code& code, const FrameOptions& options,
                                    const CheckOptions& check)
{
    return gnuradio::make_block_sptr<pdu_decoder_impl>(code, options, check);
}

} // namespace gr::viterbi
