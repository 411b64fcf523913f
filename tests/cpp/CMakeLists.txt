# SPDX-License-Identifier: GPL-3.0-or-later
if(VITERBI_TESTS)
    find_path(DOCTEST_INCLUDE_DIR doctest/doctest.h REQUIRED)
    add_executable(codec_test codec_test.cc)
    target_link_libraries(codec_test PRIVATE gnuradio-viterbi-codec)
endif()

if(VITERBI_FUZZERS)
    foreach(fuzzer fuzz_parse fuzz_decoders fuzz_link)
        add_executable(${fuzzer} ${fuzzer}.cc)
        target_link_libraries(${fuzzer} PRIVATE gnuradio-viterbi-codec -fsanitize=fuzzer)
    endforeach()
endif()
