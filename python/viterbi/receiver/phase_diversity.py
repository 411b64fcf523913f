# SPDX-License-Identifier: GPL-3.0-or-later
"""Decode a link whose carrier phase is in doubt, with a further decoder for each reading of it."""

import bisect
import dataclasses
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _arguments, _native
from ..link.decoder import Frame, LinkDecoder, LostFrame, frames_of
from ..link.definition import Link, link_core
from ..waveform.derotator import ROW, Derotator, is_turned

REMEMBERED_EVENTS = 8192  # a decoder reports a loss up to 4,096 frames late
REPLAYED_SYMBOLS = 1 << 16  # from before the push in which a turn shows, for a frame that has begun

Event = Frame | LostFrame
Items = NDArray[Any]


@dataclasses.dataclass(eq=False)
class Branch:
    """A further decoder, which reads the items in another way."""

    decoder: _native.LinkDecoder
    convert: Callable[[Items], Items]
    cause: str
    """Completes "of the frames", for those that only this branch gave."""
    start: int = 0
    """The place of its first item in the stream."""
    frames: int = 0

    def decode(self, items: Items | None) -> list[Frame]:
        """The frames that these items complete, or with None the last ones."""
        found = self.decoder.flush() if items is None else self.decoder.push(self.convert(items))
        return [frame._replace(offset=frame.offset + self.start) for frame in frames_of(found)]

    def losses(self) -> list[LostFrame]:
        """Those since the last call. They count only once the branch has given a frame."""
        lost = self.decoder.take_losses()
        return [LostFrame(one.offset + self.start, one.ebn0_db) for one in lost if self.frames]


class PhaseDiversity:
    """A link's decoder, with further ones that add the frames which it misses.

    Complex BPSK may lie on the Q axis, so a branch reads Q. Real values that were taken for BPSK
    may be the I and Q of QPSK, which shows only when the carrier slips, so a branch decodes them as
    that. Once complex symbols are seen to be turned, a branch follows their phase.

    Parameters
    ----------
    link, input, effort, soft_bits, threads
        As for `LinkDecoder`.
    is_guessed
        Whether the link was identified from the symbols, and not stated.
    """

    def __init__(
        self,
        link: Link,
        input: str,
        effort: str,
        soft_bits: int,
        is_guessed: bool,
        threads: int = 1,
    ) -> None:
        self._first = LinkDecoder(link, input, effort, soft_bits, threads)
        self._link, self._options = link, (soft_bits, effort, threads)
        self._branches: list[Branch] = []
        if link.modulation == "bpsk" and input == "complex":
            decoder = self._decoder(link, "float")
            self._branches += [Branch(decoder, lambda z: z.imag.copy(), "lay on the Q axis")]
        elif link.modulation == "bpsk" and is_guessed and link.parity and link.framing == "stream":
            decoder = self._decoder(link.replace(modulation="oqpsk"), input)
            self._branches += [Branch(decoder, np.asarray, "needed --modulation oqpsk")]
        self._recent: Items | None = np.zeros(0, np.complex64) if input == "complex" else None
        """The latest symbols, as long as none were turned."""
        self._count = self._judged = 0
        values_an_item = 2 if input == "complex" and link.modulation != "bpsk" else 1
        self._half_frame = int(8 * min(link.payload_sizes) / link.rate / 2 / values_an_item)
        self._delivered: list[tuple[int, Branch | None, int | None]] = []
        """By offset: that, the branch that gave it, and the payload's hash unless it was lost."""

    def push(self, items: Items) -> list[Event]:
        """Take `items` of the input kind, and return the frames and losses that they complete."""
        return self._merged(self._first.push(items), items)

    def flush(self) -> list[Event]:
        """End the stream, and return the rest."""
        return self._merged(self._first.flush(), None)

    def set_backlog(self, share: float) -> None:
        """As `LinkDecoder.set_backlog`, with the same `share`."""
        self._first.set_backlog(share)
        for branch in self._branches:
            branch.decoder.set_backlog(share)

    def skipped_frames(self) -> int:
        """As `LinkDecoder.skipped_frames`. Branches that see the same frames skip the same ones."""
        others = (branch.decoder.skipped_frames() for branch in self._branches if branch.frames)
        return max([self._first.skipped_frames(), *others])

    def notes(self) -> list[str]:
        """For the summary: what the branches added."""
        return [f"{one.frames:,} of the frames {one.cause}" for one in self._branches if one.frames]

    def _decoder(self, link: Link, input: str) -> _native.LinkDecoder:
        return _native.LinkDecoder(link_core(link), _arguments.link_options(input, *self._options))

    def _watch_phase(self, items: Items | None) -> list[tuple[Branch, Frame]]:
        """Add the branch that follows the phase when it is first needed, and give its frames."""
        if self._recent is None:
            return []
        if items is not None:
            self._recent = np.concatenate([self._recent[-REPLAYED_SYMBOLS:], items])
            self._count += len(items)
        fresh, order = self._count - self._judged, 2 if self._link.modulation == "bpsk" else 4
        if fresh < (1 if items is None else ROW):
            return []
        self._judged = self._count
        if not is_turned(self._recent[-max(fresh, ROW) :], order):
            return []
        decoder, start = self._decoder(self._link, "complex"), self._count - len(self._recent)
        branch = Branch(decoder, Derotator(order).push, "needed their phase corrected", start)
        frames = branch.decode(self._recent) + (branch.decode(None) if items is None else [])
        self._branches.append(branch)
        self._recent = None
        return [(branch, frame) for frame in frames]

    def _merged(self, frames: list[Frame], items: Items | None) -> list[Event]:
        added = [(branch, frame) for branch in self._branches for frame in branch.decode(items)]
        added += self._watch_phase(items)
        if not self._branches and self._recent is None:
            return [*frames, *self._first.take_losses()]
        events: list[Event] = [frame for frame in frames if self._admit(frame, None)]
        for branch, frame in added:
            if self._admit(frame, branch):
                events.append(frame)
                branch.frames += 1
        events += [loss for loss in self._first.take_losses() if self._admit(loss, None)]
        for branch in self._branches:
            events += [loss for loss in branch.losses() if self._admit(loss, branch)]
        del self._delivered[:-REMEMBERED_EVENTS]
        return sorted(events, key=lambda event: event.offset)

    def _admit(self, event: Event, branch: Branch | None) -> bool:
        """Record an event, unless another decoder has given the same one."""
        first, end = (
            bisect.bisect_left(self._delivered, event.offset + reach, key=lambda one: one[0])
            for reach in (-self._half_frame, self._half_frame)
        )
        nearby = [content for _, by, content in self._delivered[first:end] if by is not branch]
        content = None
        if isinstance(event, Frame):
            content = hash(event.payload)
            is_new = content not in nearby if event.checked else set(nearby) <= {None}
        else:
            is_new = not nearby
        if is_new:
            bisect.insort(self._delivered, (event.offset, branch, content), key=lambda one: one[0])
        return is_new
