# SPDX-License-Identifier: GPL-3.0-or-later
"""Follow the carrier's phase in symbols from a demodulator that left them turned, or turning."""

import collections
import itertools

import numpy as np

from .dsp import Signal, integrate, peak_position, power
from .frequency_tracking import without_modulation
from .overlap import Block, Overlap
from .pipeline import as_samples, normalised
from .splicing import SEAM, likeliest_turn
from .viterbi_viterbi import cell_for, derotate

ROW = 4096  # symbols in a transform; the weakest useful QPSK has a line of 19 dB in it
CELL = 8  # symbols in a sum, so the line is sought within a sixteenth of the symbol rate
CLEAR_LINE = 20.0  # times the noise's power, which noise reaches in one row of a million
IN_PLACE = 0.95  # of the line, along its proper phase: BPSK is then 9 degrees off, and QPSK 4.5
PIECE, MARGIN = 16384, 2048  # symbols that are turned at once, and that are read to each side
REPLAYED_PIECES = 5  # up to the one in which a turn shows, for a frame that has begun


def _spectra(symbols: Signal, order: int) -> tuple[Signal, Signal]:
    """For each row, the spectrum around the line, and its noise power. In place, bin 0 is > 0."""
    line = integrate(without_modulation(symbols, order), CELL) * (1 if order == 2 else -1)
    cells = ROW // CELL
    rows = np.pad(line, (0, -len(line) % cells)).reshape(-1, cells)
    return np.fft.fft(rows, 2 * cells), power(rows).sum(axis=1)


def _lines(symbols: Signal, order: int) -> tuple[Signal, Signal]:
    """For each row that has a clear line, its amplitude, and the part of that which is in place."""
    spectra, noise = _spectra(normalised(as_samples(symbols)), order)
    peaks = power(spectra).max(axis=1, initial=0)
    is_clear = peaks > CLEAR_LINE * noise
    return np.sqrt(peaks[is_clear]), spectra[is_clear, 0].real


def is_turned(symbols: Signal, order: int) -> bool:
    """Whether some of these symbols are clearly off the axes, or for `order` 4 the diagonals."""
    amplitudes, in_place = _lines(symbols, order)
    return bool(np.any((np.abs(in_place) if order == 2 else in_place) < IN_PLACE * amplitudes))


def straightened(symbols: Signal) -> Signal | None:
    """BPSK or QPSK symbols with their phase corrected, or None unless they are turned."""
    order = 2 if len(_lines(symbols, 2)[0]) else 4
    derotator = Derotator(order)
    straight = derotator.push(symbols, is_last=True)
    return None if derotator.start is None else np.append(symbols[: derotator.start], straight)


class Derotator:
    """Turns a stream of symbols onto the real axis, or for `order` 4 onto the diagonals.

    It gives nothing until they are seen to be turned, and then begins a little before that.
    """

    def __init__(self, order: int) -> None:
        self.start: int | None = None
        """The place in the stream of the first symbol that it gave."""
        self.delay = 0
        """The symbols that it has taken and not yet given."""
        self._order, self._blocks = order, Overlap(PIECE + 2 * MARGIN, PIECE)
        self._recent: collections.deque[Block] = collections.deque(maxlen=REPLAYED_PIECES)
        self._seam = np.zeros(0, np.complex64)
        self._count = self._given = 0

    def push(self, symbols: Signal, is_last: bool = False) -> Signal:
        """Those that are ready, at their own scale."""
        blocks, pieces = self._blocks.push(as_samples(symbols)), [self._seam[:0]]
        for block in itertools.chain(blocks, self._blocks.rest() if is_last else []):
            self._recent.append(block._replace(items=block.items.copy()))
            if self.start is None and is_turned(block.items, self._order):
                self._given = self.start = self._recent[0].start
            while self.start is not None and self._recent:
                pieces.append(self._next_piece(self._recent.popleft()))
        self._count += len(symbols)
        self.delay = self._count - self._given
        return np.concatenate(pieces)

    def _next_piece(self, block: Block) -> Signal:
        first, turned = self._given - block.start, self._turned(block.items)
        turned *= likeliest_turn(turned[first - len(self._seam) : first], self._seam, self._order)
        piece = turned[first : None if block.is_last else PIECE + MARGIN]
        self._seam, self._given = piece[-SEAM:], self._given + len(piece)
        return piece

    def _turned(self, symbols: Signal) -> Signal:
        scale = np.abs(symbols.view(np.float32)).max()
        symbols = normalised(symbols)
        spectrum = np.fft.fftshift(power(_spectra(symbols, self._order)[0]).sum(axis=0))
        peak = peak_position(spectrum, int(spectrum.argmax()))
        frequency = (peak / len(spectrum) - 0.5) / (CELL * self._order)
        cell = cell_for(len(symbols))
        phases = frequency * np.arange(0, len(symbols) + cell, cell)
        return np.asarray(derotate(symbols, self._order, phases[None]) * scale)
