// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/targets/targets.h"

#ifdef VITERBI_ARM
// Scalable vectors are left out: the kernels need a width that is known when they are compiled.
#define HWY_DISABLED_TARGETS (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128)
#include "kernels/all-inl.h"

constexpr gr::viterbi::Kernels gr::viterbi::neon_kernels = HWY_NAMESPACE::all_kernels("neon");
#endif
