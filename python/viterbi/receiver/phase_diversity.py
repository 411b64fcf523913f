# SPDX-License-Identifier: GPL-3.0-or-later
"""Decode a link whose carrier phase is in doubt, with a further decoder for each reading of it."""

import bisect
import dataclasses
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _arguments, _native
from .._arrays import flat_values
from ..link.decoder import Frame, LinkDecoder, LostFrame, frames_of
from ..link.definition import Link, link_core
from ..link.framings import framing_of
from ..waveform.derotator import Derotator

REMEMBERED_EVENTS = 8192  # a decoder reports a loss up to 4,096 frames late

Event = Frame | LostFrame
Items = NDArray[Any]


class DecoderOptions(NamedTuple):
    """The arguments of `LinkDecoder` that follow its link."""

    input: str = "float"
    effort: str = "full"
    soft_bits: int = 8
    threads: int = 1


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

    def decode(self, items: Items, is_last: bool) -> list[Frame]:
        """The frames that these items complete."""
        found = self.decoder.push(self.convert(items)) + (self.decoder.flush() if is_last else [])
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
    link, options
        As for `LinkDecoder`.
    may_be_qpsk
        Whether it is only a guess that real values are BPSK.
    """

    def __init__(self, link: Link, options: DecoderOptions, may_be_qpsk: bool = False) -> None:
        self.first = LinkDecoder(link, *options)
        self._link, self._options, input = link, options, options.input
        self._branches: list[Branch] = []
        if link.modulation == "bpsk" and input == "complex":
            decoder = self._decoder(link, "float")
            self._branches += [Branch(decoder, lambda z: z.imag.copy(), "lay on the Q axis")]
        elif (
            link.modulation == "bpsk" and may_be_qpsk and link.parity and framing_of(link).is_plain
        ):
            decoder = self._decoder(link.replace(modulation="oqpsk"), input)
            self._branches += [Branch(decoder, np.asarray, "needed --modulation oqpsk")]
        order = 2 if link.modulation == "bpsk" else 4
        self._derotator = Derotator(order) if input == "complex" else None
        self._turned: Branch | None = None
        self._held: Items = np.zeros(0, np.complex64)
        """The symbols that the derotator has yet to give."""
        values_an_item = 2 if input == "complex" and link.modulation != "bpsk" else 1
        self._half_frame = int(8 * min(link.payload_sizes) / link.rate / 2 / values_an_item)
        self._delivered: list[tuple[int, Branch | None, int | None]] = []
        """By offset: that, the branch that gave it, and the payload's hash unless it was lost."""

    def push(self, items: Items, is_last: bool = False) -> list[Event]:
        """Take `items` of the input kind, and return the frames and losses that they complete."""
        added: list[tuple[Branch, Frame]] = []
        if self._derotator:
            items, added = self._follow_phase(self._derotator, items, is_last)
        frames = self.first.push(items) + (self.first.flush() if is_last else [])
        if not self._branches and not self._derotator:
            return [*frames, *self.first.take_losses()]
        for branch in (one for one in self._branches if one is not self._turned):
            added += [(branch, frame) for frame in branch.decode(items, is_last)]
        return self._merged(frames, added)

    def flush(self) -> list[Event]:
        """End the stream, and return the rest."""
        return self.push(flat_values([], self._options.input), is_last=True)

    def set_backlog(self, share: float) -> None:
        """As `LinkDecoder.set_backlog`, with the same `share`."""
        self.first.set_backlog(share)
        for branch in self._branches:
            branch.decoder.set_backlog(share)

    def skipped_frames(self) -> int:
        """As `LinkDecoder.skipped_frames`. Branches that see the same frames skip the same ones."""
        others = (branch.decoder.skipped_frames() for branch in self._branches if branch.frames)
        return max([self.first.skipped_frames(), *others])

    def notes(self) -> list[str]:
        """For the summary: what the branches added."""
        return [f"{one.frames:,} of the frames {one.cause}" for one in self._branches if one.frames]

    def _decoder(self, link: Link, input: str) -> _native.LinkDecoder:
        _, effort, soft_bits, threads = self._options
        options = _arguments.link_options(input, soft_bits, effort, threads)
        return _native.LinkDecoder(link_core(link), options)

    def _follow_phase(
        self, derotator: Derotator, items: Items, is_last: bool
    ) -> tuple[Items, list[tuple[Branch, Frame]]]:
        """Return the items for the other decoders, which keep in step, and its own frames."""
        straight = derotator.push(items, is_last)
        if derotator.start is None:
            return items, []
        if not self._turned:
            decoder, cause = self._decoder(self._link, "complex"), "needed their phase corrected"
            self._turned = Branch(decoder, np.asarray, cause, derotator.start)
            self._branches.append(self._turned)
        held = np.concatenate([self._held, items])
        items, self._held = np.split(held, [max(0, len(held) - derotator.delay)])
        return items, [(self._turned, frame) for frame in self._turned.decode(straight, is_last)]

    def _merged(self, frames: list[Frame], added: list[tuple[Branch, Frame]]) -> list[Event]:
        events: list[Event] = [frame for frame in frames if self._admit(frame, None)]
        for branch, frame in added:
            if self._admit(frame, branch):
                events.append(frame)
                branch.frames += 1
        events += [loss for loss in self.first.take_losses() if self._admit(loss, None)]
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
