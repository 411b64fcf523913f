# SPDX-License-Identifier: GPL-3.0-or-later
"""Seek a waveform in a stream, and hold its samples back meanwhile."""

import collections
import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..identification.symbol_rates import BandHistory
from ..identification.waveforms import SAME_RATE, overlap, search_step, waveforms_in
from ..link import Link
from ..waveform import Waveform
from ..waveform.definition import samples_per_symbol
from ..waveform.dsp import Signal
from ..waveform.schemes import SCHEMES, Psk
from ..waveform.segment import DOPPLER_RANGE

MOST_HELD = 1 << 22  # samples; a signal that is found is demodulated from this far back


class PartialWaveform(NamedTuple):
    """What is stated of a waveform. The fields are those of `Waveform`, or None."""

    modulation: str | None = None
    symbol_rate: float | None = None
    centre: float | None = None
    rolloff: float | None = None

    @classmethod
    def of(cls, waveform: Waveform | None, sample_rate: float) -> "PartialWaveform":
        """All of a user's `waveform`, or nothing. It refuses one that does not suit the rate."""
        if waveform is None:
            return cls()
        samples_per_symbol(waveform, sample_rate)
        return cls(waveform.modulation, waveform.symbol_rate, waveform.centre, waveform.rolloff)

    @property
    def is_psk(self) -> bool:
        """Whether a kind of PSK is stated."""
        return isinstance(SCHEMES.get(self.modulation or ""), Psk)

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
        if (
            not waveform
            or sample_rate < SCHEMES[waveform.modulation].fewest_sps * waveform.symbol_rate
        ):
            return None
        return waveform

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


Wanted = PartialWaveform  # its name in version 0.3.0


class WaveformSearch:
    """Holds the latest samples of a stream, and searches them at the ends of its steps.

    Attributes
    ----------
    step : int
        The samples in a step. A search looks at the last two.
    end : int
        The number of samples so far.
    unwanted : Waveform or None
        The first signal that was found and did not fit what is wanted.
    """

    def __init__(self, sample_rate: float, wanted: PartialWaveform) -> None:
        self._sample_rate, self._wanted, self.step = sample_rate, wanted, search_step(sample_rate)
        self._held: collections.deque[Signal] = collections.deque()
        self._start = self.end = 0
        self._history = BandHistory()
        self.unwanted: Waveform | None = None

    def pieces_of(self, samples: Signal) -> Iterator[tuple[Signal, bool]]:
        """Take samples. Yield them in pieces, each with whether it ends a step."""
        while len(samples):
            piece, samples = np.split(samples, [self.step - self.end % self.step])
            self._held.append(piece.copy())
            self.end += len(piece)
            while self.end - self._start - len(self._held[0]) >= MOST_HELD + self.step:
                self._start += len(self._held.popleft())
            yield piece, self.end % self.step == 0

    def since(self, first: float) -> tuple[int, list[Signal]]:
        """The samples from number `first` on, as far as they are held, and where they start."""
        start = max(int(first), -(-self.end // self.step) * self.step - MOST_HELD, 0)
        ends = itertools.accumulate(map(len, self._held), initial=self._start)
        pieces = [one[max(0, start - at) :] for one, at in zip(self._held, ends, strict=False)]
        return start, [piece for piece in pieces if len(piece)]

    def search(self, first: float = 0) -> list[list[Waveform]]:
        """The readings of each wanted signal from sample `first` on, the likeliest first."""
        window = self.since(max(first, (-(-self.end // self.step) - 2) * self.step))[1]
        found = waveforms_in(window, self._sample_rate, self._history) if window else []
        found.sort(key=lambda one: self._wanted.distance_to(one) > one.symbol_rate)
        signals: list[list[Waveform]] = []
        for readings in filter(None, map(self._wanted.readings_of, found)):
            if same := next((one for one in signals if overlap(one[0], readings[0])), None):
                same += readings
            else:
                signals.append(readings)
        if found and not signals:
            self.unwanted = self.unwanted or found[0]
        return signals
