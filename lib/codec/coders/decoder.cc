// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/viterbi/codec/decoder.h>

#include "code/catastrophic.h"
#include "coders/error_meter.h"
#include "coders/message_writer.h"
#include "coders/stream_pipeline.h"

#include <utility>

namespace gr::viterbi {

class Decoder::Impl
{
public:
    Impl(const Code& code, const DecoderOptions& options)
        : depth(checked_depth(code, options.depth)),
          d_trellis(code, Costs::sums, Precision::saturating),
          d_pipeline(code, d_trellis, options.input, depth, checked_threads(options.threads),
                     [this](const Decided& path) { write(path); }),
          d_writer(code, d_trellis, options.packed), d_meter(code), d_warnings(code_warnings(code))
    {
        if (options.start_state)
            d_start_state = checked_state(d_trellis.states, *options.start_state);
        reset();
    }

    std::size_t push(Items items, std::uint8_t* message)
    {
        d_pipeline.front().check(items);
        d_output = message;
        d_last_step = d_pipeline.front().step_of_next(items.count);
        d_pipeline.push(items);
        d_pipeline.drain();
        return d_output - message;
    }

    std::size_t max_output(std::size_t count) const
    {
        return d_writer.size_of(d_pipeline.steps_pending(count));
    }

    Bytes flush()
    {
        Bytes message(max_output(0) + 1);
        d_output = message.data();
        d_pipeline.finish();
        message.resize(d_output - message.data() + d_writer.flush(d_output));
        restart();
        return message;
    }

    void reset()
    {
        std::uint8_t dropped = 0;
        d_writer.flush(&dropped);
        d_meter.reset();
        restart();
    }

    std::uint64_t output_index(std::uint64_t input_index) const
    {
        return d_writer.item_of(d_pipeline.front().puncturing().step_of(input_index));
    }

    double channel_error_rate() { return d_meter.error_rate().value_or(0); }

    std::vector<std::string> take_warnings()
    {
        d_pipeline.front().report(d_warnings);
        return std::exchange(d_warnings, {});
    }

    const std::size_t depth;

private:
    void restart()
    {
        d_pipeline.start(d_start_state);
        d_meter.skip();
        d_last_step = 0;
    }

    void write(const Decided& path)
    {
        d_output += d_writer.write(path, d_output);

        // Of a long push, only the end can be in the meter's span when someone next asks.
        const std::uint64_t reach = ErrorMeter::span / d_trellis.n + window_steps + depth;
        const std::uint64_t first = d_pipeline.decided_steps();
        const std::size_t stale = std::min<std::uint64_t>(
            path.steps, std::max(d_last_step, first + reach) - (first + reach));
        if (stale > 0)
            d_meter.skip();
        d_meter.add(path.values + stale * d_trellis.n, path.symbols + stale, path.steps - stale);
    }

    WeightedTrellis d_trellis;
    StreamPipeline d_pipeline;
    MessageWriter d_writer;
    ErrorMeter d_meter;
    std::vector<std::string> d_warnings;
    std::optional<std::size_t> d_start_state;
    std::uint8_t* d_output = nullptr;
    std::uint64_t d_last_step = 0;
};

Decoder::Decoder(const Code& code, const DecoderOptions& options)
    : d_impl(std::make_unique<Impl>(code, options))
{
}
Decoder::Decoder(Decoder&&) noexcept = default;
Decoder& Decoder::operator=(Decoder&&) noexcept = default;
Decoder::~Decoder() = default;

Bytes Decoder::push(Items values)
{
    Bytes message(max_output(values.count));
    message.resize(push(values, message.data()));
    return message;
}

std::size_t Decoder::push(Items values, std::uint8_t* message)
{
    return d_impl->push(values, message);
}

std::size_t Decoder::max_output(std::size_t count) const { return d_impl->max_output(count); }
Bytes Decoder::flush() { return d_impl->flush(); }
void Decoder::reset() { d_impl->reset(); }
int Decoder::depth() const { return static_cast<int>(d_impl->depth); }

std::uint64_t Decoder::output_index(std::uint64_t input_index) const
{
    return d_impl->output_index(input_index);
}

double Decoder::channel_error_rate() { return d_impl->channel_error_rate(); }
std::vector<std::string> Decoder::take_warnings() { return d_impl->take_warnings(); }

} // namespace gr::viterbi
