# SPDX-License-Identifier: GPL-3.0-or-later
find_package(PkgConfig REQUIRED)
pkg_check_modules(osmocore REQUIRED IMPORTED_TARGET libosmocore)
find_library(LIBFEC fec REQUIRED)

# The library does not export its kernels, so the harness has its own copy to time alone.
file(GLOB_RECURSE kernels "${PROJECT_SOURCE_DIR}/lib/codec/kernels/*.cc")
list(FILTER kernels EXCLUDE REGEX /simd.cc$) # the choice of target is the library's
add_library(harness MODULE harness.cc ${kernels})
set_target_properties(harness PROPERTIES UNITY_BUILD OFF)
target_include_directories(harness PRIVATE "${PROJECT_SOURCE_DIR}/lib/codec")
if(NOT highway_includes IN_LIST CMAKE_CXX_IMPLICIT_INCLUDE_DIRECTORIES)
    target_include_directories(harness SYSTEM PRIVATE "${highway_includes}")
endif()
target_link_libraries(harness PRIVATE gnuradio-viterbi-codec Volk::volk PkgConfig::osmocore
                                      ${LIBFEC})
