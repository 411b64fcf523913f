# SPDX-License-Identifier: GPL-3.0-or-later
# shellcheck shell=bash disable=SC2154
# ./run test-no-gnuradio [PYTEST ARGS]

install_packages ccache cmake g++ graphviz libfec-dev libhwy-dev make python3-dev python3-venv
python=/usr/bin/python3
if uses_conda || [[ ! -x $python ]]; then
    python=python3
fi
venv=$build/no-gnuradio
unset PYTHONPATH
quietly "$python" -m venv "$venv"
export PATH=$venv/bin:$PATH

# The compiler, the generator and the folder's depth are the main build's, so ccache has the codec.
if command -v ccache >/dev/null; then
    export CMAKE_CXX_COMPILER_LAUNCHER=ccache
fi
CXX=${CXX:-c++} CMAKE_GENERATOR="Unix Makefiles" CMAKE_BUILD_PARALLEL_LEVEL=$(nproc) \
    quietly pip install --config-settings="build-dir=$root/build-wheel" "${root}[dask,plot,test]"
rm -r "$root/build-wheel" # it names pip's build requirements, which are gone

cd "$root" || exit
if python -c 'import gnuradio.gr' 2>/dev/null; then
    echo "./run: $venv sees GNU Radio, so it cannot show that none is needed" >&2
    exit 1
fi
gr_viterbi doctor
exec python -m pytest --quiet --numprocesses=auto "$@"
