# shellcheck shell=bash disable=SC2154
# ./run test-arm

install_packages ccache cmake doctest-dev g++-aarch64-linux-gnu libhwy-dev make qemu-user
configure "$build/arm" -DVITERBI_CODEC_ONLY=ON -DVITERBI_TESTS=ON -DBUILD_SHARED_LIBS=OFF \
    -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=aarch64 -DCMAKE_EXE_LINKER_FLAGS=-static \
    -DCMAKE_C_COMPILER=aarch64-linux-gnu-gcc -DCMAKE_CXX_COMPILER=aarch64-linux-gnu-g++
compile "$build/arm"
EXPECTED_SIMD=neon qemu-aarch64 "$build/arm/tests/cpp/codec_test"
