# SPDX-License-Identifier: GPL-3.0-or-later
"""Demodulate a segment of FSK, from I/Q or from a discriminator's audio."""

from collections.abc import Iterator

import numpy as np

from .channel import Channel, Track
from .definition import Waveform
from .dsp import TINY, Signal, integrate, interpolate, power
from .energy_search import EnergySearch
from .interference import cancel_carriers
from .oerder_meyr import symbol_clock
from .segment import MOST_DRIFT, Segment, search_bands, signal_reach
from .smoothing import moving_average
from .snr import measure_levels

# The deviation is not stated, so each of these channel filters is tried. They suit modulation
# indices from 0.5 to about 5.
BANDWIDTHS = (1.0, 1.6, 2.8, 6.0)
CHANNEL_ROLLOFF = 0.4
WORKING_SPS = 4  # for each symbol rate of bandwidth
DATA_ROLLOFF = 0.7  # of the filter behind the discriminator, which is close to one symbol's mean
LEVEL_WINDOW = 32  # symbols
MEAN_WINDOW = 384  # symbols, whose mean frequency is the carrier's


class FskDemodulator:
    """Demodulates segments. Real ones have already passed a discriminator."""

    def __init__(self, waveform: Waveform, sps: float, is_real: bool) -> None:
        self._waveform, self._sps, self._is_audio = waveform, sps, is_real

    def demodulate(self, samples: Signal, start: float, centre: float | None) -> Segment:
        """The symbols in `samples`, whose signal lies near `centre`."""
        if self._is_audio:
            still = Track.straight(0, 0, len(samples) / self._sps)
            return _detect(samples.real, self._sps, still)
        # With a whole modulation index, the signal's own tones look like stray carriers.
        near = signal_reach(centre, self._waveform.symbol_rate, BANDWIDTHS[-1])
        cleaned = cancel_carriers(samples, self._sps, *near)
        versions = [samples] if cleaned is samples else [cleaned, samples]
        return max((one for each in versions for one in self._trials(each, centre)), key=merit)

    def _trials(self, samples: Signal, centre: float | None) -> Iterator[Segment]:
        rate = self._waveform.symbol_rate
        search, channel = EnergySearch(samples, self._sps), Channel(samples, self._sps)
        bands = search_bands(centre, rate)
        for bandwidth in (one for one in BANDWIDTHS if one < self._sps):
            tracks = [search.strongest(one, MOST_DRIFT / rate**2, bandwidth) for one in bands]
            for carrier in {track.middle: track for track in tracks}.values():
                band = channel.baseband(
                    carrier, WORKING_SPS * bandwidth, CHANNEL_ROLLOFF, bandwidth
                )
                yield _detect(discriminate(band.samples, band.sps), band.sps, carrier)


def merit(segment: Segment) -> float:
    """How much of a segment is clean signal. A carrier with no data on it has no clock."""
    return float(np.mean(segment.levels.share**4)) * segment.clock_clarity


def discriminate(samples: Signal, sps: float) -> Signal:
    """The frequency, weighted by the momentary power. So it has no clicks, as a limiter's has."""
    turns = np.zeros(len(samples), np.float32)
    turns[1:-1] = (samples[2:] * samples[:-2].conj()).imag
    level = _local_mean(power(samples), sps, LEVEL_WINDOW)
    return np.asarray(turns / (level + np.float32(0.1 * level.mean() + TINY)))


def _local_mean(values: Signal, sps: float, window: float) -> Signal:
    cell = round(window * sps / 8)
    means = moving_average(integrate(values, cell) / cell, 8).astype(np.float32)
    return np.repeat(means, cell)[: len(values)]


def _detect(frequency: Signal, sps: float, carrier: Track) -> Segment:
    """The symbols in a discriminator's output."""
    channel = Channel(frequency, sps)
    band = channel.baseband(Track.straight(0, 0, channel.duration), WORKING_SPS, DATA_ROLLOFF)
    levels = band.samples.real - _local_mean(band.samples.real, band.sps, MEAN_WINDOW)
    clock = symbol_clock(levels, band.sps)
    times = clock.ticks(channel.duration)
    symbols = interpolate(levels, times * band.sps)
    return Segment(times, symbols, measure_levels(symbols, 1), carrier, clock.clarity)
