# SPDX-License-Identifier: GPL-3.0-or-later
"""Guess where signals are and how fast they are keyed, from bands and lines in spectra.

A keyed signal is cyclostationary: some function of it has a line at the symbol rate. Which function
that is also hints at the modulation. The guesses are generous, and are checked by demodulating.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..waveform.channel import Baseband, Channel, Track
from ..waveform.dsp import (
    TINY,
    Signal,
    bin_frequencies,
    mean_spectrum,
    peak_position,
    power,
    running_median,
    scipy,
    spectrogram,
)
from ..waveform.energy_search import EnergySearch, band_levels
from ..waveform.frequency_tracking import MOST_POWER, NOISE_PEAK, over_noise
from ..waveform.fsk import discriminate
from ..waveform.interference import CARRIER_ROW, cancel_carriers
from ..waveform.segment import MOST_DRIFT

FEWEST_SYMBOLS = 500  # that a signal must have, to be sought
NARROWEST = 1 / 4000  # of the sample rate
WIDTH_RATIO = math.sqrt(2)  # between the bandwidths that are tried
BAND_BINS = 16  # across a band, at least
LEAST_CONTRAST = 0.08  # nepers of power over a band's surroundings; Es/N0 = -5 dB gives about 0.15
BAND_DEVIATIONS = 9.0  # of the noise, that the contrast must have too; noise reaches 7 to 8
MOST_BANDS = 5
MOST_SWEEP = 1.0  # widths; a signal that drifts further makes a wider band
LONGEST_CLEANED = 1 << 19  # samples; in more, lines are left to the medians, which is far quicker
CHANGE = 1.15  # of a band's significance, at which it counts as new
LONGEST_REST = 32  # searches, between two tries of a band that stays as it is
MOST_SYMBOLS = 1 << 16  # that are searched for a line; the weakest useful signal needs 10,000
RATE_RANGE = 2.2  # the symbol rate lies within this factor of a band's width
WIDEST_FSK = 7.0  # band, in symbol rates
SEARCH_SPS = 5  # samples for each 1 / width, which leave room for lines at RATE_RANGE
LINE_MARGIN = 7.0  # nepers; noise gives a line in about one spectrum of e to this power
PAIR_ROWS = 2048, 512  # symbols in a row of OQPSK's spectrogram; the second is for quick drift
PAIR_BANDWIDTHS = 0.85, 1.25  # in widths of the band; those weak lines need a filter that fits
CHANCE_PAIR = 16.0  # the product that two peaks of noise often reach
PAIR_DEVIATIONS = 25.0  # noise seldom reaches this; its products have long tails
PAIR_LEAD, PAIR_BINS = 1.6, 16  # the factor by which it must beat all that are further away
HIGHEST_AUDIO_RATE = 400e3  # Hz; real samples that come faster are not taken for FM audio


class Guess(NamedTuple):
    """In Hz and baud. FM audio has no centre."""

    modulations: tuple[str, ...]
    symbol_rate: float
    centre: float | None
    samples: Signal
    """The part in which it was seen."""


class OccupiedBand(NamedTuple):
    """In cycles a sample."""

    significance: float
    centre: float
    width: float


WHOLE_BAND = OccupiedBand(0, 0, 0.7)
"""A signal that a recorder's filter fits closely has no surroundings to stand above."""


def _widths(count: int) -> Iterator[float]:
    width = 0.5
    while width >= max(NARROWEST, FEWEST_SYMBOLS / count):
        yield width
        width /= WIDTH_RATIO


def find_bands(samples: Signal) -> list[OccupiedBand]:
    """The parts of the spectrum that stand above their surroundings, the clearest first."""
    if not (widths := list(_widths(len(samples)))):
        return []
    row = 1 << math.ceil(math.log2(BAND_BINS / widths[-1]))
    if len(samples) <= LONGEST_CLEANED:
        samples = cancel_carriers(samples, row / CARRIER_ROW)
    spectrum = mean_spectrum(samples, row)
    if samples.dtype.kind != "c":  # the mirror image would make one band with a signal near 0
        spectrum[: row // 2] = np.median(spectrum)
    found = []
    for width in widths:
        joined = 1 << max(0, int(math.log2(width * row / BAND_BINS)))
        coarse = running_median(spectrum.reshape(-1, joined).mean(axis=1), 9)
        frequencies = bin_frequencies(row).reshape(-1, joined).mean(axis=1)
        bins = width * len(coarse)
        flanks, reach = band_levels(coarse, bins / 2), round(bins)
        contrast = band_levels(coarse, bins) - np.maximum(
            np.roll(flanks, reach), np.roll(flanks, -reach)
        )
        deviation = math.sqrt(1 / (width * len(samples)))
        is_peak = contrast == scipy("ndimage").maximum_filter1d(
            contrast, int(2 * bins), mode="wrap"
        )
        is_clear = contrast > max(LEAST_CONTRAST, BAND_DEVIATIONS * deviation)
        for index in np.flatnonzero(is_peak & is_clear):
            found.append(
                OccupiedBand(contrast[index] / math.sqrt(deviation), frequencies[index], width)
            )
    chosen: list[OccupiedBand] = []
    for band in sorted(found, reverse=True):
        if not any(_is_like(band, other) for other in chosen):
            chosen.append(band)
    return chosen[:MOST_BANDS]


def _is_like(one: OccupiedBand, other: OccupiedBand) -> bool:
    narrow, wide = sorted([one.width, other.width])
    return wide < 1.5 * narrow and abs(one.centre - other.centre) < narrow / 2


class BandHistory:
    """Rests the bands that held no signal, such as a radio's spurs and the shape of its filter.

    Each is tried after twice as long each time, and at once if it has changed.
    """

    def __init__(self) -> None:
        self._rows: list[tuple[OccupiedBand, int, int]] = []
        """A band as it was tried, its latest rest, and the search in which it is due."""
        self._searches = 0

    def due(self, bands: list[OccupiedBand]) -> list[OccupiedBand]:
        """Return those to try in this search, which count as empty until `forget` is called."""
        self._searches += 1
        self._rows = [row for row in self._rows if row[2] + LONGEST_REST > self._searches]
        chosen = []
        for band in bands:
            row = next((row for row in self._rows if _is_like(band, row[0])), None)
            is_new = not row or band.significance > CHANGE * row[0].significance
            if not row or is_new or row[2] <= self._searches:
                rest = 1 if not row or is_new else min(2 * row[1], LONGEST_REST)
                self._rows = [one for one in self._rows if one is not row]
                self._rows.append((band, rest, self._searches + rest))
                chosen.append(band)
        return chosen

    def forget(self, centre: float) -> None:
        """Say that there is a signal at this frequency, in cycles a sample."""
        self._rows = [row for row in self._rows if abs(row[0].centre - centre) > row[0].width / 2]


def _line(feature: Signal, sps: float, lowest: float) -> float | None:
    """The frequency of the clearest line from `lowest` to RATE_RANGE, if there is one."""
    size = scipy("fft").next_fast_len(len(feature), real=True)
    spectrum = power(scipy("fft").rfft(feature - feature.mean(), size))
    first, end = (int(edge * size / sps) for edge in (lowest, RATE_RANGE))
    spectrum = spectrum[first:end]
    if len(spectrum) < FEWEST_SYMBOLS / 2:
        return None
    heights = spectrum / (running_median(spectrum, 256, "edge") / math.log(2) + TINY)
    if heights.max() < math.log(len(heights)) + LINE_MARGIN:
        return None
    return (first + peak_position(np.sqrt(heights), int(heights.argmax()))) * sps / int(size)


def _pair_of_lines(baseband: Baseband, symbols: int) -> float | None:
    """Half the distance between two lines of the square, which may drift together."""
    row = scipy("fft").next_fast_len(round(symbols * baseband.sps))
    rows = over_noise(spectrogram(baseband.samples**2, row, row, 2 * row, taper=False))
    peaks = (rows - NOISE_PEAK).clip(0, MOST_POWER)
    pairs = np.fft.irfft(power(scipy("fft").rfft(peaks, 4 * row)).sum(axis=0))
    first, end = (int(4 * rate * row / baseband.sps) for rate in (1 / RATE_RANGE, RATE_RANGE))
    pairs = pairs[first:end]
    usual = running_median(pairs, row // 16, "edge")
    heights = (pairs - usual) / np.sqrt(np.maximum(usual, 0) + CHANCE_PAIR)
    best = int(heights.argmax())
    rival = heights[np.abs(np.arange(len(heights)) - best) > PAIR_BINS].max()
    if heights[best] < max(PAIR_DEVIATIONS, PAIR_LEAD * rival):
        return None
    return (first + peak_position(heights, best)) * baseband.sps / (4 * int(row))


def _loudest_part(samples: Signal, band: OccupiedBand) -> Signal:
    """At most MOST_SYMBOLS of the band's, from where it is strongest."""
    count = int(MOST_SYMBOLS / band.width)
    if len(samples) <= count:
        return samples
    row = round(BAND_BINS / band.width)
    is_inside = np.abs(bin_frequencies(row) - band.centre) < band.width / 2
    starts = np.linspace(0, len(samples) - count, 2 * len(samples) // count).astype(int)
    parts = [samples[start : start + count] for start in starts]
    return max(parts, key=lambda part: spectrogram(part, row, 16 * row)[:, is_inside].sum())


def _guesses_at(band: OccupiedBand, samples: Signal, sample_rate: float) -> Iterator[Guess]:
    samples, sps, unit = _loudest_part(samples, band), 1 / band.width, band.width * sample_rate
    middle = band.centre * sps
    cleaned = cancel_carriers(samples, sps, middle, RATE_RANGE)
    drift = min(MOST_DRIFT / unit**2, MOST_SWEEP * sps / len(samples))
    track = EnergySearch(cleaned, sps).strongest((middle - 0.3, middle + 0.3), drift)
    channel = Channel(cleaned, sps)
    baseband = channel.baseband(track, SEARCH_SPS, 0.6, 1.15)
    rates: list[tuple[tuple[str, ...], float | None]]
    rates = [(("bpsk", "qpsk"), _line(power(baseband.samples), baseband.sps, 1 / RATE_RANGE))]
    if samples.dtype.kind == "c":
        frequency = discriminate(baseband.samples, baseband.sps)
        feature = power(frequency - frequency.mean())
        rates.append((("fsk",), _line(feature, baseband.sps, 1 / WIDEST_FSK)))
    for bandwidth in PAIR_BANDWIDTHS:
        baseband = channel.baseband(track, SEARCH_SPS, 0.4, bandwidth)
        rates += [(("oqpsk",), _pair_of_lines(baseband, row)) for row in PAIR_ROWS]
    for modulations, rate in rates:
        if rate:
            yield Guess(modulations, rate * unit, track.middle * unit, samples)


def _audio_guesses(audio: Signal, sample_rate: float) -> Iterator[Guess]:
    """FSK behind a discriminator is a baseband signal, and need not stand above the noise."""
    for width in list(_widths(len(audio)))[::2]:
        sps = 1 / width
        channel = Channel(audio - audio.mean(), sps)
        baseband = channel.baseband(Track.straight(0, 0, channel.duration), SEARCH_SPS, 0.7)
        # The magnitude, since its square would let loud noise between bursts hide the line.
        if rate := _line(np.abs(baseband.samples.real), baseband.sps, 1 / RATE_RANGE):
            yield Guess(("fsk",), rate * width * sample_rate, None, audio)


def guess_signals(samples: Signal, sample_rate: float, history: BandHistory) -> Iterator[Guess]:
    """What may be in these samples, which are clear of impulses. Most noise gives nothing."""
    for band in history.due(find_bands(samples)):
        yield from _guesses_at(band, samples, sample_rate)
    if samples.dtype.kind == "c" and sample_rate <= HIGHEST_AUDIO_RATE:
        yield from _guesses_at(WHOLE_BAND, samples, sample_rate)
    if samples.dtype.kind != "c" and sample_rate <= HIGHEST_AUDIO_RATE:
        yield from _audio_guesses(samples, sample_rate)
