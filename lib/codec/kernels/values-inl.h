// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// From received items to the mother stream's values.

#include "kernels/vectors-inl.h"
#include "support/builtins.h"

HWY_BEFORE_NAMESPACE();
namespace gr::viterbi::HWY_NAMESPACE {

template <class D, class Item>
HWY_INLINE Vec<D> load_floats(D d, const Item* items)
{
    if constexpr (std::is_same_v<Item, float>)
        return LoadU(d, items);
    else
        return ConvertTo(d, PromoteTo(RebindToSigned<D>(), LoadU(Rebind<Item, D>(), items)));
}

/// Two vectors at a time, or a group if that is more: `span` floats in all.
template <class Floats, bool keeps_signs, class Item,
          std::size_t span = std::max(gain_group, 2 * MaxLanes(Floats()))>
HWY_INLINE std::size_t scale_spans(const Item* items, std::size_t groups, Gain gain, Sample* values)
{
    const Floats d;
    const RebindToSigned<Floats> bits;
    const Repartition<Sample, Floats> narrow;
    constexpr std::size_t page =
        4096 / sizeof(Item); // the CPU's own prefetch stops at a page's end
    const auto rounder = Set(d, float_rounder);
    const auto factor = Set(d, gain.factor);
    const auto limit = Set(narrow, gain.limit);
    // Magnitudes are compared as integers, among which a NaN is the largest.
    const auto loud = BitCast(bits, Set(d, 2.0F * gain.limit));
    const auto faint = BitCast(bits, Set(d, static_cast<float>(gain.faint)));
    const auto scaled = [&](Vec<Floats> item, Vec<decltype(bits)> size) HWY_ATTR {
        if constexpr (keeps_signs) {
            const auto least = BitCast(bits, IfThenZeroElse(Eq(item, Zero(d)), Set(d, 1.0F)));
            return CopySignToAbs(BitCast(d, Max(size, least)), item);
        } else {
            return Mul(item, factor);
        }
    };
    std::size_t done = 0;
    for (; done + span <= groups * gain_group; done += span) {
        auto largest = Zero(bits);
        bool is_faint = false;
        for (std::size_t i = done; i < done + span; i += 2 * Lanes(d)) {
            for (std::size_t line = 0; line < 2 * Lanes(d); line += 64 / sizeof(Item))
                prefetch(items + i + line + page);
            const auto low = load_floats(d, items + i);
            const auto high = load_floats(d, items + i + Lanes(d));
            const auto low_size = BitCast(bits, Abs(Mul(low, factor)));
            const auto high_size = BitCast(bits, Abs(Mul(high, factor)));
            largest = i == done ? Max(low_size, high_size) : Max(largest, Max(low_size, high_size));
            if constexpr (span > gain_group)
                is_faint =
                    AllFalse(bits, Gt(low_size, faint)) || AllFalse(bits, Gt(high_size, faint));
            const auto rounded =
                ConcatEven(narrow, BitCast(narrow, Add(scaled(high, high_size), rounder)),
                           BitCast(narrow, Add(scaled(low, low_size), rounder)));
            StoreU(Min(Max(rounded, Neg(limit)), limit), narrow, values + i);
        }
        if (!AllTrue(bits, Gt(loud, largest)) ||
            (span > gain_group ? is_faint : AllFalse(bits, Gt(largest, faint))))
            break;
    }
    return done / gain_group;
}

template <bool keeps_signs, class Item>
std::size_t scale_groups(const Item* items, std::size_t groups, Gain gain, Sample* values)
{
    const std::size_t done =
        lanes / 2 == gain_group
            ? scale_spans<CappedTag<float, gain_group>, keeps_signs>(items, groups, gain, values)
            : 0;
    return done + scale_spans<CappedTag<float, gain_group / 2>, keeps_signs>(
                      items + done * gain_group, groups - done, gain, values + done * gain_group);
}

template <class Item>
std::size_t scale_items(const Item* items, std::size_t groups, Gain gain, Sample* values)
{
    return gain.keeps_signs ? scale_groups<true>(items, groups, gain, values)
                            : scale_groups<false>(items, groups, gain, values);
}

using MagnitudeBits = Repartition<std::int32_t, Wide>;

/// Calls visit() with the items' magnitude_bits(), a vector at a time. Zeros fill the last.
template <class Visit>
HWY_INLINE void for_magnitudes(const float* items, std::size_t count, Visit visit)
{
    const Rebind<float, MagnitudeBits> d;
    std::size_t done = 0;
    for (; done + Lanes(d) <= count; done += Lanes(d))
        visit(BitCast(MagnitudeBits(), Abs(LoadU(d, items + done))));
    HWY_ALIGN float rest[MaxLanes(d)] = {};
    std::copy(items + done, items + count, rest);
    visit(BitCast(MagnitudeBits(), Abs(Load(d, rest))));
}

inline std::int32_t largest_magnitude(const float* items, std::size_t count)
{
    const MagnitudeBits d;
    auto top = Zero(d);
    for_magnitudes(items, count, [&](Vec<MagnitudeBits> sizes) HWY_ATTR {
        top = Max(top, IfThenElseZero(Lt(sizes, Set(d, infinity_bits)), sizes));
    });
    return GetLane(MaxOfLanes(d, top));
}

inline std::int32_t count_magnitudes(const float* items, std::size_t count, std::int32_t least,
                                     std::int32_t end)
{
    const MagnitudeBits d;
    auto found = Zero(d);
    for_magnitudes(items, count, [&](Vec<MagnitudeBits> sizes) HWY_ATTR {
        found =
            Sub(found, VecFromMask(d, And(Gt(sizes, Set(d, least - 1)), Lt(sizes, Set(d, end)))));
    });
    return GetLane(SumOfLanes(d, found));
}

inline Magnitudes measure(const Sample* values, std::size_t count, Sample limit)
{
    const Wide d;
    const Repartition<std::int32_t, Wide> pairs;
    auto sizes = Zero(d);
    Magnitudes found{};
    for (std::size_t i = 0; i < count; i += lanes) {
        const auto size = Abs(LoadU(d, values + i));
        sizes = Add(sizes, size);
        found.present += CountTrue(d, Gt(size, Zero(d)));
        found.clipped += CountTrue(d, Eq(size, Set(d, limit)));
    }
    const auto both = BitCast(pairs, sizes);
    found.sum =
        GetLane(SumOfLanes(pairs, Add(And(both, Set(pairs, 0xFFFF)), ShiftRight<16>(both))));
    return found;
}

/// For eight flags: the byte shuffle that moves the sent values to their places, and their count.
struct Spread {
    std::uint8_t bytes[16];
    std::size_t sent;
};

constexpr std::array<Spread, 256> spreads = [] {
    constexpr std::uint8_t gives_zero = 0x80;
    std::array<Spread, 256> table{};
    for (std::size_t flags = 0; flags < table.size(); ++flags)
        for (std::size_t place = 0; place < 8; ++place) {
            Spread& spread = table[flags];
            const bool sent = (flags >> place & 1) != 0;
            spread.bytes[2 * place] = sent ? 2 * spread.sent : gives_zero;
            spread.bytes[2 * place + 1] = sent ? 2 * spread.sent + 1 : gives_zero;
            spread.sent += sent ? 1 : 0;
        }
    return table;
}();

inline void depuncture(const Sample* sent, Pattern pattern, std::size_t count, Sample* values)
{
    const Full128<Sample> d;
    const Full128<std::uint8_t> bytes;
    const std::size_t stride = 8 % pattern.length;
    for (std::size_t i = 0; i < count; i += 8) {
        const Spread& spread = spreads[pattern.next_eight[pattern.place]];
        const auto eight = BitCast(bytes, LoadU(d, sent));
        StoreU(BitCast(d, TableLookupBytesOr0(eight, LoadU(bytes, spread.bytes))), d, values + i);
        sent += spread.sent;
        pattern.place += stride;
        pattern.place -= pattern.place >= pattern.length ? pattern.length : 0;
    }
}

} // namespace gr::viterbi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
