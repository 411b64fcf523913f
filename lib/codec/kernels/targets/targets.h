// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/kernels.h"
#include "support/builtins.h"

// Highway rules out AVX on 32-bit x86, and AVX-512 with MSVC.
#if defined(__x86_64__) || defined(_M_X64)
#define VITERBI_AVX2
#ifndef _MSC_VER
#define VITERBI_AVX512
#endif
#endif

namespace gr::viterbi {

// Each exists only on its architecture, and may be called only if the CPU has its instructions.
extern const Kernels avx512_kernels;
extern const Kernels avx2_kernels;
extern const Kernels sse4_kernels;
extern const Kernels neon_kernels;

} // namespace gr::viterbi
