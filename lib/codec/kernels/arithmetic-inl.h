// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// How the soft kernels multiply and add the probabilities of paths, for each Arithmetic.

#include "kernels/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::viterbi::HWY_NAMESPACE {

/// 2^x for x <= 0, within 4e-6 of itself. The polynomials here are least-squares fits.
template <class D>
HWY_INLINE Vec<D> power_of_two(D d, Vec<D> x)
{
    const RebindToSigned<D> bits;
    const auto rounder = Set(d, float_rounder);
    const auto bounded = Max(x, Set(d, -60.0F));
    const auto whole = Add(bounded, rounder);
    const auto part = Sub(bounded, Sub(whole, rounder));
    auto sum = Set(d, 0.009676085F);
    for (const float term : {0.055922452F, 0.24022106F, 0.69312098F, 1.0F})
        sum = MulAdd(sum, part, Set(d, term));
    return BitCast(d, Add(BitCast(bits, sum), ShiftLeft<23>(BitCast(bits, whole))));
}

/// base + log2(1 + x), for x from 0 to 1.
template <class D>
HWY_INLINE Vec<D> plus_log_of_one_plus(D d, Vec<D> base, Vec<D> x)
{
    auto sum = Set(d, -0.02819371F);
    for (const float term : {0.1288585F, -0.28588757F, 0.46172303F, -0.71912683F, 1.442624F})
        sum = MulAdd(sum, x, Set(d, term));
    return MulAdd(sum, x, base);
}

template <class D>
HWY_INLINE Vec<RebindToSigned<D>> exponent_of(D /*d*/, Vec<D> positive)
{
    const RebindToSigned<D> bits;
    return Sub(ShiftRight<23>(BitCast(bits, positive)), Set(bits, 127));
}

/// log2(a / b), where a zero counts as -certain.
template <class D>
HWY_INLINE Vec<D> log_of_ratio(D d, Vec<D> a, Vec<D> b)
{
    const auto log_of = [&](Vec<D> x) HWY_ATTR {
        const auto one = Set(d, 1.0F);
        const auto fraction = Or(And(x, BitCast(d, Set(RebindToSigned<D>(), 0x7FFFFF))), one);
        const auto whole =
            Sub(ConvertTo(d, exponent_of(d, x)), Set(d, 2.0F * probability_exponent));
        return IfThenElse(Eq(x, Zero(d)), Set(d, -certain),
                          plus_log_of_one_plus(d, whole, Sub(fraction, one)));
    };
    return Sub(log_of(a), log_of(b));
}

template <Arithmetic arithmetic, class D>
struct Paths {
    static constexpr bool are_logs = arithmetic != Arithmetic::probabilities;
    using V = Vec<D>;

    static HWY_INLINE V none() { return Set(D(), are_logs ? impossible : 0.0F); }
    static HWY_INLINE V times(V a, V b) { return are_logs ? Add(a, b) : Mul(a, b); }

    static HWY_INLINE V plus(V a, V b)
    {
        if constexpr (arithmetic == Arithmetic::log_map)
            return plus_log_of_one_plus(D(), Max(a, b),
                                        power_of_two(D(), Sub(Min(a, b), Max(a, b))));
        else
            return are_logs ? Max(a, b) : Add(a, b);
    }

    /// The gain of a 1 with this LLR. That of a 0 is the same for minus the LLR.
    static HWY_INLINE V gain_of_one(V llr)
    {
        const D d;
        const auto gain = Min(llr, Zero(d));
        return are_logs ? gain : IfThenZeroElse(Le(llr, Set(d, -certain)), power_of_two(d, gain));
    }

    /// The factor that brings a row's highest value back to its usual size. Adds the logarithm of
    /// what that takes off to `taken_off`.
    static HWY_INLINE V normaliser(V highest, double& taken_off)
    {
        if constexpr (are_logs) {
            taken_off += GetLane(highest);
            return Neg(highest);
        } else {
            const RebindToSigned<D> bits;
            const auto excess = Max(Sub(exponent_of(D(), highest), Set(bits, probability_exponent)),
                                    Set(bits, -127));
            taken_off += GetLane(excess);
            return BitCast(D(), ShiftLeft<23>(Sub(Set(bits, 127), excess)));
        }
    }
};

} // namespace gr::viterbi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
