#include "input/quantiser.h"

#include "support/refuse.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace gr::viterbi {
namespace {

// Above 1, so that the preference for a start in state 0 only breaks ties.
constexpr int hard_magnitude = 8;

int top_level(Input input) { return (1 << input.soft_bits) - 1; }

} // namespace

Input real_input(Input input)
{
    if (input.kind == InputKind::complex)
        refuse(
            "input=\"complex\" is for auto_decoder only; use \"float\", with I and Q interleaved");
    return input;
}

Quantiser::Quantiser(Input input, int limit, Timing timing)
    : d_input(input), d_timing(timing),
      d_kernels(active_kernels()), d_gain{0, std::min(24.0F, static_cast<float>(limit) / 5),
                                          static_cast<float>(limit)}
{
}

int Quantiser::range(Input input)
{
    switch (input.kind) {
    case InputKind::int8:
        return 128;
    case InputKind::uint8:
        return top_level(input);
    case InputKind::hard:
        return hard_magnitude;
    default:
        return 0;
    }
}

int Quantiser::sign(Input input, Items items, std::size_t index)
{
    const auto sign_of = [](auto value) { return (value > 0 ? 1 : 0) - (value < 0 ? 1 : 0); };
    if (input.kind == InputKind::float32)
        return sign_of(static_cast<const float*>(items.data)[index]);
    const std::uint8_t item = static_cast<const std::uint8_t*>(items.data)[index];
    if (input.kind == InputKind::int8)
        return sign_of(static_cast<std::int8_t>(item));
    return sign_of(input.kind == InputKind::hard ? 2 * (item & 1) - 1
                                                 : 2 * item - top_level(input));
}

void Quantiser::check(Items items) const
{
    if (items.item_size != d_input.item_size())
        refuse("items of ", items.item_size, " bytes, where the input kind has ",
               d_input.item_size(), "; give float for float32, and a byte for the other kinds");
}

void Quantiser::widen(Items items, Sample* values) const
{
    const auto* bytes = static_cast<const std::uint8_t*>(items.data);
    const auto top = static_cast<std::uint8_t>(top_level(d_input));
    const auto convert = [&](auto value_of) {
        std::transform(bytes, bytes + items.count, values,
                       [=](std::uint8_t item) { return static_cast<Sample>(value_of(item)); });
    };
    if (d_input.kind == InputKind::int8)
        convert([](std::uint8_t item) { return static_cast<std::int8_t>(item); });
    else if (d_input.kind == InputKind::uint8)
        convert([=](std::uint8_t item) { return 2 * std::min(item, top) - top; });
    else
        convert([](std::uint8_t item) { return (2 * (item & 1) - 1) * hard_magnitude; });
}

std::size_t Quantiser::push(Items items, Sample* values)
{
    d_watch.look(d_input, items);
    if (d_input.kind == InputKind::float32)
        return push_floats(static_cast<const float*>(items.data), items.count, values);
    if (static_cast<float>(range(d_input)) <= d_gain.limit) {
        widen(items, values);
        return items.count;
    }
    // The code's metrics leave no room for exact values, so these are scaled as floats are.
    constexpr std::size_t piece = 256;
    std::array<Sample, piece> exact{};
    std::array<float, piece> floats{};
    std::size_t written = 0;
    for (std::size_t first = 0; first < items.count; first += piece) {
        const std::size_t count = std::min(piece, items.count - first);
        widen(items.slice(first, count), exact.data());
        std::copy_n(exact.begin(), count, floats.begin());
        written += push_floats(floats.data(), count, values + written);
    }
    return written;
}

std::size_t Quantiser::push_floats(const float* items, std::size_t count, Sample* values)
{
    std::size_t written = 0;
    for (std::size_t read = 0; read < count;) {
        if (d_filled == 0 && d_settled) {
            const std::size_t done =
                gain_group * d_kernels.scale_floats(items + read, (count - read) / gain_group,
                                                    d_gain, values + written);
            read += done;
            written += done;
        }
        const std::size_t taken = std::min(count - read, gain_group - d_filled);
        written += take_into_block(items + read, taken, values + written);
        read += taken;
    }
    return written;
}

std::size_t Quantiser::take_into_block(const float* items, std::size_t count, Sample* values)
{
    const bool at_once = d_timing == Timing::at_once;
    for (std::size_t i = 0; i < count; ++i) {
        d_block[d_filled++] = items[i];
        if (at_once && !d_settled)
            adapt_gain();
        if (at_once)
            scale(items + i, 1, values + i);
    }
    if (d_filled < gain_group)
        return at_once ? count : 0;
    adapt_gain();
    d_settled = d_gain.factor != 0;
    d_filled = 0;
    if (!at_once)
        scale(d_block.data(), gain_group, values);
    return at_once ? count : gain_group;
}

void Quantiser::adapt_gain()
{
    std::array<float, gain_group> sizes{};
    std::size_t count = 0;
    std::size_t clipped = 0;
    float largest = 0;
    for (std::size_t i = 0; i < d_filled; ++i) {
        const float size = std::abs(d_block[i]);
        if (size > 0 && std::isfinite(size)) {
            sizes[count++] = size;
            clipped += size * d_gain.factor > d_gain.limit ? 1 : 0;
            largest = std::max(largest, size);
        }
    }
    if (count == 0)
        return;
    // A change of gain gives neighbouring values the wrong weights, so it is gentle unless the
    // level itself has jumped.
    if (!d_settled || 4 * clipped > count) {
        float* upper_quartile = sizes.data() + (3 * count - 1) / 4;
        std::nth_element(sizes.data(), upper_quartile, sizes.data() + count);
        const bool is_jump = !d_settled || *upper_quartile * d_gain.factor > 2 * d_gain.limit;
        d_gain.factor = (is_jump ? 0.25F : 0.85F) * d_gain.limit / *upper_quartile;
    } else if (largest * d_gain.factor < d_gain.quiet) {
        const bool is_jump = largest * d_gain.factor < d_gain.quiet / 2;
        d_gain.factor = (is_jump ? 2.0F : 1.1F) * d_gain.quiet / largest;
    }
    d_gain.factor = std::min(d_gain.factor, std::numeric_limits<float>::max());
}

void Quantiser::scale(const float* items, std::size_t count, Sample* values) const
{
    const float factor = d_gain.factor != 0 ? d_gain.factor : 1;
    for (std::size_t i = 0; i < count; ++i) {
        const float scaled = std::isnan(items[i]) ? 0 : items[i] * factor;
        values[i] = static_cast<Sample>(std::rint(std::clamp(scaled, -d_gain.limit, d_gain.limit)));
    }
}

std::size_t Quantiser::flush(Sample* values)
{
    const std::size_t count = held();
    adapt_gain();
    scale(d_block.data(), count, values);
    d_watch.conclude();
    reset();
    return count;
}

void Quantiser::reset()
{
    d_gain.factor = 0;
    d_settled = false;
    d_filled = 0;
}

} // namespace gr::viterbi
