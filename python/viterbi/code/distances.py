# SPDX-License-Identifier: GPL-3.0-or-later
"""A code's free distance and spectrum, from its trellis."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _arguments, _native

MOST_BRANCHES = 1 << 24
MOST_TERMS = 100
UNREACHED = 1 << 30


class Spectrum(NamedTuple):
    """Error events by weight: item i of each list is for weight `distance` + i.

    For a punctured code they are summed over the steps of a period at which an event can start.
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


class _Graph:
    """The trellis over one puncture period, with the weights of its branches."""

    def __init__(self, code: _native.Code) -> None:
        left, symbols, outputs = _native.branch_table(code)
        self.period = period_steps(code)
        self.states = 1 << code.state_bits()
        if self.period * left.size > MOST_BRANCHES:
            raise ValueError(
                f"{self.period} steps of {left.size} branches in a puncture period are past the "
                f"limit of {MOST_BRANCHES} for analysis; analyse a shorter pattern"
            )
        by_origin = np.lexsort((symbols.ravel(), left.ravel())).reshape(left.shape)
        self.entered = by_origin >> code.k()  # [state][message symbol]
        self.message_weight = _ones(np.arange(1 << code.k()), code.k())
        # Inverted outputs change no distance, so take the zero branch's output off.
        changed = (outputs.ravel() ^ outputs[0, 0])[by_origin]
        pattern = np.array([int(flag) for flag in code.puncture() or "1"])
        sent = np.resize(pattern, (self.period, code.n())) @ (1 << np.arange(code.n()))
        weight_of = _ones(np.arange(1 << code.n()), code.n())
        self.weight = weight_of[changed & sent[:, None, None]]  # [phase][state][symbol]
        self.way_home = self._ways_home()

    def _ways_home(self) -> NDArray[np.int32]:
        """The least weight from each phase and state to state 0 (Bellman-Ford)."""
        home = np.full((self.period, self.states), UNREACHED, np.int32)
        home[:, 0] = 0
        while True:
            before = home.copy()
            for phase in reversed(range(self.period)):
                onward = self.weight[phase] + home[(phase + 1) % self.period][self.entered]
                home[phase] = np.minimum(home[phase], onward.min(axis=1))
            if np.array_equal(home, before):
                return home

    def lightest_events(self) -> NDArray[np.int32]:
        """The lightest event that starts at each phase with each nonzero symbol."""
        onward = np.roll(self.way_home, -1, axis=0)[:, self.entered[0, 1:]]
        return np.asarray(self.weight[:, 0, 1:] + onward)

    def has_silent_loop(self) -> bool:
        """Whether a path can stay away from state 0 for ever, and gain no weight."""
        alive = np.ones((self.period, self.states), bool)
        alive[:, 0] = False
        while True:
            before = alive.sum()
            for phase in reversed(range(self.period)):
                stays = (self.weight[phase] == 0) & alive[(phase + 1) % self.period][self.entered]
                alive[phase] &= stays.any(axis=1)
            if alive.sum() == before:
                return bool(before)


def free_distance(code: _native.Code) -> int:
    return int(_Graph(code).lightest_events().min())


def _merged(
    keys: NDArray[np.int64], tallies: NDArray[Any]
) -> tuple[NDArray[np.int64], NDArray[Any]]:
    """Sum the rows of `tallies` that have the same key, with no overflow."""
    if len(keys) == 0:
        return keys, tallies
    if tallies.dtype != object and tallies.max() > 1 << 40:
        tallies = tallies.astype(object)
    order = np.argsort(keys, kind="stable")
    firsts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    return keys[order][firsts], np.add.reduceat(tallies[order], firsts)


def spectrum(code: _native.Code, terms: int = 5) -> Spectrum:
    """Count paths step by step, keeping only those that can still end within `terms` weights."""
    terms = _arguments.integer("terms", terms)
    if not 1 <= terms <= MOST_TERMS:
        raise ValueError(f"terms={terms} is out of range; use 1 to {MOST_TERMS}")
    graph = _Graph(code)
    if code.is_catastrophic() or graph.has_silent_loop():
        raise ValueError(
            f"code {_arguments.shown(str(code))} is catastrophic, or has a needless state: it has "
            "endless events of one weight, and so no spectrum; remove its generators' common factor"
        )
    lightest = graph.lightest_events()
    distance = int(lightest.min())

    # A path is (phase, state, excess): how far above the free distance it would end at best.
    phase, symbol = np.nonzero(lightest < distance + terms)
    excess = lightest[phase, symbol] - distance
    state = graph.entered[0, symbol + 1]
    # Each row counts paths, and the message bits that they have wrong.
    tallies = np.stack([np.ones_like(symbol), graph.message_weight[symbol + 1]], axis=1)
    totals = np.zeros((terms, 2), object)
    while len(state):
        phase = (phase + 1) % graph.period
        keys, tallies = _merged((state * graph.period + phase) * terms + excess, tallies)
        state, phase, excess = np.unravel_index(keys, (graph.states, graph.period, terms))
        np.add.at(totals, excess[state == 0], tallies[state == 0].astype(object))

        entered = graph.entered[state]
        onward = graph.way_home[(phase[:, None] + 1) % graph.period, entered]
        grown = (
            graph.weight[phase, state] + onward + (excess - graph.way_home[phase, state])[:, None]
        )
        path, symbol = np.nonzero((grown < terms) & (state != 0)[:, None])
        phase, state, excess = phase[path], entered[path, symbol], grown[path, symbol]
        tallies = tallies[path]
        tallies[:, 1] += tallies[:, 0] * graph.message_weight[symbol]
    return Spectrum(distance, totals[:, 0].tolist(), totals[:, 1].tolist())
