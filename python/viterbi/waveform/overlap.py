# SPDX-License-Identifier: GPL-3.0-or-later
"""Cut a stream into overlapping blocks, at places that do not depend on how it arrives."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .dsp import Signal


class Block(NamedTuple):
    """A part of a stream."""

    start: int
    """The place of its first item in the stream."""
    items: Signal
    is_last: bool = False


class Overlap:
    """Gives blocks of `size` items, of which each begins `hop` after the one before."""

    def __init__(self, size: int, hop: int) -> None:
        self._size, self._hop = size, hop
        self._held: Signal | None = None
        self._start = self._count = 0

    def push(self, items: Signal) -> Iterator[Block]:
        """The blocks that these items complete. Each is valid until the next is asked for."""
        while len(items):
            if self._held is None:
                self._held = np.empty(self._size, items.dtype)
            taken, items = np.split(items, [self._size - self._count])
            self._held[self._count : self._count + len(taken)] = taken
            self._count += len(taken)
            if self._count == self._size:
                yield Block(self._start, self._held)
                self._count -= self._hop
                self._start += self._hop
                self._held[: self._count] = self._held[self._hop :]

    def rest(self) -> Iterator[Block]:
        """The incomplete block at the end, unless the stream was empty."""
        if self._held is not None:
            yield Block(self._start, self._held[: self._count], True)
