#include "kernels/targets/targets.h"

#ifdef VITERBI_X86
#include <cpuid.h>
#elif defined(__arm__)
#include <sys/auxv.h>
#endif

namespace gr::viterbi {

std::vector<const Kernels*> vector_kernels()
{
    std::vector<const Kernels*> usable;
#ifdef VITERBI_X86
    // What Highway compiles each set with; see its ops/set_macros-inl.h.
    std::array<unsigned, 4> features{};
    __get_cpuid(1, features.data(), &features[1], &features[2], &features[3]);
    const bool sse4 = __builtin_cpu_supports("sse4.2");
    const bool avx2 = sse4 && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
                      __builtin_cpu_supports("bmi2") && (features[2] & bit_F16C) != 0;
    if (avx2 && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512bw"))
        usable.push_back(&avx512_kernels);
    if (avx2)
        usable.push_back(&avx2_kernels);
    if (sse4)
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
