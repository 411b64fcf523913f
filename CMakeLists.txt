# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.22) # under later policies, GNU Radio cannot find Python
project(gr-viterbi VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "Convolutional encoder and Viterbi decoder blocks for GNU Radio")

option(VITERBI_CODEC_ONLY "Build the codec alone, with no need of GNU Radio or Python" OFF)
option(VITERBI_TESTS "Build the codec's C++ tests" OFF)
option(VITERBI_BENCHMARKS "Build the benchmark's harness, which needs libfec and libosmocore" OFF)
option(VITERBI_FUZZERS "Build the libFuzzer targets, which need Clang" OFF)

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
# A fused multiply-add rounds differently, and the bits must be the same on every CPU.
add_compile_options(-Wall -Wextra -ffp-contract=off)

include(GNUInstallDirs)
include(cmake/Dependencies.cmake)
include(cmake/Layout.cmake)

add_subdirectory(lib)
if(NOT VITERBI_CODEC_ONLY)
    add_subdirectory(python)
    add_subdirectory(grc)
endif()
if(VITERBI_TESTS OR VITERBI_FUZZERS)
    add_subdirectory(tests/cpp)
endif()
if(VITERBI_BENCHMARKS)
    add_subdirectory(benchmarks)
endif()
if(NOT SKBUILD)
    include(cmake/Install.cmake)
endif()
