// SPDX-License-Identifier: GPL-3.0-or-later
// Viterbi decoding with automatic node synchronisation. LockSchedule says which alignment holds
// where, and one StreamPipeline decodes behind it.

#include <gnuradio/viterbi/codec/auto_decoder.h>

#include "alignment/lock_schedule.h"
#include "code/catastrophic.h"
#include "code/taps.h"
#include "coders/message_writer.h"
#include "input/quantiser.h"
#include "support/refuse.h"

#include <utility>

namespace gr::viterbi {

std::string Alignment::str() const
{
    std::string text = sentence("offset ", offset);
    if (q_delay != 0)
        text += q_delay == 1 ? ", I and Q swapped" : sentence(", Q delay ", q_delay);
    if (i_inverted || q_inverted)
        text += i_inverted == q_inverted ? ", inverted"
                : i_inverted             ? ", I inverted"
                                         : ", Q inverted";
    return text;
}

class AutoDecoder::Impl
{
public:
    Impl(const Code& code, const AutoOptions& options)
        : d_code(code), d_options(options), d_trellis(code, Costs::sums, Precision::saturating),
          d_exact_trellis(code), d_quantiser(options.input, SampleRange::of(d_trellis),
                                             Quantiser::Timing::whole_groups, options.modulation),
          d_scorer(code, options.modulation), d_schedule(d_code, d_exact_trellis, d_scorer),
          d_pipeline(code, d_trellis, {}, checked_depth(code, {}), 1,
                     [this](const Decided& path) { write(path); }),
          d_writer(code, d_trellis, options.packed, options.differential), d_meter(code),
          d_warnings(code_warnings(code))
    {
        reset();
    }

    void push(Items items, Bytes& message)
    {
        d_quantiser.check(items);
        reset_if_ended();
        d_output = &message;
        const auto expected = static_cast<std::size_t>(
            d_code.rate() * static_cast<double>(items.count * d_quantiser.values_per_item()));
        if (!d_options.squelch && message.empty() && items.count > horizon())
            message.reserve((expected + horizon()) / (d_options.packed ? 8 : 1));
        for (std::size_t first = 0; first < items.count; first += StreamPipeline::piece) {
            const Items piece =
                items.slice(first, std::min(StreamPipeline::piece, items.count - first));
            d_values.commit(d_quantiser.push(piece, d_values.space(2 * piece.count + gain_group)));
            follow_schedule(false);
            d_values.forget_before(d_fed - LockVerifier::longest);
        }
        if (d_decoding)
            d_pipeline.drain();
    }

    Bytes flush()
    {
        Bytes message;
        if (d_ended)
            return message;
        d_output = &message;
        d_values.commit(d_quantiser.flush(d_values.space(gain_group)));
        d_values.pad(d_scorer.segment() + SyndromeScorer::look_ahead);
        follow_schedule(true);
        stop_decoding();
        std::uint8_t partial = 0;
        if (d_writer.flush(&partial) > 0)
            message.push_back(partial);
        d_ended = true;
        return message;
    }

    void reset()
    {
        std::uint8_t dropped = 0;
        d_writer.flush(&dropped);
        d_quantiser.reset();
        d_values.clear();
        d_schedule.reset();
        d_meter.reset();
        d_marks.clear();
        d_metering_changes.clear();
        d_found = 0;
        d_alignment = chosen();
        d_fed = 0;
        d_steps_written = 0;
        d_locked = d_announced = d_metering = d_decoding = d_ended = false;
    }

    void mark(std::uint64_t input_index)
    {
        reset_if_ended();
        d_marks.push_back(static_cast<Position>(input_index * d_quantiser.values_per_item()));
    }

    LinkStatus status()
    {
        if (!d_locked)
            return {false, d_alignment};
        std::vector<Alignment> others = choices();
        const auto own = others.begin() + static_cast<std::ptrdiff_t>(choice % others.size());
        std::rotate(others.begin(), own + 1, others.end());
        others.pop_back();
        return {true, d_alignment, d_meter.error_rate().value_or(0.5), others};
    }

    std::size_t choice = 0;
    std::optional<double> locked_error_rate() { return d_meter.error_rate(); }
    std::size_t horizon() const { return d_schedule.horizon(); }
    std::vector<LinkEvent> take_events() { return std::exchange(d_events, {}); }

    std::vector<std::string> take_warnings()
    {
        d_quantiser.report(d_warnings);
        return std::exchange(d_warnings, {});
    }

private:
    void reset_if_ended()
    {
        if (d_ended)
            reset();
    }

    std::vector<Alignment> choices() const
    {
        std::vector<Alignment> distinct = d_scorer.equivalents(d_found);
        const auto is_inverted = [](const Alignment& other) { return other.i_inverted; };
        if (d_options.differential && is_transparent(d_code)) // NRZ-M undoes a flip of all
            distinct.erase(std::remove_if(distinct.begin(), distinct.end(), is_inverted),
                           distinct.end());
        return distinct;
    }

    Alignment chosen() const
    {
        const std::vector<Alignment> all = choices();
        return all[choice % all.size()];
    }

    void follow_choice()
    {
        if (std::exchange(d_applied_choice, choice) == choice)
            return;
        apply({d_fed, LockAction::Kind::realign, d_found});
        if (d_locked)
            apply({d_fed, LockAction::Kind::lock, d_found});
    }

    void follow_schedule(bool ended)
    {
        follow_choice();
        d_schedule.advance(d_values, ended);
        while (const std::optional<LockAction> action = d_schedule.take_action()) {
            decode_to(action->position);
            apply(*action);
        }
        decode_to(d_schedule.settled());
    }

    /// The output step of a position that is not before d_fed.
    std::uint64_t step_at(Position position) const
    {
        if (!d_decoding)
            return d_steps_written;
        return d_steps_written + d_pipeline.steps_pending(position - d_fed);
    }

    void announce(LinkEvent::Kind kind, Position position)
    {
        d_events.push_back({kind, d_writer.item_of(step_at(position)), d_alignment});
    }

    void decode_to(Position end)
    {
        if (end <= d_fed)
            return;
        if (!d_decoding && (d_locked || !d_options.squelch)) {
            d_pipeline.start({}, d_scorer.sent_index(d_alignment, d_fed));
            d_meter.skip();
            d_decoding = true;
        }
        for (; !d_marks.empty() && d_marks.front() < end; d_marks.pop_front())
            announce(LinkEvent::Kind::mark, std::max(d_marks.front(), d_fed));
        if (d_decoding)
            feed(d_pipeline, d_values, d_fed, end, d_alignment);
        d_fed = end;
    }

    void stop_decoding()
    {
        if (std::exchange(d_decoding, false))
            d_pipeline.finish();
    }

    void apply(const LockAction& action)
    {
        switch (action.kind) {
        case LockAction::Kind::realign:
            stop_decoding();
            d_found = action.alignment;
            d_alignment = chosen();
            d_announced = false;
            break;
        case LockAction::Kind::lock:
            d_locked = true;
            if (!std::exchange(d_announced, true))
                announce(LinkEvent::Kind::lock, d_fed);
            break;
        case LockAction::Kind::unlock:
            if (d_options.squelch)
                stop_decoding();
            if (std::exchange(d_locked, false))
                announce(LinkEvent::Kind::unlock, d_fed);
            d_announced = false;
            break;
        case LockAction::Kind::start_metering:
        case LockAction::Kind::stop_metering:
            d_metering_changes.emplace_back(step_at(d_fed),
                                            action.kind == LockAction::Kind::start_metering);
            break;
        }
    }

    void write(const Decided& path)
    {
        const std::size_t before = d_output->size();
        d_output->resize(before + d_writer.size_of(path.steps));
        d_output->resize(before + d_writer.write(path, d_output->data() + before));
        measure(path);
        d_steps_written += path.steps;
    }

    void measure(const Decided& path)
    {
        for (std::size_t done = 0, end = 0; done < path.steps; done = end) {
            for (; !d_metering_changes.empty() &&
                   d_metering_changes.front().first <= d_steps_written + done;
                 d_metering_changes.pop_front()) {
                d_metering = d_metering_changes.front().second;
                d_meter.skip();
            }
            end = path.steps;
            if (!d_metering_changes.empty())
                end = std::min<std::uint64_t>(end,
                                              d_metering_changes.front().first - d_steps_written);
            if (d_metering)
                d_meter.add(path.values + done * d_trellis.n, path.symbols + done, end - done);
        }
    }

    Code d_code;
    AutoOptions d_options;
    WeightedTrellis d_trellis;
    WeightedTrellis d_exact_trellis; // for weighing one alignment against another
    Quantiser d_quantiser;
    RecentValues d_values;
    SyndromeScorer d_scorer;
    LockSchedule d_schedule;
    StreamPipeline d_pipeline;
    MessageWriter d_writer;
    ErrorMeter d_meter;
    std::vector<std::string> d_warnings;
    std::deque<Position> d_marks;
    std::deque<std::pair<std::uint64_t, bool>> d_metering_changes; // by output step
    std::vector<LinkEvent> d_events;
    Bytes* d_output = nullptr;

    std::size_t d_found = 0; // among the scorer's alignments
    std::size_t d_applied_choice = 0;
    Alignment d_alignment;
    Position d_fed = 0; // values before this have been given to the search, or squelched
    std::uint64_t d_steps_written = 0;
    bool d_locked = false;
    bool d_announced = false; // the lock, with this alignment
    bool d_metering = false;
    bool d_decoding = false;
    bool d_ended = false;
};

AutoDecoder::AutoDecoder(const Code& code, const AutoOptions& options)
    : d_impl(std::make_unique<Impl>(code, options))
{
}
AutoDecoder::AutoDecoder(AutoDecoder&&) noexcept = default;
AutoDecoder& AutoDecoder::operator=(AutoDecoder&&) noexcept = default;
AutoDecoder::~AutoDecoder() = default;

Bytes AutoDecoder::push(Items items)
{
    Bytes message;
    push(items, message);
    return message;
}

void AutoDecoder::push(Items items, Bytes& message) { d_impl->push(items, message); }
Bytes AutoDecoder::flush() { return d_impl->flush(); }
void AutoDecoder::reset() { d_impl->reset(); }
void AutoDecoder::mark(std::uint64_t input_index) { d_impl->mark(input_index); }
std::vector<LinkEvent> AutoDecoder::take_events() { return d_impl->take_events(); }
void AutoDecoder::choose(std::size_t choice) { d_impl->choice = choice; }
std::size_t AutoDecoder::choice() const { return d_impl->choice; }
LinkStatus AutoDecoder::status() { return d_impl->status(); }
std::optional<double> AutoDecoder::locked_error_rate() { return d_impl->locked_error_rate(); }
std::size_t AutoDecoder::horizon() const { return d_impl->horizon(); }
std::vector<std::string> AutoDecoder::take_warnings() { return d_impl->take_warnings(); }

} // namespace gr::viterbi
