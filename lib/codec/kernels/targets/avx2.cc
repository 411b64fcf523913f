// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/targets/targets.h"

#ifdef VITERBI_AVX2
#define HWY_BASELINE_TARGETS HWY_AVX2
#include "kernels/all-inl.h"

constexpr gr::viterbi::Kernels gr::viterbi::avx2_kernels = HWY_NAMESPACE::all_kernels("avx2");
#endif
