// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/viterbi/link_pdu_decoder.h>

#include "link_blocks.h"
#include "pdu_block.h"
#include "ports.h"

namespace gr::viterbi {
namespace {

class link_pdu_decoder_impl : public link_pdu_decoder, public pdu_block
{
public:
    link_pdu_decoder_impl(const Link& link, const LinkOptions& options)
        : gr::block("viterbi_link_pdu_decoder", no_stream(), no_stream()), d_decoder(link, options),
          d_kind(options.input.kind)
    {
    }

private:
    std::optional<pmt::pmt_t> convert(const pmt::pmt_t& message) override
    {
        const std::optional<Frame> frame = d_decoder.decode_frame(items_of(message, d_kind));
        warn_all(d_logger, d_decoder.take_warnings());
        if (!frame)
            return {};
        return pdu_of(*frame, Metadata::full, pmt::car(message));
    }

    LinkDecoder d_decoder;
    InputKind d_kind;
};

} // namespace

link_pdu_decoder::sptr link_pdu_decoder::make(const Link& link, const LinkOptions& options)
{
    return gnuradio::make_block_sptr<link_pdu_decoder_impl>(link, options);
}

} // namespace gr::viterbi
