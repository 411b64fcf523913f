# SPDX-License-Identifier: GPL-3.0-or-later
"""Cut a channel out of a band that is far wider than the signal, by fast convolution."""

import math
from collections.abc import Iterator

import numpy as np

from .dsp import Signal, bin_frequencies, mean_spectrum, phasor, running_median, scipy
from .energy_search import ROW, band_levels
from .interference import blank_impulses
from .overlap import Overlap
from .pulses import root_raised_cosine
from .segment import Band

CHANNEL_SPS = 32  # at least, and less than twice that; it leaves room for Doppler shift
LONGEST_TRANSFORM = 1 << 20
MOST_OUTPUTS = 1 << 15  # of a transform
OVERLAP = 64  # outputs at each end of a transform, which the filter's response spoils
USABLE = 0.3  # of the channel's rate, to each side: a signal beyond this makes it retune
RETUNING_RATIO = 1.5  # by which a signal outside the channel must beat the best one inside


class Tuner:
    """Decimates by a power of two, and moves its channel to where the signal is.

    Parameters
    ----------
    sps
        Samples a symbol, of the input.
    centre
        Where it begins.
    band
        Where the signal may be, or None if the channel is to stay in place.
    """

    def __init__(self, sps: float, centre: float, band: Band | None) -> None:
        self.decimation = 1 << max(0, int(math.log2(sps / CHANNEL_SPS)))
        self._sps, self._band = sps, band
        outputs = min(MOST_OUTPUTS, max(8 * OVERLAP, LONGEST_TRANSFORM // self.decimation))
        self._size, self._overlap = outputs * self.decimation, OVERLAP * self.decimation
        self._hop = self._size - 2 * self._overlap
        self.delay = 2 * self._size  # it looks a transform ahead, to retune before a signal begins
        self._blocks = Overlap(self.delay, self._hop)
        self._padding: Signal | None = None
        self._bins = np.fft.ifftshift(np.arange(outputs) - outputs // 2)
        self._response = root_raised_cosine(self._bins / (0.88 * outputs), 0.13)
        self._shift, self._phase = round(centre / sps * self._size), 0.0

    @property
    def centre(self) -> float:
        """That of the channel, at present."""
        return self._shift / self._size * self._sps

    def push(self, samples: Signal) -> Iterator[Signal]:
        """The channel's samples that these complete."""
        if self._padding is None:
            self._padding = np.zeros(self._overlap, samples.dtype)
            yield from self.push(self._padding)
        for block in self._blocks.push(samples):
            yield self._convert(block.items)

    def flush(self) -> Iterator[Signal]:
        """The rest, which ends the stream."""
        if self._padding is not None:
            yield from self.push(self._padding)
            for block in self._blocks.rest():
                for start in range(0, len(block.items) - 2 * self._overlap, self._hop):
                    yield self._convert(block.items[start:])

    def _convert(self, block: Signal) -> Signal:
        """The channel's samples for one transform of the block, less the overlap at each end."""
        block = blank_impulses(block, self._sps)  # before the filter spreads them
        if self._band:
            self._retune(block, self._band)
        block = block[: self._size]
        spectrum = scipy("fft").fft(block, self._size, norm="forward")
        bins = spectrum.take(self._bins + self._shift, mode="wrap") * self._response
        if block.dtype.kind != "c" and self._band:
            bins[(self._bins + self._shift) % self._size > self._size // 2] = 0  # the mirror image
        # Each transform's mixer starts at phase 0, and must go on from where the last one ended.
        turn = self._shift / self._size
        bins *= phasor(np.array([turn * self._overlap - self._phase]))
        self._phase = (self._phase + turn * self._hop) % 1
        samples: Signal = scipy("fft").ifft(bins, norm="forward")
        return samples[OVERLAP : math.ceil(len(block) / self.decimation) - OVERLAP]

    def _retune(self, block: Signal, band: Band) -> None:
        row = scipy("fft").next_fast_len(round(ROW * self._sps / 2))
        parts = np.array_split(block, 2 if len(block) > self._size else 1)
        spectra = [running_median(mean_spectrum(one, row), 7) for one in parts]
        heights = band_levels(np.array(spectra), row / self._sps).max(axis=0)
        frequencies = bin_frequencies(row) * self._sps
        lowest = band[0] if block.dtype.kind == "c" else max(band[0], 0)
        heights[(frequencies < lowest) | (frequencies > band[1])] = 0
        is_inside = np.abs(frequencies - self.centre) < USABLE * self._sps / self.decimation
        if heights.max() > RETUNING_RATIO * heights[is_inside].max(initial=0):
            self._shift = round(frequencies[heights.argmax()] / self._sps * self._size)
