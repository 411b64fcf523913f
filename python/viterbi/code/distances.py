# SPDX-License-Identifier: GPL-3.0-or-later
"""A code's free distance and distance spectrum, by a breadth-first search of its trellis."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _arguments, _native

MOST_BRANCHES = 1 << 24  # in a puncture period; their weights then take 64 MB
MOST_TERMS = 100  # a round limit on the running time
UNREACHED = 1 << 30  # an infinite weight, which can still be added to in an int32
MOST_INT64_COUNT = 1 << 40  # 2^23 of these still sum within an int64; larger ones are Python ints


class Spectrum(NamedTuple):
    """A code's distance spectrum.

    For a punctured code the counts are summed over the steps of a period at which an error event
    can start.

    Attributes
    ----------
    distance
        The free distance.
    events
        Item i is the number of error events of weight `distance` + i.
    bit_weights
        Item i is the number of wrong message bits in all of those events.
    """

    distance: int
    events: list[int]
    bit_weights: list[int]


def period_steps(code: _native.Code) -> int:
    """Steps after which the puncture pattern starts again."""
    length = len(code.puncture() or "1")
    return length // math.gcd(length, code.n())


def _ones(values: NDArray[np.int64], bits: int) -> NDArray[np.int32]:
    return sum((values >> bit & 1 for bit in range(bits)), np.zeros_like(values)).astype(np.int32)


class _PeriodicTrellis:
    """The trellis over one puncture period, with the weights of its branches."""

    def __init__(self, code: _native.Code) -> None:
        origins, symbols, outputs = _native.branch_table(code)
        self.period = period_steps(code)
        self.states = 1 << code.state_bits()
        if self.period * origins.size > MOST_BRANCHES:
            raise ValueError(
                f"{self.period} steps of {origins.size} branches in a puncture period are past "
                f"the limit of {MOST_BRANCHES} for analysis; analyse a shorter pattern"
            )
        by_origin = np.lexsort((symbols.ravel(), origins.ravel())).reshape(origins.shape)
        self.next_state = by_origin >> code.k()  # [state][message symbol]
        self.message_weight = _ones(np.arange(1 << code.k()), code.k())
        # Inverted outputs change no distance, so take the zero branch's output off.
        changed = (outputs.ravel() ^ outputs[0, 0])[by_origin]
        pattern = np.array([int(flag) for flag in code.puncture() or "1"])
        sent = np.resize(pattern, (self.period, code.n())) @ (1 << np.arange(code.n()))
        weight_of = _ones(np.arange(1 << code.n()), code.n())
        self.weight = weight_of[changed & sent[:, None, None]]  # [phase][state][symbol]
        self.distance_to_zero = self._distances_to_zero()

    def _distances_to_zero(self) -> NDArray[np.int32]:
        """The least weight from each phase and state to state 0 (Bellman-Ford)."""
        distance = np.full((self.period, self.states), UNREACHED, np.int32)
        distance[:, 0] = 0
        while True:
            before = distance.copy()
            for phase in reversed(range(self.period)):
                onward = self.weight[phase] + distance[(phase + 1) % self.period][self.next_state]
                distance[phase] = np.minimum(distance[phase], onward.min(axis=1))
            if np.array_equal(distance, before):
                return distance

    def least_event_weights(self) -> NDArray[np.int32]:
        """The least weight of an error event, by its starting phase and nonzero first symbol."""
        onward = np.roll(self.distance_to_zero, -1, axis=0)[:, self.next_state[0, 1:]]
        return np.asarray(self.weight[:, 0, 1:] + onward)

    def has_zero_weight_loop(self) -> bool:
        """Whether a path can stay away from state 0 for ever, and gain no weight."""
        alive = np.ones((self.period, self.states), bool)
        alive[:, 0] = False
        while True:
            before = alive.sum()
            for phase in reversed(range(self.period)):
                onward = alive[(phase + 1) % self.period][self.next_state]
                stays = (self.weight[phase] == 0) & onward
                alive[phase] &= stays.any(axis=1)
            if alive.sum() == before:
                return bool(before)


def free_distance(code: _native.Code) -> int:
    """The least weight of an error event."""
    return int(_PeriodicTrellis(code).least_event_weights().min())


def _merged(
    keys: NDArray[np.int64], counts: NDArray[Any]
) -> tuple[NDArray[np.int64], NDArray[Any]]:
    """Sum the rows of `counts` that have the same key, with no overflow."""
    if len(keys) == 0:
        return keys, counts
    if counts.dtype != object and counts.max() > MOST_INT64_COUNT:
        counts = counts.astype(object)
    order = np.argsort(keys, kind="stable")
    firsts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    return keys[order][firsts], np.add.reduceat(counts[order], firsts)


def spectrum(code: _native.Code, terms: int = 5) -> Spectrum:
    """Count paths step by step, keeping only those that can still end within `terms` weights."""
    terms = _arguments.integer("terms", terms)
    if not 1 <= terms <= MOST_TERMS:
        raise ValueError(f"terms={terms} is out of range; use 1 to {MOST_TERMS}")
    trellis = _PeriodicTrellis(code)
    if code.is_catastrophic() or trellis.has_zero_weight_loop():
        raise ValueError(
            f"code {_arguments.shown(str(code))} is catastrophic, or has a redundant state: it has "
            "infinitely many error events of one weight, and so no spectrum; remove its "
            "generators' common factor"
        )
    least = trellis.least_event_weights()
    distance = int(least.min())

    # A path is (phase, state, excess): how far above the free distance it would end at best.
    phase, symbol = np.nonzero(least < distance + terms)
    excess = least[phase, symbol] - distance
    state = trellis.next_state[0, symbol + 1]
    # Each row counts paths, and the message bits that they have wrong.
    counts = np.stack([np.ones_like(symbol), trellis.message_weight[symbol + 1]], axis=1)
    totals = np.zeros((terms, 2), object)
    while len(state):
        phase = (phase + 1) % trellis.period
        keys, counts = _merged((state * trellis.period + phase) * terms + excess, counts)
        state, phase, excess = np.unravel_index(keys, (trellis.states, trellis.period, terms))
        np.add.at(totals, excess[state == 0], counts[state == 0].astype(object))

        next_state = trellis.next_state[state]
        onward = trellis.distance_to_zero[(phase[:, None] + 1) % trellis.period, next_state]
        grown = (
            trellis.weight[phase, state]
            + onward
            + (excess - trellis.distance_to_zero[phase, state])[:, None]
        )
        path, symbol = np.nonzero((grown < terms) & (state != 0)[:, None])
        phase, state, excess = phase[path], next_state[path, symbol], grown[path, symbol]
        counts = counts[path]
        counts[:, 1] += counts[:, 0] * trellis.message_weight[symbol]
    return Spectrum(distance, totals[:, 0].tolist(), totals[:, 1].tolist())
