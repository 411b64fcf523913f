// SPDX-License-Identifier: GPL-3.0-or-later
#include "input/quantiser.h"

#include "support/aligned.h"
#include "support/refuse.h"

namespace gr::viterbi {
namespace {

// Above 1, so that the preference for a start in state 0 only breaks ties.
constexpr int hard_magnitude = 8;
// A longer frame may well hold a change of level, and is scaled as a stream is.
constexpr std::size_t most_values_of_one_gain = std::size_t{1} << 15;
constexpr std::size_t cached_items = 4096;

int highest_uint8(Input input) { return (1 << input.soft_bits) - 1; }

/// Bytes as numbers whose sign is the bit.
template <class Number>
void centre(Input input, Items items, Number* values)
{
    const auto* bytes = static_cast<const std::uint8_t*>(items.data);
    const auto top = static_cast<std::uint8_t>(highest_uint8(input));
    const auto convert = [&](auto value_of) {
        std::transform(bytes, bytes + items.count, values,
                       [=](std::uint8_t item) { return static_cast<Number>(value_of(item)); });
    };
    if (input.kind == InputKind::int8)
        convert([](std::uint8_t item) { return static_cast<std::int8_t>(item); });
    else if (input.kind == InputKind::uint8)
        convert([=](std::uint8_t item) { return 2 * std::min(item, top) - top; });
    else
        convert([](std::uint8_t item) { return (2 * (item & 1) - 1) * hard_magnitude; });
}

} // namespace

Input real_input(Input input)
{
    if (input.kind == InputKind::complex)
        refuse("input=\"complex\" is for auto_decoder and the link decoders only; use \"float\", "
               "with I and Q interleaved");
    return input;
}

Quantiser::Quantiser(Input input, SampleRange range, Timing timing, Modulation modulation)
    : d_input(input), d_range(range), d_timing(timing),
      d_takes_q(input.kind == InputKind::complex && modulation != Modulation::bpsk),
      d_kernels(active_kernels()), d_gain(range)
{
}

int Quantiser::range(Input input)
{
    switch (input.kind) {
    case InputKind::int8:
        return 128;
    case InputKind::uint8:
        return highest_uint8(input);
    case InputKind::hard:
        return hard_magnitude;
    default:
        return 0;
    }
}

void Quantiser::as_floats(Input input, Items items, float* values)
{
    if (input.kind == InputKind::float32)
        std::copy_n(static_cast<const float*>(items.data), items.count, values);
    else
        centre(input, items, values);
}

void Quantiser::check(Input input, Items items)
{
    if (items.item_size != input.item_size())
        refuse("items of ", items.item_size, " bytes, where the input kind has ", input.item_size(),
               "; give float for float32, two for complex, and a byte for the other kinds");
}

bool Quantiser::is_exact() const { return range(d_input) > 0 && range(d_input) <= d_range.limit; }

const float* Quantiser::floats_of(Items items)
{
    const auto* floats = static_cast<const float*>(items.data);
    if (d_input.kind == InputKind::float32 || d_takes_q)
        return floats;
    float* values = with_room(d_floats, items.count);
    if (d_input.kind == InputKind::complex)
        for (std::size_t i = 0; i < items.count; ++i)
            values[i] = floats[2 * i];
    else
        centre(d_input, items, values);
    return values;
}

std::size_t Quantiser::push(Items items, Sample* samples)
{
    d_watch.look(d_input, items);
    if (is_exact()) {
        centre(d_input, items, samples);
        return items.count;
    }
    if (d_input.kind == InputKind::int8)
        return push_values(static_cast<const std::int8_t*>(items.data), items.count,
                           d_kernels.scale_bytes, samples);
    std::size_t written = 0;
    for (std::size_t first = 0; first < items.count; first += cached_items) {
        const Items piece = items.slice(first, std::min(cached_items, items.count - first));
        written += push_values(floats_of(piece), piece.count * values_per_item(),
                               d_kernels.scale_floats, samples + written);
    }
    return written;
}

template <class Item, class Kernel>
std::size_t Quantiser::push_values(const Item* items, std::size_t count, Kernel scale_groups,
                                   Sample* samples)
{
    std::size_t written = 0;
    for (std::size_t read = 0; read < count;) {
        const std::size_t offered =
            d_filled == 0 && d_settled
                ? std::min(d_gain.usual_groups(), (count - read) / gain_group)
                : 0;
        if (offered > 0) {
            const std::size_t done = scale_groups(items + read, offered,
                                                  d_range.with(d_gain.factor()), samples + written);
            d_gain.follow(samples + written, done);
            read += done * gain_group;
            written += done * gain_group;
            if (done == offered)
                continue;
        }
        const std::size_t taken = std::min(count - read, gain_group - d_filled);
        std::array<float, gain_group> floats;
        std::copy_n(items + read, taken, floats.begin());
        written += take_into_group(floats.data(), taken, samples + written);
        read += taken;
    }
    return written;
}

std::size_t Quantiser::take_into_group(const float* items, std::size_t count, Sample* samples)
{
    const bool at_once = d_timing == Timing::at_once;
    // Until there is a gain, each value that must go out at once sets a new one.
    const std::size_t stride = at_once && !d_settled ? 1 : count;
    for (std::size_t i = 0; i < count; i += stride) {
        std::copy_n(items + i, stride, &d_group[d_filled]);
        d_filled += stride;
        if (at_once && !d_settled)
            judge_group();
        if (at_once)
            scale(items + i, stride, samples + i);
    }
    if (d_filled < gain_group)
        return at_once ? count : 0;
    std::array<Sample, gain_group> unused{};
    Sample* scaled = at_once ? unused.data() : samples;
    judge_group();
    scale(d_group.data(), gain_group, scaled);
    d_gain.follow(scaled, 1);
    d_settled = d_gain.factor() != 0;
    d_filled = 0;
    return at_once ? count : gain_group;
}

void Quantiser::judge_group()
{
    if (d_settled)
        d_gain.detect_jump(d_group.data(), d_filled);
    else
        d_gain.start_from(d_group.data(), d_filled);
}

void Quantiser::scale(const float* items, std::size_t count, Sample* samples) const
{
    scale_plainly(items, count, d_gain.factor(), d_range.limit,
                  d_range.keeps_signs || d_gain.is_faint(), samples);
}

std::size_t Quantiser::flush(Sample* samples)
{
    const std::size_t count = held();
    if (count > 0) {
        judge_group();
        scale(d_group.data(), count, samples);
    }
    d_watch.conclude();
    reset();
    return count;
}

void Quantiser::scale_frame(Items items, Sample* samples)
{
    if (items.count > most_values_of_one_gain) {
        flush(samples + push(items, samples));
        return;
    }
    d_watch.look(d_input, items);
    d_watch.conclude();
    if (is_exact())
        return centre(d_input, items, samples);
    const float* floats = floats_of(items);
    const double gain = frame_gain(d_kernels, floats, items.count, d_range);
    for (std::size_t done = 0; done < items.count;) {
        if (fits_a_float(gain))
            done += gain_group * d_kernels.scale_floats(floats + done,
                                                        (items.count - done) / gain_group,
                                                        d_range.with(gain), samples + done);
        const std::size_t count = std::min(gain_group, items.count - done);
        // A frame whose level drops out of range keeps at least its signs.
        scale_plainly(floats + done, count, gain, d_range.limit, false, samples + done);
        const auto is_nonzero = [](Sample sample) { return sample != 0; };
        if (std::none_of(samples + done, samples + done + count, is_nonzero))
            scale_plainly(floats + done, count, gain, d_range.limit, true, samples + done);
        done += count;
    }
}

bool Quantiser::scale_narrow_frame(Items items, SampleRange narrow, Sample* samples)
{
    if ((range(d_input) > 0 && range(d_input) <= narrow.limit) ||
        !scale_even_frame(d_kernels, floats_of(items), items.count, narrow, samples))
        return false;
    d_watch.look(d_input, items);
    d_watch.conclude();
    return true;
}

void Quantiser::reset()
{
    d_gain = StreamGain(d_range);
    d_settled = false;
    d_filled = 0;
}

std::size_t count_overruled(Input input, Items items, const Bytes& sent)
{
    std::vector<float> values(items.count);
    Quantiser::as_floats(input, items, values.data());
    std::size_t errors = 0;
    for (std::size_t i = 0; i < sent.size(); ++i)
        errors += (sent[i] != 0 ? -values[i] : values[i]) > 0 ? 1 : 0;
    return errors;
}

} // namespace gr::viterbi
