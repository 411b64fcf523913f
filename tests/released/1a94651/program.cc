// Uses what this release added to the headers, as a user's program might. The program of 4dd223a
// has the rest. Never edit it.

#include <gnuradio/viterbi/auto_decoder.h>
#include <gnuradio/viterbi/ccsds_decoder.h>
#include <gnuradio/viterbi/codec/auto_decoder.h>
#include <gnuradio/viterbi/codec/checked.h>
#include <gnuradio/viterbi/codec/costs.h>
#include <gnuradio/viterbi/codec/crc.h>
#include <gnuradio/viterbi/codec/encoder.h>
#include <gnuradio/viterbi/codec/frames.h>
#include <gnuradio/viterbi/codec/input_watch.h>
#include <gnuradio/viterbi/codec/link.h>
#include <gnuradio/viterbi/codec/link_decoder.h>
#include <gnuradio/viterbi/codec/sequential.h>
#include <gnuradio/viterbi/codec/soft.h>
#include <gnuradio/viterbi/codec/tcm.h>
#include <gnuradio/viterbi/decoder.h>
#include <gnuradio/viterbi/encoder.h>
#include <gnuradio/viterbi/link_decoder.h>
#include <gnuradio/viterbi/link_encoder.h>
#include <gnuradio/viterbi/link_pdu_decoder.h>
#include <gnuradio/viterbi/pdu_decoder.h>
#include <gnuradio/viterbi/soft_decoder.h>
#include <gnuradio/viterbi/tagged_decoder.h>
#include <gnuradio/viterbi/tcm_decoder.h>
#include <gnuradio/viterbi/tcm_encoder.h>

#include <cassert>

using namespace gr::viterbi;

namespace {

const Bytes message = {1, 0, 1, 1, 1, 0, 0, 1};
const Input hard(InputKind::hard);

Llrs llrs_of(const Bytes& bits)
{
    Llrs llrs;
    for (const std::uint8_t bit : bits)
        llrs.push_back(bit ? 4.0F : -4.0F);
    return llrs;
}

Bytes signs_of(const Llrs& llrs)
{
    Bytes bits;
    for (const float llr : llrs)
        bits.push_back(llr > 0);
    return bits;
}

template <class Item>
std::vector<Item> joined(std::vector<Item> first, const std::vector<Item>& second)
{
    first.insert(first.end(), second.begin(), second.end());
    return first;
}

void use_states_and_choices()
{
    static_assert(limits::payload_bytes >= 65536 && limits::list_size >= 4096);
    static_assert(limits::soft_state_bits >= 14 && limits::nodes >= 50'000'000);
    static_assert(limits::points >= 256);
    const Bytes coded = FrameEncoder("7,5", Termination::truncated, false, 3).encode(message);
    assert(Encoder("7,5", false, 3).push(message) == coded);
    FrameDecoder decoder("7,5", FrameOptions{Termination::truncated, hard, 8, false, 1, 3, 2});
    assert(decoder.message_bits(16) == 8 && decoder.decode(coded) == message);
    decoder.renew_warnings();
    const Bytes bytes = encode_bytes("lte", message, BitOrder::msb, Termination::tail_biting);
    assert(decode_bytes("lte", bytes, 8, BitOrder::msb, Termination::tail_biting) == message);

    AutoDecoder automatic("ccsds");
    automatic.choose(1);
    assert(automatic.choice() == 1 && automatic.status().ambiguities.empty());

    InputWatch watch = InputWatch::of_message();
    std::vector<std::string> warnings;
    watch.look(hard, Bytes{'H', 'e', 'l', 'l', 'o'});
    watch.conclude();
    watch.report(warnings);
    assert(warnings.size() == 1);
}

void use_crcs()
{
    const Crc crc(16, 0x1021, 0xffff, 0xffff, true);
    assert(crc.width() == 16 && crc.poly() == 0x1021 && crc.init() == crc.xor_out());
    assert(crc.reflect() && crc.str() == "16:1021:ffff:ffff:reflect" && crc.bearable_list() == 32);
    assert(Crc("x25").str() == crc.str() && Crc(Crc::names().front()).width() == 16);
    assert(Crc(8, 7).of(message.data(), 8) == 0x26);
    const Bytes sent = crc.append(message);
    assert(sent.size() == 24 && crc.passes(sent.data(), 24));

    Bytes coded = encode("ccsds", sent);
    coded[5] ^= 1;
    CheckedDecoder decoder("ccsds", CheckOptions{crc, 4}, {Termination::zero_tail, hard});
    const CheckedMessage found = decoder.decode(coded).value();
    assert(found.message == message && found.corrected_errors == 1);
    assert(decoder.output_size(60) == 8 && decoder.output_index(2) == 1);
    assert(decoder.take_warnings().empty());
}

void use_searches()
{
    const double costs[] = {4, 2, 2, 0, 1, 4, 0, 1, 4, 2, 2, 0};
    assert(decode_costs("7,5", costs, 3, Termination::zero_tail) == Bytes{1});

    const Llrs far = llrs_of(encode("wspr", message));
    SequentialDecoder sequential("wspr", {}, SequentialDecoder::usual_nodes);
    assert(sequential.decode_llrs(far.data(), far.size()) == message);
    assert(sequential.decode(far) == message);

    const Llrs llrs = llrs_of(encode("7,5", message));
    assert(signs_of(to_llrs(llrs, InputKind::float32)) == signs_of(llrs));
    SoftFrameDecoder frames("7,5", Termination::zero_tail, false);
    Llrs found(frames.message_size(llrs.size()));
    Llrs coded(llrs.size());
    frames.decode(llrs.data(), llrs.size(), nullptr, found.data(), coded.data());
    assert(signs_of(found) == message && signs_of(coded) == signs_of(llrs));

    SoftDecoder stream("7,5", SoftOptions{true, false, 0});
    const Llrs early = stream.push(llrs.data(), 16);
    assert(signs_of(joined(early, stream.flush())) == message && stream.output_index(2) == 1);
    stream.reset();

    int paths = 0;
    const ListDecoder::Take take = [&](const Bytes& bits, double cost) {
        assert((bits == message) == (paths == 0) && (cost > 1) == (paths > 0));
        return ++paths == 3;
    };
    ListDecoder("7,5", 5, {}).decode(llrs, take);
    assert(paths == 3);
}

void use_coded_modulation()
{
    const Tcm named("8psk_8");
    const Tcm tcm(named.code(), named.constellation(), named.uncoded_bits(), named.systematic());
    assert(tcm.bits_per_symbol() == 2 && tcm.default_depth() > 0);
    assert(Tcm(Tcm::names().front()).constellation().size() == 8);
    TcmEncoder encoder(tcm);
    const Points points = encoder.push(message.data(), 8);
    assert(points.size() == 4 && encoder.flush().empty());
    encoder.reset();
    TcmDecoder decoder(tcm, TcmOptions{30, 0, 1.0});
    const Bytes early = decoder.push(points.data(), 4);
    assert(joined(early, decoder.flush()) == message);
    decoder.reset();
}

void use_links()
{
    const LinkFormat format{"ccsds", "1acffc1d", 8, 32, 1, Basis::conventional, 255, false,
                            Modulation::bpsk, std::nullopt, Framing::stream};
    const Link link(format);
    assert(link.format().frame_bytes == 8 && link.payload_sizes().at(0) == 8);
    const NamedLink& first = link_catalogue().front();
    assert(first.name == Link::names().front() && *first.title != 0);
    assert(first.format.basis == Basis::dual && Link().format().marker == "1acffc1d");
    assert(Link("usp").format().framing == Framing::usp);
    assert(Link(std::string("ao40")).format().framing == Framing::ao40);
    assert(Link("ao40_short").format().framing == Framing::ao40_short);
    assert(Link("meteor_lrpt_80k").format().framing == Framing::meteor_80k);
    assert((randomiser_bytes(255, 2) == Bytes{0xff, 0x48}));
    assert(!guess_outer_code(format, joined(message, Bytes(32, 7)), {40}));

    LinkEncoder encoder(link);
    assert(encoder.codeblock(message).size() == 40);
    const Bytes start = encoder.push(message);
    const Bytes bits = joined(start, encoder.flush());
    LinkDecoder decoder(link, LinkOptions{hard, Effort::light});
    const std::vector<Frame> early = decoder.push(bits);
    const Frame frame = joined(early, decoder.flush()).at(0);
    assert(frame.payload == message && frame.offset == 0 && frame.checked && !frame.recovered);
    assert(frame.corrected_bytes == 0 && frame.marker_errors == 0 && !frame.inverted);
    assert(frame.ebn0_db > 5 && decoder.take_losses().empty() && decoder.take_warnings().empty());
    decoder.reset();
    assert(!decoder.status().locked && decoder.decode_frame(bits).value().payload == message);
    assert(decode_link(link, bits, {hard, Effort::none}).at(0).payload == message);
    const LostFrame lost{5, 1.5};
    assert(lost.offset == 5 && lost.ebn0_db == 1.5);
}

void use_blocks()
{
    encoder::make("ccsds", false, 3)->set_code("7,5");
    const decoder::sptr stream = decoder::make("ccsds");
    stream->set_low_latency(true);
    stream->set_code("7,5");
    const auto_decoder::sptr automatic = auto_decoder::make("ccsds");
    automatic->choose(1);
    automatic->set_low_latency(true);
    automatic->set_code("7,5");
    ccsds_decoder::make("ccsds", {}, {}, Modulation::bpsk, Effort::full)->set_low_latency(true);

    const link_decoder::sptr link = link_decoder::make("usp", {InputKind::int8, Effort::full});
    link->set_low_latency(true);
    assert(!link->locked() && link->channel_error_rate() == 0.5);
    assert(link->hypothesis() == link->status().alignment.str());
    assert(link_encoder::make("ccsds") && link_pdu_decoder::make("ao40", {hard}));
    assert(pdu_decoder::make("m17", {}, {"m17", 8}));
    assert(tagged_decoder::make("m17", {}, "length", {"crc32", std::nullopt}));
    assert(soft_decoder::make("ccsds", {false, true, 0}) && tcm_encoder::make("8psk_8"));
    tcm_decoder::make("16qam_k7", {60, std::nullopt, 1.0})->set_low_latency(true);
}

} // namespace

int main()
{
    use_states_and_choices();
    use_crcs();
    use_searches();
    use_coded_modulation();
    use_links();
    use_blocks();
}
