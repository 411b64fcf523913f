# SPDX-License-Identifier: GPL-3.0-or-later
"""From complex symbols to real values: one a symbol for BPSK, and two for QPSK."""

import itertools
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._arrays import Chunks

PIECE = 512
ENOUGH_PIECES = 6
MOST_HELD = 1 << 22  # symbols
PERIODIC_SHARE = 0.2  # of the power, in the strongest 64th of the spectrum; random data has 0.08


class Keyed(NamedTuple):
    input: str
    chunks: Chunks
    modulation: str | None
    """As stated, or as complex symbols show it."""


def _votes(points: NDArray[Any], prefers_i: bool) -> NDArray[np.int64]:
    """Count the pieces that plainly hold BPSK along I, BPSK along Q, and QPSK. Noise holds none.

    Row 0 counts pieces of data. Row 1 counts constant or periodic ones, such as a preamble, in
    which QPSK may use only one or two of its points.
    """
    size = min(PIECE, len(points))
    pieces = np.nan_to_num(points[: len(points) // size * size], posinf=0, neginf=0).astype(complex)
    pieces = pieces.reshape(-1, size)
    pieces /= np.sqrt(np.mean(np.abs(pieces) ** 2, axis=1, keepdims=True)) + 1e-300
    squared, fourth = np.mean(pieces**2, axis=1), np.mean(pieces**4, axis=1)
    is_bpsk = np.abs(squared) > (0.25 if size == PIECE else 0.5)
    along_q = is_bpsk & (squared.real < -0.5 * np.abs(squared))
    if prefers_i:  # unbalanced QPSK has a stream of its own on I; noise has a kurtosis of 3
        power = np.mean(pieces.real**2, axis=1)
        along_q &= (power < 0.01) | (np.mean(pieces.real**4, axis=1) > 2 * power**2)
    is_qpsk = ~is_bpsk & (fourth.real < -0.3) & (np.mean(np.abs(pieces) ** 4, axis=1) < 1.8)
    lines = np.sort(np.abs(np.fft.fft(pieces)) ** 2)[:, -max(1, size // 64) :]
    is_periodic = lines.sum(axis=1) > PERIODIC_SHARE * size**2
    kinds = np.array([is_bpsk & ~along_q, along_q, is_qpsk])
    return np.array([kinds[:, ~is_periodic].sum(axis=1), kinds[:, is_periodic].sum(axis=1)])


def real_values(input: str, chunks: Chunks, modulation: str | None, notes: list[str]) -> Keyed:
    """Read on through noise and preambles, until complex symbols show their modulation and axis.

    Parameters
    ----------
    input, chunks
        The input kind and the items. Real ones pass unchanged.
    modulation
        As the user stated it, or None.
    notes
        Gets a line for what was decided.
    """
    if input != "complex":
        return Keyed(input, chunks, modulation)
    held, votes = [], np.zeros((2, 3), np.int64)
    for chunk in chunks if modulation in (None, "bpsk") else ():
        held.append(chunk)
        votes += _votes(chunk, prefers_i=modulation == "bpsk")
        if votes[0].max() >= ENOUGH_PIECES or sum(map(len, held)) >= MOST_HELD:
            break
    along_i, along_q, qpsk = votes[0] if votes[0].any() else votes[1]
    if modulation is None:
        modulation = "bpsk" if along_i + along_q > qpsk else "qpsk"
        notes.append(f"taken as {modulation.upper()}")
    chunks = itertools.chain(held, chunks)
    if modulation != "bpsk":
        return Keyed("float", (chunk.view(np.float32) for chunk in chunks), modulation)
    return Keyed("float", map(np.imag if along_q > along_i else np.real, chunks), modulation)
