// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/targets/targets.h"

#if defined(VITERBI_ARM) && defined(__arm__)
#include <sys/auxv.h>
#endif

namespace gr::viterbi {

#ifdef VITERBI_X86
namespace {

bool has_bits(unsigned word, std::initializer_list<int> bits)
{
    unsigned mask = 0;
    for (const int bit : bits)
        mask |= 1U << bit;
    return (word & mask) == mask;
}

// Bit numbers, from Intel's Software Developer's Manual (volume 2, CPUID; volume 1, XSAVE).
enum Leaf1Ecx { fma3 = 12, sse4_1 = 19, sse4_2 = 20, osxsave = 27, avx = 28, f16c = 29 };
enum Leaf7Ebx { bmi1 = 3, avx2 = 5, bmi2 = 8 };
enum Leaf7EbxAvx512 { avx512_f = 16, avx512_dq = 17, avx512_bw = 30, avx512_vl = 31 };
enum Xcr0 { xmm = 1, ymm = 2, opmask = 5, zmm_upper_halves = 6, zmm_16_to_31 = 7 };

} // namespace
#endif

std::vector<const Kernels*> vector_kernels()
{
    std::vector<const Kernels*> usable;
#ifdef VITERBI_X86
    const unsigned basic = read_cpuid(1)[2];
    const unsigned extended = read_cpuid(0)[0] >= 7 ? read_cpuid(7)[1] : 0;
    const unsigned saved = has_bits(basic, {osxsave}) ? read_xcr0() : 0;
    // What Highway compiles each set with; see its ops/set_macros-inl.h.
    const bool has_sse4 = has_bits(basic, {sse4_1, sse4_2});
    [[maybe_unused]] const bool has_avx2 = has_sse4 && has_bits(basic, {avx, fma3, f16c}) &&
                                           has_bits(extended, {avx2, bmi1, bmi2}) &&
                                           has_bits(saved, {xmm, ymm});
#ifdef VITERBI_AVX512
    if (has_avx2 && has_bits(extended, {avx512_f, avx512_dq, avx512_bw, avx512_vl}) &&
        has_bits(saved, {opmask, zmm_upper_halves, zmm_16_to_31}))
        usable.push_back(&avx512_kernels);
#endif
#ifdef VITERBI_AVX2
    if (has_avx2)
        usable.push_back(&avx2_kernels);
#endif
    if (has_sse4)
        usable.push_back(&sse4_kernels);
#elif defined(VITERBI_ARM) && defined(__arm__)
    constexpr unsigned long wanted = HWCAP_ARM_NEON | HWCAP_ARM_VFPv4;
    if ((getauxval(AT_HWCAP) & wanted) == wanted)
        usable.push_back(&neon_kernels);
#elif defined(VITERBI_ARM)
    usable.push_back(&neon_kernels);
#endif
    return usable;
}

} // namespace gr::viterbi
