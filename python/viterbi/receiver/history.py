# SPDX-License-Identifier: GPL-3.0-or-later
"""What a plot of a pass needs, in bounded memory however long the pass is."""

import numpy as np

from ..waveform.dsp import Signal, spectrogram
from ..waveform.overlap import Overlap
from ..waveform.pipeline import Reception

BINS = 2048
MOST_ROWS = 600
MOST_MARKS = 8000
CONSTELLATION_POINTS = 3000


class Waterfall:
    """A spectrogram, whose rows each cover `row_samples`. That doubles when they get too many."""

    def __init__(self) -> None:
        self.rows: list[Signal] = []
        self.row_samples, self.is_real = BINS, False
        self._blocks = Overlap(BINS, BINS)

    def add(self, samples: Signal) -> None:
        """Take the next samples."""
        self.is_real = samples.dtype.kind != "c"
        for block in self._blocks.push(samples):
            if block.start % self.row_samples == 0:
                if len(self.rows) == MOST_ROWS:
                    self.rows = list(np.reshape(self.rows, (-1, 2, BINS)).mean(axis=1))
                    self.row_samples *= 2
                self.rows.append(np.zeros(BINS))
            spectrum = spectrogram(block.items, BINS, BINS)[0]
            self.rows[-1] += spectrum * (BINS / self.row_samples)


class Trace:
    """A demodulator's measurements.

    Attributes
    ----------
    marks : numpy.ndarray
        Rows of position, frequency and Es/N0, as in `Reception`. Out of lock, the last two are NaN.
    constellation : numpy.ndarray
        Symbols from where the signal was best.
    """

    def __init__(self) -> None:
        self.marks: Signal = np.zeros((0, 3))
        self.constellation: Signal = np.zeros(0, np.complex64)
        self._best, self._stride, self._count = -np.inf, 1, 0

    def add(self, reception: Reception) -> None:
        """Take the next reception."""
        marks = np.column_stack([reception.positions, reception.frequencies, reception.snr_db])
        if not reception.is_locked:
            marks[:, 1:] = np.nan
        elif len(marks) and (level := reception.snr_db.mean()) > self._best:
            middle = len(reception.points) * int(reception.snr_db.argmax()) // len(marks)
            first = max(0, min(middle, len(reception.points) - CONSTELLATION_POINTS))
            self.constellation = reception.points[first : first + CONSTELLATION_POINTS].copy()
            self._best = level
        self.marks = np.vstack([self.marks, marks[-self._count % self._stride :: self._stride]])
        self._count += len(marks)
        if len(self.marks) > MOST_MARKS:
            self.marks, self._stride = self.marks[::2], 2 * self._stride
