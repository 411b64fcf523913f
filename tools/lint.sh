# SPDX-License-Identifier: GPL-3.0-or-later
# shellcheck shell=bash disable=SC2154
# ./run lint

prepare clang-format clang-tidy doctest-dev doxygen libfec-dev libosmocore-dev python3-venv shellcheck
cd "$root" || exit
linters=$build/linters
if [[ ! -x $linters/bin/mypy ]]; then
    "$python" -m venv --system-site-packages "$linters"
    quietly "$linters/bin/pip" install --ignore-installed ruff==0.14.0 mypy==1.18.2
fi

"$linters/bin/ruff" check
"$linters/bin/ruff" format --check
(cd python && PYTHONPATH='' "$linters/bin/mypy" --config-file ../pyproject.toml --package viterbi)
PYTHONPATH='' "$linters/bin/mypy" benchmarks cmake docs/conf.py examples/demo.py python/gr_viterbi.in
shellcheck --external-sources run .ci/run tools/*.sh

mapfile -t sources < <(find benchmarks include lib python tests -name '*.cc' -o -name '*.h' | grep -v tests/released)
clang-format --dry-run -Werror "${sources[@]}"
doxygen tools/Doxyfile

# Headers take most of clang-tidy's time, so it gets each library as one file.
configure "$build/tidy" -DCMAKE_UNITY_BUILD=ON -DCMAKE_UNITY_BUILD_BATCH_SIZE=0 -DVITERBI_TESTS=ON \
    -DVITERBI_BENCHMARKS=ON -DVITERBI_FUZZERS=ON
sed -n 's/^ *"file": "\(.*\)",\?$/\1/p' "$build/tidy/compile_commands.json" | sort -u |
    xargs -d '\n' -n 1 -P "$(nproc)" clang-tidy --quiet --config-file=.clang-tidy -p "$build/tidy"
clang-tidy --quiet tests/cpp/consumer/*.cc -- -std=c++17 -Iinclude
