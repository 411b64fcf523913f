// SPDX-License-Identifier: GPL-3.0-or-later
#include "coders/error_meter.h"

#include "support/bits.h"

namespace gr::viterbi {
namespace {

constexpr std::size_t meter_chunks = 32;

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
    : d_n(code.n()), d_chunk_steps(span / meter_chunks / d_n), d_reencoder(code),
      d_chunks(meter_chunks)
{
}

void ErrorMeter::add(const Sample* values, const std::uint8_t* symbols, std::size_t steps)
{
    for (std::size_t done = 0, taken = 0; done < steps; done += taken) {
        if (d_chunks[d_current].symbols.size() == d_chunk_steps)
            skip();
        Chunk& chunk = d_chunks[d_current];
        taken = std::min(steps - done, d_chunk_steps - chunk.symbols.size());
        chunk.values.insert(chunk.values.end(), values + done * d_n, values + (done + taken) * d_n);
        chunk.symbols.insert(chunk.symbols.end(), symbols + done, symbols + done + taken);
        chunk.counted = false;
    }
}

void ErrorMeter::skip()
{
    if (d_chunks[d_current].symbols.empty())
        return;
    d_current = (d_current + 1) % meter_chunks;
    d_chunks[d_current].values.clear();
    d_chunks[d_current].symbols.clear();
    d_chunks[d_current].counted = false;
}

void ErrorMeter::reset() { d_chunks.assign(meter_chunks, {}); }

void ErrorMeter::count(Chunk& chunk)
{
    chunk.counted = true;
    chunk.errors = chunk.judged = 0;
    if (chunk.symbols.size() <= d_reencoder.lead_in())
        return;
    const std::uint8_t* bits = d_reencoder.encode(chunk.symbols.data(), chunk.symbols.size());
    const std::size_t first = d_reencoder.lead_in() * d_n;
    const Sample* values = chunk.values.data() + first;
    std::uint16_t errors = 0;
    std::uint16_t judged = 0;
    for (std::size_t i = 0, end = chunk.values.size() - first; i < end; ++i) {
        errors += static_cast<Sample>(values[i] * (2 * bits[i] - 1)) < 0 ? 1 : 0;
        judged += values[i] != 0 ? 1 : 0;
    }
    chunk.errors = errors;
    chunk.judged = judged;
}

std::optional<double> ErrorMeter::error_rate()
{
    std::size_t errors = 0;
    std::size_t judged = 0;
    std::size_t erased = 0;
    for (Chunk& chunk : d_chunks) {
        if (!chunk.counted)
            count(chunk);
        errors += chunk.errors;
        judged += chunk.judged;
        if (chunk.judged == 0 && chunk.symbols.size() > d_reencoder.lead_in())
            erased += chunk.values.size();
    }
    if (judged + erased == 0)
        return {};
    // A chunk of nothing but erasures means that the signal is gone, and counts as half wrong.
    return static_cast<double>(2 * errors + erased) / static_cast<double>(2 * (judged + erased));
}

} // namespace gr::viterbi
