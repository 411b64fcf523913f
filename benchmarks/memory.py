# SPDX-License-Identifier: GPL-3.0-or-later
"""Measure memory, each figure in a process of its own."""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from gnuradio import viterbi
from numpy.typing import NDArray

DECODERS = 20
PEAK_OF_COMMAND = """
import sys
from gnuradio.viterbi import cli
cli.main(sys.argv[1:])
print(open("/proc/self/status").read())
"""


def _megabytes(status: str, field: str) -> float:
    return int(re.findall(rf"{field}:\s*(\d+)", status)[0]) * 1024 / 1e6


def _noise(count: int) -> NDArray[np.float32]:
    return np.random.default_rng(1).standard_normal(count, np.float32)


def _print_decoder_sizes() -> None:
    values, status = _noise(2_000_000), Path("/proc/self/status")
    viterbi.Decoder("ccsds").push(values)
    before = _megabytes(status.read_text(), "VmRSS")
    decoders = [viterbi.Decoder("ccsds") for _ in range(DECODERS)]
    for pushes in 1, 49:
        for decoder in decoders * pushes:
            decoder.push(values)
        print(f"{(_megabytes(status.read_text(), 'VmRSS') - before) / DECODERS:.1f}")


def peak_megabytes(command: list[str]) -> float:
    """Of gr_viterbi, with these arguments."""
    status = subprocess.check_output([sys.executable, "-c", PEAK_OF_COMMAND, *command], text=True)
    return _megabytes(status, "VmHWM")


def memory_lines() -> list[str]:
    early, late = subprocess.check_output([sys.executable, __file__], text=True).split()
    with tempfile.NamedTemporaryFile(suffix=".f32") as file:
        for piece in [_noise(1 << 24)] * 32:
            file.write(piece.data)
        file.flush()
        peak = peak_megabytes(["decode", "--code", "ccsds", file.name, "/dev/null"])
    return [
        f"- A K=7 `Decoder` holds {early} MB after 1e6 bits, and {late} MB after 5e7.",
        f"- `gr_viterbi decode` of a 2 GiB file peaks at {peak:.0f} MB.",
    ]


if __name__ == "__main__":
    _print_decoder_sizes()
