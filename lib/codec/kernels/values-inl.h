#pragma once

// From received items to the mother stream's values.

#include "kernels/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::viterbi::HWY_NAMESPACE {

using Floats = CappedTag<float, gain_group>;

HWY_INLINE void store_rounded(Vec<Floats> scaled, Sample* values)
{
    const Rebind<Sample, Floats> narrow;
    StoreU(DemoteTo(narrow, NearestInt(scaled)), narrow, values);
}

/// The usual block: nothing to clip, no NaN, and not too quiet. Returns whether this is one.
HWY_INLINE bool scale_usual_block(const float* items, Gain gain, Sample* values)
{
    const Floats d;
    auto in_range = FirstN(d, Lanes(d));
    auto audible = FirstN(d, 0);
    for (std::size_t i = 0; i < gain_group; i += Lanes(d)) {
        const auto scaled = Mul(LoadU(d, items + i), Set(d, gain.factor));
        in_range = And(in_range, Le(Abs(scaled), Set(d, gain.limit)));
        audible = Or(audible, Ge(Abs(scaled), Set(d, gain.quiet)));
        store_rounded(scaled, values + i);
    }
    return AllTrue(d, in_range) && !AllFalse(d, audible);
}

/// Any block. Returns whether the Quantiser's rule would surely leave the gain as it is.
HWY_INLINE bool scale_any_block(const float* items, Gain gain, Sample* values)
{
    const Floats d;
    const auto limit = Set(d, gain.limit);
    std::size_t present = 0;
    std::size_t audible = 0;
    std::size_t clipped = 0;
    for (std::size_t i = 0; i < gain_group; i += Lanes(d)) {
        const auto item = LoadU(d, items + i);
        const auto is_present = Gt(Abs(item), Zero(d)); // false for NaN
        const auto scaled = IfThenElseZero(is_present, Mul(item, Set(d, gain.factor)));
        present += CountTrue(d, is_present);
        audible += CountTrue(d, Ge(Abs(scaled), Set(d, gain.quiet)));
        clipped += CountTrue(d, Gt(Abs(scaled), limit));
        store_rounded(Min(Max(scaled, Neg(limit)), limit), values + i);
    }
    return present == 0 || (4 * clipped <= present && audible > clipped);
}

inline std::size_t scale_floats(const float* items, std::size_t blocks, Gain gain, Sample* values)
{
    for (std::size_t block = 0; block < blocks;
         ++block, items += gain_group, values += gain_group) {
        __builtin_prefetch(items + 1024); // a page ahead, where the CPU's own prefetch stops
        if (!scale_usual_block(items, gain, values) && !scale_any_block(items, gain, values))
            return block;
    }
    return blocks;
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
