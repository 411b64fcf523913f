# SPDX-License-Identifier: GPL-3.0-or-later
"""Follow the carrier's phase in symbols from a demodulator that left them turned, or turning."""

import numpy as np

from .dsp import Signal, integrate, peak_position, power
from .frequency_tracking import without_modulation
from .pipeline import as_samples, normalised
from .splicing import SEAM, likeliest_turn
from .viterbi_viterbi import cell_for, derotate

ROW = 4096  # symbols in a transform; the weakest useful QPSK has a line of 19 dB in it
CELL = 8  # symbols in a sum, so the line is sought within a sixteenth of the symbol rate
CLEAR_LINE = 20.0  # times the noise's power, which noise reaches in one row of a million
IN_PLACE = 0.95  # of the line, along its proper phase: BPSK is then 9 degrees off, and QPSK 4.5
PIECE, MARGIN = 16384, 2048  # symbols that are turned at once, and that are read to each side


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
    return Derotator(order).push(symbols) if is_turned(symbols, order) else None


class Derotator:
    """Turns a stream of symbols onto the real axis, or for `order` 4 onto the diagonals.

    It holds nothing back, so it looks ahead only within each push.
    """

    def __init__(self, order: int) -> None:
        self._order = order
        self._before = self._seam = np.zeros(0, np.complex64)

    def push(self, symbols: Signal) -> Signal:
        """As many symbols as it is given, at their own scale."""
        stream = np.concatenate([self._before, as_samples(symbols)])
        pieces = [stream[:0]]
        for start in range(len(self._before), len(stream), PIECE):
            lead = min(start, MARGIN)
            turned = self._turned(stream[start - lead : start + PIECE + MARGIN])
            turned *= likeliest_turn(turned[lead - len(self._seam) : lead], self._seam, self._order)
            pieces.append(turned[lead : lead + PIECE])
            self._seam = turned[: lead + PIECE][-SEAM:]
        self._before = stream[-MARGIN:].copy()
        return np.concatenate(pieces)

    def _turned(self, symbols: Signal) -> Signal:
        scale = np.abs(symbols.view(np.float32)).max()
        symbols = normalised(symbols)
        spectrum = np.fft.fftshift(power(_spectra(symbols, self._order)[0]).sum(axis=0))
        peak = peak_position(spectrum, int(spectrum.argmax()))
        frequency = (peak / len(spectrum) - 0.5) / (CELL * self._order)
        cell = cell_for(len(symbols))
        phases = frequency * np.arange(0, len(symbols) + cell, cell)
        return np.asarray(derotate(symbols, self._order, phases[None]) * scale)
