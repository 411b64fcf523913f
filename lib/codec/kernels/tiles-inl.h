// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Add-compare-select with a different stream in each 128-bit tile; see TilePlan. It serves pieces
// and frames that are too short to fill lanes-inl.h's lanes. Survivors carry their labels with them
// (register exchange), which leaves the traceback one lookup for eight steps.

#include "kernels/transpose-inl.h"
#include "support/bits.h"

HWY_BEFORE_NAMESPACE();
namespace gr::viterbi::HWY_NAMESPACE {

HWY_INLINE Vec<Narrow> in_each_tile(const std::uint8_t* bytes)
{
    return BitCast(Narrow(), LoadDup128(RebindToUnsigned<Narrow>(), bytes));
}

/// A vector whose tiles each hold byte_at(0) to byte_at(15).
template <class ByteAt>
HWY_INLINE Vec<Narrow> tiles_from(ByteAt byte_at)
{
    HWY_ALIGN std::uint8_t bytes[TilePlan::width];
#pragma GCC unroll 16
    for (std::size_t i = 0; i < TilePlan::width; ++i)
        bytes[i] = static_cast<std::uint8_t>(byte_at(i));
    return in_each_tile(bytes);
}

template <std::size_t vectors>
HWY_INLINE Vec<Narrow> lowest_of_tiles(const Vec<Narrow> (&items)[vectors])
{
    const Narrow d;
    auto lowest = items[0];
    for (std::size_t i = 1; i < vectors; ++i)
        lowest = Min(lowest, items[i]);
    lowest = Min(lowest, CombineShiftRightBytes<8>(d, lowest, lowest));
    lowest = Min(lowest, CombineShiftRightBytes<4>(d, lowest, lowest));
    lowest = Min(lowest, CombineShiftRightBytes<2>(d, lowest, lowest));
    return Min(lowest, CombineShiftRightBytes<1>(d, lowest, lowest));
}

/// Each tile of a vector gets the costs of every pattern of outputs, for as many steps as fit.
template <std::size_t n>
void fill_tile_tables(const Sample* const* rows, std::size_t first, std::size_t end,
                      std::int8_t* tables)
{
    const Narrow d;
    const Sample* own_rows[tiles];
    std::copy_n(rows, tiles, own_rows);
    for (std::size_t step = first; step < end; step += TilePlan::width >> n, tables += Lanes(d)) {
        const auto samples = BitCast(d, load_tiles<1>(Wide(), own_rows, step * n));
        auto table = Zero(d);
#pragma GCC unroll 4
        for (std::size_t output = 0; output < n; ++output) {
            const auto value = TableLookupBytes(
                samples, tiles_from([=](std::size_t i) { return 2 * ((i >> n) * n + output); }));
            const auto sends_one = tiles_from([=](std::size_t i) { return -(i >> output & 1); });
            table = Add(table, Sub(Max(value, Zero(d)), And(sends_one, value)));
        }
        Store(table, d, tables);
    }
}

template <int memory>
struct TileSurvivors {
    static constexpr std::size_t vectors = (1U << memory) / TilePlan::width;
    static constexpr std::size_t spare_bits = TilePlan::hop - memory; // of a label

    Vec<Narrow> metrics[vectors];
    Vec<Narrow> labels[vectors];

    // GCC would build a defaulted one without the target's instructions, which NEON's vectors need.
    HWY_INLINE TileSurvivors() {} // NOLINT(modernize-use-equals-default)

    /// @param number the step's, in its hop
    HWY_INLINE void step(std::size_t number, Vec<Narrow> table, const std::uint8_t* patterns,
                         TileSurvivors& next) const
    {
        const Narrow d;
        constexpr std::size_t half = vectors / 2;
#pragma GCC unroll 8
        for (std::size_t j = 0; j < half; ++j, patterns += 2 * TilePlan::width) {
            const auto straight = TableLookupBytes(table, in_each_tile(patterns));
            const auto crossing = TableLookupBytes(table, in_each_tile(patterns + TilePlan::width));
            Vec<Narrow> metric[2], label[2];
            for (std::size_t symbol = 0; symbol < 2; ++symbol) {
                const auto even = SaturatedAdd(metrics[j], symbol == 0 ? straight : crossing);
                const auto odd = SaturatedAdd(metrics[half + j], symbol == 0 ? crossing : straight);
                metric[symbol] = Min(even, odd);
                label[symbol] = IfThenElse(Gt(even, odd), labels[half + j], labels[j]);
            }
            next.metrics[2 * j] = InterleaveLower(d, metric[0], metric[1]);
            next.metrics[2 * j + 1] = InterleaveUpper(d, metric[0], metric[1]);
            next.labels[2 * j] = InterleaveLower(d, label[0], label[1]);
            next.labels[2 * j + 1] = InterleaveUpper(d, label[0], label[1]);
        }
        const auto newest = tiles_from([](std::size_t i) { return i % (1U << spare_bits); });
        for (std::size_t i = 0; number + 1 == spare_bits && i < vectors; ++i)
            next.labels[i] = Or(next.labels[i], newest);
    }

    HWY_INLINE void start_hop()
    {
#pragma GCC unroll 16
        for (std::size_t j = 0; j < vectors; ++j)
            labels[j] =
                tiles_from([=](std::size_t i) { return (j * TilePlan::width + i) << spare_bits; });
    }

    HWY_INLINE void renormalise()
    {
        const auto excess = Xor(lowest_of_tiles(metrics), Set(Narrow(), -128));
        for (std::size_t i = 0; i < vectors; ++i)
            metrics[i] = Sub(metrics[i], excess);
    }

    /// For each tile, the lowest state among those with the lowest metric.
    HWY_INLINE void find_best(const TilePlan& plan, std::uint16_t* best) const
    {
        const Narrow d;
        const auto lowest = lowest_of_tiles(metrics);
        Vec<Narrow> states[vectors];
        for (std::size_t i = 0; i < vectors; ++i)
            states[i] = IfThenElse(
                Eq(metrics[i], lowest),
                Xor(in_each_tile(&plan.reversed[i * TilePlan::width]), Set(d, -128)), Set(d, 127));
        HWY_ALIGN std::int8_t found[MaxLanes(d)];
        Store(lowest_of_tiles(states), d, found);
        for (std::size_t tile = 0; tile < tiles; ++tile)
            best[tile] = found[tile * TilePlan::width] + 128;
    }
};

template <int memory>
void run_tiles(const TilePlan& plan, const TileRun& shared)
{
    const Narrow d;
    const TileRun job = shared;
    constexpr std::array fill_tables = {fill_tile_tables<2>, fill_tile_tables<3>,
                                        fill_tile_tables<4>};
    constexpr std::size_t piece = 160;
    const int n = plan.trellis.n;
    const std::uint8_t* patterns = plan.patterns.data();
    // A load from the middle of a vector brings a later step's table to the start of each tile.
    HWY_ALIGN std::int8_t tables[(piece + 1) * MaxLanes(d)];
    const auto table_at = [n](std::size_t step) { return TilePlan::index_of(step << n, 0, tiles); };

    TileSurvivors<memory> now, next;
    for (std::size_t i = 0; i < now.vectors; ++i)
        now.metrics[i] = Load(d, job.metrics + i * Lanes(d));
    std::int8_t* labels = job.labels;
    for (std::size_t first = job.first; first < job.end; first += piece) {
        const std::size_t end = std::min(first + piece, job.end);
        fill_tables[n - 2](job.values, first, end, tables);
        for (std::size_t start = first; start < end; start += TilePlan::hop) {
            const std::int8_t* own = tables + table_at(start - first);
            now.start_hop();
            // Where the survivors outgrow the registers, more code would only crowd the cache.
            constexpr std::size_t unrolled = now.vectors <= 4 || tiles == 4 ? TilePlan::hop : 2;
#pragma GCC unroll 1
            for (std::size_t done = 0; done < TilePlan::hop; done += unrolled)
#pragma GCC unroll 4
                for (std::size_t pair = 0; pair < unrolled / 2; ++pair) {
                    const std::size_t i = done + 2 * pair;
                    now.step(i, LoadU(d, own + table_at(i)), patterns, next);
                    next.step(i + 1, LoadU(d, own + table_at(i + 1)), patterns, now);
                }
            for (std::size_t i = 0; i < now.vectors; ++i, labels += Lanes(d))
                Store(now.labels[i], d, labels);
            if ((start + TilePlan::hop) % renormalisation_steps == 0)
                now.renormalise();
        }
    }
    for (std::size_t i = 0; i < now.vectors; ++i)
        Store(now.metrics[i], d, job.metrics + i * Lanes(d));
    now.find_best(plan, job.best);
}

inline void advance_tiles(const TilePlan& plan, const TileRun& job)
{
    constexpr std::array by_memory = {run_tiles<5>, run_tiles<6>, run_tiles<7>, run_tiles<8>};
    by_memory[plan.trellis.memory - 5](plan, job);
}

inline void trace_tiles(const TilePlan& plan, const TileTrace& shared)
{
    const TileTrace job = shared;
    const int memory = plan.trellis.memory;
    const std::size_t row = plan.trellis.states * tiles;
    std::array<std::size_t, tiles> positions{};
    for (std::size_t tile = 0; tile < tiles; ++tile)
        positions[tile] = plan.reversed[job.states[tile]];
    const std::int8_t* labels = job.labels + (job.end - job.first) / TilePlan::hop * row;
    for (std::size_t end = job.end; end > job.first; end -= TilePlan::hop) {
        labels -= row;
        for (std::size_t tile = 0; tile < tiles; ++tile) {
            const auto label =
                static_cast<std::uint8_t>(labels[TilePlan::index_of(positions[tile], tile, tiles)]);
            const auto eight = static_cast<std::uint8_t>(label << memory | positions[tile]);
            if (job.symbols != nullptr)
                unpack_bits(&eight, 1, job.symbols[tile] + end - TilePlan::hop);
            positions[tile] = label >> (TilePlan::hop - memory);
        }
    }
    for (std::size_t tile = 0; tile < tiles; ++tile)
        job.states[tile] = plan.reversed[positions[tile]];
}

} // namespace gr::viterbi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
