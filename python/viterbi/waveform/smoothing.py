# SPDX-License-Identifier: GPL-3.0-or-later
"""Centred averages whose window follows the signal, chosen by leave-one-out cross-validation.

Each value is predicted from its neighbours, under windows of many widths. A window that is too
short predicts badly because of noise, and one that is too long because the signal has moved. The
best one is used, and so there is no loop bandwidth to tune.
"""

import numpy as np

from .. import _native
from .dsp import TINY, Signal, power

WIDTH_RATIO = 1.6  # from one window to the next; the error is flat near the best


def _widths(shortest: float, longest: float) -> list[int]:
    widths = [max(2, round(shortest))]
    while widths[-1] < longest:
        widths.append(round(widths[-1] * WIDTH_RATIO))
    return widths


def moving_average(values: Signal, width: float) -> Signal:
    """Under a triangular window, which is `width` values wide at half its height."""
    sums, weights = _native.triangular_sums(values, max(1, round(width)))
    return np.asarray((sums if values.dtype.kind == "c" else sums.real) / weights)


def smooth_level(values: Signal, shortest: float) -> tuple[Signal, int]:
    """The moving average that predicts the values best, and its width."""
    width = _native.best_width(values, _widths(shortest, len(values) / 2), False)
    return moving_average(values, width), width


def smooth_phase(line: Signal, shortest: float) -> tuple[Signal, Signal]:
    """The unwrapped phase of a noisy line near frequency 0, and how well it predicts the line.

    That is each value's part along the phase that its neighbours give.
    """
    line = line.astype(complex)
    width = _native.best_width(line, _widths(shortest, len(line) / 2), True)
    sums = _native.triangular_sums(line, width)[0]
    others = sums - width * line
    parts = (others * line.conj()).real / np.sqrt(power(others) + TINY)
    steps = np.angle(sums[1:] * sums[:-1].conj())
    return np.cumsum(np.append(np.angle(sums[0]), steps)) / (2 * np.pi), parts


def at_edges(middles: Signal) -> Signal:
    """From values at the middles of cells, those at their edges, which are one more."""
    ends = 2 * middles[[0, -1]] - middles[[min(1, len(middles) - 1), max(-2, -len(middles))]]
    longer = np.concatenate([ends[:1], middles, ends[1:]])
    return np.asarray((longer[1:] + longer[:-1]) / 2)
