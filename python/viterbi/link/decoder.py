# SPDX-License-Identifier: GPL-3.0-or-later
"""From soft symbols to a link's frames."""

import threading
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

from numpy.typing import ArrayLike, NDArray

from .. import _arguments, _native
from .._arrays import flat_values
from .definition import LinkLike, link_core

Result = TypeVar("Result")


class Frame(NamedTuple):
    """A decoded frame, and how it was received.

    Attributes
    ----------
    payload
        Its bytes, with the link's CRC if it has one.
    offset
        The input item at which its sync word starts.
    checked
        Whether it passed the Reed-Solomon or CRC check. It is false if the link has neither.
    recovered
        Whether plain Viterbi decoding and that check would have lost it.
    corrected_bytes
        How many bytes were corrected after Viterbi decoding.
    ebn0_db
        The estimated Eb/N0 in dB, where Eb is a payload bit's energy.
    marker_errors
        How many bits of its sync word were wrong.
    inverted
        Whether it came with inverted polarity.
    """

    payload: bytes
    offset: int
    checked: bool
    recovered: bool
    corrected_bytes: int
    ebn0_db: float
    marker_errors: int
    inverted: bool


class LostFrame(NamedTuple):
    """A frame that was sent, and did not decode.

    Attributes
    ----------
    offset
        The input item at which it starts.
    ebn0_db
        The estimated Eb/N0 in dB, or NaN if no sync word was seen.
    """

    offset: int
    ebn0_db: float


def frames_of(fields: list[tuple[Any, ...]]) -> list[Frame]:
    """The frames that the C++ core gives as plain tuples."""
    return list(map(Frame._make, fields))


def frames_under(link: LinkLike, items: NDArray[Any], effort: str = "none") -> list[Frame]:
    """Decode float32 or complex64 items, or bits, without the warnings that a trial may draw."""
    input = {"c": "complex", "f": "float", "u": "hard"}[items.dtype.kind]
    decoder = _native.LinkDecoder(link_core(link), _arguments.link_options(input, 8, effort))
    return frames_of(decoder.push(items) + decoder.flush())


class LinkDecoder:
    """A frame synchroniser and decoder for a link's stream of symbols, in constant memory.

    The sync word settles the polarity, the phase ambiguity and the puncture phase. The frames are
    the same for any chunking. Threads may share one.

    Parameters
    ----------
    link
        A `Link`, or a name from `Link.names()`.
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
        depend on it. It helps on a continuous stream, other than DVB-S, that is pushed in pieces
        of many frames.

    Examples
    --------
    >>> from gnuradio.viterbi import Link
    >>> bits = Link.named("ccsds").encode([bytes(range(223))] * 3)
    >>> decoder = LinkDecoder("ccsds", input="hard")
    >>> frames = decoder.push(bits[:5000]) + decoder.push(bits[5000:]) + decoder.flush()
    >>> [frame.offset for frame in frames]
    [0, 4144, 8288]
    """

    def __init__(
        self,
        link: LinkLike,
        input: str = "float",
        effort: str = "full",
        soft_bits: int = 8,
        threads: int = 1,
    ) -> None:
        options = _arguments.link_options(input, soft_bits, effort, threads)
        self._core = _native.LinkDecoder(link_core(link), options)
        self._input = input
        self._lock = threading.Lock()

    def _call(self, method: Callable[..., Result], *arguments: object) -> Result:
        with self._lock:
            result = method(*arguments)
            warnings = self._core.take_warnings()
        _arguments.warn(warnings)
        return result

    def push(self, values: ArrayLike) -> list[Frame]:
        """Decode the next piece of the stream.

        Parameters
        ----------
        values
            Any number of received values, of the kind that `input` names.

        Returns
        -------
        list of Frame
            The frames that are now complete.
        """
        items = flat_values(values, self._input)
        return frames_of(self._call(self._core.push, items))

    def flush(self) -> list[Frame]:
        """End the stream. The next push starts a new one.

        Returns
        -------
        list of Frame
            The frames that were still held back.
        """
        return frames_of(self._call(self._core.flush))

    def reset(self) -> None:
        """Drop what is held, and be ready for a new stream."""
        self._call(self._core.reset)

    def decode_frame(self, values: ArrayLike) -> Frame | None:
        """Decode one frame that is already cut out. This ends any stream.

        Parameters
        ----------
        values
            The received values of the frame, with its sync word or without.

        Returns
        -------
        Frame or None
            The frame, or None if it does not decode.
        """
        found = self._call(self._core.decode_frame, flat_values(values, self._input))
        return next(iter(frames_of(found)), None)

    def take_losses(self) -> list[LostFrame]:
        """Return a `LostFrame` for each frame that was lost since the last call."""
        return [LostFrame(one.offset, one.ebn0_db) for one in self._call(self._core.take_losses)]

    def set_backlog(self, share: float) -> None:
        """Tell the decoder how far it has fallen behind a live input, so that it can catch up.

        Parameters
        ----------
        share
            The part of your input buffer that is full, from 0 to 1. From 0.25 on the effort is at
            most "light", and from 0.5 on it is "none", until a lower share is given.
        """
        self._call(self._core.set_backlog, share)

    def skipped_frames(self) -> int:
        """Return how many frames were lost while a backlog held the effort down."""
        return self._call(self._core.skipped_frames)

    def locked(self) -> bool:
        """Tell whether the decoder has frame sync."""
        return self._call(self._core.status).locked

    def hypothesis(self) -> str:
        """Describe the alignment in use, such as "offset 1, inverted"."""
        return str(self._call(self._core.status).alignment)

    def channel_error_rate(self) -> float:
        """Return the share of recent values whose sign the decoder overruled."""
        return self._call(self._core.status).channel_error_rate


def decode_frame(
    link: LinkLike,
    values: ArrayLike,
    input: str = "float",
    effort: str = "full",
    soft_bits: int = 8,
) -> Frame | None:
    """Decode one frame of a link that is already cut out.

    Parameters
    ----------
    link
        A `Link`, or a name from `Link.names()`.
    values
        The received values of the frame, with its sync word or without.
    input
        The kind of value: "float" (any scale), "int8", "uint8", "hard" (bits) or "complex". In
        each, the higher value means 1.
    effort
        How hard to try on a frame that fails its check. "none" gives it up, "light" decodes it
        softly and erases the least reliable bytes, and "full" adds ordered-statistics decoding.
        With only a CRC, "light" tries 4 paths and "full" up to 1,024.
    soft_bits
        The width of "uint8" values, which run from 0 to 2^soft_bits - 1.

    Returns
    -------
    Frame or None
        The frame, or None if it does not decode.
    """
    return LinkDecoder(link, input, effort, soft_bits).decode_frame(values)
