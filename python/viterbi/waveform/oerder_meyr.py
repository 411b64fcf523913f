# SPDX-License-Identifier: GPL-3.0-or-later
"""Symbol timing from the phase of a line at the symbol rate (Oerder and Meyr, 1988)."""

import math
from typing import NamedTuple

import numpy as np

from .channel import Baseband, Track
from .dsp import TINY, Signal, by_cell, integrate, padded, phasor, power, ramps, strongest_line
from .smoothing import at_edges, moving_average, smooth_phase

CLOCK_TOLERANCE = 0.005  # how far the symbol rate may be from the stated one
CELL = 32  # symbols in a sum, in which a line that is off by that tolerance loses 0.4 dB
SHORTEST_WINDOW = 192  # symbols; with less, the data's own pattern would move the clock
COHERENT_RUN = 4096  # symbols, for the clock's rate; each burst starts at a phase of its own
LEVEL_WINDOW = 128  # symbols
MOST_CELLS = 1024  # to be smoothed; a long segment's cells are joined
STAGGERED_WINDOW = 1024  # symbols, in which the tracked carrier's phase stays coherent


class Clock(NamedTuple):
    """The number of symbols that have passed at some times. Whole numbers are their middles."""

    times: Signal
    counts: Signal
    clarity: float
    """The line's amplitude, in standard deviations of the noise."""

    def ticks(self, duration: float, per_symbol: int = 1) -> Signal:
        """The times of all symbols from 0 to `duration`."""
        counts = self.counts * per_symbol
        first, end = np.ceil(np.interp([0, duration], self.times, counts))
        knots = np.interp(np.arange(first, end + CELL, CELL), counts, self.times)
        return ramps(knots, CELL)[: int(end - first)]


def _clarity(line: Signal, parts: Signal) -> float:
    """That of the best run of sixteenths, since a burst may fill only a few."""
    edges = np.linspace(0, len(line), 17).astype(int)
    fits, energies = (np.append(0, one.cumsum())[edges] for one in (parts, power(line)))
    spreads = np.sqrt(np.abs(energies - energies[:, None]) / 2 + TINY)
    return float(np.triu((fits - fits[:, None]) / spreads).max())


def _clock(line: Signal, cell: float, offset: float, harmonic: int, shortest: float) -> Clock:
    """From cells of `cell` symbols, of a line that has been mixed down by `offset` a cell more."""
    joined = math.ceil(len(line) / MOST_CELLS)
    line = integrate(line, joined)
    phases, parts = smooth_phase(line, shortest / (cell * joined))
    edges = np.arange(-1, len(line) + 3) * joined  # with room for the last cell of ticks
    phases = padded(at_edges(phases), 1, 2, "edge") + offset * (edges - 0.5)
    return Clock(edges * cell, edges * cell + phases / harmonic, _clarity(line, parts))


def symbol_clock(filtered: Signal, sps: float) -> Clock:
    """The clock of a matched filter's output, from its squared magnitude."""
    cell = round(CELL * sps)
    energy = power(filtered)
    sums = integrate(energy, cell)
    # The mean would leak into a cell that does not hold whole symbols.
    energy = by_cell(np.subtract, energy, sums / cell, cell)
    # So that loud noise between bursts does not outvote them.
    level = moving_average(sums, LEVEL_WINDOW / CELL) + 0.1 * sums.mean() + TINY
    line = integrate(energy, cell, 1 / sps) / level
    offset = strongest_line(line, CLOCK_TOLERANCE * CELL, COHERENT_RUN // CELL)
    line *= phasor(-offset * np.arange(len(line)))
    return _clock(line, cell / sps, offset, 1, SHORTEST_WINDOW)


def staggered_clock(baseband: Baseband, squares: Signal, carrier: Track, row: int) -> Clock:
    """The clock of OQPSK, from the difference in phase of the two lines in its square.

    It may be half a symbol off, which exchanges I and Q. `row` is the length in symbols over
    which the `carrier` was found coherent.
    """
    sps, cell = baseband.sps, round(CELL * baseband.sps)
    steps = np.arange(math.ceil(len(squares) / cell))
    middles = (steps + 0.5) * (cell / sps)
    phases = baseband.phases_left(carrier, np.append(middles, baseband.duration + CELL))
    mean = phases[-1] / (baseband.duration + CELL)
    turn = phasor(-2 * (phases[:-1] - mean * middles))
    lines = [integrate(squares, cell, (2 * mean + side) / sps) * turn for side in (1, -1)]
    # The track may have followed either line, so each is brought to 0 by itself.
    offsets = [strongest_line(line, 2 * CLOCK_TOLERANCE * CELL, 2 * row // CELL) for line in lines]
    upper, lower = (line * phasor(-one * steps) for line, one in zip(lines, offsets, strict=True))
    window = min(row, STAGGERED_WINDOW)
    beat = upper * moving_average(lower, window / CELL).conj()
    offset = strongest_line(beat, CELL / row / 2)
    beat *= phasor(-offset * steps)
    return _clock(beat, cell / sps, offsets[0] - offsets[1] + offset, 2, 2 * window)
