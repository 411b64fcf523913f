// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Saturating add-compare-select for 64 states, with one stretch of the stream in each 128-bit tile
// of four vectors. It serves pieces that are too short to fill lanes-inl.h's lanes, where
// narrow-states-inl.h would wait on each step's shuffles across the whole vector.

#include "kernels/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::viterbi::HWY_NAMESPACE {

/// A vector whose tiles each hold byte_at(0) to byte_at(15).
template <class ByteAt>
HWY_INLINE Vec<Narrow> in_each_tile(ByteAt byte_at)
{
    HWY_ALIGN std::int8_t bytes[16];
    for (std::size_t i = 0; i < 16; ++i)
        bytes[i] = static_cast<std::int8_t>(byte_at(i));
    return LoadDup128(Narrow(), bytes);
}

HWY_INLINE void renormalise_tiles(Vec<Narrow>* metrics)
{
    const Narrow d;
    auto lowest = Min(Min(metrics[0], metrics[1]), Min(metrics[2], metrics[3]));
    lowest = Min(lowest, CombineShiftRightBytes<8>(d, lowest, lowest));
    lowest = Min(lowest, CombineShiftRightBytes<4>(d, lowest, lowest));
    lowest = Min(lowest, CombineShiftRightBytes<2>(d, lowest, lowest));
    lowest = Min(lowest, CombineShiftRightBytes<1>(d, lowest, lowest));
    for (std::size_t i = 0; i < 4; ++i)
        metrics[i] = Sub(metrics[i], Xor(lowest, Set(d, -128)));
}

/// From [step][vector][tile] to a row of four such words for each step of each tile.
HWY_INLINE void deal_decisions(const std::uint16_t* words, std::size_t steps, std::uint64_t* rows,
                               std::size_t stride)
{
    const WideBits d;
    for (std::size_t i = 0; i < 4 * steps; i += lanes) {
        Vec<WideBits> dealt[4];
        if constexpr (tiles == 4)
            LoadInterleaved4(d, words + i * tiles, dealt[0], dealt[1], dealt[2], dealt[3]);
        else
            LoadInterleaved2(d, words + i * tiles, dealt[0], dealt[1]);
        for (std::size_t tile = 0; tile < tiles; ++tile)
            StoreU(dealt[tile], d, reinterpret_cast<std::uint16_t*>(rows + tile * stride) + i);
    }
}

template <int n>
void run_stretches(const Plan& plan, const Stretches& job)
{
    const Narrow d;
    const Repartition<std::uint64_t, Narrow> halves;
    constexpr std::size_t tabled = 16 >> n; // steps whose costs fit in a tile
    constexpr std::size_t piece = 64;
    const auto evens_first = in_each_tile([](std::size_t i) { return i % 8 * 2 + i / 8; });
    Vec<Narrow> metrics[4], patterns[2][2], value_at[n], sends_one[n];
    for (std::size_t i = 0; i < 4; ++i) {
        metrics[i] = LoadU(d, job.metrics + i * Lanes(d));
        patterns[i / 2][i % 2] = in_each_tile(
            [&](std::size_t lane) { return plan.trellis.branch(i / 2 * 16 + lane, i % 2).output; });
    }
    for (std::size_t output = 0; output < n; ++output) {
        value_at[output] = in_each_tile([=](std::size_t i) { return 2 * ((i >> n) * n + output); });
        sends_one[output] = in_each_tile([=](std::size_t i) { return -(i >> output & 1); });
    }

    HWY_ALIGN std::int8_t gathered[piece / tabled][tiles][16];
    HWY_ALIGN std::uint16_t words[piece][4][tiles];
    std::size_t mark = 0;
    for (std::size_t first = 0; first < job.steps; first += piece) {
        const std::size_t steps = std::min(piece, job.steps - first);
        for (std::size_t i = 0; i < steps / tabled; ++i)
            for (std::size_t tile = 0; tile < tiles; ++tile)
                std::memcpy(gathered[i][tile], job.values[tile] + (first + i * tabled) * n, 16);
        auto table = Zero(d);
        for (std::size_t eight = 0; eight < steps; eight += Stretches::unit) {
#pragma GCC unroll 8
            for (std::size_t i = 0; i < Stretches::unit; ++i) {
                const std::size_t step = eight + i;
                table = i % tabled == 0
                            ? Zero(d)
                            : CombineShiftRightBytes<std::min(1 << n, 8)>(d, table, table);
                for (std::size_t output = 0; i % tabled == 0 && output < n; ++output) {
                    const auto value =
                        TableLookupBytes(Load(d, gathered[step / tabled][0]), value_at[output]);
                    table = Add(table, Sub(Max(value, Zero(d)), And(sends_one[output], value)));
                }
                Vec<Narrow> next[4];
                for (std::size_t j = 0; j < 2; ++j) {
                    const auto a = BitCast(halves, TableLookupBytes(metrics[2 * j], evens_first));
                    const auto b =
                        BitCast(halves, TableLookupBytes(metrics[2 * j + 1], evens_first));
                    const auto even = BitCast(d, InterleaveLower(halves, a, b));
                    const auto odd = BitCast(d, InterleaveUpper(halves, a, b));
                    for (std::size_t high = 0; high < 2; ++high) {
                        const auto by_even =
                            SaturatedAdd(even, TableLookupBytes(table, patterns[j][high]));
                        const auto by_odd =
                            SaturatedAdd(odd, TableLookupBytes(table, patterns[j][1 - high]));
                        next[2 * high + j] = Min(by_even, by_odd);
                        StoreMaskBits(d, Gt(by_even, by_odd),
                                      reinterpret_cast<std::uint8_t*>(words[step][2 * high + j]));
                    }
                }
                for (std::size_t j = 0; j < 4; ++j)
                    metrics[j] = next[j];
            }
            const std::size_t done = first + eight + Stretches::unit;
            if (done % renormalisation_steps == 0)
                renormalise_tiles(metrics);
            for (; mark < job.mark_count && job.marks[mark] == done; ++mark)
                for (std::size_t j = 0; j < 4; ++j)
                    StoreU(metrics[j], d, job.at_marks + (4 * mark + j) * Lanes(d));
        }
        if (job.rows != nullptr)
            deal_decisions(words[0][0], steps, job.rows + first, job.steps);
    }
    for (std::size_t i = 0; i < 4; ++i)
        StoreU(metrics[i], d, job.metrics + i * Lanes(d));
}

inline void advance_stretches(const Plan& plan, const Stretches& job)
{
    constexpr std::array by_outputs = {run_stretches<2>, run_stretches<3>, run_stretches<4>};
    by_outputs[plan.trellis.n - 2](plan, job);
}

} // namespace gr::viterbi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
