# SPDX-License-Identifier: GPL-3.0-or-later
# shellcheck shell=bash disable=SC2034,SC2154
# Installing and building, for ./run. All of it writes to standard error only.

build_packages=(ccache cmake g++ gnuradio gnuradio-dev libhwy-dev make pkg-config pybind11-dev
    python3-dev python3-numpy python3-scipy python3-soundfile python3-tqdm)
command_packages=(graphviz python3-graphviz python3-jsonschema python3-matplotlib python3-pip
    python3-zstandard)
test_packages=(ffmpeg libfec-dev python3-distributed python3-hypothesis python3-pandas python3-pytest
    python3-pytest-timeout python3-pytest-xdist xauth xvfb)

export CCACHE_BASEDIR=$root # so that copies of the sources share one cache

# Whether to build in the active conda environment. Many shells activate `base` unasked, so that one
# counts only if it has GNU Radio, as radioconda's does.
uses_conda() {
    [[ -n ${CONDA_PREFIX:-} && (${CONDA_DEFAULT_ENV:-} != base || -d $CONDA_PREFIX/include/gnuradio) ]]
}

build=$root/build
if uses_conda; then
    build=$root/build-${CONDA_PREFIX##*/}
fi

install_packages() {
    if uses_conda || ! command -v apt-get >/dev/null; then
        return # CMake says what is missing
    fi
    local package missing=() as_root=()
    for package in "$@"; do
        if [[ $(dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null) != installed* ]]; then
            missing+=("$package")
        fi
    done
    if ((${#missing[@]} == 0)); then
        return
    fi
    echo "Installing Debian packages: ${missing[*]}"
    if ((EUID != 0)); then
        as_root=(sudo)
    fi
    # One broken source need not stop the install.
    "${as_root[@]}" apt-get -qq update || true
    if ! "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get -qq install -y --no-install-recommends "${missing[@]}"; then
        echo "./run: as root, run: apt-get install ${missing[*]}"
        exit 1
    fi
} >&2 </dev/null

# Shows a command's output only if it fails.
quietly() {
    local output
    if ! output=$("$@" 2>&1); then
        echo "$output"
        return 1
    fi
} >&2 </dev/null

# configure FOLDER [CMAKE ARGS]
configure() {
    local options=()
    if command -v ccache >/dev/null; then
        options+=(-DCMAKE_CXX_COMPILER_LAUNCHER=ccache)
    fi
    if ! command -v make >/dev/null; then
        options+=(-G Ninja)
    fi
    quietly cmake -S "$root" -B "$1" "${options[@]}" "${@:2}"
}

compile() {
    quietly cmake --build "$1" --parallel "$(nproc)"
}

# Installs these packages too, builds, and points this shell at the build.
prepare() {
    mkdir -p "$build"
    {
        flock 9 # two commands in one pipe must not build at once
        install_packages "${build_packages[@]}" "$@"
        if ! grep -qsxF "CMAKE_HOME_DIRECTORY:INTERNAL=$root" "$build/CMakeCache.txt" ||
            [[ ! -e $build/cmake_install.cmake ]]; then
            echo "Building gr-viterbi; the first time takes a few minutes" >&2
            rm -f "$build/CMakeCache.txt" # it is of a failed try, or the checkout has moved
            # conda's LDFLAGS may hold an rpath, by which an installed copy would hide the build.
            LDFLAGS=${LDFLAGS:+-Wl,-rpath,$build/lib $LDFLAGS} configure "$build"
        fi
        compile "$build"
    } 9>"$build/lock"
    python=$(sed -n '1s/^#!//p' "$build/bin/gr_viterbi")
    export PATH=$build/bin:$PATH
    export PYTHONPATH=$build/python${PYTHONPATH:+:$PYTHONPATH}
    export GRC_BLOCKS_PATH=$build/grc${GRC_BLOCKS_PATH:+:$GRC_BLOCKS_PATH}
}

# Debian 12 has no package of the sigmf library. Only a few tests need it, so try just once.
add_sigmf() {
    {
        flock 9
        if [[ ! -e $build/pip ]]; then
            mkdir "$build/pip"
            "$python" -c 'import sigmf' 2>/dev/null ||
                quietly "$python" -m pip install --no-deps --retries 1 --target "$build/pip" \
                    sigmf defusedxml ||
                echo "./run: going on without the sigmf library" >&2
        fi
    } 9>"$build/lock"
    PYTHONPATH+=:$build/pip
}
