# SPDX-License-Identifier: GPL-3.0-or-later
"""Find roughly where a signal is, and how it drifts, from its power spectrum."""

import numpy as np

from .channel import Track
from .dsp import TINY, Signal, bin_frequencies, peak_position, running_median, scipy, spectrogram
from .pulses import root_raised_cosine

ROW = 32  # symbols in a transform, and so the bins in a symbol rate
SLICES = 16  # parts of the segment, which are shifted against each other to try a drift
MOST_ROWS = 2048  # more would place the centre better than the next step needs
DRIFT_STEP = 0.1  # of the bandwidth, over the whole segment
MOST_DRIFT_STEPS = 64  # each way; the later stages could not follow a quicker carrier
DRIFT_MARGIN = 0.01  # of the power, by which a drift must beat none
FLOOR_QUANTILE = 0.25  # lower parts of the spectrum count as this, as filters have emptied them


def _under_shape(spectra: Signal, width: float) -> Signal:
    """For each bin, the mean under the spectrum of a signal that is `width` bins wide."""
    size = spectra.shape[-1]
    shape = root_raised_cosine(np.fft.fftfreq(size, width / size), 0.5) ** 2
    return np.fft.irfft(np.fft.rfft(spectra) * np.fft.rfft(shape / shape.sum()), size)


def band_levels(spectra: Signal, width: float) -> Signal:
    """For each bin, how much the spectrum around it looks like a signal `width` bins wide.

    This is a mean of logarithms, so a narrow signal counts for little however strong it is.
    """
    floor = np.quantile(spectra, FLOOR_QUANTILE, axis=-1, keepdims=True)
    floor = np.maximum(floor, 1e-3 * spectra.mean(axis=-1, keepdims=True)) + TINY
    return _under_shape(np.log(np.maximum(spectra / floor, 1)), width)


class EnergySearch:
    """The power spectra of a segment's slices, without their lines."""

    def __init__(self, samples: Signal, sps: float) -> None:
        size = scipy("fft").next_fast_len(round(ROW * sps))
        hop = max(size // 2, len(samples) // MOST_ROWS)
        starts = np.arange(0, max(1, len(samples) - size + 1), hop)
        self._slices = np.array(
            [
                spectrogram(samples[part[0] : part[-1] + size], size, hop).mean(axis=0)
                for part in np.array_split(starts, min(SLICES, len(starts)))
            ]
        )
        self._frequencies = bin_frequencies(size) * sps
        self._is_allowed = self._frequencies > (-np.inf if samples.dtype.kind == "c" else 0)
        self._bins, self._duration = size / sps, len(samples) / sps

    def strongest(
        self, band: tuple[float, float], most_drift: float, bandwidth: float = 1.0
    ) -> Track:
        """The straight track with the most signal along it, whose middle lies in `band`."""
        steps = int(min(most_drift * self._duration / (DRIFT_STEP * bandwidth), MOST_DRIFT_STEPS))
        sweeps = np.arange(-steps, steps + 1) * DRIFT_STEP * bandwidth
        spectra, width = np.array([self._along(sweep) for sweep in sweeps]), bandwidth * self._bins
        heights = band_levels(spectra, width)
        is_inside = (band[0] <= self._frequencies) & (self._frequencies <= band[1])
        peaks = np.where(is_inside & self._is_allowed, heights, -1).argmax(axis=1)
        # The drift is judged by power, as logarithms would favour a smeared spectrum.
        powers = _under_shape(spectra, width)[np.arange(len(sweeps)), peaks]
        sweep = np.argmax(powers * np.where(sweeps, 1 - DRIFT_MARGIN, 1))
        centre = self._frequencies[0] + peak_position(heights[sweep], peaks[sweep]) / self._bins
        return Track.straight(centre, sweeps[sweep] / self._duration, self._duration)

    def _along(self, sweep: float) -> Signal:
        """The mean spectrum, as seen from a carrier that moves by `sweep` in the segment."""
        count, size = self._slices.shape
        shifts = np.rint(((np.arange(count) + 0.5) / count - 0.5) * sweep * self._bins).astype(int)
        moved = np.take_along_axis(self._slices, (np.arange(size) + shifts[:, None]) % size, 1)
        return running_median(moved.mean(axis=0), 9)
