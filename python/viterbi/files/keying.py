"""From complex symbols to real values: one a symbol for BPSK, and two for QPSK."""

import itertools
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .source import Chunks

PIECE = 512
ENOUGH_PIECES = 6
MOST_HELD = 1 << 22  # symbols


class Keyed(NamedTuple):
    input: str
    chunks: Chunks
    modulation: str | None
    """As stated, or as complex symbols show it."""


def _votes(points: NDArray[Any]) -> NDArray[np.int64]:
    """The pieces that plainly hold BPSK along I, BPSK along Q, and QPSK. Noise holds none."""
    size = min(PIECE, len(points))
    pieces = np.nan_to_num(points[: len(points) // size * size], posinf=0, neginf=0).astype(complex)
    pieces = pieces.reshape(-1, size)
    pieces /= np.sqrt(np.mean(np.abs(pieces) ** 2, axis=1, keepdims=True)) + 1e-300
    squared, fourth = np.mean(pieces**2, axis=1), np.mean(pieces**4, axis=1)
    is_bpsk = np.abs(squared) > (0.25 if size == PIECE else 0.5)
    along_q = is_bpsk & (squared.real < -0.5 * np.abs(squared))
    is_qpsk = ~is_bpsk & (fourth.real < -0.3) & (np.mean(np.abs(pieces) ** 4, axis=1) < 1.8)
    return np.array([np.sum(is_bpsk & ~along_q), np.sum(along_q), np.sum(is_qpsk)])


def real_values(input: str, chunks: Chunks, modulation: str | None, notes: list[str]) -> Keyed:
    """With no `modulation`, it reads on through noise until complex symbols show theirs."""
    if input != "complex":
        return Keyed(input, chunks, modulation)
    held, votes = [], np.zeros(3, np.int64)
    for chunk in chunks if modulation is None else ():
        held.append(chunk)
        votes += _votes(chunk)
        if votes.max() >= ENOUGH_PIECES or sum(map(len, held)) >= MOST_HELD:
            break
    if modulation is None:
        modulation = "bpsk" if votes[:2].sum() > votes[2] else "qpsk"
        notes.append(f"taken as {modulation.upper()}")
    chunks = itertools.chain(held, chunks)
    if modulation != "bpsk":
        return Keyed("float", (chunk.view(np.float32) for chunk in chunks), modulation)
    return Keyed("float", map(np.imag if votes[1] > votes[0] else np.real, chunks), modulation)
