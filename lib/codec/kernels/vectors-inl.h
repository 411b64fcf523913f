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
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::viterbi::HWY_NAMESPACE {

using namespace hwy::HWY_NAMESPACE;

using Wide = CappedTag<Sample, max_lanes>;
using WideBits = RebindToUnsigned<Wide>;
constexpr std::size_t lanes = MaxLanes(Wide());

} // namespace gr::viterbi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
