// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The decisions of lanes-inl.h, gathered into words.

#include "kernels/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::viterbi::HWY_NAMESPACE {

/// Collects one decision for each of as many states as a lane has bits, the first lowest.
template <class D>
class DecisionWord
{
public:
    using Bits = RebindToUnsigned<D>;

    HWY_INLINE DecisionWord() : d_bits(Zero(Bits())) {}

    HWY_INLINE void add(std::size_t bit, Mask<D> is_one)
    {
        const Bits d;
        const auto mask = RebindMask(d, is_one);
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
        d_bits = IfThenElse(mask, Add(d_bits, Set(d, 1U << bit)), d_bits); // one masked add
#else
        (void)bit;
        d_bits = AverageRound(d_bits, VecFromMask(d, mask)); // shifts the bit in from the top
#endif
    }

    /// The word, after `count` calls of add().
    HWY_INLINE Vec<Bits> bits(std::size_t count = lane_bits<D>) const
    {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
        (void)count;
        return d_bits;
#else
        return count == lane_bits<D>
                   ? d_bits
                   : ShiftRightSame(d_bits, static_cast<int>(lane_bits<D> - count));
#endif
    }

private:
    Vec<Bits> d_bits;
};

} // namespace gr::viterbi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
