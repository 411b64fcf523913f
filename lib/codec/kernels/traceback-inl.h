#pragma once

// Traceback of every lane at once, over the decisions of lanes-inl.h.

#include "kernels/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::viterbi::HWY_NAMESPACE {

inline void best_lanes(const Metric* metrics, std::size_t states, std::uint16_t* best)
{
    const Wide d;
    const WideBits bits;
    auto lowest = Load(d, metrics);
    auto index = Zero(bits);
    for (std::size_t state = 1; state < states; ++state) {
        const auto metric = Load(d, metrics + state * lanes);
        index = IfThenElse(RebindMask(bits, Lt(metric, lowest)), Set(bits, state), index);
        lowest = Min(metric, lowest);
    }
    StoreU(index, bits, best);
}

/// Each lane's word number `wanted` of a plane.
HWY_INLINE Vec<WideBits> pick_word(const std::uint16_t* plane, std::size_t words,
                                   Vec<WideBits> wanted)
{
    const WideBits d;
    auto word = Load(d, plane);
    for (std::size_t i = 1; i < words; ++i)
        word = IfThenElse(Eq(wanted, Set(d, i)), Load(d, plane + i * lanes), word);
    return word;
}

/// Each lane's bit for `state` in its word, as 0 or 1.
HWY_INLINE Vec<WideBits> pick_bit(Vec<WideBits> word, Vec<WideBits> state)
{
    const WideBits d;
    return ShiftRight<15>(word << AndNot(state, Set(d, 15)));
}

/// With one input, the state left is the state entered, shifted up, with the decision below it.
template <std::size_t fixed_words>
Vec<WideBits> trace_shifts(const Plan& plan, const std::uint16_t* decisions, std::size_t steps,
                           Vec<WideBits> state, std::uint16_t* symbols)
{
    const WideBits d;
    const std::size_t words = fixed_words != 0 ? fixed_words : plan.plane_words;
    const int newest = plan.trellis.state_bits - 1;
    const auto all_states = Set(d, plan.trellis.states - 1);
    auto word_number = ShiftRight<4>(state);
    for (std::size_t step = steps; step-- > 0;) {
        Store(ShiftRightSame(state, newest), d, symbols + step * lanes);
        const auto word = pick_word(decisions + step * words * lanes, words, word_number);
        const auto shifted = And(Add(state, state), all_states);
        word_number = ShiftRight<4>(shifted); // does not wait for the decision
        state = Or(shifted, pick_bit(word, state));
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
            const auto word =
                pick_word(decisions + first * lanes, plan.plane_words, ShiftRight<4>(state));
            include(plane, Eq(pick_bit(word, state), Set(d, 1)));
        }
        Store(symbol, d, symbols + step * lanes);
        state = from;
    }
    return state;
}

inline void trace_lanes(const Plan& plan, const std::uint16_t* decisions, std::size_t steps,
                        std::uint16_t* states, std::uint16_t* symbols)
{
    auto* trace = trace_any;
    if (plan.trellis.k == 1 && plan.trellis.memory > 0)
        trace = plan.plane_words == 1   ? trace_shifts<1>
                : plan.plane_words == 4 ? trace_shifts<4>
                                        : trace_shifts<0>;
    StoreU(trace(plan, decisions, steps, LoadU(WideBits(), states), symbols), WideBits(), states);
}

} // namespace gr::viterbi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
