# SPDX-License-Identifier: GPL-3.0-or-later
"""From samples to frames."""

import enum

from numpy.typing import ArrayLike

from .. import _arguments
from ..identification.links import FoundLink
from ..identification.waveforms import are_alike, overlap
from ..link import Frame, Link, LinkLike, as_link
from ..waveform import Waveform
from ..waveform.definition import positive
from ..waveform.dsp import Signal
from ..waveform.pipeline import Pipeline, as_samples
from .chain import Chain
from .history import Trace
from .phase_diversity import DecoderOptions, Event
from .search import PartialWaveform, WaveformSearch
from .selector import Selector

MOST_SIGNALS = 5  # that are tried side by side, or named in the summary
SILENT_FRAMES = 3  # lengths with no frame, beyond the demodulator's delay, that end a signal
BUSY_BACKLOG = 0.25  # at which the link decoder too begins to do less
NO_SIGNAL = (
    "no BPSK, QPSK, OQPSK or FSK signal was found in it; check its sample rate and format, or "
    "state a weak signal with --modulation and --symbol-rate"
)


class State(enum.Enum):
    """What a `Receiver` is doing."""

    WAITING = "waiting"
    """It searches for signals. The waveform that it expects is tried all the while."""
    TRYING = "trying"
    """It searches on, and seeks frames in each signal that it has found."""
    RECEIVING = "receiving"
    """One signal gives frames, and nothing else is done."""


class Receiver:
    """Receives one stream, in bounded memory. The frames do not depend on how that is cut.

    `WaveformSearch` finds the signals, a `Chain` for each reading of each seeks its frames, and
    `Selector` chooses among those. It searches after each step in which it is not receiving.

    Parameters
    ----------
    sample_rate, link, effort
        As for `receive`.
    wanted
        What is stated of the waveform.
    is_traced
        Whether the chains keep a `Trace` for a plot.
    threads
        As for `LinkDecoder`.
    """

    def __init__(
        self,
        sample_rate: float,
        wanted: PartialWaveform,
        link: LinkLike | None,
        effort: str,
        is_traced: bool = False,
        threads: int = 1,
    ) -> None:
        _arguments.effort(effort)
        self._sample_rate, self._wanted = positive("sample_rate", sample_rate), wanted
        self._link = None if link is None else as_link(link)
        self._expected = wanted.complete(sample_rate) or wanted.usual(self._link, sample_rate)
        self._options, self._is_traced = DecoderOptions(effort=effort, threads=threads), is_traced
        self._search, self._selector = WaveformSearch(sample_rate, wanted), Selector()
        self._backlog = 0.0
        self._signals: list[list[Chain]] = []
        self._others: list[tuple[Waveform, Link | None]] = []

    @property
    def _chains(self) -> list[Chain]:
        return [chain for readings in self._signals for chain in readings]

    @property
    def state(self) -> State:
        """What it is doing."""
        if self._is_heard(is_last=False):
            return State.RECEIVING
        is_trying = any(chain.latest and chain.latest.is_locked for chain in self._chains)
        return State.TRYING if is_trying else State.WAITING

    @property
    def chain(self) -> Chain | None:
        """The one that is followed, or else the likeliest."""
        likeliest = max(self._chains, key=lambda chain: chain.has_locked, default=None)
        return self._selector.followed or likeliest

    @property
    def found(self) -> FoundLink | None:
        """The link of that chain."""
        return self.chain.symbols.found if self.chain else None

    def push(self, samples: Signal) -> list[Event]:
        """The frames and losses that these samples complete. They must come from `as_samples`."""
        if self._expected and not self._signals and len(samples):
            self._signals = [[self._new_chain(self._expected, samples, 0)]]
        events = []
        for piece, ends_step in self._search.pieces_of(samples):
            for chain in self._chains:
                events += self._selector.offer(chain, chain.push(piece))
            if len(self._chains) == 1 and not self._selector.followed:  # there is no rival
                events += self._selector.choose()
            if ends_step:
                events += self._review(is_last=False)
        return events

    def flush(self) -> list[Event]:
        """End the stream, and return the rest."""
        events = [
            one for chain in self._chains for one in self._selector.offer(chain, chain.flush())
        ]
        events += self._review(is_last=True)
        return events + (self._selector.waiting.get(self.chain, []) if self.chain else [])

    def set_backlog(self, share: float) -> None:
        """As `LinkDecoder.set_backlog`, with the same `share`. The search gives way too."""
        self._backlog = share
        for chain in self._chains:
            chain.symbols.set_backlog(share)

    def skipped_frames(self) -> int:
        """As `LinkDecoder.skipped_frames`."""
        return self.chain.symbols.skipped_frames() if self.chain else 0

    def mismatch(self) -> str | None:
        """If no signal was as stated and another was found, a sentence that says so."""
        other = self._search.unwanted
        if not other or any(chain.has_locked or chain.has_frames for chain in self._chains):
            return None
        return self._wanted.mismatch(other)

    def failure(self) -> str | None:
        """At the end: why there can be no frames, unless it is only that none decoded."""
        if not (chain := self.chain) or not (chain.has_locked or chain.has_frames):
            return self.mismatch() or NO_SIGNAL
        return chain.symbols.failure() and (
            f"it holds a signal ({chain.waveform.flags()}), but no link was found in that; name "
            "one with --link, or see what `gr_viterbi identify` finds after `gr_viterbi demodulate`"
        )

    def notes(self) -> list[str]:
        """For the summary: what is only a guess, and the flags for each other signal."""
        assert self.chain
        self._note_others()
        return self.chain.symbols.notes() + [
            f"it also holds {waveform.flags()}" + (f" {link.flags()}" if link else "")
            for waveform, link in self._others
            if not any(overlap(waveform, one) for one in self._selector.heard)
        ]

    def _is_heard(self, is_last: bool) -> bool:
        """Whether the frames of the chain that is followed are still coming."""
        chain, selector = self._selector.followed, self._selector
        delay = 0 if is_last or not chain else chain.delay
        silence = self._search.end - selector.end - delay
        return chain is not None and silence < SILENT_FRAMES * selector.frame_length

    def _review(self, is_last: bool) -> list[Event]:
        events = [] if self._is_heard(is_last) else self._selector.choose()
        if not self._is_heard(is_last) and (is_last or self._backlog < BUSY_BACKLOG):
            for readings in self._search.search(self._selector.end)[:MOST_SIGNALS]:
                self._try(readings, is_last)
            events += self._selector.choose()
        if (followed := self._selector.followed) and (events or self._is_heard(is_last)):
            self._note_others()
            self._signals, self._selector.waiting = [[followed]], {}
        return events

    def _try(self, readings: list[Waveform], is_last: bool) -> None:
        """Give a signal a place, and let its new chains catch up."""
        place = next((one for one in self._signals if overlap(one[0].tracked, readings[0])), [])
        if not place:
            self._signals.append(place)
        start, held = self._search.since(self._selector.end)
        for waveform in readings:
            if not any(are_alike(waveform, chain.tracked) for chain in place):
                place.append(chain := self._new_chain(waveform, held[0], start))
                self._selector.offer(chain, chain.catch_up(held, is_last))
                if chain.has_frames:  # the other readings are less likely
                    break
        if len(self._signals) > MOST_SIGNALS + 1:  # the first is the expected or followed one
            for chain in self._signals.pop(1):
                self._selector.waiting.pop(chain, None)

    def _new_chain(self, waveform: Waveform, samples: Signal, start: int) -> Chain:
        pipeline = Pipeline(waveform, self._sample_rate, samples.dtype.kind != "c", start)
        trace = Trace() if self._is_traced else None
        link = self._selector.followed.link if self._selector.followed else self._link
        return Chain(waveform, pipeline, link, self._options, trace)

    def _note_others(self) -> None:
        for readings in self._signals:
            chain = max(readings, key=lambda one: one.has_frames)
            if self.chain not in readings and chain.has_signal and chain.waveform != self._expected:
                known = [one for one in self._others if not overlap(one[0], chain.waveform)]
                link = chain.link if chain.has_frames else None
                self._others = [*known, (chain.waveform, link)][-MOST_SIGNALS:]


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
    receiver = Receiver(sample_rate, PartialWaveform.of(waveform, sample_rate), link, effort)
    events = receiver.push(as_samples(samples)) + receiver.flush()
    found = receiver.found
    _arguments.warn(filter(None, [receiver.mismatch(), found.caveat if found else None]))
    return [event for event in events if isinstance(event, Frame)]
