#include <gnuradio/viterbi/codec/frames.h>

#include "code/catastrophic.h"
#include "code/frame_shape.h"
#include "coders/message_writer.h"
#include "input/front_end.h"
#include "search/stream_search.h"
#include "search/tail_biting.h"
#include "support/bits.h"
#include "support/refuse.h"

#include <utility>

namespace gr::viterbi {
namespace {

std::size_t message_size(const FrameShape& shape, bool packed)
{
    return packed ? units_for(shape.message_bits, 8) : shape.message_bits;
}

/// One thread's share of the work: from received items to messages.
class FrameWorker
{
public:
    FrameWorker(const Code& code, const WeightedTrellis& trellis, const FrameOptions& options)
        : front(code, options.input, SampleRange::wide(trellis.sample_limit())), d_trellis(trellis),
          d_options(options), d_search(trellis, active_kernels(), code.default_depth()),
          d_writer(code, trellis, false)
    {
    }

    void decode(Items items, const FrameShape& shape, std::uint8_t* messages)
    {
        constexpr std::size_t cached_values = std::size_t{1} << 16;
        const bool whole = d_search.holds_whole(shape.steps);
        const std::size_t frames = items.count / shape.values;
        const std::size_t fitting = cached_values / (shape.steps * d_trellis.n + d_trellis.states);
        const std::size_t batch = whole ? rounded_up(fitting + 1, max_lanes) : 1;
        const std::size_t size = message_size(shape, d_options.packed);
        for (std::size_t first = 0; first < frames; first += batch) {
            const std::size_t count = std::min(batch, frames - first);
            load(items.slice(first * shape.values, count * shape.values), shape,
                 whole ? 0 : d_search.margin() * d_trellis.n);
            const std::size_t steps = plan_passes(shape);
            if (!whole)
                d_search.run_long(d_passes.front(), steps);
            else if (d_options.termination == Termination::tail_biting)
                decode_tail_biting(d_search, d_passes, steps);
            else
                d_search.run(d_passes, steps);
            for (std::size_t i = 0; i < count; ++i)
                write(d_passes[i], shape, messages + (first + i) * size);
        }
    }

    FrontEnd front;

private:
    /// Makes a pass for each frame, with `margin` values that go round the frame on both sides.
    void load(Items items, const FrameShape& shape, std::size_t margin)
    {
        const std::size_t count = items.count / shape.values;
        const std::size_t mother = shape.steps * d_trellis.n;
        const std::size_t value_stride = rounded_up(mother + 2 * margin, max_lanes);
        const std::size_t symbol_stride = rounded_up(shape.steps, 16);
        with_room(d_values, count * value_stride + overrun);
        with_room(d_symbols, count * symbol_stride);
        d_passes.clear();
        for (std::size_t i = 0; i < count; ++i) {
            Sample* values = d_values.data() + i * value_stride + margin;
            front.load_frame(items.slice(i * shape.values, shape.values), shape.steps, values);
            for (std::size_t j = 0; j < margin; ++j) {
                values[mother + j] = values[j];
                *(values - j - 1) = *(values + mother - j - 1);
            }
            d_passes.push_back({values, d_symbols.data() + i * symbol_stride, {}});
        }
    }

    /// Sets how the passes start and end. Returns the steps that they search.
    std::size_t plan_passes(const FrameShape& shape)
    {
        const bool has_tail = d_options.termination == Termination::zero_tail;
        // An end in state 0 forces zeros through the whole tail only if no register is shorter.
        const bool even_registers = d_trellis.state_bits == d_trellis.k * d_trellis.memory;
        for (Pass& pass : d_passes) {
            if (d_options.termination != Termination::tail_biting)
                pass.start_state = d_options.start_state;
            if (d_options.end_state) {
                pass.end = Pass::End::given;
                pass.end_state = *d_options.end_state;
            }
            if (has_tail)
                pass.end = even_registers ? Pass::End::given : Pass::End::with_tail;
        }
        return even_registers ? shape.steps : shape.message_steps;
    }

    void write(const Pass& pass, const FrameShape& shape, std::uint8_t* message)
    {
        const std::size_t padded = shape.message_steps * d_trellis.k;
        const bool direct = !d_options.packed && padded == shape.message_bits;
        std::uint8_t* bits = direct ? message : with_room(d_bits, padded);
        d_writer.write({pass.values, pass.symbols, shape.message_steps, pass.origin}, bits);
        if (d_options.packed)
            pack_bits(bits, shape.message_bits, message);
        else if (!direct)
            std::copy_n(bits, shape.message_bits, message);
    }

    const WeightedTrellis& d_trellis;
    const FrameOptions& d_options;
    FrameSearch d_search;
    MessageWriter d_writer;
    Aligned<Sample> d_values;
    Bytes d_symbols;
    Bytes d_bits;
    std::vector<Pass> d_passes;
};

} // namespace

class FrameDecoder::Impl
{
public:
    Impl(const Code& code, const FrameOptions& options)
        : options(options), d_code(code), d_trellis(code), d_shapes(code, options.termination),
          d_code_warnings(code_warnings(code)), d_warnings(d_code_warnings),
          d_pool(checked_threads(options.threads) - 1)
    {
        check_states(options.termination, options.start_state, options.end_state);
        past_bits(code, options.start_state);
        past_bits(code, options.end_state.value_or(0), "end_state");
        set_length(options.length);
        add_workers(1);
    }

    void set_length(std::optional<std::size_t> length)
    {
        if (length)
            d_shapes.of_message(*length);
        options.length = length;
    }

    FrameShape shape_of(std::size_t count) const
    {
        FrameShape shape = d_shapes.of_values(count, options.length);
        // Bits past the last whole byte that do not fill a symbol are the encoder's padding.
        const std::size_t spare = shape.message_bits % 8;
        if (options.packed && !options.length && spare < static_cast<std::size_t>(d_trellis.k))
            shape.message_bits -= spare;
        return shape;
    }

    void decode(Items items, std::size_t frames, std::uint8_t* messages)
    {
        d_workers.front()->front.check(items);
        if (frames == 0 || items.count % frames != 0)
            refuse(items.count, " values are not ", frames, " frames of one length");
        const FrameShape shape = shape_of(items.count / frames);
        const std::size_t share = units_for(frames, options.threads);
        const auto decode_share = [&](std::size_t worker) {
            const std::size_t first = worker * share;
            const std::size_t count = std::min(share, frames - first);
            d_workers[worker]->decode(items.slice(first * shape.values, count * shape.values),
                                      shape,
                                      messages + first * message_size(shape, options.packed));
        };
        add_workers(units_for(frames, share));
        d_pool.run_all(units_for(frames, share), decode_share);
    }

    std::size_t corrected_errors(Items frame, const Bytes& message)
    {
        d_workers.front()->front.check(frame);
        const FrameShape shape = shape_of(frame.count);
        if (message.size() != message_size(shape, options.packed))
            refuse("a message of ", message.size(), " bytes is not this frame's; give what ",
                   "decode() returned for it");
        Bytes bits = message;
        if (options.packed) {
            bits.resize(8 * message.size());
            unpack_bits(message.data(), message.size(), bits.data());
            bits.resize(shape.message_bits);
        }
        if (!d_encoder)
            d_encoder.emplace(d_code, options.termination, false, options.start_state);
        const Bytes coded = d_encoder->encode(bits);
        std::vector<float> values(frame.count);
        Quantiser::as_floats(options.input, frame, values.data());
        std::size_t errors = 0;
        for (std::size_t i = 0; i < coded.size(); ++i)
            errors += (coded[i] != 0 ? -values[i] : values[i]) > 0 ? 1 : 0;
        return errors;
    }

    std::uint64_t output_index(std::uint64_t input_index) const
    {
        return d_shapes.puncturing().step_of(input_index) * d_trellis.k / (options.packed ? 8 : 1);
    }

    std::vector<std::string> take_warnings()
    {
        d_workers.front()->front.report(d_warnings);
        return std::exchange(d_warnings, {});
    }

    void renew_warnings()
    {
        d_warnings = d_code_warnings;
        d_workers.front()->front.renew_warnings();
    }

    FrameOptions options;

private:
    void add_workers(std::size_t count)
    {
        while (d_workers.size() < count)
            d_workers.push_back(std::make_unique<FrameWorker>(d_code, d_trellis, options));
    }

    Code d_code;
    WeightedTrellis d_trellis;
    FrameShapes d_shapes;
    std::vector<std::string> d_code_warnings;
    std::vector<std::string> d_warnings;
    std::vector<std::unique_ptr<FrameWorker>> d_workers;
    std::optional<FrameEncoder> d_encoder;
    ThreadPool d_pool;
};

FrameDecoder::FrameDecoder(const Code& code, const FrameOptions& options)
    : d_impl(std::make_unique<Impl>(code, options))
{
}
FrameDecoder::~FrameDecoder() = default;

void FrameDecoder::set_length(std::optional<std::size_t> length) { d_impl->set_length(length); }

std::size_t FrameDecoder::output_size(std::size_t count) const
{
    return message_size(d_impl->shape_of(count), d_impl->options.packed);
}

std::size_t FrameDecoder::message_bits(std::size_t count) const
{
    return d_impl->shape_of(count).message_bits;
}

Bytes FrameDecoder::decode(Items frame)
{
    Bytes message(output_size(frame.count));
    decode(frame, 1, message.data());
    return message;
}

void FrameDecoder::decode(Items values, std::size_t frames, std::uint8_t* messages)
{
    d_impl->decode(values, frames, messages);
}

std::size_t FrameDecoder::corrected_errors(Items frame, const Bytes& message)
{
    return d_impl->corrected_errors(frame, message);
}

std::uint64_t FrameDecoder::output_index(std::uint64_t input_index) const
{
    return d_impl->output_index(input_index);
}

void FrameDecoder::renew_warnings() { d_impl->renew_warnings(); }
std::vector<std::string> FrameDecoder::take_warnings() { return d_impl->take_warnings(); }

} // namespace gr::viterbi
