# SPDX-License-Identifier: GPL-3.0-or-later
"""From soft symbols to a link's frames."""

import threading
from collections.abc import Callable
from typing import NamedTuple, TypeVar

from numpy.typing import ArrayLike

from .. import _arguments, _native
from .._arrays import flat_values
from .definition import LinkLike, link_core

Result = TypeVar("Result")


class Frame(NamedTuple):
    payload: bytes
    offset: int
    """The input item at which its marker starts."""
    checked: bool
    """Reed-Solomon or a CRC vouches for it."""
    recovered: bool
    """Viterbi and the outer check alone would have lost it."""
    corrected_bytes: int
    ebn0_db: float
    marker_errors: int
    inverted: bool


class LostFrame(NamedTuple):
    """A frame that was sent, and did not decode. `ebn0_db` is NaN if no marker was seen."""

    offset: int
    ebn0_db: float


class LinkDecoder:
    """Finds a link's frames in a stream of unknown alignment, in constant memory.

    The frames are the same for any chunking. Threads may share one.
    """

    def __init__(
        self, link: LinkLike, input: str = "float", effort: str = "full", soft_bits: int = 8
    ) -> None:
        options = _arguments.link_options(input, soft_bits, effort)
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
        items = flat_values(values, self._input)
        return [Frame(*one.fields()) for one in self._call(self._core.push, items)]

    def flush(self) -> list[Frame]:
        """End the stream and return the rest. The next push starts a new one."""
        return [Frame(*one.fields()) for one in self._call(self._core.flush)]

    def reset(self) -> None:
        self._call(self._core.reset)

    def decode_frame(self, values: ArrayLike) -> Frame | None:
        """Decode one frame that is already cut out, with its marker or without. Ends any stream."""
        found = self._call(self._core.decode_frame, flat_values(values, self._input))
        return None if found is None else Frame(*found.fields())

    def take_losses(self) -> list[LostFrame]:
        """The frames lost since the last call."""
        return [LostFrame(one.offset, one.ebn0_db) for one in self._call(self._core.take_losses)]

    def locked(self) -> bool:
        return self._call(self._core.status).locked

    def hypothesis(self) -> str:
        return str(self._call(self._core.status).alignment)

    def channel_error_rate(self) -> float:
        return self._call(self._core.status).channel_error_rate


def decode_link(
    link: LinkLike,
    values: ArrayLike,
    input: str = "float",
    effort: str = "full",
    soft_bits: int = 8,
) -> list[Frame]:
    """The frames in a whole recording.

    >>> from gnuradio.viterbi import Link
    >>> bits = Link.named("usp").encode([b"Hello".ljust(48)])
    >>> decode_link("usp", bits, input="hard")[0].payload.strip()
    b'Hello'
    """
    decoder = LinkDecoder(link, input, effort, soft_bits)
    return decoder.push(values) + decoder.flush()


def decode_frame(
    link: LinkLike,
    values: ArrayLike,
    input: str = "float",
    effort: str = "full",
    soft_bits: int = 8,
) -> Frame | None:
    """As `LinkDecoder.decode_frame`."""
    return LinkDecoder(link, input, effort, soft_bits).decode_frame(values)
