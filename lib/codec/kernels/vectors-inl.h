// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// What every *-inl.h needs. They are compiled once for each instruction set, by a file that first
// names the set in HWY_BASELINE_TARGETS.

#include "kernels/kernels.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <utility>

#define HWY_COMPILE_ONLY_STATIC
#define HWY_DISABLE_PCLMUL_AES // no kernel uses them, and some common CPUs lack them
#define HWY_IS_DEBUG_BUILD 0   // its assertions would need its library, and we use only headers
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::viterbi::HWY_NAMESPACE {

using namespace hwy::HWY_NAMESPACE;

using Wide = CappedTag<Sample, max_lanes>;
using WideBits = RebindToUnsigned<Wide>;
constexpr std::size_t lanes = MaxLanes(Wide());
constexpr std::size_t tiles =
    lanes / 8; ///< the 128-bit parts of a vector, which Highway calls blocks

/// The lanes of saturating metrics. A metric is stored less 128, since every instruction set can
/// compare signed bytes, and not all can compare unsigned ones.
using Narrow = Repartition<std::int8_t, Wide>;
template <class D>
constexpr bool is_narrow = sizeof(TFromD<D>) == 1;
template <class D>
constexpr std::size_t lane_bits = 8 * sizeof(TFromD<D>);

template <class D, class Word>
HWY_INLINE Vec<D> load_vector(D d, const Word* words)
{
    return BitCast(d, Load(Repartition<Word, Wide>(), words));
}

template <class V, class Word>
HWY_INLINE void store_vector(V vector, Word* words)
{
    const Repartition<Word, Wide> d;
    Store(BitCast(d, vector), d, words);
}

/// A path's metric after one more branch.
template <class V>
HWY_INLINE V extended(V metric, V cost)
{
    if constexpr (is_narrow<DFromV<V>>)
        return SaturatedAdd(metric, cost);
    else
        return Add(metric, cost);
}

} // namespace gr::viterbi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
