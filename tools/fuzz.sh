# SPDX-License-Identifier: GPL-3.0-or-later
# shellcheck shell=bash disable=SC2154
# ./run fuzz [SECONDS]. What a fuzzer finds is kept in build/fuzz/findings.

prepare clang libclang-rt-dev
configure "$build/fuzz" -DVITERBI_CODEC_ONLY=ON -DVITERBI_FUZZERS=ON -DBUILD_SHARED_LIBS=OFF \
    -DCMAKE_C_COMPILER=clang -DCMAKE_CXX_COMPILER=clang++ -DCMAKE_BUILD_TYPE=None \
    -DCMAKE_CXX_FLAGS="-O2 -g1 -fsanitize=address,undefined,fuzzer-no-link -fno-sanitize-coverage=trace-cmp -fno-sanitize-recover=all"
compile "$build/fuzz"
cd "$build/fuzz" || exit
mkdir -p findings corpus/fuzz_parse corpus/fuzz_decoders corpus/fuzz_link
printf '23,~35,0/0,5,13:K=5,4:feedback=23,13:puncture=111011' >corpus/fuzz_parse/everything
printf 'ccsds-3-4' >corpus/fuzz_parse/name

fuzzing=()
for fuzzer in fuzz_parse fuzz_decoders fuzz_link; do
    "tests/cpp/$fuzzer" -seed=1 -max_total_time="${1:-600}" -max_len=512 -len_control=0 \
        -artifact_prefix=findings/ "corpus/$fuzzer" >"$fuzzer.log" 2>&1 &
    fuzzing+=($!)
done
for fuzzer in fuzz_text fuzz_samples; do
    "$python" "$root/tests/support/$fuzzer.py" "${1:-600}" >"$fuzzer.log" 2>&1 &
    fuzzing+=($!)
done
status=0
for process in "${fuzzing[@]}"; do
    wait "$process" || status=1
done
tail --lines=$((status == 0 ? 1 : 40)) fuzz_*.log
exit $status
