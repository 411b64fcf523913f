# SPDX-License-Identifier: GPL-3.0-or-later
# shellcheck shell=bash disable=SC2154
# ./run test-sanitized

prepare doctest-dev "${command_packages[@]}" "${test_packages[@]}"
cd "$root" || exit

configure "$build/asan" -DVITERBI_TESTS=ON -DCMAKE_BUILD_TYPE=None \
    -DCMAKE_CXX_FLAGS="-O1 -g1 -fsanitize=address,undefined -fno-sanitize=vptr -fno-sanitize-recover=all"
compile "$build/asan"
"$build/asan/tests/cpp/codec_test"
# Python is not built with ASan, so its library must come first; and Python keeps memory at exit.
# The tests left out start other programs, plot, or only repeat the same paths for longer.
LD_PRELOAD="$(g++ -print-file-name=libasan.so) $(g++ -print-file-name=libstdc++.so)" \
    ASAN_OPTIONS=detect_leaks=0 PYTHONPATH=$build/asan/python \
    "$python" -m pytest --quiet --numprocesses=auto -p no:cacheprovider \
    tests/blocks/test_{stream_blocks,scheduler,frame_blocks,fec_api}.py \
    tests/link/test_{ccsds,links,recovery}.py tests/coders/test_{soft,searches}.py tests/code/test_tcm.py \
    -k "not 1000_of_1000 and not plots and not command and not at_7_db"

configure "$build/tsan" -DVITERBI_CODEC_ONLY=ON -DVITERBI_TESTS=ON -DCMAKE_BUILD_TYPE=None \
    -DCMAKE_CXX_FLAGS="-O1 -g1 -fsanitize=thread"
compile "$build/tsan"
# TSan cannot map its memory under the wide address randomisation of new kernels.
unrandomised=(setarch "$(uname -m)" --addr-no-randomize)
"${unrandomised[@]}" true 2>/dev/null || unrandomised=()
"${unrandomised[@]}" "$build/tsan/tests/cpp/codec_test" --test-case='threads*'
