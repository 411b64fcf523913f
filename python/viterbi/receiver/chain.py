# SPDX-License-Identifier: GPL-3.0-or-later
"""One waveform's way from samples to frames."""

import collections
from collections.abc import Iterable

import numpy as np

from ..identification.link_search import Schedule
from ..identification.waveforms import LEAST_SNR_DB
from ..link import Frame, Link
from ..link.framings import framing_of
from ..waveform import Waveform
from ..waveform.dsp import Signal
from ..waveform.pipeline import Pipeline, Reception
from ..waveform.schemes import SCHEMES
from .history import Trace
from .phase_diversity import DecoderOptions, Event
from .symbols import SymbolReceiver

FIRST_SEARCH, WEAK_PATIENCE = 1 << 12, 1 << 20  # values; see `Schedule`
PATIENCE_SECONDS = 5
REMEMBERED_VALUES = 1 << 23  # whose samples are known; more than a search and an interleaver hold


class Chain:
    """A demodulator in front of a `SymbolReceiver`. The offsets of its events count samples.

    Parameters
    ----------
    waveform
        That of the `pipeline`.
    pipeline
        The demodulator.
    link, options
        As for `SymbolReceiver`.
    trace
        Gets the demodulator's measurements, for a plot.
    """

    def __init__(
        self,
        waveform: Waveform,
        pipeline: Pipeline,
        link: Link | None,
        options: DecoderOptions,
        trace: Trace | None,
    ) -> None:
        self.waveform, self.pipeline, self.trace = waveform, pipeline, trace
        self.located = waveform
        """With the centre at which it was last locked."""
        self.has_locked = self.has_frames = self.has_signal = False
        """Noise may lock now and then. A signal also has a usable SNR, or sync words."""
        self.latest: Reception | None = None
        patience = int(PATIENCE_SECONDS * waveform.symbol_rate)
        schedule = Schedule(FIRST_SEARCH, patience, WEAK_PATIENCE)
        self.symbols = SymbolReceiver(link, options, waveform.modulation, schedule)
        self._count = 0
        self._marks: collections.deque[tuple[Signal, Signal]] = collections.deque()

    @property
    def link(self) -> Link | None:
        """The link so far."""
        return self.symbols.found.link if self.symbols.found else None

    @property
    def tracked(self) -> Waveform:
        """The signal that it keeps to. With no centre, it may jump to any stronger one."""
        return self.waveform if self.waveform.centre is None else self.located

    @property
    def delay(self) -> float:
        """The most samples that go in between a frame's end and its coming out."""
        held = framing_of(self.link).delay if self.link else 0
        return self.pipeline.delay + held * self.pipeline.samples_per_value

    def samples_of(self, frame: Frame) -> float:
        """The length of one of its frames."""
        assert self.link
        return 8 * len(frame.payload) / self.link.rate * self.pipeline.samples_per_value

    def push(self, samples: Signal) -> list[Event]:
        """Return the frames and losses that these samples complete."""
        return self._take(self.pipeline.push(samples))

    def catch_up(self, pieces: list[Signal], is_last: bool) -> list[Event]:
        """As `push` for each piece, and then `flush` if `is_last`, but with one search at most."""
        self.symbols.search.is_deferred = True
        events = [event for piece in pieces for event in self.push(piece)]
        return events + (self.flush() if is_last else self._placed(self.symbols.resume()))

    def flush(self) -> list[Event]:
        """End the stream, and return the rest."""
        return self._take(self.pipeline.flush()) + self._placed(self.symbols.flush())

    def _take(self, receptions: Iterable[Reception]) -> list[Event]:
        events = []
        for reception in (one for one in receptions if len(one.marks)):
            self.latest, self.has_locked = reception, self.has_locked or reception.is_locked
            if reception.is_locked and not self.pipeline.is_audio:
                self.located = self.waveform.replace(centre=np.median(reception.frequencies))
            if reception.is_locked and not self.has_signal:
                least = LEAST_SNR_DB[SCHEMES[self.waveform.modulation].bits]
                self.has_signal = bool(np.median(reception.snr_db) > least)
            if self.trace:
                self.trace.add(reception)
            self._marks.append((self._count + reception.marks, reception.positions))
            while self._marks[0][0][-1] < self._count - REMEMBERED_VALUES:
                self._marks.popleft()
            self._count += len(reception.values)
            events += self._placed(self.symbols.push(reception.values, reception.is_locked))
        return events

    def _placed(self, events: list[Event]) -> list[Event]:
        self.has_signal |= bool(events)
        self.has_frames |= any(isinstance(event, Frame) for event in events)
        return [event._replace(offset=self._sample_of(event.offset)) for event in events]

    def _sample_of(self, value: int) -> int:
        marks, positions = next(
            (one for one in reversed(self._marks) if one[0][0] <= value), self._marks[0]
        )
        nearest = max(0, int(np.searchsorted(marks, value, "right")) - 1)
        beyond = (value - marks[nearest]) * self.pipeline.samples_per_value
        return max(0, round(float(positions[nearest] + beyond)))
