// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/viterbi/codec/input_watch.h>

#include "support/refuse.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace gr::viterbi {
namespace {

// These are empirical. A spread is a standard deviation over a mean.
constexpr std::size_t watched_values = 128; // for a diagnosis of bits
constexpr int zeros_of_silence = 120;       // among those
// A slow tone keeps one sign for a while, so values of many levels are watched for longer.
constexpr std::size_t watched_levels = 8192;
constexpr double data_kurtosis = 2.7;    // at most; noise has 3, and BPSK at an Es/N0 of -2 dB 2.4
constexpr double data_correlation = 0.5; // at most, between neighbours
constexpr double constant_spread = 0.01;
// Values of one sign that spread less than this may be one bit, repeated, under noise.
constexpr double integer_spread = 0.15;
constexpr double float_spread = 0.5;        // also for uint8 values of more than four bits
constexpr std::size_t fewest_to_judge = 20; // a true message seldom starts with so many of one sign

bool are_all_of(const std::vector<float>& values, std::initializer_list<float> allowed)
{
    return std::all_of(values.begin(), values.end(), [&](float value) {
        return std::find(allowed.begin(), allowed.end(), value) != allowed.end();
    });
}

bool has_twice(const std::vector<float>& values, float value)
{
    return std::count(values.begin(), values.end(), value) > 1;
}

/// The deviation over the mean.
double spread_of(const std::vector<float>& values)
{
    double sum = 0;
    double squares = 0;
    for (const double value : values) {
        sum += value;
        squares += value * value;
    }
    return sum > 0 ? std::sqrt(std::max(0.0, squares * values.size() / (sum * sum) - 1)) : 0;
}

/// Whether the values jump between two clusters, as data does. A tone moves smoothly, and a carrier
/// in noise has one cluster.
bool look_modulated(const std::vector<float>& values)
{
    const auto count = static_cast<double>(values.size());
    const double mean = std::accumulate(values.begin(), values.end(), 0.0) / count;
    double second = 0;
    double fourth = 0;
    double lagged = 0;
    double previous = 0;
    for (const double value : values) {
        const double centred = value - mean;
        second += centred * centred;
        fourth += centred * centred * centred * centred;
        lagged += centred * std::exchange(previous, centred);
    }
    const bool is_wide =
        spread_of(values) > float_spread; // noise so strong would have crossed zero
    return lagged < data_correlation * second &&
           (is_wide || fourth * count < data_kurtosis * second * second);
}

constexpr const char* wrapped = "the values are all 1 or 255, as 2 * bits - 1 is in uint8, and "
                                "will not decode; write 2.0 * bits - 1";

} // namespace

InputWatch InputWatch::of_message()
{
    InputWatch watch;
    watch.d_is_message = true;
    return watch;
}

bool InputWatch::is_plausible(double value) const
{
    if (d_input.kind == InputKind::uint8)
        return value >= 1 << (d_input.soft_bits - 1);
    return d_input.kind != InputKind::hard && !(value >= 0);
}

template <class Item>
void InputWatch::look_at(const Item* items, std::size_t count)
{
    for (std::size_t i = 0; i < count && d_watching; ++i) {
        d_watching = !is_plausible(items[i]);
        if (d_watching)
            d_seen.push_back(static_cast<float>(items[i]));
        const bool are_bits = d_seen.size() == watched_values &&
                              (d_input.kind == InputKind::hard || are_all_of(d_seen, {0, 1}) ||
                               are_all_of(d_seen, {1, 255}));
        if (are_bits || d_seen.size() >= watched_levels)
            conclude();
    }
}

void InputWatch::look(Input input, Items items)
{
    d_input = input;
    if (input.kind == InputKind::float32)
        look_at(static_cast<const float*>(items.data), items.count);
    else if (input.kind == InputKind::int8)
        look_at(static_cast<const std::int8_t*>(items.data), items.count);
    else if (input.kind != InputKind::complex)
        look_at(static_cast<const std::uint8_t*>(items.data), items.count);
}

void InputWatch::conclude()
{
    if (!d_watching || d_seen.empty())
        return;
    d_found = d_input.kind == InputKind::hard ? diagnosis_of_bits() : diagnosis();
    // A constant, such as the silence before a signal, says nothing either way.
    d_watching =
        d_found.empty() && (d_seen.size() < watched_values || spread_of(d_seen) < constant_spread ||
                            std::count(d_seen.begin(), d_seen.end(), 0) > zeros_of_silence);
    d_seen.clear();
}

std::string InputWatch::diagnosis_of_bits() const
{
    if (are_all_of(d_seen, {0, 1}) || are_all_of(d_seen, {0, 255}) ||
        are_all_of(d_seen, {'0', '1'}))
        return {};
    if (are_all_of(d_seen, {1, 255}))
        return d_is_message
                   ? "the message is all 1 or 255, and its lowest bits are all 1; give 0 and 1"
                   : wrapped;
    if (d_is_message)
        return "the message has bytes other than 0 and 1, of which only the lowest bit is sent; "
               "for eight bits per byte use packed=True";
    if (are_all_of(d_seen, {0, 1, 2}))
        return "2 among hard bits counts as 0; for erasures give -1, 0 and +1 as input=\"int8\"";
    return "the hard bits have bytes other than 0 and 1, of which only the lowest bit counts; "
           "unpack packed bytes first (np.unpackbits, or decode_bytes), and give levels as "
           "input=\"uint8\"";
}

std::string InputWatch::diagnosis() const
{
    if (are_all_of(d_seen, {0, 1}) && has_twice(d_seen, 0) && has_twice(d_seen, 1))
        return "the soft values are all 0 or 1, and will not decode; for bits use input=\"hard\", "
               "with one byte for each";
    if (are_all_of(d_seen, {1, 255}) && has_twice(d_seen, 1) && has_twice(d_seen, 255))
        return wrapped;
    const float top = *std::max_element(d_seen.begin(), d_seen.end());
    const bool are_whole = top <= 255 && std::all_of(d_seen.begin(), d_seen.end(), [](float value) {
                               return value == std::floor(value);
                           });
    const bool is_unsigned = d_input.kind == InputKind::uint8;
    if (d_seen.size() < fewest_to_judge || top <= (are_whole ? 1 : 0) ||
        spread_of(d_seen) <
            (are_whole && (!is_unsigned || top < 16) ? integer_spread : float_spread) ||
        !look_modulated(d_seen))
        return {};
    const int bits = static_cast<int>(std::log2(top)) + 1;
    if (is_unsigned)
        return bits + 1 < d_input.soft_bits
                   ? sentence("the levels reach only ", top,
                              ", and will not decode; use soft_bits=", bits)
                   : "";
    const std::string advice = are_whole
                                   ? sentence("for levels of 0 to ", (1 << bits) - 1,
                                              " use input=\"uint8\" and soft_bits=", bits)
                                   : "subtract their middle level, such as 0.5 for probabilities";
    return sentence("the soft values are never negative for ", d_seen.size(),
                    " in a row, and will not decode; ", advice);
}

void InputWatch::report(std::vector<std::string>& warnings)
{
    if (!d_found.empty())
        warnings.push_back(std::exchange(d_found, {}));
}

} // namespace gr::viterbi
