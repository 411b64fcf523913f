# SPDX-License-Identifier: GPL-3.0-or-later
# shellcheck shell=bash disable=SC2154
# ./run bench [--against COMMIT] [ARGS]

against=()
if [[ ${1:-} == --against ]]; then
    if ! commit=$(git -C "$root" rev-parse --quiet --verify --short "${2:-}^{commit}"); then
        echo "./run: --against needs a git clone, and a commit of it; '${2:-}' is none" >&2
        exit 2
    fi
    older=$build/against/$commit
    against=(--older-build "$older/build" --older-name "$2")
    shift 2
fi

prepare "${command_packages[@]}" libfec-dev libosmocore-dev
configure "$build" -DVITERBI_BENCHMARKS=ON
compile "$build"
if ((${#against[@]} > 0)); then
    mkdir -p "$older"
    git -C "$root" archive "$commit" | tar -x -C "$older"
    root=$older configure "$older/build" -DVITERBI_BENCHMARKS=ON
    CCACHE_BASEDIR=$older compile "$older/build"
fi
exec "$python" "$root/benchmarks/bench.py" "$build/benchmarks/libharness.so" "${against[@]}" "$@"
