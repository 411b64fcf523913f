# SPDX-License-Identifier: GPL-3.0-or-later
"""Work on an input that may pause, or be ended by a signal, without losing what was read."""

import contextlib
import queue
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

from numpy.typing import NDArray

from .._arrays import Chunks
from .source import PAUSE_SECONDS

QUEUED_CHUNKS = 2


def _arrivals(waiting: "queue.Queue[NDArray[Any] | None]") -> Chunks:
    chunk = waiting.get()
    while chunk is not None:
        yield chunk
        nothing = chunk[:0]
        try:
            chunk = waiting.get(timeout=PAUSE_SECONDS)
        except queue.Empty:
            chunk = nothing


def feed(chunks: Chunks, consume: Callable[[Chunks], None], backlog: int = 0) -> None:
    """Read in this thread, and consume in another, which Python's signal handlers never enter.

    If reading is interrupted or fails, the consumer sees an ordinary end of its input, and the
    exception is raised once it has finished.

    Parameters
    ----------
    chunks
        The input.
    consume
        Gets the same chunks, and an empty one for each `PAUSE_SECONDS` in which none came.
    backlog
        How many more chunks may wait for a busy consumer, for a source that cannot be held up.
    """
    waiting: queue.Queue[NDArray[Any] | None] = queue.Queue(QUEUED_CHUNKS + backlog)
    with ThreadPoolExecutor(1) as pool:
        consumer = pool.submit(consume, _arrivals(waiting))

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
