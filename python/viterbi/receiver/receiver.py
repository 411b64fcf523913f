# SPDX-License-Identifier: GPL-3.0-or-later
"""From samples to frames."""

import dataclasses
from collections.abc import Iterable

from numpy.typing import ArrayLike

from .. import _arguments
from ..identification.waveforms import are_alike
from ..link import Frame, LinkLike, as_link
from ..waveform import Waveform
from ..waveform.definition import positive, samples_per_symbol
from ..waveform.dsp import Signal
from ..waveform.pipeline import as_samples
from .chain import Chain, Event
from .search import Step, Wanted, WaveformSearch

MOST_CHAINS = 4  # waveforms that are tried side by side
MOST_EARLY_LOSSES = 4096  # that are kept for a chain until it is chosen


class Receiver:
    """Receives one stream, in bounded memory.

    Each waveform that the search finds gets a `Chain`. The first chain to give a frame is chosen,
    and the search ends. So a signal that carries no link does not hide one that does. A named
    link's usual waveform has a chain from the start, so it is received when too weak to be found.

    Parameters
    ----------
    sample_rate, link, effort
        As for `receive`.
    wanted
        What is stated of the waveform.
    is_traced, threads
        As for `Chain`.
    """

    def __init__(
        self,
        sample_rate: float,
        wanted: Wanted,
        link: LinkLike | None,
        effort: str,
        is_traced: bool = False,
        threads: int = 1,
    ) -> None:
        _arguments.effort(effort)
        self._sample_rate = positive("sample_rate", sample_rate)
        self._wanted, self._stated = wanted, wanted.complete(sample_rate)
        self._link = None if link is None else as_link(link)
        self._first = self._stated or wanted.usual(self._link, sample_rate)
        self._effort, self._is_traced, self._threads = effort, is_traced, threads
        self._search: WaveformSearch | None = WaveformSearch(sample_rate, wanted)
        self._chains: list[Chain] = []
        self._early: dict[Chain, list[Event]] = {}
        """The losses of chains that are not chosen yet."""
        self._is_chosen = False
        self._unwanted: Waveform | None = None

    @property
    def chain(self) -> Chain | None:
        """The chosen one, or else the likeliest."""
        return max(self._chains, key=lambda chain: chain.has_locked, default=None)

    def push(self, samples: Signal) -> list[Event]:
        """The frames and losses that these samples complete. They must come from `as_samples`."""
        events = []
        if self._first and not self._chains and len(samples):
            self._chains = [self._new_chain(self._first, samples, 0)]
        for piece in self._search.cut(samples) if self._search else [samples]:
            if self._stated or not self._search:
                events += self._chains[0].push(piece) if len(piece) else []
            if self._stated and self._search and (chain := self.chain):
                self._search.is_resting = bool(self._unwanted) or not chain.has_begun
                if chain.has_locked:  # the search was only to explain a failure
                    self._search = None
            if self._search:
                events += self._try(self._search.push(piece))
        return events

    def flush(self) -> list[Event]:
        """End the stream, and return the rest."""
        if self._stated:
            events = self._chains[0].flush() if self._chains else []
            if self._search and not (self.chain and self.chain.has_locked):
                self._try(self._search.flush())
            return events
        events = self._try(self._search.flush()) if self._search else []
        for chain in self._chains:
            events += self._offer(chain, chain.flush())
            if self._is_chosen:
                return events
        return self._early.get(self.chain, []) if self.chain else []

    def set_backlog(self, share: float) -> None:
        """As `LinkDecoder.set_backlog`, with the same `share`."""
        for chain in self._chains:
            chain.backlog = share

    def mismatch(self) -> str | None:
        """If no signal was as stated and another was found, a sentence that says so."""
        other = self._unwanted
        if not other or any(chain.has_locked or chain.has_frames for chain in self._chains):
            return None
        return self._wanted.mismatch(other)

    def _new_chain(self, waveform: Waveform, samples: Signal, start: int) -> Chain:
        is_real = samples.dtype.kind != "c"
        return Chain(
            waveform,
            self._sample_rate,
            self._link,
            self._effort,
            is_real,
            start,
            self._is_traced,
            self._threads,
        )

    def _try(self, steps: Iterable[Step]) -> list[Event]:
        for samples, waveforms in steps:
            assert self._search
            self._unwanted = self._search.unwanted
            if self._stated:
                continue
            for chain in self._chains:
                if events := self._offer(chain, chain.push(samples)):
                    return events
            for waveform in waveforms[:MOST_CHAINS]:
                if any(are_alike(waveform, chain.waveform) for chain in self._chains):
                    continue
                if len(self._chains) == MOST_CHAINS:
                    self._early.pop(self._chains.pop(0))
                self._chains.append(chain := self._new_chain(waveform, samples, self._search.start))
                caught_up = [event for held in self._search.held for event in chain.push(held)]
                if events := self._offer(chain, caught_up):
                    return events
        return []

    def _offer(self, chain: Chain, events: list[Event]) -> list[Event]:
        """The events to give out: none, until a frame among them chooses the chain."""
        if self._is_chosen:
            return events
        events = self._early[chain] = self._early.get(chain, [])[-MOST_EARLY_LOSSES:] + events
        if not any(isinstance(event, Frame) for event in events):
            return []
        self._chains, self._search, self._early, self._is_chosen = [chain], None, {}, True
        return events


def receive(
    samples: ArrayLike,
    sample_rate: float,
    waveform: Waveform | None = None,
    link: LinkLike | None = None,
    effort: str = "full",
) -> list[Frame]:
    """The frames in a recording of a signal. It finds the waveform and the link if not given.

    It warns if the stated waveform is not in the samples and another is, or if the link's
    randomiser is a guess.

    Parameters
    ----------
    samples
        Complex I/Q, or real audio: that of an SSB receiver for PSK, and of an FM one for FSK.
    sample_rate
        In Hz.
    waveform
        A `Waveform`, or None to find it as `identify_waveform` does. The link's usual waveform is
        then tried too.
    link
        A `Link` or its name, or None to find it as `identify_link` does.
    effort
        "none", "light" or "full": how hard to try for frames that Reed-Solomon alone loses.

    Returns
    -------
    list of Frame
        Each `offset` is the sample at which the frame's sync word begins.

    Examples
    --------
    >>> from gnuradio.viterbi import Link
    >>> bits = Link.named("by70_1").encode([b"Hello".ljust(114)] * 3)
    >>> samples = Waveform("bpsk", 9600, centre=12000).modulate(bits, 48000).real
    >>> [frame.payload.strip() for frame in receive(samples, 48000)]
    [b'Hello', b'Hello', b'Hello']
    """
    wanted = Wanted()
    if waveform is not None:
        samples_per_symbol(waveform, sample_rate)
        wanted = Wanted(*dataclasses.astuple(waveform))
    receiver = Receiver(sample_rate, wanted, link, effort)
    events = receiver.push(as_samples(samples)) + receiver.flush()
    found = receiver.chain and receiver.chain.found
    _arguments.warn(filter(None, [receiver.mismatch(), found.caveat if found else None]))
    return [event for event in events if isinstance(event, Frame)]
