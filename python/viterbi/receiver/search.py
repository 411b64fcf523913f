# SPDX-License-Identifier: GPL-3.0-or-later
"""Seek a waveform in a stream, and hold its samples back meanwhile."""

import collections
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..identification.waveforms import SAME_RATE, Windows, waveforms_in
from ..link import Link
from ..waveform import Waveform
from ..waveform.definition import FEWEST_SPS, samples_per_symbol
from ..waveform.dsp import Signal
from ..waveform.segment import DOPPLER_RANGE

MOST_HELD = 1 << 22  # samples; a signal that is found is demodulated from this far back


class Wanted(NamedTuple):
    """What is stated of a waveform. The fields are those of `Waveform`, or None."""

    modulation: str | None = None
    symbol_rate: float | None = None
    centre: float | None = None
    rolloff: float | None = None

    def applied_to(self, waveform: Waveform) -> Waveform:
        """Return the waveform with the stated fields in place of its own."""
        stated = {name: value for name, value in self._asdict().items() if value is not None}
        return waveform.replace(**stated)

    def complete(self, sample_rate: float) -> Waveform | None:
        """The waveform, if enough is stated to need no search. It refuses unsound fields."""
        waveform = self.applied_to(Waveform("bpsk", sample_rate / 2))
        samples_per_symbol(waveform, sample_rate)
        return waveform if self.modulation and self.symbol_rate else None

    def usual(self, link: Link | None, sample_rate: float) -> Waveform | None:
        """The link's usual waveform with the stated fields, if the sample rate can hold that."""
        waveform = link and link.waveform and self.applied_to(link.waveform)
        return waveform if waveform and sample_rate >= FEWEST_SPS * waveform.symbol_rate else None

    def readings_of(self, found: Waveform) -> list[Waveform]:
        """The waveforms that a signal may have, given what is stated. BPSK may be DBPSK."""
        if self.symbol_rate and not self.has_rate_of(found):
            return []
        if self.distance_to(found) > max(found.symbol_rate, DOPPLER_RANGE):
            return []
        names = ["bpsk", "dbpsk"] if found.modulation == "bpsk" else [found.modulation]
        return [
            self._replace(modulation=name, centre=found.centre).applied_to(found)
            for name in names
            if self.modulation in (None, name)
        ]

    def mismatch(self, other: Waveform) -> str:
        """Say that the samples hold this `other` waveform, and not the stated one."""
        words = [self.modulation.upper() if self.modulation else "signal"]
        words += [f"of {self.symbol_rate:,.10g} Bd"] if self.symbol_rate else []
        words += [f"near {self.centre:,.10g} Hz"] if self.centre is not None else []
        place = "in FM audio" if other.centre is None else f"at {other.centre:,.10g} Hz"
        return (
            f"the samples hold no {' '.join(words)}, but they hold {other.modulation.upper()} of "
            f"{other.symbol_rate:,.10g} Bd {place}; state that, or check the sample rate"
        )

    def distance_to(self, found: Waveform) -> float:
        """From the stated centre to this waveform's, in Hz; 0 unless both have one."""
        return 0 if self.centre is None or found.centre is None else abs(self.centre - found.centre)

    def has_rate_of(self, found: Waveform) -> bool:
        """Whether the stated symbol rate is that of this waveform."""
        return math.isclose(self.symbol_rate or 0, found.symbol_rate, rel_tol=SAME_RATE)


class Step(NamedTuple):
    """What one step of the search found."""

    samples: Signal
    """Those that are new since the last step."""
    waveforms: list[Waveform]
    """The wanted ones that the latest samples hold, the likeliest first."""


class WaveformSearch:
    """Searches a stream step by step, at places that do not depend on how it arrives.

    Attributes
    ----------
    held : deque of arrays
        The latest samples, up to the end of the last step.
    start : int
        The place of the first of those in the stream.
    unwanted : Waveform or None
        The first signal that was found and did not fit what is wanted.
    is_resting : bool
        While this is set, `push` finds nothing, and takes no time.
    """

    def __init__(self, sample_rate: float, wanted: Wanted) -> None:
        self._sample_rate, self._wanted, self._windows = sample_rate, wanted, Windows(sample_rate)
        self.held: collections.deque[Signal] = collections.deque()
        self.start = self._count = 0
        self.unwanted: Waveform | None = None
        self.is_resting = False

    @property
    def step(self) -> int:
        """The samples in a step."""
        return self._windows.step

    def cut(self, samples: Signal) -> list[Signal]:
        """Cut the next samples where steps end. If the search stops there, it has all in `held`."""
        return np.split(samples, range(self.step - self._count, len(samples), self.step))

    def push(self, samples: Signal) -> Iterator[Step]:
        """Search the steps that these samples complete."""
        self._count = (self._count + len(samples)) % self.step
        return map(self._search, self._windows.push(samples))

    def flush(self) -> Iterator[Step]:
        """Search the rest."""
        self.is_resting = False
        return map(self._search, self._windows.flush())

    def _search(self, window: list[Signal]) -> Step:
        self.held.append(window[-1])
        if len(self.held) * self.step > MOST_HELD:
            self.start += len(self.held.popleft())
        if self.is_resting:
            return Step(window[-1], [])
        found = waveforms_in(window, self._sample_rate)
        found.sort(key=lambda one: self._wanted.distance_to(one) > one.symbol_rate)
        wanted = [reading for one in found for reading in self._wanted.readings_of(one)]
        if found and not wanted:
            self.unwanted = self.unwanted or found[0]
        return Step(window[-1], wanted)
