# SPDX-License-Identifier: GPL-3.0-or-later
# shellcheck shell=bash disable=SC2154
# ./run test-arm

install_packages ccache cmake doctest-dev g++ g++-aarch64-linux-gnu g++-arm-linux-gnueabihf \
    libhwy-dev make qemu-user

# build_test NAME TRIPLET [FLAGS]
build_test() {
    configure "$build/$1" -DVITERBI_CODEC_ONLY=ON -DVITERBI_TESTS=ON -DBUILD_SHARED_LIBS=OFF \
        -DCMAKE_UNITY_BUILD=ON -DCMAKE_UNITY_BUILD_BATCH_SIZE=32 -DCMAKE_BUILD_TYPE=None \
        -DCMAKE_CXX_FLAGS="-O2 ${3:-}" -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR="${2%%-*}" \
        -DCMAKE_EXE_LINKER_FLAGS=-static -DCMAKE_C_COMPILER="$2-gcc" -DCMAKE_CXX_COMPILER="$2-g++"
    compile "$build/$1"
}

# run_test FOLDER EMULATOR CPU TARGET [ARGS]
run_test() {
    echo "$2 as $3: $4"
    EXPECTED_SIMD=$4 quietly "$2" -cpu "$3" "$1/tests/cpp/codec_test" "${@:5}"
}

quick=(--test-case-exclude='every target*,threads*')

build_test arm64 aarch64-linux-gnu
run_test "$build/arm64" qemu-aarch64 cortex-a72 neon
build_test arm-sve aarch64-linux-gnu -march=armv9-a
run_test "$build/arm-sve" qemu-aarch64 max neon "${quick[@]}"
build_test arm32 arm-linux-gnueabihf
run_test "$build/arm32" qemu-arm cortex-a7 neon
run_test "$build/arm32" qemu-arm cortex-a15,neon=off plain "${quick[@]}"
if [[ $(uname -m) == x86_64 ]]; then
    install_packages g++-i686-linux-gnu
    build_test x86-32 i686-linux-gnu
    run_test "$build/x86-32" qemu-i386 Haswell sse4 "${quick[@]}"
    prepare doctest-dev
    configure "$build" -DVITERBI_TESTS=ON
    compile "$build"
    run_test "$build" qemu-x86_64 Nehalem sse4 "${quick[@]}"
    run_test "$build" qemu-x86_64 Haswell,-aes,-pclmulqdq avx2 "${quick[@]}"
    run_test "$build" qemu-x86_64 core2duo plain "${quick[@]}"
fi
