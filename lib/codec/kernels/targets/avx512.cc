// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/targets/targets.h"

#ifdef VITERBI_AVX512
#define HWY_BASELINE_TARGETS HWY_AVX3
#include "kernels/all-inl.h"

constexpr gr::viterbi::Kernels gr::viterbi::avx512_kernels = HWY_NAMESPACE::all_kernels("avx512");
#endif
