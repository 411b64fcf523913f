// Uses what this release added to the headers, as a user's program might. The programs of the
// earlier releases have the rest. Never edit it.

#include <gnuradio/viterbi/codec/crc.h>
#include <gnuradio/viterbi/codec/link.h>
#include <gnuradio/viterbi/codec/link_decoder.h>
#include <gnuradio/viterbi/link_decoder.h>

#include <cassert>

using namespace gr::viterbi;

namespace {

void use_crcs()
{
    const Crc crc(16, 0x1021, 0xFFFF, 0, false, BitOrder::msb, ByteOrder::little);
    assert(crc.bit_order() == BitOrder::msb && crc.byte_order() == ByteOrder::little);
    assert(Crc(crc.str()).byte_order() != ByteOrder::big);
}

void use_links()
{
    assert(Link("terra_db").format().framing == Framing::terra);
    assert(Link("fengyun3_ahrpt").format().framing == Framing::fengyun3);
    assert(Link("dvb_s_1_2").format().framing == Framing::dvb_s);
    const NamedLink& named = link_catalogue().at(1);
    assert(named.symbol_rate == 9600 && named.is_recorded);

    const Link link("lilacsat1");
    const Bytes payload(116, 7);
    const Bytes bits = LinkEncoder(link).push(payload);
    LinkDecoder decoder(link, {Input(InputKind::hard), Effort::full, 2});
    decoder.set_backlog(0.5);
    assert(decoder.push(bits).empty() && decoder.drain().at(0).payload == payload);
    assert(decoder.flush().empty() && decoder.skipped_frames() == 0);
}

void use_blocks()
{
    const link_decoder::sptr link = link_decoder::make("ccsds");
    link->set_live(true);
    assert(link->skipped_frames() == 0);
}

} // namespace

int main()
{
    use_crcs();
    use_links();
    use_blocks();
}
