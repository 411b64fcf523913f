# SPDX-License-Identifier: GPL-3.0-or-later
# shellcheck shell=bash disable=SC2154
# ./run test-compilers

install_packages ccache clang cmake doctest-dev g++-mingw-w64-x86-64-posix libhwy-dev make
codec=(-DVITERBI_CODEC_ONLY=ON -DVITERBI_TESTS=ON -DCMAKE_UNITY_BUILD=ON -DCMAKE_UNITY_BUILD_BATCH_SIZE=32)

echo "Clang, in Debug, with the plain twins of the builtins"
configure "$build/clang" "${codec[@]}" -DCMAKE_BUILD_TYPE=Debug -DCMAKE_C_COMPILER=clang \
    -DCMAKE_CXX_COMPILER=clang++ -DCMAKE_CXX_FLAGS="-Werror -DVITERBI_NO_BUILTINS" \
    -DCMAKE_SHARED_LINKER_FLAGS=-Wl,--no-undefined
compile "$build/clang"
quietly "$build/clang/tests/cpp/codec_test" --test-case-exclude='every target*,threads*'

echo "MinGW, for Windows: the DLL and a program that uses it, compiled but not run"
headers=$build/mingw/headers # the rest of /usr/include is not for Windows
mkdir -p "$headers"
ln -sf /usr/include/{doctest,hwy} "$headers"
configure "$build/mingw" "${codec[@]}" -DCMAKE_BUILD_TYPE=None -DCMAKE_CXX_FLAGS="-O1 -Werror" \
    -DCMAKE_SYSTEM_NAME=Windows -DCMAKE_C_COMPILER=x86_64-w64-mingw32-gcc-posix \
    -DCMAKE_CXX_COMPILER=x86_64-w64-mingw32-g++-posix -DHIGHWAY_INCLUDE_DIR="$headers" \
    -DDOCTEST_INCLUDE_DIR="$headers"
compile "$build/mingw"
