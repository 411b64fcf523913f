// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/targets/targets.h"

#ifdef VITERBI_X86
#define HWY_BASELINE_TARGETS HWY_SSE4
#include "kernels/all-inl.h"

constexpr gr::viterbi::Kernels gr::viterbi::sse4_kernels = HWY_NAMESPACE::all_kernels("sse4");
#endif
