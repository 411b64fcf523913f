# SPDX-License-Identifier: GPL-3.0-or-later
"""Hold a stream of symbols until it shows its link."""

import collections
import math
import time
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._arrays import centred
from .codes import Match
from .links import FoundLink, search_link
from .sync_words import CODEWORD_BYTES

MOST_HELD = 1 << 22  # items; Meteor's interleaver needs 1.3 million to show a frame
ENOUGH_FRAMES = 3  # of data, to settle a link at once


class Schedule(NamedTuple):
    """When to search, in items. The default suits a file, whose frames nobody waits for."""

    first: int = 1 << 18
    """Of signal, for the first search. It is repeated whenever their number has doubled."""
    patience: int = 1 << 18
    """For which a link with few frames waits for a better one."""
    weak_patience: int = MOST_HELD
    """For which a weak signal may rise and show an outer code."""


class LinkSearch:
    """Searches at places that do not depend on how the stream is cut, and in its pauses.

    Parameters
    ----------
    input, soft_bits
        As for `LinkDecoder`.
    schedule
        When to search.
    matches
        The answer of `identify`, if it is known.
    """

    def __init__(
        self, input: str, soft_bits: int, schedule: Schedule, matches: list[Match] | None = None
    ) -> None:
        self.found: FoundLink | None = None
        """The best link so far."""
        self.is_settled = self.is_deferred = False
        """While the second is set, the items are only held."""
        self.held: collections.deque[tuple[NDArray[Any], bool]] = collections.deque()
        """The items from number `dropped` on, and whether each piece may hold a signal."""
        self.dropped = 0
        self._kind, self._schedule, self._matches = (input, soft_bits), schedule, matches
        self._count = self._unsearched = 0
        self._due, self._deadline = schedule.first, math.inf
        self._next_pause = 0.0

    def push(self, items: NDArray[Any], is_signal: bool = True) -> None:
        """Take more items. Known noise is held too, but is not searched, as that is slow."""
        while len(items):
            room = self._due - self._unsearched if is_signal else math.inf
            room = min(room, self._deadline - self._count)
            room = math.inf if self.is_settled or self.is_deferred else room
            piece, items = np.split(items, [int(min(room, len(items)))])
            self.held.append((piece.copy(), is_signal))
            self._count += len(piece)
            self._unsearched += len(piece) * is_signal
            if not self.is_settled:
                self._drop_oldest()
            if len(piece) == room:
                self._search(is_final=self._count >= self._deadline)

    def resume(self) -> None:
        """End a deferral, and search if that is due."""
        self.is_deferred = False
        if self._unsearched >= self._due:
            self._search(is_final=False)

    def pause(self) -> None:
        """Say that nothing more has come for now. Pauses cost half a core at most."""
        if self._unsearched and (started := time.monotonic()) >= self._next_pause:
            self._search(is_final=True)
            self._next_pause = 2 * time.monotonic() - started

    def flush(self) -> None:
        """End the stream, and settle for what it has shown."""
        if not self.is_settled:
            self._search(is_final=True)
            self.is_settled = self.found is not None

    def _drop_oldest(self) -> None:
        while (excess := self._count - self.dropped - MOST_HELD) > 0:
            piece, is_signal = self.held.popleft()
            self.dropped += min(excess, len(piece))
            if len(piece) > excess:
                self.held.appendleft((piece[excess:], is_signal))

    def _search(self, is_final: bool) -> None:
        pieces = [piece for piece, is_signal in self.held if is_signal]
        count = sum(map(len, pieces))
        if self._unsearched and count:
            items = centred(np.concatenate(pieces), *self._kind)
            self.found = search_link(items, self._matches) or self.found
        self._due = min(max(count, self._schedule.first), MOST_HELD * 3 // 4)
        self._unsearched = 0
        if self.found and self.found.is_weak:
            self._deadline = math.inf
            may_be_coded = self.found.link.payload_sizes[0] % CODEWORD_BYTES == 0
            self.is_settled = count >= self._schedule.weak_patience and not may_be_coded
        elif self.found:
            self.is_settled = is_final or self.found.frames >= ENOUGH_FRAMES
            self._deadline = min(self._deadline, self._count + self._schedule.patience)
