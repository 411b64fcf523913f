# SPDX-License-Identifier: GPL-3.0-or-later
"""Follow a PSK carrier: a Viterbi search for its line, through a spectrogram.

Raising the signal to a power removes the modulation, and leaves a line at that multiple of the
carrier's frequency. OQPSK's square has two, a symbol rate above and below it.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from .. import _native
from .channel import Baseband, Track
from .dsp import (
    TINY,
    Signal,
    bin_frequencies,
    integrate,
    padded,
    phasor,
    power,
    running_median,
    scipy,
    spectrogram,
)
from .schemes import Scheme
from .smoothing import moving_average

# Powers and costs are in units of a bin's mean noise power, which makes them log-likelihoods.
STEP_COSTS = (0.5, 2.0, 4.0)  # of moving by 1, 2 or 3 bins from a row to the next
JUMP_COST = 30.0  # of moving anywhere, as from one burst to the next
NOISE_PEAK = 5.0  # a path through noise collects about this much in its better rows
MOST_POWER = 60.0  # counted in one row, so that one loud row cannot buy two jumps
FAINT_SHARE = 0.1  # of the highest power along a path, below which a row is not the same line
PASSBAND = 1e-3  # of the highest noise level; bins below it hold only leakage
SMOOTHED_ROWS = 9  # a parabola through these takes the bins' steps out of the path


class Ridge(NamedTuple):
    """A line that was followed."""

    carrier: Track
    row: int
    """The symbols in a row of the spectrogram."""
    heights: Signal
    """The line's power in each row, over the noise's."""

    @property
    def evidence(self) -> float:
        """Near 0 for noise. It compares ridges, also if their rows differ."""
        return float(self._excess().sum())

    @property
    def is_unbroken(self) -> bool:
        """Whether the line is clear in nearly every row, and as clear at the end.

        A wrong guess of the drift takes the line out of reach there.
        """
        low = np.sort(self.heights)[round(0.15 * (len(self.heights) - 1))]
        return bool(low > NOISE_PEAK and self.heights[-3:].mean() > np.median(self.heights) / 4)

    def _excess(self) -> Signal:
        return np.maximum(moving_average(self.heights, 4) - NOISE_PEAK, 0)

    def straightened(self, times: Signal) -> Track:
        """The straight line that fits the clear rows best, at these times."""
        excess = self._excess()
        # Before a burst the path lies in noise, far from the line, and would tilt it.
        weights = (excess * (self.heights > FAINT_SHARE * excess.max())).clip(1e-6, MOST_POWER)
        time, frequency = ((one * weights).sum() / weights.sum() for one in self.carrier)
        lags = self.carrier.times - time
        drift = (weights * lags) @ self.carrier.frequencies / (weights @ lags**2 + 1)
        return Track(times, frequency + drift * (times - time))


def without_modulation(samples: Signal, order: int) -> Signal:
    """The signal with its phase times `order`, which is 2 or 4, and its magnitude squared.

    At low signal-to-noise ratios, that magnitude gives QPSK a stronger line than the fourth power.
    """
    squares: Signal = samples * samples
    if order == 4:
        squares *= squares * (1 / (power(samples) + np.float32(TINY)))
    return squares


def over_noise(spectra: Signal) -> Signal:
    """A spectrogram in units of its noise, whose level changes slowly with time and frequency."""
    size = spectra.shape[1]
    by_frequency = running_median(spectra.mean(axis=0), max(32, size // 16), "edge")
    floor = PASSBAND * by_frequency.max()
    spectra = spectra / (np.maximum(by_frequency, floor) + TINY).astype(np.float32)
    passed = np.flatnonzero(by_frequency >= floor)
    some = passed[:: 1 + len(passed) // 128]
    by_time = _native.medians(spectra[:, some], len(some), len(some))[:, None]
    return np.asarray(spectra / (by_time / math.log(2) + 1e-6))


def best_path(rows: Signal) -> Signal:
    """The bin in each row, of the path with the most power less the cost of its moves."""
    return _native.best_path(np.minimum(rows, MOST_POWER), list(STEP_COSTS), JUMP_COST)


@functools.cache
def _parabola_taps() -> Signal:
    return np.asarray(
        np.linalg.pinv(np.vander(np.arange(SMOOTHED_ROWS) - SMOOTHED_ROWS // 2, 3))[-1]
    )


def _smoothed(path: Signal) -> Signal:
    """By a Savitzky-Golay filter, between the jumps."""
    runs = np.split(path.astype(float), np.flatnonzero(np.abs(np.diff(path)) > len(STEP_COSTS)) + 1)
    reach = SMOOTHED_ROWS // 2
    return np.concatenate(
        [np.convolve(padded(run, reach, reach, "edge"), _parabola_taps(), "valid") for run in runs]
    )


def follow_carrier(
    baseband: Baseband,
    stripped: Signal,
    modulation: Scheme,
    guess: Track,
    reach: float,
    row: int,
) -> Ridge:
    """Follow the carrier within `reach` of a `guess`, with `row` symbols in a transform.

    `stripped` is the baseband `without_modulation`.
    """
    order, sps = modulation.order, baseband.sps
    times = np.array([0, baseband.duration])
    left = Track(times, guess.at(times) - baseband.mixer.at(times))
    # A cell passes the lines that are within reach, and loses 2 dB at most.
    cell = max(1, int(sps / (2.7 * order * (reach + left.span / 2))))
    cells = max(2, round(row * sps / cell / 2) * 2)
    size = scipy("fft").next_fast_len(2 * cells)
    middles = (np.arange(math.ceil(len(stripped) / cell)) + 0.5) * (cell / sps)
    dechirp = phasor(-order * (baseband.phases_left(guess, middles) - left.middle * middles))
    offsets = bin_frequencies(size) * (sps / cell / order)
    is_near = np.abs(offsets) <= reach
    lines = (-1, 1) if modulation.is_staggered else (0,)
    rows: Signal = np.array(1 - len(lines), np.float32)  # so that noise has a mean of 1
    for line in lines:
        narrow = integrate(stripped, cell, (order * left.middle + line) / sps) * dechirp
        spectra = spectrogram(np.pad(narrow, cells // 2), cells, cells // 2, size, taper=False)
        rows = rows + over_noise(spectra)[:, is_near]
    path = best_path(rows)
    times = np.arange(len(path)) * (cells // 2 * cell / sps)
    found = np.interp(_smoothed(path), np.arange(is_near.sum()), offsets[is_near])
    heights = rows[np.arange(len(path)), path]
    return Ridge(Track(times, guess.at(times) + found), row, heights)
