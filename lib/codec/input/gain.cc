// SPDX-License-Identifier: GPL-3.0-or-later
#include "input/gain.h"

#include "support/bits.h"

#include <cmath>

namespace gr::viterbi {
namespace {

// These are empirical; test_scaling.py and test_error_rates.py check their effect.
//
// A jump must last. Until then loud values are clipped and faint ones keep their signs, so both
// decode as hard decisions. A notch of up to 47 values thus stays weak beside its neighbours.
constexpr int loud_groups_of_a_jump = 2;
constexpr int faint_groups_of_a_jump = 3;
constexpr double largest_drift = 2; // the factor by which one move may change the gain
// A frame's upper quartile is scaled to at least the limit over the headroom, and to at least 8.
constexpr double frame_headroom = 24;
constexpr double least_frame_quartile = 8;
// Each 256 values of an even frame are within this factor of its level, and few of them are
// clipped.
constexpr double most_unevenness = 1.5;
constexpr int most_clipped = 4;
constexpr double quartile_over_mean = 1.45; // of magnitudes, for BPSK at Eb/N0 = 2 dB and rate 1/2

/// As magnitude_bits(), but 0 for a NaN or an infinity.
std::int32_t finite_magnitude_bits(float item)
{
    return magnitude_bits(item) < infinity_bits ? magnitude_bits(item) : 0;
}

float from_magnitude_bits(std::int32_t rank)
{
    float magnitude = 0;
    std::memcpy(&magnitude, &rank, sizeof rank);
    return magnitude;
}

/// The magnitudes of some values. Those that equal the largest are left out of the quartile, if
/// there are others: hints and saturated values say nothing of the level.
class MagnitudeQuantiles
{
public:
    MagnitudeQuantiles(const Kernels& kernels, const float* items, std::size_t count)
        : d_kernels(kernels), d_items(items), d_count(count),
          d_top(kernels.largest_magnitude(items, count)), d_others(others_from(1))
    {
    }

    float largest() const { return from_magnitude_bits(d_top); }
    bool quartile_reaches(float size) const
    {
        return quartile_reaches(finite_magnitude_bits(size));
    }
    /// By bisection, to within 1% unless it is subnormal.
    float upper_quartile() const
    {
        std::int32_t rank = 0;
        for (std::int32_t bit = 1 << 30; bit > 0 && bit >= std::min(rank >> 7, 1 << 16); bit >>= 1)
            rank |= quartile_reaches(rank | bit) ? bit : 0;
        return from_magnitude_bits(rank);
    }

private:
    bool quartile_reaches(std::int32_t rank) const
    {
        return d_others == 0 ? d_top >= rank : 4 * others_from(std::max(rank, 1)) >= d_others;
    }

    std::int32_t others_from(std::int32_t least) const
    {
        return d_kernels.count_magnitudes(d_items, d_count, least, d_top);
    }

    const Kernels& d_kernels;
    const float* d_items;
    std::size_t d_count;
    std::int32_t d_top;
    std::int32_t d_others;
};

float scaled(float item, double gain)
{
    if (std::isnan(item))
        return 0;
    return fits_a_float(gain) ? item * static_cast<float>(gain)
                              : static_cast<float>(std::clamp(item * gain, -1e9, 1e9));
}

} // namespace

void scale_plainly(const float* items, std::size_t count, double gain, int limit, bool keeps_signs,
                   Sample* samples)
{
    const auto most = static_cast<float>(limit);
    for (std::size_t i = 0; i < count; ++i) {
        const float value = std::clamp(scaled(items[i], gain != 0 ? gain : 1), -most, most);
        samples[i] = static_cast<Sample>(value + float_rounder - float_rounder);
        if (keeps_signs && samples[i] == 0)
            samples[i] = static_cast<Sample>((items[i] > 0 ? 1 : 0) - (items[i] < 0 ? 1 : 0));
    }
}

double frame_gain(const Kernels& kernels, const float* items, std::size_t count, SampleRange range)
{
    const MagnitudeQuantiles sizes(kernels, items, count);
    if (sizes.largest() == 0)
        return 1;
    const double unclipped = range.limit / static_cast<double>(sizes.largest());
    const double least_level = std::max(range.limit / frame_headroom, least_frame_quartile);
    if (sizes.quartile_reaches(static_cast<float>(least_level / unclipped)))
        return unclipped;
    return least_level / sizes.upper_quartile();
}

bool scale_even_frame(const Kernels& kernels, const float* items, std::size_t count,
                      SampleRange range, Sample* samples)
{
    constexpr std::size_t part = 256;
    if (count < part)
        return false;
    float sizes = 0;
    float present = 0;
    for (std::size_t i = 0; i < part; ++i) {
        sizes += std::abs(items[i]);
        present += items[i] != 0 ? 1 : 0;
    }
    const double gain = sizes > 0 ? range.level * present / sizes : 0;
    range.keeps_signs = false; // no error meter needs them, and they add to the rounding
    if (!fits_a_float(gain))
        return false;
    const auto is_usual = [&](float item) {
        return std::abs(item * static_cast<float>(gain)) < static_cast<float>(2 * range.limit);
    };
    for (std::size_t done = 0; done < count;) {
        done += gain_group * kernels.scale_floats(items + done, (count - done) / gain_group,
                                                  range.with(gain), samples + done);
        const std::size_t group = std::min(gain_group, count - done);
        if (!std::all_of(items + done, items + done + group, is_usual))
            return false;
        scale_plainly(items + done, group, gain, range.limit, false, samples + done);
        done += group;
    }
    for (std::size_t first = 0; first < count; first += part) {
        const Magnitudes found = kernels.measure(samples + std::min(first, count - part), part,
                                                 static_cast<Sample>(range.limit));
        const double change = found.sum / (range.level * std::max(found.present, 1));
        if (change > most_unevenness || change * most_unevenness < 1 ||
            found.clipped > most_clipped)
            return false;
    }
    return true;
}

std::size_t StreamGain::usual_groups() const
{
    return fits_a_float(d_factor) && d_faint_groups + d_loud_groups == 0
               ? (d_resting > 0 ? d_resting : period - d_group)
               : 0;
}

void StreamGain::start_from(const float* items, std::size_t count)
{
    const MagnitudeQuantiles sizes(*d_kernels, items, count);
    if (sizes.largest() > 0)
        d_factor = quartile_over_mean * d_range.level / sizes.upper_quartile();
    d_faint_groups = d_loud_groups = 0;
    d_resting = 0;
    d_measured.fill(0);
}

void StreamGain::detect_jump(const float* items, std::size_t count)
{
    std::size_t present = 0;
    std::size_t resolved = 0;
    std::size_t loud = 0;
    for (std::size_t i = 0; i < count; ++i) {
        const float size = std::abs(scaled(items[i], d_factor));
        present += std::abs(items[i]) > 0 ? 1 : 0;
        resolved += size > static_cast<float>(d_range.faint) ? 1 : 0;
        loud += size >= static_cast<float>(2 * d_range.limit) ? 1 : 0;
    }
    d_faint_groups = present > 0 && resolved == 0 ? d_faint_groups + 1 : 0;
    d_loud_groups = 2 * loud > present ? d_loud_groups + 1 : 0;
    if (d_faint_groups >= faint_groups_of_a_jump || d_loud_groups >= loud_groups_of_a_jump)
        start_from(items, count);
}

void StreamGain::follow(const Sample* samples, std::size_t groups)
{
    if (d_resting > 0) {
        d_resting -= groups;
        return;
    }
    for (std::size_t group = rounded_up(d_group, stride); !is_faint() && group < d_group + groups;
         group += stride)
        std::copy_n(samples + (group - d_group) * gain_group, gain_group,
                    d_measured.data() + group / stride * gain_group);
    d_group += groups;
    if (d_group == period)
        drift();
}

void StreamGain::drift()
{
    const auto limit = static_cast<Sample>(d_range.limit);
    const auto [sum, present, clipped] =
        d_kernels->measure(d_measured.data(), d_measured.size(), limit);
    d_measured.fill(0);
    d_group = 0;
    if (present < static_cast<int>(gain_group))
        return;
    // Clipped values may be hints, so they count only when there is little else.
    const int others = present - clipped;
    const double mean = 8 * others < present ? limit : 1.0 * (sum - clipped * limit) / others;
    const double change = d_range.level / mean;
    if (change > d_range.slack || change * d_range.slack < 1)
        d_factor *= std::clamp(change, 1 / largest_drift, largest_drift);
    else
        d_resting = rest;
}

} // namespace gr::viterbi
