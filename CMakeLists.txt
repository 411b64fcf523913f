# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.22) # under later policies, GNU Radio cannot find Python
# The one source of the version. A release that changes the ABI raises its second number.
project(gr-viterbi VERSION 0.4.0 LANGUAGES C CXX
        DESCRIPTION "Convolutional encoder and Viterbi decoder blocks for GNU Radio")

option(VITERBI_CODEC_ONLY "Build the codec alone, with no need of GNU Radio or Python" OFF)
set(VITERBI_BLOCKS "" CACHE STRING
    "Build the blocks (ON or OFF); by default CMake does, and pip does if Python has GNU Radio")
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

# With conda's GNU Radio, conda's libraries come before the system's, and we install beside them.
if(DEFINED ENV{CONDA_PREFIX} AND EXISTS "$ENV{CONDA_PREFIX}/include/gnuradio")
    list(APPEND CMAKE_PREFIX_PATH "$ENV{CONDA_PREFIX}")
    if(CMAKE_INSTALL_PREFIX_INITIALIZED_TO_DEFAULT)
        set(CMAKE_INSTALL_PREFIX "$ENV{CONDA_PREFIX}" CACHE PATH "Install prefix" FORCE)
    endif()
endif()

include(GNUInstallDirs)
include(cmake/Compiler.cmake)
include(cmake/Dependencies.cmake)
include(cmake/Layout.cmake)

add_subdirectory(lib)
if(NOT VITERBI_CODEC_ONLY)
    add_subdirectory(python)
endif()
if(VITERBI_BLOCKS)
    add_subdirectory(grc)
endif()
if(NOT SKBUILD)
    enable_testing()
    add_subdirectory(tests)
endif()
if(VITERBI_BENCHMARKS)
    add_subdirectory(benchmarks)
endif()
if(NOT SKBUILD)
    include(cmake/Install.cmake)
endif()
