# SPDX-License-Identifier: GPL-3.0-or-later
# Another project, which knows gr-viterbi only as it is installed.
cmake_minimum_required(VERSION 3.22)
project(consumer LANGUAGES C CXX)

find_package(gnuradio-viterbi REQUIRED)
add_executable(uses_codec uses_codec.cc)
target_link_libraries(uses_codec PRIVATE gnuradio::gnuradio-viterbi-codec)
add_executable(uses_blocks uses_blocks.cc)
target_link_libraries(uses_blocks PRIVATE gnuradio::gnuradio-viterbi)
