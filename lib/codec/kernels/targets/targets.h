#pragma once

#include "kernels/kernels.h"

#if defined(__x86_64__) || defined(__i386__)
#define VITERBI_X86
#elif defined(__aarch64__) || defined(__ARM_PCS_VFP)
#define VITERBI_ARM
#endif

namespace gr::viterbi {

// Each exists only on its architecture, and may be called only if the CPU has its instructions.
extern const Kernels avx512_kernels;
extern const Kernels avx2_kernels;
extern const Kernels sse4_kernels;
extern const Kernels neon_kernels;

} // namespace gr::viterbi
