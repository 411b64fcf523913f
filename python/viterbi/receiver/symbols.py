# SPDX-License-Identifier: GPL-3.0-or-later
"""From symbols to frames: the one receiver behind arrays, files, pipes and demodulators."""

from numpy.typing import ArrayLike

from .._arrays import flat_values
from ..identification.link_search import LinkSearch, Schedule
from ..identification.links import FoundLink
from ..link import Frame, Link, LinkLike, as_link
from ..link.framings import framing_of
from ..waveform.schemes import SCHEMES
from .phase_diversity import DecoderOptions, Event, Items, PhaseDiversity

IF_WAVEFORM = "if it holds samples of a signal and not symbols, give it to `gr_viterbi receive`"


class SymbolReceiver:
    """Finds the link if it is not stated, resolves the carrier's phase, and decodes the frames.

    Parameters
    ----------
    link
        None if it is to be found.
    options
        Those of the link decoder.
    modulation
        That of the demodulator which gave the symbols, if it is known.
    schedule
        When to search for the link.
    """

    def __init__(
        self,
        link: Link | None,
        options: DecoderOptions,
        modulation: str | None = None,
        schedule: Schedule | None = None,
    ) -> None:
        self._options, self._modulation, self._stated = options, modulation, link
        self.search = LinkSearch(options.input, options.soft_bits, schedule or Schedule())
        self.decoder = self._decoder_for(link) if link else None
        """None until the link is settled."""

    @property
    def found(self) -> FoundLink | None:
        """The link so far."""
        return FoundLink(self._stated) if self._stated else self.search.found

    def push(self, items: Items, is_signal: bool = True) -> list[Event]:
        """The frames and losses that these items complete. No items stand for a pause."""
        if self.decoder:
            return self._placed(self.decoder.push(items))
        if len(items):
            self.search.push(items, is_signal)
        else:
            self.search.pause()
        return self._catch_up()

    def flush(self) -> list[Event]:
        """End the stream, and return the rest."""
        if not self.decoder:
            self.search.flush()
        events = [] if self.decoder else self._catch_up()
        return events + self._placed(self.decoder.flush() if self.decoder else [])

    def resume(self) -> list[Event]:
        """Make the search that was deferred, and return what that gives."""
        self.search.resume()
        return [] if self.decoder else self._catch_up()

    def set_backlog(self, share: float) -> None:
        """As `LinkDecoder.set_backlog`, with the same `share`."""
        if self.decoder:
            self.decoder.set_backlog(share)

    def skipped_frames(self) -> int:
        """As `LinkDecoder.skipped_frames`."""
        return self.decoder.skipped_frames() if self.decoder else 0

    def failure(self) -> str | None:
        """At the end: why there can be no frames, unless it is only that none decoded."""
        advice = f"name one with --link, or see what `gr_viterbi identify` finds; {IF_WAVEFORM}"
        return None if self.decoder else f"no link was found in it; {advice}"

    def notes(self) -> list[str]:
        """For the summary: what is only a guess, what else was seen, and what the phase needed."""
        assert self.found and self.decoder
        others = [f"it also holds frames of {one.flags()}" for one in self.found.others]
        return [*filter(None, [self.found.caveat]), *others, *self.decoder.notes()]

    def _decoder_for(self, link: Link) -> PhaseDiversity:
        """It must try each phase that the demodulator leaves open."""
        has_pairs = self._modulation and SCHEMES[self._modulation].bits == 2
        if has_pairs and link.modulation != "oqpsk" and framing_of(link).is_plain:
            link = link.replace(modulation=self._modulation)
        return PhaseDiversity(link, self._options, not self._stated and not self._modulation)

    def _catch_up(self) -> list[Event]:
        if not (self.search.is_settled and self.found):
            return []
        self.decoder, held, events = self._decoder_for(self.found.link), self.search.held, []
        while held:
            events += self.decoder.push(held.popleft()[0])
        return self._placed(events)

    def _placed(self, events: list[Event]) -> list[Event]:
        dropped = self.search.dropped
        return [one._replace(offset=one.offset + dropped) for one in events] if dropped else events


def decode_link(
    link: LinkLike,
    values: ArrayLike,
    input: str = "float",
    effort: str = "full",
    soft_bits: int = 8,
    threads: int = 1,
) -> list[Frame]:
    """Find and decode the frames in a whole recording of symbols.

    Parameters
    ----------
    link
        A `Link`, or a name from `Link.names()`.
    values
        The received values, at any alignment and polarity. Complex ones may have any phase.
    input
        The kind of value: "float" (any scale), "int8", "uint8", "hard" (bits) or "complex". In
        each, the higher value means 1.
    effort
        How hard to try on a frame that fails its check. "none" gives it up, "light" decodes it
        softly and erases the least reliable bytes, and "full" adds ordered-statistics decoding.
        With only a CRC, "light" tries 4 paths and "full" up to 1,024.
    soft_bits
        The width of "uint8" values, which run from 0 to 2^soft_bits - 1.
    threads
        How many weak frames may be recovered at once, up to 64. The frames and their order do not
        depend on it. It helps on a continuous stream, other than DVB-S.

    Returns
    -------
    list of Frame
        The frames, in order. `LinkDecoder` also reports the lost ones.

    Examples
    --------
    >>> from gnuradio.viterbi import Link
    >>> bits = Link.named("usp").encode([b"Hello".ljust(48)])
    >>> decode_link("usp", bits, input="hard")[0].payload.strip()
    b'Hello'
    """
    receiver = SymbolReceiver(as_link(link), DecoderOptions(input, effort, soft_bits, threads))
    events = receiver.push(flat_values(values, input)) + receiver.flush()
    return [event for event in events if isinstance(event, Frame)]
