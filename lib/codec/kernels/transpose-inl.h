// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Between rows in memory and lanes in vectors. Each 128-bit tile of eight vectors is an 8 x 8
// matrix of 16-bit items, and tile b serves rows 8b to 8b + 7. For lanes of bytes, an item holds
// two rows on the way in, and two steps on the way out.

#include "kernels/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::viterbi::HWY_NAMESPACE {

template <class Item>
HWY_INLINE void interleave(Vec<Wide>& first, Vec<Wide>& second)
{
    const Repartition<Item, Wide> d;
    const auto a = BitCast(d, first);
    const auto b = BitCast(d, second);
    first = BitCast(Wide(), InterleaveLower(d, a, b));
    second = BitCast(Wide(), InterleaveUpper(d, a, b));
}

/// Afterwards column c is in v[column_at[c]].
constexpr std::size_t column_at[8] = {0, 4, 2, 6, 1, 5, 3, 7};

HWY_INLINE void transpose_tiles(Vec<Wide>* v)
{
    for (const std::size_t i : {0, 2, 4, 6})
        interleave<std::uint16_t>(v[i], v[i + 1]);
    for (const std::size_t i : {0, 1, 4, 5})
        interleave<std::uint32_t>(v[i], v[i + 2]);
    for (const std::size_t i : {0, 1, 2, 3})
        interleave<std::uint64_t>(v[i], v[i + 4]);
}

/// One tile from every `spacing`th row.
template <std::size_t spacing, class D>
HWY_INLINE Vec<D> load_tiles(D d, const Sample* const* rows, std::size_t first)
{
    if constexpr (MaxLanes(D()) == 8) {
        return LoadU(d, *rows + first);
    } else {
        const Half<D> half;
        return Combine(d, load_tiles<spacing>(half, rows + Lanes(half) / 8 * spacing, first),
                       load_tiles<spacing>(half, rows, first));
    }
}

template <std::size_t spacing, class D>
HWY_INLINE void store_tiles(D, Vec<D> tiles, std::uint8_t* const* rows, std::size_t first)
{
    if constexpr (MaxLanes(D()) == 8) {
        const Repartition<std::uint8_t, D> bytes;
        StoreU(BitCast(bytes, tiles), bytes, *rows + first);
    } else {
        const Half<D> half;
        store_tiles<spacing>(half, LowerHalf(half, tiles), rows, first);
        store_tiles<spacing>(half, UpperHalf(half, tiles), rows + Lanes(half) / 8 * spacing, first);
    }
}

template <class D>
void load_lanes(const Sample* const* rows, std::size_t first, std::size_t count, Sample* vectors)
{
    const Wide d;
    for (std::size_t i = 0; i < count; i += 8) {
        Vec<Wide> v[8];
#pragma GCC unroll 8
        for (std::size_t row = 0; row < 8; ++row)
            if constexpr (is_narrow<D>)
                v[row] = Or(And(load_tiles<16>(d, rows + 2 * row, first + i), Set(d, 255)),
                            ShiftLeft<8>(load_tiles<16>(d, rows + 2 * row + 1, first + i)));
            else
                v[row] = load_tiles<8>(d, rows + row, first + i);
        transpose_tiles(v);
        for (std::size_t column = 0; column < 8; ++column)
            Store(v[column_at[column]], d, vectors + (i + column) * lanes);
    }
}

template <class D>
void store_lanes(const std::uint16_t* symbols, std::size_t steps, std::uint8_t* const* rows,
                 std::size_t first)
{
    constexpr std::size_t spacing = is_narrow<D> ? 16 : 8;
    for (std::size_t step = 0; step < steps; step += 16) {
        Vec<Wide> v[2][8];
        for (std::size_t pair = 0; pair < 8; ++pair) {
            v[0][pair] = load_vector(Wide(), symbols + (step + 2 * pair) * lanes);
            v[1][pair] = load_vector(Wide(), symbols + (step + 2 * pair + 1) * lanes);
            if constexpr (is_narrow<D>)
                interleave<std::uint8_t>(v[0][pair], v[1][pair]);
            else
                v[0][pair] = Or(v[0][pair], ShiftLeft<8>(v[1][pair]));
        }
        for (std::size_t half = 0; half < spacing / 8; ++half) {
            transpose_tiles(v[half]);
            for (std::size_t row = 0; row < 8; ++row)
                store_tiles<spacing>(Wide(), v[half][column_at[row]], rows + 8 * half + row,
                                     first + step);
        }
    }
}

} // namespace gr::viterbi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
