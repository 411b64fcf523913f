// Highway compiles this file once for each instruction set, with the *-inl.h kernels inside it.

#include "kernels/kernels.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <utility>

// Elsewhere than on x86, the compiler's own baseline is the one set: NEON on 64-bit ARM.
#if !defined(__x86_64__) && !defined(__i386__) && !defined(HWY_COMPILE_ONLY_STATIC)
#define HWY_COMPILE_ONLY_STATIC
#endif

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/highway.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#undef VITERBI_HAS_KERNELS
#if HWY_ARCH_X86
#define VITERBI_HAS_KERNELS                                                                        \
    (HWY_TARGET <= HWY_SSE4 && (HWY_TARGET >= HWY_AVX3 || HWY_TARGET == HWY_STATIC_TARGET))
#else
#define VITERBI_HAS_KERNELS                                                                        \
    (HWY_TARGET != HWY_SCALAR && HWY_TARGET != HWY_EMU128 && !HWY_HAVE_SCALABLE)
#endif

HWY_BEFORE_NAMESPACE();
namespace gr::viterbi::HWY_NAMESPACE {

#if VITERBI_HAS_KERNELS
namespace {

using namespace hwy::HWY_NAMESPACE;

using Wide = CappedTag<Sample, max_lanes>;
using WideBits = RebindToUnsigned<Wide>;
constexpr std::size_t lanes = MaxLanes(Wide());

#include "kernels/costs-inl.h"
#include "kernels/lanes-inl.h"
#include "kernels/parity-inl.h"
#include "kernels/states-inl.h"
#include "kernels/traceback-inl.h"
#include "kernels/transpose-inl.h"
#include "kernels/values-inl.h"

const char* target_name()
{
    if (HWY_ARCH_X86)
        return lanes == 32 ? "avx512" : lanes == 16 ? "avx2" : "sse4";
    return HWY_ARCH_ARM ? "neon" : "baseline";
}

} // namespace
#endif

const Kernels* kernels()
{
#if VITERBI_HAS_KERNELS
    static const Kernels table = {target_name(),  lanes,      scale_floats,  depuncture,
                                  magnitude,      soften,     multiply_taps, fold,
                                  advance_states, load_lanes, advance_lanes, best_lanes,
                                  trace_lanes,    store_lanes};
    return &table;
#else
    return nullptr;
#endif
}

} // namespace gr::viterbi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::viterbi {

std::vector<const Kernels*> vector_kernels()
{
    std::vector<const Kernels*> usable;
    const auto offer = [&](const Kernels* (*make)()) {
        const Kernels* set = make != nullptr ? make() : nullptr;
        if (set != nullptr && (usable.empty() || set->lanes < usable.back()->lanes))
            usable.push_back(set);
    };
#if HWY_ARCH_X86
    const auto supported = hwy::SupportedTargets();
    if ((supported & HWY_AVX3) != 0)
        offer(HWY_CHOOSE_AVX3(kernels));
    if ((supported & HWY_AVX2) != 0)
        offer(HWY_CHOOSE_AVX2(kernels));
    if ((supported & HWY_SSE4) != 0)
        offer(HWY_CHOOSE_SSE4(kernels));
#endif
    offer(HWY_STATIC_DISPATCH(kernels));
    return usable;
}

} // namespace gr::viterbi
#endif
