# SPDX-License-Identifier: GPL-3.0-or-later
option(BUILD_SHARED_LIBS "Build shared libraries" ON)

function(add_viterbi_library name)
    list(TRANSFORM ARGN APPEND "/*.cc")
    file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${ARGN})
    # Of an inline function the linker keeps the first copy, which must run on any CPU.
    set(particular ${sources})
    list(FILTER particular INCLUDE REGEX "/targets/")
    list(FILTER sources EXCLUDE REGEX "/targets/")
    add_library(${name} ${sources} ${particular})
    target_compile_features(${name} PUBLIC cxx_std_17)
    target_include_directories(${name}
        PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
               $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
        PRIVATE . codec)
    set_target_properties(${name} PROPERTIES INSTALL_RPATH "${own_folder}")
    if(NOT SKBUILD) # a wheel holds no links
        # Public classes hold their members, so each minor release has an ABI of its own.
        set_target_properties(${name} PROPERTIES VERSION ${PROJECT_VERSION}
                              SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
    endif()
    install(TARGETS ${name} EXPORT viterbi RUNTIME DESTINATION "${dll_dir}"
            LIBRARY DESTINATION "${library_dir}" ARCHIVE DESTINATION "${library_dir}")
endfunction()

add_viterbi_library(gnuradio-viterbi-codec codec)
if(NOT highway_includes IN_LIST CMAKE_CXX_IMPLICIT_INCLUDE_DIRECTORIES)
    target_include_directories(gnuradio-viterbi-codec SYSTEM PRIVATE "${highway_includes}")
endif()
# Each of these compiles the same kernels for another instruction set, so none can be joined.
file(GLOB targets codec/kernels/targets/*.cc)
set_source_files_properties(${targets} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
# Distributions build for 32-bit ARM without NEON, which detect.cc then looks for.
check_symbol_exists(__ARM_PCS_VFP "" HAS_32_BIT_ARM_FLOATS)
if(HAS_32_BIT_ARM_FLOATS)
    set_source_files_properties(codec/kernels/targets/neon.cc PROPERTIES
                                COMPILE_OPTIONS "-march=armv7-a;-mfpu=neon-vfpv4;-mfp16-format=ieee")
    target_compile_options(gnuradio-viterbi-codec PRIVATE -Wno-psabi)
endif()
target_link_libraries(gnuradio-viterbi-codec PRIVATE Threads::Threads)

if(VITERBI_BLOCKS)
    add_viterbi_library(gnuradio-viterbi blocks)
    target_link_libraries(gnuradio-viterbi
        PUBLIC gnuradio-viterbi-codec gnuradio::gnuradio-runtime gnuradio::gnuradio-fec)
    # GNU Radio's headers take seconds to parse, so the blocks share a few compiler runs.
    if(NOT DEFINED CMAKE_UNITY_BUILD)
        set_target_properties(gnuradio-viterbi PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 10)
    endif()
endif()
