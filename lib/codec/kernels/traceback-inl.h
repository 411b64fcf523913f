// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Traceback of every lane at once, over the decisions of lanes-inl.h.

#include "kernels/vectors-inl.h"
#include "support/builtins.h"

HWY_BEFORE_NAMESPACE();
namespace gr::viterbi::HWY_NAMESPACE {

template <class D>
void best_lanes(const Metric* metrics, std::size_t states, std::uint16_t* best)
{
    const RebindToUnsigned<D> bits;
    auto lowest = load_vector(D(), metrics);
    auto index = Zero(bits);
    auto state = Zero(bits);
    for (std::size_t i = 1; i < states; ++i) {
        const auto metric = load_vector(D(), metrics + i * lanes);
        state = Add(state, Set(bits, 1));
        index = IfThenElse(RebindMask(bits, Lt(metric, lowest)), state, index);
        lowest = Min(metric, lowest);
    }
    store_vector(index, best);
}

/// Each lane's word for `state`, of a plane of `words`, by halving.
template <std::size_t words, class D>
HWY_INLINE Vec<D> pick_word(D d, const std::uint16_t* plane, Vec<D> state)
{
    if constexpr (words == 1) {
        return load_vector(d, plane);
    } else {
        return IfThenElse(TestBit(state, Set(d, words / 2 * lane_bits<D>)),
                          pick_word<words / 2>(d, plane + words / 2 * lanes, state),
                          pick_word<words / 2>(d, plane, state));
    }
}

/// The same for any count.
HWY_INLINE Vec<WideBits> pick_word(const std::uint16_t* plane, std::size_t words,
                                   Vec<WideBits> state)
{
    const WideBits d;
    const auto wanted = ShiftRight<4>(state);
    auto word = Load(d, plane);
    for (std::size_t i = 1; i < words; ++i)
        word = IfThenElse(Eq(wanted, Set(d, i)), Load(d, plane + i * lanes), word);
    return word;
}

/// 1 in each lane that shares a bit with `mask`, and else 0. AVX-512's own masks take longer.
template <class D>
HWY_INLINE Vec<D> one_if_set(D d, Vec<D> word, Vec<D> mask)
{
    return Min(And(word, mask), Set(d, 1));
}

/// The bit that stands for each lane's `state` in its word. A byte shuffle makes it, since few sets
/// can shift lanes this small by different counts.
template <class D>
HWY_INLINE Vec<D> bit_for(D d, Vec<D> state)
{
    alignas(16) static constexpr std::uint8_t bits[16] = {1, 2, 4, 8, 16, 32, 64, 128};
    const Repartition<std::uint8_t, D> bytes;
    auto place = And(state, Set(d, lane_bits<D> - 1));
    if constexpr (!is_narrow<D> && HWY_TARGET <= HWY_AVX3)
        return Set(d, 1) << place;
    else if constexpr (!is_narrow<D>)
        place = Xor(Or(place, ShiftLeft<8>(place)), Set(d, 0x800));
    return BitCast(d, TableLookupBytes(LoadDup128(bytes, bits), BitCast(bytes, place)));
}

/// With one input, the state left is the state entered, shifted up, with the decision below it.
template <class D, std::size_t words>
Vec<D> trace_shifts(const Plan& plan, const std::uint16_t* decisions, std::size_t steps,
                    Vec<D> state, std::uint16_t* symbols)
{
    const D d;
    const auto newest = Set(d, plan.trellis.states / 2);
    const auto all_states = Set(d, plan.trellis.states - 1);
    auto shifted = state; // it picks the word, and does not wait for the last decision
    for (std::size_t step = steps; step-- > 0;) {
        store_vector(one_if_set(d, state, newest), symbols + step * lanes);
        const auto word = pick_word<words>(d, decisions + step * words * lanes, shifted);
        shifted = And(Add(state, state), all_states);
        state = Or(shifted, one_if_set(d, word, bit_for(d, state)));
    }
    return state;
}

/// In any trellis, the state left and the symbol are linear in the bits of a branch's index.
inline Vec<WideBits> trace_any(const Plan& plan, const std::uint16_t* decisions, std::size_t steps,
                               Vec<WideBits> state, std::uint16_t* symbols)
{
    const WideBits d;
    const WeightedTrellis& trellis = plan.trellis;
    for (std::size_t step = steps; step-- > 0;) {
        auto from = Zero(d);
        auto symbol = Zero(d);
        const auto include = [&](int index_bit, Mask<WideBits> is_set) HWY_ATTR {
            const Trellis::Branch& branch = trellis.branches[std::size_t{1} << index_bit];
            from = Xor(from, IfThenElseZero(is_set, Set(d, branch.from)));
            symbol = Xor(symbol, IfThenElseZero(is_set, Set(d, branch.shifted)));
        };
        for (int bit = 0; bit < trellis.state_bits; ++bit)
            include(trellis.k + bit, TestBit(state, Set(d, 1U << bit)));
        for (int plane = 0; plane < trellis.k; ++plane) {
            const std::size_t first = step * plan.row_words + plane * plan.plane_words;
            const auto word = pick_word(decisions + first * lanes, plan.plane_words, state);
            include(plane, TestBit(word, bit_for(d, state)));
        }
        Store(symbol, d, symbols + step * lanes);
        state = from;
    }
    return state;
}

template <class D>
void trace_lanes(const Plan& plan, const std::uint16_t* decisions, std::size_t steps,
                 std::uint16_t* states, std::uint16_t* symbols)
{
    using Bits = RebindToUnsigned<D>;
    constexpr std::array by_words = {trace_shifts<Bits, 1>,  trace_shifts<Bits, 2>,
                                     trace_shifts<Bits, 4>,  trace_shifts<Bits, 8>,
                                     trace_shifts<Bits, 16>, trace_shifts<Bits, 32>};
    auto* trace =
        by_words[std::min<std::size_t>(trailing_zeros(plan.plane_words), by_words.size() - 1)];
    if constexpr (!is_narrow<D>)
        if (plan.trellis.k > 1 || plan.trellis.memory == 0)
            trace = trace_any;
    store_vector(trace(plan, decisions, steps, load_vector(Bits(), states), symbols), states);
}

} // namespace gr::viterbi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
