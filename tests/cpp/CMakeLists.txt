# SPDX-License-Identifier: GPL-3.0-or-later
if(VITERBI_TESTS)
    find_path(DOCTEST_INCLUDE_DIR doctest/doctest.h HINTS ${CMAKE_CXX_IMPLICIT_INCLUDE_DIRECTORIES}
              REQUIRED)
    add_executable(codec_test codec_test.cc)
    if(NOT DOCTEST_INCLUDE_DIR IN_LIST CMAKE_CXX_IMPLICIT_INCLUDE_DIRECTORIES)
        target_include_directories(codec_test SYSTEM PRIVATE "${DOCTEST_INCLUDE_DIR}")
    endif()
    target_link_libraries(codec_test PRIVATE gnuradio-viterbi-codec)
    add_test(NAME codec COMMAND codec_test)
endif()

if(VITERBI_FUZZERS)
    foreach(fuzzer fuzz_parse fuzz_decoders fuzz_link)
        add_executable(${fuzzer} ${fuzzer}.cc)
        target_link_libraries(${fuzzer} PRIVATE gnuradio-viterbi-codec -fsanitize=fuzzer)
    endforeach()
endif()
