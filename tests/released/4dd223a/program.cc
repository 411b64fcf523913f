// Uses every declaration of the release's headers, as a user's program might. Never edit it.

#include <gnuradio/viterbi/api.h>
#include <gnuradio/viterbi/auto_decoder.h>
#include <gnuradio/viterbi/ccsds_decoder.h>
#include <gnuradio/viterbi/ccsds_encoder.h>
#include <gnuradio/viterbi/ccsds_format.h>
#include <gnuradio/viterbi/codec/auto_decoder.h>
#include <gnuradio/viterbi/codec/code.h>
#include <gnuradio/viterbi/codec/decoder.h>
#include <gnuradio/viterbi/codec/encoder.h>
#include <gnuradio/viterbi/codec/frames.h>
#include <gnuradio/viterbi/codec/options.h>
#include <gnuradio/viterbi/codec/simd.h>
#include <gnuradio/viterbi/codec/step_coders.h>
#include <gnuradio/viterbi/codec/trellis.h>
#include <gnuradio/viterbi/decoder.h>
#include <gnuradio/viterbi/encoder.h>
#include <gnuradio/viterbi/fec_decoder.h>
#include <gnuradio/viterbi/fec_encoder.h>
#include <gnuradio/viterbi/pdu_decoder.h>
#include <gnuradio/viterbi/pdu_encoder.h>
#include <gnuradio/viterbi/sync_decoder.h>
#include <gnuradio/viterbi/sync_encoder.h>
#include <gnuradio/viterbi/tagged_decoder.h>
#include <gnuradio/viterbi/tagged_encoder.h>

#include <cassert>

using namespace gr::viterbi;

namespace {

const Bytes message = {1, 0, 1, 1, 1, 0, 0, 1};
const Input hard(InputKind::hard, 8);

void use_codes()
{
    static_assert(limits::inputs >= 4 && limits::outputs >= 16 && limits::state_bits >= 16);
    static_assert(limits::constraint_length >= 32 && limits::depth >= 4096);
    static_assert(limits::threads >= 64 && limits::frame_values >= 1 << 24);
    const Code code(7, {0171, 0133}, {0, 1}, {}, "");
    const NamedCode& first = catalogue().front();
    assert(code == Code::named(first.name) && code == Code::parse(first.spelling));
    assert(*first.termination != 0 && *first.title != 0 && Code::names().front() == "ccsds");
    assert(code == Code::from_gr_fec(7, {79, -109}) && code != Code::from_taps({{"11"}, {"10"}}));
    assert(Code({5, 4}, std::vector<Code::Row>{{023, 035, 0}, {0, 5, 013}}).k() == 2);
    assert(code.n() == 2 && code.memory() == 6 && code.state_bits() == 6 && code.states() == 64);
    assert(code.rate() == 0.5 && code.default_depth() == 72 && !code.is_catastrophic());
    assert(code.encoded_length(1) == 14 && code.encoded_length(1, Termination::truncated) == 2);
    assert(code.constraint_lengths()[0] == 7 && code.generators()[0][0] == 0171);
    assert(code.invert()[1] == 1 && code.feedback().empty() && code.str() == "171,~133");
    assert(code.punctured("1101").puncture() == "1101");

    const Trellis trellis(code);
    const Trellis::Branch& branch = trellis.branches[trellis.leaving(0, 1)];
    assert(branch.from == 0 && branch.output == 1 && branch.input == 1 && branch.shifted == 1);
    assert(&trellis.branch(32, 0) == &branch && trellis.past_symbol(32, 1) == 1);
    assert(trellis.k + trellis.n + trellis.memory + trellis.state_bits == 15);
    assert(trellis.states == 64 && trellis.fan_in == 2);
    set_simd_target(simd_targets().front());
    assert(simd_target() == simd_targets().front());
}

void use_streams()
{
    Encoder encoder("ccsds", false);
    Bytes coded(encoder.max_output(8));
    assert(encoder.push(message.data(), 8, coded.data()) == 16 && encoder.flush().empty());
    encoder.reset();
    assert(encoder.push(message) == coded && encoder.output_index(1) == 2);

    Decoder decoder("ccsds", DecoderOptions{hard, 40, 0, false, 1});
    Bytes room(decoder.max_output(16));
    const Items all(coded.data(), coded.size(), hard.item_size());
    assert(decoder.push(all.slice(0, 8), room.data()) == 0);
    assert(decoder.push({coded.data() + 8, 8}).empty() && decoder.flush() == message);
    assert(decoder.depth() == 40 && decoder.output_index(2) == 1);
    assert(decoder.channel_error_rate() == 0 && decoder.take_warnings().empty());
    decoder.reset();

    AutoDecoder automatic("ccsds", AutoOptions{hard, Modulation::oqpsk, false, false, false});
    automatic.mark(2);
    automatic.push(coded, room);
    assert(automatic.push(all.slice(0, 0)).empty() && automatic.flush() == message);
    const LinkEvent event = automatic.take_events().at(0);
    assert(event.kind == LinkEvent::Kind::mark && event.output_index == 1);
    assert(event.kind != LinkEvent::Kind::lock && event.kind != LinkEvent::Kind::unlock);
    const LinkStatus status = automatic.status();
    assert(!status.locked && status.channel_error_rate == 0.5 && !automatic.locked_error_rate());
    assert(status.alignment.offset == event.alignment.q_delay && automatic.horizon() > 0);
    assert((Alignment{1, 0, false, true}.str() == "offset 1, Q inverted"));
    assert(automatic.take_warnings().empty());
    automatic.reset();

    StepEncoder step_encoder("ccsds");
    StepDecoder step_decoder("ccsds", hard, 4, 0);
    step_encoder.push(message.data(), 8, coded.data());
    step_decoder.push(coded, room.data());
    assert(room[step_decoder.depth()] == 1 && step_decoder.take_warnings().empty());
    step_encoder.reset();
    step_decoder.reset();
}

void use_frames()
{
    FrameEncoder encoder("ccsds", Termination::tail_biting, false);
    Bytes coded(encoder.output_size(8));
    encoder.encode(message.data(), 8, coded.data());
    assert(encoder.encode(message) == coded && encoder.output_index(1) == 2);
    assert(encode("ccsds", message, Termination::tail_biting) == coded);

    const FrameOptions options{Termination::tail_biting, hard, 8, false, 1};
    FrameDecoder decoder("ccsds", options);
    decoder.set_length({});
    Bytes room(decoder.output_size(16));
    decoder.decode(coded, 1, room.data());
    assert(room == message && decoder.decode(coded) == room);
    assert(decode("ccsds", coded, options) == room && decoder.corrected_errors(coded, room) == 0);
    assert(decoder.output_index(2) == 1 && decoder.take_warnings().empty());
    assert(decode_bytes("ccsds", encode_bytes("ccsds", room), 8, BitOrder::msb) == room);
    assert(decode_bytes("7,5", encode_bytes("7,5", room, BitOrder::lsb), 8, BitOrder::lsb) == room);
}

void use_blocks()
{
    const FrameOptions frames{Termination::zero_tail, InputKind::int8, std::nullopt, true};
    const CcsdsFormat format{114, 1, false, true, true};
    assert(encoder::make("ccsds", true) && sync_encoder::make("ccsds"));
    const decoder::sptr stream = decoder::make("ccsds", {InputKind::uint8, 40, std::nullopt});
    assert(stream->depth() == 40 && stream->channel_error_rate() >= 0);
    assert(sync_decoder::make("ccsds", InputKind::float32, 40, 0)->delay() == 40);
    const auto automatic = auto_decoder::make("ccsds", {InputKind::complex, Modulation::qpsk});
    assert(!automatic->locked() && automatic->channel_error_rate() == 0.5);
    assert(automatic->hypothesis() == automatic->status().alignment.str());
    const std::shared_ptr<gr::hier_block2> sender = ccsds_encoder::make("ccsds", format);
    const auto link = ccsds_decoder::make("ccsds", format, {}, Modulation::bpsk);
    assert(sender && std::shared_ptr<gr::hier_block2>(link) && !link->locked());
    assert(link->hypothesis() == link->status().alignment.str());
    assert(link->channel_error_rate() == 0.5 && ccsds_encoder::make() && ccsds_decoder::make());
    assert(tagged_encoder::make("ccsds", Termination::zero_tail, "length", true));
    assert(tagged_decoder::make("ccsds", frames, "length") && pdu_decoder::make("ccsds", frames));
    assert(pdu_encoder::make("ccsds", Termination::truncated, true));
    assert(fec_encoder::make("ccsds", 8, Termination::zero_tail)->get_output_size() == 28);
    assert(fec_decoder::make("ccsds", 8, Termination::zero_tail)->get_input_size() == 28);
}

} // namespace

int main()
{
    use_codes();
    use_streams();
    use_frames();
    use_blocks();
}
