# SPDX-License-Identifier: GPL-3.0-or-later
# Flags for each compiler and platform.

include(CheckCXXCompilerFlag)
include(CheckSymbolExists)

# The bits must be the same on every CPU, so there is no fused multiply-add and no x87 arithmetic.
# Both round differently.
if(MSVC)
    add_compile_options(/fp:precise /permissive- /utf-8 /bigobj /wd4068) # 4068: GCC's pragmas
else()
    add_compile_options(-Wall -Wextra -ffp-contract=off)
    if(CMAKE_UNITY_BUILD AND CMAKE_CXX_COMPILER_ID STREQUAL GNU)
        add_compile_options(-Wno-subobject-linkage) # GCC takes the joined sources for headers
    endif()
    check_symbol_exists(__i386__ "" IS_32_BIT_X86)
    if(IS_32_BIT_X86)
        add_compile_options(-msse2 -mfpmath=sse)
    endif()
endif()

if(WIN32)
    add_compile_definitions(_USE_MATH_DEFINES NOMINMAX)
endif()
if(MINGW) # GCC spills AVX registers to a stack that it has not aligned for them (its bug 54412)
    check_cxx_compiler_flag(-Wa,-muse-unaligned-vector-move HAS_UNALIGNED_VECTOR_MOVES)
    if(HAS_UNALIGNED_VECTOR_MOVES)
        add_compile_options(-Wa,-muse-unaligned-vector-move)
    endif()
endif()
