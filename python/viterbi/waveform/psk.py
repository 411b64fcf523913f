# SPDX-License-Identifier: GPL-3.0-or-later
"""Demodulate a segment of PSK: frequency, matched filter, timing, phase and level, in turn."""

from collections.abc import Iterator

import numpy as np

from .channel import Channel, Track
from .definition import Waveform
from .dsp import Signal, interpolate
from .energy_search import EnergySearch
from .frequency_tracking import Ridge, follow_carrier, without_modulation
from .interference import cancel_carriers
from .oerder_meyr import staggered_clock, symbol_clock
from .schemes import SCHEMES
from .segment import MOST_DRIFT, Segment, search_bands, signal_reach
from .snr import measure_levels
from .viterbi_viterbi import cell_for, derotate

WORKING_SPS = 3  # the fewest at which the lines of the squared signal do not alias
# Symbols in a row of the spectrogram, by the bits in a symbol. The longest finds the weakest signal
# that a code can use, and the shorter ones follow a carrier that moves quickly.
ROWS = {1: (2048, 512, 128), 2: (8192, 2048, 768, 256)}
SHORTEST_ROW_SECONDS = 0.002  # no carrier needs less
ACQUIRING_REACH = 0.4  # of the line from where the spectrum puts it
TRACKING_REACH = 24  # of the line from where the last segment puts it, in a row's bins
CLEAR_EVIDENCE = 25.0  # noise stays below this; see Ridge.evidence


class PskDemodulator:
    """Demodulates segments, and remembers from each where to seek the carrier in the next."""

    def __init__(self, waveform: Waveform, sps: float, is_real: bool) -> None:
        self._waveform, self._sps = waveform, sps
        self._modulation = SCHEMES[waveform.modulation]
        rows = ROWS[self._modulation.bits]
        shortest = min(rows[0], SHORTEST_ROW_SECONDS * waveform.symbol_rate)
        self._rows = [row for row in rows if row >= shortest]
        self._last: tuple[float, Ridge] | None = None
        self._stripped: tuple[Signal, Signal] | None = None

    def demodulate(self, samples: Signal, start: float, centre: float | None) -> Segment:
        """The symbols in `samples`, which begin at the time `start`, and lie near `centre`."""
        samples = cancel_carriers(
            samples, self._sps, *signal_reach(centre, self._waveform.symbol_rate)
        )
        channel = Channel(samples, self._sps)
        ridge = self._find_carrier(channel, samples, start, centre)
        self._last = (start, ridge) if ridge.evidence > CLEAR_EVIDENCE else None
        baseband = channel.baseband(ridge.carrier, WORKING_SPS, self._waveform.rolloff)
        if self._modulation.is_staggered:
            clock = staggered_clock(
                baseband, self._strip(baseband.samples), ridge.carrier, ridge.row
            )
        else:
            clock = symbol_clock(baseband.samples, baseband.sps)
        self._stripped = None
        per_symbol = 1 + self._modulation.is_staggered
        times = clock.ticks(channel.duration, per_symbol)
        symbols = interpolate(baseband.samples, times * baseband.sps)
        if self._modulation.is_staggered:  # it is BPSK that turns by a quarter at each half symbol
            symbols *= np.resize(np.array([1, -1j, -1, 1j], np.complex64), len(symbols))
        cell = cell_for(len(times))
        edges = np.append(times[::cell], times[::cell][-1] + cell / per_symbol)
        # A steady carrier is known better than its ridge shows, which has the noise of each row.
        tracks = ridge.carrier, ridge.straightened(np.array([0, channel.duration]))
        guesses = np.array([baseband.phases_left(track, edges) for track in tracks])
        symbols = derotate(symbols, self._modulation.order, guesses)
        if self._modulation.is_staggered:
            pairs = np.pad(symbols.real, (0, len(symbols) % 2), "edge").copy().view(np.complex64)
            levels = measure_levels(pairs, 2)
            levels = levels._replace(cell=2 * levels.cell)
        else:
            levels = measure_levels(symbols, self._modulation.bits)
        return Segment(times, symbols, levels, ridge.carrier, clock.clarity, bool(self._last))

    def _strip(self, samples: Signal) -> Signal:
        if self._stripped is None or self._stripped[0] is not samples:
            self._stripped = samples, without_modulation(samples, self._modulation.order)
        return self._stripped[1]

    def _find_carrier(
        self, channel: Channel, samples: Signal, start: float, centre: float | None
    ) -> Ridge:
        ridges: list[Ridge] = []
        for guess, reach, rows in self._guesses(channel, samples, start, centre):
            baseband = channel.baseband(guess, WORKING_SPS, self._waveform.rolloff)
            stripped = self._strip(baseband.samples)
            ridges += [
                follow_carrier(baseband, stripped, self._modulation, guess, reach, row)
                for row in rows
            ]
            best = max(ridges, key=lambda ridge: ridge.evidence)
            if best.is_unbroken:
                break
        return best

    def _guesses(
        self, channel: Channel, samples: Signal, start: float, centre: float | None
    ) -> Iterator[tuple[Track, float, list[int]]]:
        """Where the carrier may be, within what reach, and the rows to try: the likeliest first."""
        order, rate = self._modulation.order, self._waveform.symbol_rate
        if self._last:
            then, ridge = self._last
            times = np.array([0, channel.duration])
            guess = Track(times, ridge.straightened(times + start - then).frequencies)
            yield guess, TRACKING_REACH / ridge.row / order, [ridge.row]
        search = EnergySearch(samples, self._sps)
        tried = None
        for band in search_bands(centre, rate):
            guess = search.strongest(band, MOST_DRIFT / rate**2)
            if guess.middle != tried:
                yield guess, ACQUIRING_REACH / order, self._rows
            tried = guess.middle
