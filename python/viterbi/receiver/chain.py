# SPDX-License-Identifier: GPL-3.0-or-later
"""One waveform's way from samples to frames, which seeks the link if it is not known."""

import collections
from collections.abc import Iterable

import numpy as np

from ..identification.links import FoundLink, search_link
from ..link import Frame, Link, LinkDecoder, LostFrame
from ..waveform import Waveform
from ..waveform.definition import MODULATIONS
from ..waveform.dsp import Signal
from ..waveform.pipeline import Pipeline, Reception
from .history import Trace

FIRST_SEARCH = 4096  # values in lock; it is repeated whenever their number has doubled
MOST_HELD = 1 << 21  # values; Meteor's interleaver needs 1.3 million to show a frame
REMEMBERED_VALUES = 1 << 23  # whose samples are known; that interleaver holds 2.6 million back

Event = Frame | LostFrame


class Chain:
    """A demodulator and a link decoder. The offsets of its events count samples.

    Parameters
    ----------
    waveform, sample_rate, effort
        As for `receive`.
    link
        None if it is to be found.
    is_real
        Whether the samples are.
    start
        The place in the stream of the first sample that it will get.
    is_traced
        Whether to keep a `trace` for a plot.
    threads
        As for `LinkDecoder`.
    """

    def __init__(
        self,
        waveform: Waveform,
        sample_rate: float,
        link: Link | None,
        effort: str,
        is_real: bool,
        start: int,
        is_traced: bool,
        threads: int,
    ) -> None:
        self.waveform = waveform
        self.has_begun = self.has_locked = self.has_frames = False
        """Whether any segment has been demodulated, has held the signal, has given a frame."""
        self.found: FoundLink | None = None
        """The link so far. It may yet change while it is weak, and `is_decoding` is false."""
        self._pipeline = Pipeline(waveform, sample_rate, is_real, start)
        self._effort, self._threads = effort, threads
        self.trace = Trace() if is_traced else None
        self.backlog = 0.0
        """As for `LinkDecoder.set_backlog`."""
        self._decoder: LinkDecoder | None = None
        self._held: collections.deque[Reception] = collections.deque()
        self._due, self._unsearched = FIRST_SEARCH, 0
        self._count = 0
        self._marks: collections.deque[tuple[Signal, Signal]] = collections.deque()
        if link:
            self.found = FoundLink(link)
            self._start_decoding(link)

    @property
    def is_decoding(self) -> bool:
        """Whether the link is settled."""
        return self._decoder is not None

    def skipped_frames(self) -> int:
        """As `LinkDecoder.skipped_frames`."""
        return self._decoder.skipped_frames() if self._decoder else 0

    def push(self, samples: Signal) -> list[Event]:
        """Return the frames and losses that these samples complete."""
        return self._take(self._pipeline.push(samples))

    def flush(self) -> list[Event]:
        """End the stream, and return the rest."""
        events = self._take(self._pipeline.flush())
        if not self._decoder:
            events += self._search(is_last=True)
        if decoder := self._decoder:
            events += self._placed([*decoder.flush(), *decoder.take_losses()])
        return events

    def _take(self, receptions: Iterable[Reception]) -> list[Event]:
        events = []
        for reception in receptions:
            self.has_begun, self.has_locked = True, self.has_locked or reception.is_locked
            if self.trace:
                self.trace.add(reception)
            if self._decoder:
                events += self._decode(self._decoder, reception)
                continue
            self._held.append(reception._replace(points=np.zeros(0)))
            self._unsearched += len(reception.values) * reception.is_locked
            if self._unsearched >= self._due:
                events += self._search(is_last=False)
            while sum(len(one.values) for one in self._held) > MOST_HELD:
                self._held.popleft()
        return events

    def _search(self, is_last: bool) -> list[Event]:
        """Noise is left out of it, as it is slow to search."""
        locked = [one.values for one in self._held if one.is_locked]
        count = sum(map(len, locked))
        if self._unsearched:
            self.found = search_link(np.concatenate(locked)) or self.found
        self._due, self._unsearched = min(count, MOST_HELD // 2), 0
        # A weak signal may yet rise, and show an outer code.
        if not self.found or (self.found.is_weak and not is_last and count < MOST_HELD // 2):
            return []
        decoder = self._start_decoding(self.found.link)
        held, self._held = self._held, collections.deque()
        return [event for reception in held for event in self._decode(decoder, reception)]

    def _start_decoding(self, link: Link) -> LinkDecoder:
        """The decoder must try each phase that the demodulator leaves open."""
        modulation = self.waveform.modulation
        if MODULATIONS[modulation].bits == 2 and link.modulation != "oqpsk":
            link = link.replace(modulation=modulation) if link.framing == "stream" else link
        self._decoder = LinkDecoder(link, effort=self._effort, threads=self._threads)
        return self._decoder

    def _decode(self, decoder: LinkDecoder, reception: Reception) -> list[Event]:
        if len(reception.marks):
            self._marks.append((self._count + reception.marks, reception.positions))
            while self._marks[0][0][-1] < self._count - REMEMBERED_VALUES:
                self._marks.popleft()
        self._count += len(reception.values)
        decoder.set_backlog(self.backlog)
        return self._placed([*decoder.push(reception.values), *decoder.take_losses()])

    def _placed(self, events: list[Event]) -> list[Event]:
        self.has_frames |= any(isinstance(event, Frame) for event in events)
        return [event._replace(offset=self._sample_of(event.offset)) for event in events]

    def _sample_of(self, value: int) -> int:
        marks, positions = next(
            (one for one in reversed(self._marks) if one[0][0] <= value), self._marks[0]
        )
        nearest = max(0, int(np.searchsorted(marks, value, "right")) - 1)
        beyond = (value - marks[nearest]) * self._pipeline.samples_per_value
        return max(0, round(float(positions[nearest] + beyond)))
