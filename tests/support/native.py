# SPDX-License-Identifier: GPL-3.0-or-later
"""Build C++ programs against the libraries that this Python has loaded."""

import re
import subprocess
from pathlib import Path

from gnuradio import viterbi
from shared_data import ROOT
from without_gnu_radio import need_blocks


def _loaded(name):
    assert viterbi.simd_target()  # so the libraries are loaded, and listed here:
    return re.search(rf"/.*lib{name}\.so.*", Path("/proc/self/maps").read_text())[0]


def build_program(source, folder, blocks=False):
    names = ["gnuradio-viterbi-codec"]
    if blocks:
        need_blocks()
        names += ["gnuradio-viterbi", "gnuradio-runtime", "gnuradio-pmt", "gnuradio-fec"]
        names += ["spdlog", "fmt"]
    libraries = list(map(_loaded, names))
    flags = ["-std=c++17", f"-I{ROOT}/include", f"-Wl,-rpath,{Path(libraries[0]).parent}"]
    subprocess.run(["g++", *flags, source, *libraries], cwd=folder, check=True)
    return Path(folder) / "a.out"
