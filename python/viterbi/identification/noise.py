# SPDX-License-Identifier: GPL-3.0-or-later
"""Tell noise from symbols by their magnitudes alone, which is far quicker than any search.

The statistic is Geary's ratio, the mean magnitude over the root mean square. It is 0.80 for
Gaussian noise of any level, and rises towards 1 as two levels stand out.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

BLOCK = 1 << 18  # items that get one verdict; they show a signal down to Es/N0 = -9 dB
PIECE = 256  # values that are taken to have one level
WINDOWS = (4, 8, 16, 64, 256, BLOCK // PIECE)  # in pieces
GAUSSIAN_RATIO = math.sqrt(2 / math.pi) * (1 + 1 / (4 * PIECE))
GAUSSIAN_DEVIATION = math.sqrt((1 - 3 / math.pi) / PIECE)
# In standard deviations. Noise passes the first about once in 1e9 values, and the second about once
# in a million. One short frame at the lowest level that decodes has about 5.
CLEAR_SCORE, DOUBTFUL_SCORE = 5.5, 3.3
LOUD_SCORE = 5.5  # of a burst's power over the block's
DOUBTFUL_ITEMS = 1 << 13  # round such a place; a longer frame is clear

Scores = NDArray[np.float64]


class Sifted(NamedTuple):
    """What may not be noise."""

    span: slice
    """From a block before the first that is clearly not noise, to a block after the last."""
    doubtful: NDArray[Any]
    """A sample of the items, and the few places where a short frame may be, end to end."""


def _windowed(scores: Scores, size: int) -> Scores:
    """The score of the `size` pieces round each one."""
    sums = np.cumsum(np.pad(scores, (size // 2 + 1, size // 2)))
    return np.asarray(sums[size:] - sums[:-size])[: len(scores)] / math.sqrt(size)


def _piece_scores(values: NDArray[Any]) -> tuple[Scores, Scores]:
    """Each piece's ratio and power, in standard deviations from those of the noise."""
    rows = np.abs(values[: len(values) // PIECE * PIECE]).reshape(-1, PIECE)
    with np.errstate(all="ignore"):
        powers = np.einsum("ij,ij->i", rows, rows).astype(float)
        ratios = rows.sum(axis=1) / np.sqrt(PIECE * powers)
        scores = (ratios - GAUSSIAN_RATIO) / GAUSSIAN_DEVIATION
        loudness = np.log(powers / np.median(powers)) * math.sqrt(PIECE / 2)
    # Silence counts as noise. Values that a float cannot square might be anything.
    scores = np.where(np.isfinite(scores), scores, PIECE * rows.any(axis=1))
    return scores, np.nan_to_num(loudness, posinf=0, neginf=0)


def _judge(values: NDArray[Any]) -> tuple[bool, list[int]]:
    """Whether a block of real values is clearly not noise, and the places that are in doubt."""
    scores, loudness = _piece_scores(values)
    windowed = np.array([_windowed(scores, size) for size in WINDOWS])
    short, loud = windowed[:3].max(axis=0), _windowed(loudness, WINDOWS[0])
    doubts = [(short, DOUBTFUL_SCORE), (loud, LOUD_SCORE)]
    places = [PIECE * int(one.argmax()) for one, least in doubts if one.max() > least]
    return bool(np.abs(windowed).max() > CLEAR_SCORE), places


def sift(items: NDArray[Any]) -> Sifted:
    """Find what may be a signal among float32 or complex64 `items`. Under a block, that is all."""
    if len(items) < BLOCK:
        return Sifted(slice(len(items)), items[:0])
    clear, doubtful = [], [items[-DOUBTFUL_ITEMS:]]
    for start in range(0, len(items), BLOCK):
        first = min(start, (len(items) - BLOCK) // 2 * 2)  # even, which keeps I before Q
        block = items[first : first + BLOCK]
        for values in (block.real, block.imag) if items.dtype.kind == "c" else (block,):
            is_clear, places = _judge(values)
            clear += [first] * is_clear
            starts = (max(0, first + place - DOUBTFUL_ITEMS // 2) for place in places)
            doubtful += [items[one : one + DOUBTFUL_ITEMS] for one in starts]
    span = slice(max(0, clear[0] - BLOCK), clear[-1] + 2 * BLOCK) if clear else slice(0)
    return Sifted(span, np.concatenate(doubtful))
