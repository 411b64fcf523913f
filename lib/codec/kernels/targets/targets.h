#pragma once

#include "kernels/kernels.h"
#include "support/builtins.h"

namespace gr::viterbi {

// Each exists only on its architecture, and may be called only if the CPU has its instructions.
extern const Kernels avx512_kernels;
extern const Kernels avx2_kernels;
extern const Kernels sse4_kernels;
extern const Kernels neon_kernels;

} // namespace gr::viterbi
