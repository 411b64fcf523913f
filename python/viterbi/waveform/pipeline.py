# SPDX-License-Identifier: GPL-3.0-or-later
"""One stream's way from samples to soft values.

The stream is cut into overlapping segments. Each is demodulated as a whole, so that every estimate
looks as far ahead as back. The overlaps then show how to join the segments without a slip.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._arrays import numbers
from .definition import Waveform, samples_per_symbol
from .dsp import TINY, Signal
from .fsk import FskDemodulator
from .interference import blank_impulses
from .overlap import Block, Overlap
from .psk import PskDemodulator
from .schemes import SCHEMES, Fsk, Psk, Scheme
from .segment import search_bands
from .splicing import Splicer
from .tuner import CHANNEL_SPS, Tuner

# A segment gives the symbols of its core, and reads a margin on each side. The limits are in
# symbols, by the bits in a symbol: QPSK's estimates need four times as many.
CORE_SECONDS = 1.0
SHORTEST_CORE = {1: 4096, 2: 16384}
LONGEST_CORE = 65536
MARGIN = {1: 1024, 2: 3072}
MOST_CORE_SAMPLES = 1 << 20
FEWEST_SYMBOLS = 4  # in a stream, for it to give any
MARK_SPACING = 256  # symbols
DEMODULATORS: dict[type[Scheme], type[PskDemodulator | FskDemodulator]] = {
    Psk: PskDemodulator,
    Fsk: FskDemodulator,
}


class Reception(NamedTuple):
    """A run of soft values, and what was measured at some of them."""

    values: NDArray[np.float32]
    points: Signal
    """The constellation, with a point for each symbol and a mean power of 1."""
    marks: Signal
    """The indices of the values that the other arrays describe."""
    positions: Signal
    """The input sample at which the value's symbol begins."""
    frequencies: Signal
    """Of the carrier, in Hz."""
    snr_db: Signal
    """Es/N0."""
    is_locked: bool
    """Whether some of it holds a signal of the waveform."""


def as_samples(samples: ArrayLike) -> Signal:
    """Users' samples as float32 or complex64, with 0 for those that are not finite."""
    if isinstance(samples, bytes | bytearray):
        raise ValueError("samples are bytes; give an array, such as np.frombuffer(data, 'c8')")
    array = numbers("samples", samples, 1)
    with np.errstate(over="ignore", invalid="ignore"):
        array = np.ascontiguousarray(array, np.complex64 if array.dtype.kind == "c" else np.float32)
    is_finite = np.isfinite(array.view(np.float32))
    return array if is_finite.all() else np.where(np.isfinite(array), array, 0)


def normalised(samples: Signal) -> Signal:
    """With a peak of 1, so that no power of them leaves the range of single precision."""
    parts = samples.view(np.float32)
    peak = max(parts.max(initial=0), -parts.min(initial=0), np.float32(TINY))
    return np.asarray((parts / peak).view(samples.dtype))


def conditioned(samples: Signal, sps: float) -> Signal:
    """Normalised and without impulses. The level is set again once a huge one is gone."""
    blanked = blank_impulses(samples := normalised(samples), sps)
    return samples if blanked is samples else normalised(blanked)


class Pipeline:
    """Demodulates one stream of real or of complex samples, with a `Reception` for each segment.

    A value comes out at most `delay` samples after its symbol went in. `start` is the place
    in the stream of the first sample, from which positions are counted.
    """

    def __init__(
        self, waveform: Waveform, sample_rate: float, is_real: bool, start: int = 0
    ) -> None:
        sps, rate = samples_per_symbol(waveform, sample_rate), waveform.symbol_rate
        modulation = SCHEMES[waveform.modulation]
        self.is_real, self._rate, self._bits = is_real, rate, modulation.bits
        self.is_audio = is_audio = is_real and isinstance(modulation, Fsk)
        self._centre = None if waveform.centre is None or is_audio else waveform.centre / rate
        if is_real and self._centre:
            self._centre = abs(self._centre)
        self._tuner = None
        if sps >= 2 * CHANNEL_SPS:
            band = None if is_audio else search_bands(self._centre, rate)[-1]
            self._tuner = Tuner(sps, self._centre or 0, band)
        decimation = self._tuner.decimation if self._tuner else 1
        self._input_sps, self._sps = sps, sps / decimation
        core = min(max(CORE_SECONDS * rate, SHORTEST_CORE[modulation.bits]), LONGEST_CORE)
        hop = min(round(core * self._sps), MOST_CORE_SAMPLES)
        self._margin = round(MARGIN[modulation.bits] * self._sps)
        self._blocks = Overlap(hop + 2 * self._margin, hop)
        self.delay = (hop + 2 * self._margin) * decimation + (
            self._tuner.delay if self._tuner else 0
        )
        self._demodulator = DEMODULATORS[type(modulation)](waveform, self._sps, is_real)
        self._splicer = Splicer(modulation)
        self.samples_per_value, self._start = sps / modulation.bits, start

    def push(self, samples: Signal) -> Iterator[Reception]:
        """The receptions that these samples complete. They must come from `as_samples`."""
        for channel in self._tuner.push(samples) if self._tuner else [samples]:
            yield from map(self._receive, self._blocks.push(channel))

    def flush(self) -> Iterator[Reception]:
        """The rest, which ends the stream."""
        for channel in self._tuner.flush() if self._tuner else []:
            yield from map(self._receive, self._blocks.push(channel))
        for block in self._blocks.rest():
            if len(block.items) >= FEWEST_SYMBOLS * self._sps:
                yield self._receive(block)

    def _receive(self, block: Block) -> Reception:
        start, tuned = block.start / self._sps, self._tuner.centre if self._tuner else 0
        samples = conditioned(block.items, self._sps)
        centre = None if self._centre is None else self._centre - tuned
        segment = self._demodulator.demodulate(samples, start, centre)
        end = math.inf if block.is_last else (len(samples) - self._margin) / self._sps
        values, points, times = self._splicer.splice(segment, start, end)
        marked = times[::MARK_SPACING]
        cells = np.searchsorted(segment.times, marked) // segment.levels.cell
        return Reception(
            values,
            points,
            np.arange(len(marked)) * (MARK_SPACING * self._bits),
            self._start + (start + marked - 0.5) * self._input_sps,
            (tuned + segment.carrier.at(marked)) * self._rate,
            segment.levels.snr_db()[cells],
            segment.is_locked,
        )
