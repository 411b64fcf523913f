// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// As states-inl.h, for saturating metrics. They are few enough to stay in registers, and a byte
// shuffle gives each branch its cost from a table of the step's patterns.

#include "kernels/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::viterbi::HWY_NAMESPACE {

/// The lowest of all lanes, in every lane.
template <class D>
HWY_INLINE Vec<D> lowest_byte(D d, Vec<D> bytes)
{
    const Repartition<std::int16_t, D> pairs;
    const auto both = BitCast(pairs, bytes);
    const auto lower = Min(both, ShiftLeft<8>(both)); // by the high byte
    return Set(d, static_cast<std::int8_t>(GetLane(MinOfLanes(pairs, lower)) >> 8));
}

template <std::size_t width, std::size_t vectors, int n>
void run_narrow_states(const Plan& plan, Workspace& work, const Sample* values, std::size_t steps,
                       std::uint64_t* decisions)
{
    const CappedTag<std::int8_t, width> d;
    const CappedTag<std::int8_t, std::max<std::size_t>(width, 16)> tables;
    constexpr std::size_t half = vectors / 2;
    constexpr std::size_t row_bytes = std::max<std::size_t>(8, vectors * width / 8);
    const auto* patterns = reinterpret_cast<const std::int8_t*>(plan.patterns.data());
    auto* stored = reinterpret_cast<std::int8_t*>(work.metrics);
    auto* row = reinterpret_cast<std::uint8_t*>(decisions);
    Vec<decltype(d)> metrics[vectors];
    for (std::size_t i = 0; i < vectors; ++i)
        metrics[i] = Load(d, stored + i * width);

    const std::size_t end = work.step + steps;
    for (std::size_t step = work.step; step < end; values += n, row += row_bytes) {
        auto table = Zero(tables);
        for (int output = 0; output < n; ++output) {
            const auto value = Set(tables, static_cast<std::int8_t>(values[output]));
            const auto sends_one = TestBit(Iota(tables, 0), Set(tables, 1 << output));
            table = Add(table, Sub(Max(value, Zero(tables)), IfThenElseZero(sends_one, value)));
        }
        Vec<decltype(d)> next[vectors];
#pragma GCC unroll 16
        for (std::size_t i = 0; i < vectors; ++i) {
            const auto cost = [&](std::size_t decision) HWY_ATTR {
                return TableLookupBytes(table, LoadU(d, patterns + (2 * i + decision) * width));
            };
            const auto first = metrics[i % half * 2];
            const auto second = metrics[i % half * 2 + 1];
            const auto even = SaturatedAdd(ConcatEven(d, second, first), cost(0));
            const auto odd = SaturatedAdd(ConcatOdd(d, second, first), cost(1));
            next[i] = Min(even, odd);
            StoreMaskBits(d, Gt(even, odd), row + i * width / 8);
        }
        for (std::size_t i = 0; i < vectors; ++i)
            metrics[i] = next[i];
        if (++step % renormalisation_steps != 0)
            continue;
        auto lowest = metrics[0];
        for (std::size_t i = 1; i < vectors; ++i)
            lowest = Min(lowest, metrics[i]);
        const auto excess = Xor(lowest_byte(d, lowest), Set(d, -128));
        for (std::size_t i = 0; i < vectors; ++i)
            metrics[i] = Sub(metrics[i], excess);
    }
    work.step = end;
    for (std::size_t i = 0; i < vectors; ++i)
        Store(metrics[i], d, stored + i * width);
}

template <std::size_t states = 256>
void advance_narrow_states(const Plan& plan, Workspace& work, const Sample* values,
                           std::size_t steps, std::uint64_t* decisions)
{
    constexpr std::size_t width = std::min({states / 2, 2 * lanes, std::size_t{32}});
    constexpr std::array by_outputs = {run_narrow_states<width, states / width, 2>,
                                       run_narrow_states<width, states / width, 3>,
                                       run_narrow_states<width, states / width, 4>};
    if (plan.trellis.states == states)
        by_outputs[plan.trellis.n - 2](plan, work, values, steps, decisions);
    else if constexpr (states > 16)
        advance_narrow_states<states / 2>(plan, work, values, steps, decisions);
}

} // namespace gr::viterbi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
