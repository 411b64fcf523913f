# SPDX-License-Identifier: GPL-3.0-or-later
"""Tell BPSK from QPSK by the symbols' moments, and give one real value a symbol or two."""

import itertools
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._arrays import Chunks

SEGMENT = 512  # symbols that cast one vote
ENOUGH_VOTES = 6
MOST_HELD = 1 << 22  # symbols that are read ahead, through the noise before a signal
# The moments are of symbols of unit power. Without noise, BPSK has |E[z^2]| = 1, and QPSK has
# E[z^4] = -1 and E[|z|^4] = 1. Noise alone has 0, 0 and 2.
BPSK_SQUARE, SHORT_BPSK_SQUARE = 0.25, 0.5
QPSK_FOURTH_POWER, QPSK_KURTOSIS = -0.3, 1.8
# I holds no data if it has next to no power, or a kurtosis nearer noise's 3 than BPSK's 1.
EMPTY_AXIS_POWER, EMPTY_AXIS_KURTOSIS = 0.01, 2
PERIODIC_SHARE = 0.2  # of the power, in the strongest 64th of the spectrum; random data has 0.08


class RealValues(NamedTuple):
    """Chunks of real items, and their input kind."""

    input: str
    chunks: Chunks
    modulation: str | None
    """As stated, or as complex symbols show it."""

    @property
    def widest_modulation(self) -> str:
        """The modulation whose alignments include all that these values may have."""
        return "bpsk" if self.modulation == "bpsk" else "oqpsk"


def _votes(points: NDArray[Any], prefers_i: bool) -> NDArray[np.int64]:
    """Count the segments that plainly hold BPSK along I, BPSK along Q, and QPSK.

    Row 0 counts segments of data. Row 1 counts constant or periodic ones, such as a preamble, in
    which QPSK may use only one or two of its points. Noise casts no vote.
    """
    size = min(SEGMENT, len(points))
    rows = np.nan_to_num(points[: len(points) // size * size], posinf=0, neginf=0).astype(complex)
    rows = rows.reshape(-1, size)
    rows /= np.sqrt(np.mean(np.abs(rows) ** 2, axis=1, keepdims=True)) + 1e-300
    squared, fourth = np.mean(rows**2, axis=1), np.mean(rows**4, axis=1)
    is_bpsk = np.abs(squared) > (BPSK_SQUARE if size == SEGMENT else SHORT_BPSK_SQUARE)
    along_q = is_bpsk & (squared.real < -0.5 * np.abs(squared))  # within 30 degrees of Q
    if prefers_i:  # unbalanced QPSK has a stream of its own on I
        power, i_fourth = np.mean(rows.real**2, axis=1), np.mean(rows.real**4, axis=1)
        along_q &= (power < EMPTY_AXIS_POWER) | (i_fourth > EMPTY_AXIS_KURTOSIS * power**2)
    kurtosis = np.mean(np.abs(rows) ** 4, axis=1)
    is_qpsk = ~is_bpsk & (fourth.real < QPSK_FOURTH_POWER) & (kurtosis < QPSK_KURTOSIS)
    lines = np.sort(np.abs(np.fft.fft(rows)) ** 2)[:, -max(1, size // 64) :]
    is_periodic = lines.sum(axis=1) > PERIODIC_SHARE * size**2
    kinds = np.array([is_bpsk & ~along_q, along_q, is_qpsk])
    return np.array([kinds[:, ~is_periodic].sum(axis=1), kinds[:, is_periodic].sum(axis=1)])


def real_values(input: str, chunks: Chunks, modulation: str | None, notes: list[str]) -> RealValues:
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
        return RealValues(input, chunks, modulation)
    held, votes = [], np.zeros((2, 3), np.int64)
    for chunk in chunks if modulation in (None, "bpsk") else ():
        held.append(chunk)
        votes += _votes(chunk, prefers_i=modulation == "bpsk")
        if votes[0].max() >= ENOUGH_VOTES or sum(map(len, held)) >= MOST_HELD:
            break
    along_i, along_q, qpsk = votes[0] if votes[0].any() else votes[1]
    if modulation is None:
        modulation = "bpsk" if along_i + along_q > qpsk else "qpsk"
        notes.append(f"taken as {modulation.upper()}")
    chunks = itertools.chain(held, chunks)
    if modulation != "bpsk":
        return RealValues("float", (chunk.view(np.float32) for chunk in chunks), modulation)
    return RealValues("float", map(np.imag if along_q > along_i else np.real, chunks), modulation)
