// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/viterbi/codec/frames.h>

#include "code/catastrophic.h"
#include "coders/frame_runner.h"
#include "input/front_end.h"
#include "support/bits.h"
#include "support/refuse.h"

#include <utility>

namespace gr::viterbi {
namespace {

/// One thread's share of the work: from received items to messages.
class FrameWorker
{
public:
    FrameWorker(const Code& code, const WeightedTrellis& trellis, const FrameOptions& options)
        : front(code, options.input, SampleRange::wide(trellis.sample_limit())), d_code(code),
          d_options(options), d_runner(code, trellis, options),
          d_narrow_trellis(code, Costs::sums, Precision::saturating)
    {
    }

    void decode(Items items, const FrameShape& shape, std::uint8_t* messages)
    {
        const std::size_t frames = items.count / shape.values;
        const auto run = [&](FrameRunner& runner, std::size_t first, std::size_t count,
                             std::optional<SampleRange> narrow) {
            const auto load = [&](std::size_t frame, Sample* samples) {
                const Items own = items.slice((first + frame) * shape.values, shape.values);
                return front.load_frame(own, shape.steps, samples, narrow);
            };
            return runner.decode(count, shape, std::cref(load),
                                 messages + first * message_size(shape, d_options.packed));
        };
        if (!d_narrow_trellis.saturates || !d_runner.is_long(shape)) {
            run(d_runner, 0, frames, {});
            return;
        }
        if (!d_narrow_runner)
            d_narrow_runner.emplace(d_code, d_narrow_trellis, d_options);
        for (std::size_t frame = 0; frame < frames; ++frame)
            if (!run(*d_narrow_runner, frame, 1, SampleRange::of(d_narrow_trellis)))
                run(d_runner, frame, 1, {});
    }

    FrontEnd front;

private:
    const Code& d_code;
    const FrameOptions& d_options;
    FrameRunner d_runner;
    // A long frame is decoded as a stream is, and so in 8 bits, if its values allow.
    WeightedTrellis d_narrow_trellis;
    std::optional<FrameRunner> d_narrow_runner;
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
            refuse("a message of ", message.size(),
                   " bytes does not belong to this frame; give what ", "decode() returned for it");
        Bytes bits = options.packed ? unpacked(message) : message;
        bits.resize(shape.message_bits);
        if (!d_encoder)
            d_encoder.emplace(d_code, options.termination, false, options.start_state);
        return count_overruled(options.input, frame, d_encoder->encode(bits));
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
