# SPDX-License-Identifier: GPL-3.0-or-later
"""Work on an input that may pause, or be ended by a signal, without losing what was read."""

import contextlib
import queue
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from .._arrays import Chunks
from ..files.source import PAUSE_SECONDS, Source

LIVE_CHUNKS = 512  # of up to 64 KiB from a pipe: 7 s from a radio at 2.4 MS/s
JOINED_ITEMS = 1 << 18  # enough frames for some threads to share


class Inbox(queue.Queue[NDArray[Any] | None]):
    """The chunks that wait for a busy consumer. None marks their end.

    Parameters
    ----------
    source
        Many chunks of a pipe or a device may wait, since it may not bear being held up.
    is_live
        Whether the user has said so. It counts only for those, so that a file always gives the
        same frames.
    """

    def __init__(self, source: Source, is_live: bool = False) -> None:
        super().__init__(LIVE_CHUNKS if source.size is None else 2)
        self._is_live = is_live and source.size is None

    def backlog(self) -> float:
        """The share of the room that a live input has filled."""
        return self.qsize() / self.maxsize if self._is_live else 0.0

    def arrivals(self) -> Chunks:
        """The chunks, joined if several wait, and an empty one for each pause."""
        chunk = self.get()
        while chunk is not None:
            joined = [chunk]
            while sum(map(len, joined)) < JOINED_ITEMS and self.qsize() > 1:  # the last may be None
                joined.append(cast("NDArray[Any]", self.get()))
            yield np.concatenate(joined) if len(joined) > 1 else chunk
            nothing = chunk[:0]
            try:
                chunk = self.get(timeout=PAUSE_SECONDS)
            except queue.Empty:
                chunk = nothing


def feed(chunks: Chunks, consume: Callable[[Chunks], None], waiting: Inbox) -> None:
    """Read in this thread, and consume in another, which Python's signal handlers never enter.

    If reading is interrupted or fails, the consumer sees an ordinary end of its input, and the
    exception is raised once it has finished.

    Parameters
    ----------
    chunks
        The input.
    consume
        Gets the same items, and an empty one for each `PAUSE_SECONDS` in which none came.
    waiting
        Holds them in between.
    """
    with ThreadPoolExecutor(1) as pool:
        consumer = pool.submit(consume, waiting.arrivals())

        def hand_over(chunk: NDArray[Any] | None) -> bool:
            while not consumer.done():
                with contextlib.suppress(queue.Full):
                    waiting.put(chunk, timeout=0.1)
                    return True
            return False

        try:
            if all(map(hand_over, chunks)) and hand_over(None):
                wait([consumer])
        finally:
            hand_over(None)
            if isinstance(fault := consumer.exception(), OSError):
                raise fault  # a failed write matters more than what ended the reading
    consumer.result()
