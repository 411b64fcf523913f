// SPDX-License-Identifier: GPL-3.0-or-later
#include "coders/error_meter.h"

#include "support/bits.h"

namespace gr::viterbi {
namespace {

constexpr std::size_t stretch_count = 32;

} // namespace

Reencoder::Reencoder(const Code& code) : d_k(code.k()), d_memory(code.memory()), d_convolver(code)
{
}

const std::uint8_t* Reencoder::encode(const std::uint8_t* symbols, std::size_t steps)
{
    symbols_to_bits(d_k, symbols, steps, with_room(d_bits, steps * d_k));
    return d_convolver.convolve_bits(d_bits.data() + d_memory * d_k, steps - d_memory);
}

ErrorMeter::ErrorMeter(const Code& code)
    : d_n(code.n()), d_stretch_steps(span / stretch_count / d_n), d_reencoder(code),
      d_stretches(stretch_count)
{
}

void ErrorMeter::add(const Sample* values, const std::uint8_t* symbols, std::size_t steps)
{
    for (std::size_t done = 0, taken = 0; done < steps; done += taken) {
        if (d_stretches[d_current].symbols.size() == d_stretch_steps)
            skip();
        Stretch& stretch = d_stretches[d_current];
        taken = std::min(steps - done, d_stretch_steps - stretch.symbols.size());
        stretch.values.insert(stretch.values.end(), values + done * d_n,
                              values + (done + taken) * d_n);
        stretch.symbols.insert(stretch.symbols.end(), symbols + done, symbols + done + taken);
        stretch.counted = false;
    }
}

void ErrorMeter::skip()
{
    if (d_stretches[d_current].symbols.empty())
        return;
    d_current = (d_current + 1) % stretch_count;
    d_stretches[d_current].values.clear();
    d_stretches[d_current].symbols.clear();
    d_stretches[d_current].counted = false;
}

void ErrorMeter::reset() { d_stretches.assign(stretch_count, {}); }

void ErrorMeter::count(Stretch& stretch)
{
    stretch.counted = true;
    stretch.errors = stretch.judged = 0;
    if (stretch.symbols.size() <= d_reencoder.lead_in())
        return;
    const std::uint8_t* bits = d_reencoder.encode(stretch.symbols.data(), stretch.symbols.size());
    const std::size_t first = d_reencoder.lead_in() * d_n;
    const Sample* values = stretch.values.data() + first;
    std::uint16_t errors = 0;
    std::uint16_t judged = 0;
    for (std::size_t i = 0, end = stretch.values.size() - first; i < end; ++i) {
        errors += static_cast<Sample>(values[i] * (2 * bits[i] - 1)) < 0 ? 1 : 0;
        judged += values[i] != 0 ? 1 : 0;
    }
    stretch.errors = errors;
    stretch.judged = judged;
}

std::optional<double> ErrorMeter::error_rate()
{
    std::size_t errors = 0;
    std::size_t judged = 0;
    std::size_t erased = 0;
    for (Stretch& stretch : d_stretches) {
        if (!stretch.counted)
            count(stretch);
        errors += stretch.errors;
        judged += stretch.judged;
        if (stretch.judged == 0 && stretch.symbols.size() > d_reencoder.lead_in())
            erased += stretch.values.size();
    }
    if (judged + erased == 0)
        return {};
    // A stretch of nothing but erasures is a dead link, and no better than a coin.
    return static_cast<double>(2 * errors + erased) / static_cast<double>(2 * (judged + erased));
}

} // namespace gr::viterbi
