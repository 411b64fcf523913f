// SPDX-License-Identifier: GPL-3.0-or-later
// The scalar twins that the vector kernels must match.

#include "kernels/kernels.h"

#include <algorithm>
#include <cstdlib>
#include <limits>

namespace gr::viterbi {
namespace {

/// Scales no group, which leaves each to the Quantiser's own scalar code.
template <class Item>
std::size_t scale_none(const Item*, std::size_t, Gain, Sample*)
{
    return 0;
}

std::int32_t largest_magnitude(const float* items, std::size_t count)
{
    std::int32_t top = 0;
    for (std::size_t i = 0; i < count; ++i)
        top =
            std::max(top, magnitude_bits(items[i]) < infinity_bits ? magnitude_bits(items[i]) : 0);
    return top;
}

std::int32_t count_magnitudes(const float* items, std::size_t count, std::int32_t least,
                              std::int32_t end)
{
    return static_cast<std::int32_t>(std::count_if(items, items + count, [=](float item) {
        return magnitude_bits(item) >= least && magnitude_bits(item) < end;
    }));
}

Magnitudes measure(const Sample* values, std::size_t count, Sample limit)
{
    Magnitudes found{};
    for (std::size_t i = 0; i < count; ++i) {
        found.sum += std::abs(values[i]);
        found.present += values[i] != 0 ? 1 : 0;
        found.clipped += std::abs(values[i]) == limit ? 1 : 0;
    }
    return found;
}

void depuncture(const Sample* sent, Pattern pattern, std::size_t count, Sample* values)
{
    for (std::size_t i = 0; i < count; ++i) {
        const bool was_sent = (pattern.next_eight[(pattern.place + i) % pattern.length] & 1) != 0;
        values[i] = was_sent ? *sent++ : Sample{0};
    }
}

int q15_product(int a, int b) { return (a * b + (1 << 14)) >> 15; }

std::int32_t magnitude(const Sample* values, std::size_t count)
{
    std::int32_t sum = 0;
    for (std::size_t i = 0; i < count; ++i)
        sum += std::abs(values[i]);
    return sum;
}

Correlation soften(const Sample* values, std::size_t count, Sample full, Sample* soft)
{
    const auto unit = [&](int value) {
        return std::clamp<int>(value, -full, full) * (32767 / full);
    };
    Correlation sums{0, 0};
    for (std::size_t i = 0; i < count; ++i) {
        const int u = unit(values[i]);
        soft[i] = static_cast<Sample>(u + q15_product(u, 32767 - std::abs(u)));
        sums.energy += (u >> 8) * (u >> 8);
        sums.repeated += (u >> 8) * (unit(values[i + 2]) >> 8);
    }
    return sums;
}

void multiply_taps(const Sample* soft, const int* taps, std::size_t tap_count, std::size_t count,
                   Sample* products)
{
    for (std::size_t i = 0; i < count; ++i) {
        int product = (soft + i)[taps[0]];
        for (std::size_t tap = 1; tap < tap_count; ++tap)
            product = q15_product(product, (soft + i)[taps[tap]]);
        products[i] = static_cast<Sample>(product);
    }
}

void fold(const Sample* products, std::size_t count, std::size_t period, float* sums,
          float* squares)
{
    for (std::size_t place = 0; place < period; ++place) {
        std::int32_t sum = 0;
        std::int32_t square = 0;
        for (std::size_t i = place; i < count; i += period) {
            const int product = (products[i] + 32) >> 6;
            sum += product;
            square += product * product;
        }
        sums[place] = static_cast<float>(sum);
        squares[place] = static_cast<float>(square);
    }
}

void combine_rows(const Combination& job)
{
    std::fill_n(job.sums, job.width, 0);
    for (std::size_t i = 0; i < job.count; ++i) {
        const std::uint8_t* table = job.products + 32 * job.factors[i];
        const std::uint8_t* row = job.rows + i * job.width;
        for (std::size_t j = 0; j < job.width; ++j)
            job.sums[j] ^= table[row[j] % 16] ^ table[16 + row[j] / 16];
    }
}

std::size_t screen_marker(const Screen& screen, const Sample* values, std::size_t count,
                          std::uint32_t* places)
{
    std::size_t found = 0;
    for (std::size_t place = 0; place < count; ++place) {
        int size = 0;
        std::array<int, 2> sums{};
        for (std::size_t group = 0; group < screen.taps.size(); ++group)
            for (const std::uint32_t tap : screen.taps[group]) {
                size += std::abs(values[place + tap]);
                sums[group / 2] += group % 2 != 0 ? values[place + tap] : -values[place + tap];
            }
        const int match = screen.signs_apart ? std::abs(sums[0]) + std::abs(sums[1])
                                             : std::abs(sums[0] + sums[1]);
        if (match > q15_product(size, screen.share))
            places[found++] = place;
    }
    return found;
}

} // namespace

void advance_plain(const Plan& plan, std::vector<std::int32_t>& metrics, std::size_t first_step,
                   const Sample* values, std::size_t steps, std::uint64_t* decisions,
                   std::uint16_t* best)
{
    const WeightedTrellis& trellis = plan.trellis;
    const std::int32_t ceiling = trellis.saturates ? metric_ceiling : 1 << 30;
    std::vector<std::int32_t> next(trellis.states);
    std::fill_n(decisions, steps * plan.row_words, 0);
    for (std::size_t step = 0; step < steps; ++step) {
        // With this added, a branch costs the magnitudes of the samples that it contradicts.
        std::int32_t ones = 0;
        for (int output = 0; trellis.saturates && output < trellis.n; ++output)
            ones += std::max<int>(values[output], 0);
        for (std::size_t state = 0; state < trellis.states; ++state) {
            std::int32_t lowest = std::numeric_limits<std::int32_t>::max();
            std::uint64_t chosen = 0;
            for (std::size_t decision = 0; decision < trellis.fan_in; ++decision) {
                const Trellis::Branch& branch = trellis.branch(state, decision);
                const std::int32_t metric = std::min(
                    metrics[branch.from] + trellis.cost_of(branch, values) + ones, ceiling);
                chosen = metric < lowest ? decision : chosen;
                lowest = std::min(metric, lowest);
            }
            next[state] = lowest;
            for (int plane = 0; plane < trellis.k; ++plane)
                decisions[plane * plan.plane_words + state / 64] |= (chosen >> plane & 1)
                                                                    << state % 64;
        }
        const bool renormalises =
            !trellis.saturates || (first_step + step + 1) % renormalisation_steps == 0;
        const std::int32_t least = renormalises ? *std::min_element(next.begin(), next.end()) : 0;
        for (std::size_t state = 0; state < trellis.states; ++state)
            metrics[state] = next[state] - least;
        if (best != nullptr)
            best[step] = std::min_element(metrics.begin(), metrics.end()) - metrics.begin();
        values += trellis.step_samples;
        decisions += plan.row_words;
    }
}

const Kernels& plain_kernels()
{
    static constexpr Kernels kernels = [] {
        Kernels set{"plain", 0};
        set.scale_floats = scale_none<float>;
        set.scale_bytes = scale_none<std::int8_t>;
        set.largest_magnitude = largest_magnitude;
        set.count_magnitudes = count_magnitudes;
        set.measure = measure;
        set.depuncture = depuncture;
        set.point_costs = point_costs_plainly;
        set.magnitude = magnitude;
        set.soften = soften;
        set.multiply_taps = multiply_taps;
        set.fold = fold;
        set.sweep = sweep_plainly;
        set.posteriors = posteriors_plainly;
        set.survey = survey_plainly;
        set.combine_rows = combine_rows;
        set.screen_marker = screen_marker;
        return set;
    }();
    return kernels;
}

} // namespace gr::viterbi
