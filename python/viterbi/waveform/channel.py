# SPDX-License-Identifier: GPL-3.0-or-later
"""Tune, filter and resample a segment of samples, all with one Fourier transform of it."""

from __future__ import annotations

import functools
import math
from typing import NamedTuple

import numpy as np

from .dsp import Signal, long_transform, oscillator, scipy
from .pulses import root_raised_cosine

GUARD = 32  # symbols of silence that keep the filter from joining the segment's two ends
MISTUNING = 0.02  # a matched filter that is off by this loses less than 0.01 dB
MIXER_STEP = 16  # samples, for which the mixer's frequency is constant


class Track(NamedTuple):
    """A carrier's frequency through a segment, which runs straight from point to point."""

    times: Signal
    frequencies: Signal

    @classmethod
    def straight(cls, centre: float, drift: float, duration: float) -> Track:
        """With the frequency `centre` halfway through."""
        return cls(np.array([0, duration]), centre + drift * duration * np.array([-0.5, 0.5]))

    @property
    def middle(self) -> float:
        """Halfway between the lowest and the highest frequency."""
        return float(self.frequencies.max() + self.frequencies.min()) / 2

    @property
    def span(self) -> float:
        """From the lowest frequency to the highest."""
        return float(self.frequencies.max() - self.frequencies.min())

    def at(self, times: Signal) -> Signal:
        """The frequencies at these times."""
        return np.interp(times, self.times, self.frequencies)

    def phases(self, times: Signal) -> Signal:
        """The integral of the frequency from time 0, at rising `times` that lie close together."""
        edges = np.append(0, times)
        return np.cumsum(self.at((edges[1:] + edges[:-1]) / 2) * np.diff(edges))


class Baseband(NamedTuple):
    """A filtered signal near frequency 0."""

    samples: Signal
    sps: float
    mixer: Track
    """What was taken off the carrier's frequency."""

    @property
    def duration(self) -> float:
        """In symbols."""
        return len(self.samples) / self.sps

    def phases_left(self, carrier: Track, times: Signal) -> Signal:
        """The phases of this carrier among the baseband samples."""
        return np.asarray(carrier.phases(times) - self.mixer.phases(times))


@functools.lru_cache(maxsize=4)
def _response(period: float, bandwidth: float, rolloff: float, reach: int) -> Signal:
    frequencies = np.arange(-reach, reach + 1) / (period * bandwidth)
    return root_raised_cosine(frequencies, rolloff).astype(np.complex64)


class Channel:
    """A segment's spectrum, from which basebands are cut.

    Parameters
    ----------
    samples
        Complex, or real; of those, only the positive frequencies are kept.
    sps
        Samples a symbol.
    """

    def __init__(self, samples: Signal, sps: float) -> None:
        size = scipy("fft").next_fast_len(len(samples) + math.ceil(GUARD * sps), real=True)
        self.duration, self._period = len(samples) / sps, size / sps
        longer = np.zeros(size, np.complex64)
        longer[: len(samples)] = samples
        self._spectrum = long_transform(longer)
        if samples.dtype.kind != "c":
            self._spectrum[size // 2 :] = 0
        self._last: tuple[tuple[float, ...], Baseband] | None = None

    def baseband(
        self, carrier: Track, sps: float, rolloff: float, bandwidth: float = 1.0
    ) -> Baseband:
        """The signal around `carrier`, through a root-raised-cosine filter, at about `sps`.

        A steady carrier is only moved close to 0; see `Baseband.phases_left`.
        """
        shape = sps, rolloff, bandwidth
        if self._last and self._last[0] == shape:
            last = self._last[1]
            times = np.append(carrier.times, last.mixer.times)
            if np.abs(carrier.at(times) - last.mixer.at(times)).max() < MISTUNING:
                return last
        shift = round(carrier.middle * self._period)
        mixer = Track.straight(shift / self._period, 0, self.duration)
        spectrum = self._spectrum
        if carrier.span > MISTUNING:
            spectrum = self._straightened(carrier, shift, bandwidth * (1 + rolloff))
            mixer, shift = carrier, 0
        samples = self._filtered(spectrum, shift, *shape)
        sps = len(samples) / self._period
        self._last = shape, Baseband(samples[: math.ceil(self.duration * sps)], sps, mixer)
        return self._last[1]

    def _filtered(
        self, spectrum: Signal, shift: int, sps: float, rolloff: float, bandwidth: float
    ) -> Signal:
        size = scipy("fft").next_fast_len(round(sps * self._period), real=True)
        reach = int(bandwidth * (1 + rolloff) / 2 * self._period)
        reach = min(reach, (min(size, len(spectrum)) - 1) // 2)
        first = (shift - reach) % len(spectrum)
        band = spectrum[first : first + 2 * reach + 1]
        band = np.concatenate([band, spectrum[: 2 * reach + 1 - len(band)]])
        band *= _response(self._period, bandwidth, rolloff, reach)
        bins = np.zeros(size, np.complex64)
        bins[: reach + 1], bins[size - reach :] = band[reach:], band[:reach]
        return long_transform(bins, is_inverse=True)

    def _straightened(self, carrier: Track, shift: int, width: float) -> Signal:
        """The spectrum of the band of this `width` around a moving carrier."""
        wide = 1.25 * (width + carrier.span)  # flat over all that the signal visits
        samples = self._filtered(self._spectrum, shift, 1.2 * wide, 0.2, wide)
        times = np.arange(0, len(samples) + MIXER_STEP, MIXER_STEP) * (self._period / len(samples))
        phases = carrier.phases(times) - shift / self._period * times
        samples *= oscillator(-phases, MIXER_STEP, len(samples))
        return long_transform(samples)
