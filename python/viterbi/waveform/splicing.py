# SPDX-License-Identifier: GPL-3.0-or-later
"""Join the symbols of overlapping segments without a slip, and make soft values of them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .dsp import Signal, by_cell
from .schemes import Scheme
from .segment import Segment

SEAM = 64  # symbols on which two segments are compared
TURNS: dict[int, tuple[complex, ...]] = {1: (1,), 2: (1, -1), 4: (1, 1j, -1, -1j)}  # by order
SOFT_SCALE = 2  # makes the weighted values log-likelihood ratios, roughly


class Splice(NamedTuple):
    """The part of a segment that goes on from the last one."""

    values: NDArray[np.float32]
    points: Signal
    """The constellation, with a point for each symbol and a mean power of 1."""
    times: Signal
    """Of those symbols, in the segment."""


def differences(values: Signal) -> Signal:
    """The log-likelihood ratio that each two neighbours differ, from their own ratios."""
    before, after = values[:-1], values[1:]
    return np.asarray(np.logaddexp(before, after) - np.logaddexp(0, before + after))


def likeliest_turn(seen: Signal, known: Signal, order: int) -> complex:
    """The factor, of those that a phase ambiguity allows, that makes `seen` most like `known`."""
    agreement = np.vdot(seen.astype(complex), known)
    return max(TURNS[order], key=lambda one: (agreement / one).real)


class Splicer:
    """Two segments hold the same noise where they overlap, so they can be matched in a gap too."""

    def __init__(self, modulation: Scheme) -> None:
        self._modulation = modulation
        self._seam: tuple[float, Signal] | None = None
        """The time of the next symbol, and the symbols from there on, as the last segment saw."""
        self._reference = np.zeros(0, np.float32)

    def splice(self, segment: Segment, start: float, end: float) -> Splice:
        """Take a segment that begins at the time `start`, up to its own time `end`."""
        first, turn = 0, 1 + 0j
        if self._seam:
            time, known = self._seam[0] - start, self._seam[1]
            first = int(
                np.searchsorted(segment.times, time - 0.25 * np.diff(segment.times[:3]).sum())
            )
            seen = segment.symbols[first : first + len(known)]
            turn = likeliest_turn(seen, known[: len(seen)], self._modulation.order)
        symbols = segment.symbols if turn == 1 else segment.symbols * turn
        last = int(np.searchsorted(segment.times, end))
        if last < len(symbols):
            last -= (last - first) % 4  # OQPSK's halves make a full turn in four
            self._seam = start + segment.times[last], symbols[last : last + SEAM].copy()

        def scaled(gains: Signal) -> Signal:
            return by_cell(np.multiply, symbols, gains, segment.levels.cell)[first:last]

        weighted = scaled(SOFT_SCALE * segment.levels.weights())
        points, times = scaled(segment.levels.unit_gains()), segment.times[first:last]
        if self._modulation.is_staggered:
            weighted, points, times = _paired(weighted), _paired(points), times[::2]
        return Splice(self._values(weighted), points, times)

    def _values(self, weighted: Signal) -> NDArray[np.float32]:
        if self._modulation.bits == 2:
            return weighted.view(np.float32)
        values = np.ascontiguousarray(weighted.real)
        if self._modulation.is_differential:
            values = np.concatenate([self._reference, values])
            self._reference = values[-1:].copy()
            return differences(2 * values)
        return values


def _paired(halves: Signal) -> Signal:
    """OQPSK's symbols, from halves that were turned to lie along I."""
    pairs: Signal = np.append(halves.real, np.zeros(len(halves) % 2, np.float32)).view(np.complex64)
    pairs[1::2] *= -1
    return pairs
