# SPDX-License-Identifier: GPL-3.0-or-later
"""Decode a BPSK link whose carrier phase is in doubt by a quarter turn, with a second decoder."""

import bisect
from typing import Any

from numpy.typing import NDArray

from .. import _arguments, _native
from ..link.decoder import Frame, LinkDecoder, LostFrame
from ..link.definition import Link, link_core

REMEMBERED_EVENTS = 8192  # a decoder reports a loss up to 4,096 frames late

Event = Frame | LostFrame


class PhaseDiversity:
    """A link's decoder, with a second decoder that adds the frames which the first misses.

    Complex BPSK may lie on the Q axis, so the second reads Q. Real values that were taken for BPSK
    may be the I and Q of QPSK, which shows only when the carrier slips, so it decodes them as that.

    Parameters
    ----------
    link, input, effort, soft_bits
        As for `LinkDecoder`.
    is_guessed
        Whether the link was identified from the symbols, and not stated.
    """

    def __init__(
        self, link: Link, input: str, effort: str, soft_bits: int, is_guessed: bool
    ) -> None:
        self._first = LinkDecoder(link, input, effort, soft_bits)
        self._reads_q = input == "complex"
        may_be_qpsk = is_guessed and link.parity > 0 and link.framing == "stream"
        self._second = None
        if link.modulation == "bpsk" and (self._reads_q or may_be_qpsk):
            other = link if self._reads_q else link.replace(modulation="oqpsk")
            options = _arguments.link_options(
                "float" if self._reads_q else input, soft_bits, effort
            )
            self._second = _native.LinkDecoder(link_core(other), options)
        self._half_frame = int(8 * min(link.payload_sizes) / link.rate / 2)  # in input items
        self._delivered: list[tuple[int, bool, int | None]] = []
        """Sorted: the offset, whether the second gave it, and the payload's hash unless lost."""
        self._second_frames = 0

    def push(self, items: NDArray[Any]) -> list[Event]:
        """Take `items` of the input kind, and return the frames and losses that they complete."""
        frames = self._first.push(items)
        if self._second is None:
            return [*frames, *self._first.take_losses()]
        values = items.imag.copy() if self._reads_q else items
        return self._merged(frames, self._second, self._second.push(values))

    def flush(self) -> list[Event]:
        """End the stream, and return the rest."""
        frames = self._first.flush()
        if self._second is None:
            return [*frames, *self._first.take_losses()]
        return self._merged(frames, self._second, self._second.flush())

    def notes(self) -> list[str]:
        """For the summary: what the second added."""
        cause = "lay on the Q axis" if self._reads_q else "needed --modulation oqpsk"
        return [f"{self._second_frames:,} of the frames {cause}"] if self._second_frames else []

    def _merged(self, frames: list[Frame], second: _native.LinkDecoder, found: Any) -> list[Event]:
        events: list[Event] = [frame for frame in frames if self._admit(frame, False)]
        added = [frame for one in found if self._admit(frame := Frame(*one.fields()), True)]
        self._second_frames += len(added)
        events += added
        events += [loss for loss in self._first.take_losses() if self._admit(loss, False)]
        losses = [LostFrame(one.offset, one.ebn0_db) for one in second.take_losses()]
        if self._second_frames:
            events += [loss for loss in losses if self._admit(loss, True)]
        del self._delivered[:-REMEMBERED_EVENTS]
        return sorted(events, key=lambda event: event.offset)

    def _admit(self, event: Event, is_second: bool) -> bool:
        """Record an event, unless the other decoder has given the same one."""
        first = bisect.bisect(self._delivered, (event.offset - self._half_frame,))
        end = bisect.bisect(self._delivered, (event.offset + self._half_frame,))
        nearby = [
            content
            for _, by_second, content in self._delivered[first:end]
            if by_second != is_second
        ]
        content = None
        if isinstance(event, Frame):
            content = hash(event.payload)
            is_new = content not in nearby if event.checked else set(nearby) <= {None}
        else:
            is_new = not nearby
        if is_new:
            bisect.insort(
                self._delivered, (event.offset, is_second, content), key=lambda one: one[0]
            )
        return is_new
