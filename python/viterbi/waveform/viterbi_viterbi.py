# SPDX-License-Identifier: GPL-3.0-or-later
"""Carrier phase from a power of the symbols (Viterbi and Viterbi, 1983)."""

from .dsp import Signal, integrate, oscillator, phasor
from .frequency_tracking import without_modulation
from .smoothing import at_edges, smooth_phase

SHORTEST_CELL = 8  # symbols in a sum; the shortest window has two
MOST_CELLS = 1024  # to be smoothed, so a long segment has longer cells


def cell_for(count: int) -> int:
    """The symbols in a cell, of a segment of `count`."""
    return max(SHORTEST_CELL, count // MOST_CELLS)


def derotate(symbols: Signal, order: int, guesses: Signal) -> Signal:
    """The symbols turned onto the real axis, or for `order` 4 onto the diagonals.

    Each row of `guesses` may be the carrier's phase, up to a slow error, at the edges of the cells
    of `cell_for`. The one that fits best is used. They must not part by much in a cell.
    """
    cell = cell_for(len(symbols))
    symbols = symbols * oscillator(-guesses[0], cell, len(symbols))
    line = integrate(without_modulation(symbols, order), cell) * (1 if order == 2 else -1)
    trials = []
    for change in guesses - guesses[0]:
        phases, parts = smooth_phase(line * phasor(-order * (change[1:] + change[:-1]) / 2), 2)
        trials.append((parts.sum(), change + at_edges(phases) / order))
    symbols *= oscillator(-max(trials, key=lambda trial: trial[0])[1], cell, len(symbols))
    return symbols
