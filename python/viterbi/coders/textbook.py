# SPDX-License-Identifier: GPL-3.0-or-later
"""The encoder and the Viterbi algorithm as a textbook gives them: to be read, not to be fast.

Nothing here uses the C++ encoder, trellis or decoder, so each checks the other.
"""

from collections import deque
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..code import Code

Bit = Any  # 0 or 1, or an array of them to take many branches at once
Registers = list[list[Bit]]  # one for each input, with its newest bit first
Metric = Callable[[NDArray[np.float64], NDArray[np.int64]], float]
"""The cost of a branch, from a step's n received values and the n bits that the branch sends."""


def digits(number: Any, width: int) -> list[Bit]:
    """Split a number into bits.

    Parameters
    ----------
    number
        An integer, or an array of them.
    width
        How many bits to give.

    Returns
    -------
    list
        The bits, highest first.
    """
    return [number >> place & 1 for place in reversed(range(width))]


def tapped(polynomial: int, window: list[Bit]) -> Bit:
    """Add up, modulo 2, the bits that a polynomial taps.

    Parameters
    ----------
    polynomial
        A generator or feedback polynomial. Its highest bit taps the newest.
    window
        The entering bit and the register, newest first.

    Returns
    -------
    int or ndarray
        The sum.
    """
    return (
        sum(tap * bit for tap, bit in zip(digits(polynomial, len(window)), window, strict=True)) % 2
    )


def step(code: Code, registers: Registers, symbol: Any) -> tuple[Registers, list[Bit]]:
    """Shift one k-bit symbol into the encoder.

    Parameters
    ----------
    code
        The code.
    registers
        A list of bits for each input, newest first.
    symbol
        The message bits as a number, with the first input's highest.

    Returns
    -------
    registers : list
        The registers after the step.
    sent : list
        The n bits that are sent, before any puncturing.

    Examples
    --------
    >>> code = Code.parse("7,5")
    >>> step(code, empty_registers(code), 1)
    ([[1, 0]], [1, 1])
    """
    windows = []
    for row, (bit, register) in enumerate(zip(digits(symbol, code.k), registers, strict=True)):
        entering = tapped(code.feedback[row], [bit, *register]) if code.feedback else bit
        windows.append([entering, *register])
    sent = [
        (sum(map(tapped, column, windows)) + inverted) % 2
        for column, inverted in zip(zip(*code.generators, strict=True), code.invert, strict=True)
    ]
    return [window[:-1] for window in windows], sent


def empty_registers(code: Code) -> Registers:
    """Make the registers of an encoder in state 0.

    Parameters
    ----------
    code
        The code.

    Returns
    -------
    list
        A list of zeros for each input.
    """
    return [[0] * (length - 1) for length in code.constraint_lengths]


class Trellis:
    """Every branch of one step. Row s of each table describes the 2^k branches into state s.

    A state's number holds the registers' bits, from the newest (highest) to the oldest.

    Parameters
    ----------
    code
        The code.

    Attributes
    ----------
    left
        The state that each branch leaves.
    symbol
        The message symbol of each branch.
    pattern
        For each branch, the row of `patterns` that it sends.
    patterns
        The different outputs of the branches, with n bits in each row.
    """

    def __init__(self, code: Code) -> None:
        cells = [
            (row, age)
            for age in range(code.memory)
            for row, length in enumerate(code.constraint_lengths)
            if age < length - 1
        ]
        # Try every symbol in every state.
        left, symbol = np.divmod(np.arange(code.states << code.k), 1 << code.k)
        registers = empty_registers(code)
        for (row, age), bit in zip(cells, digits(left, len(cells)), strict=True):
            registers[row][age] = bit.astype(np.uint8)
        registers, sent = step(code, registers, symbol.astype(np.uint8))
        entered = np.zeros_like(left)
        for row, age in cells:
            entered = 2 * entered + registers[row][age]

        # Group the branches by the state that they enter, lowest state left first.
        order = np.argsort(entered, kind="stable").reshape(code.states, -1)
        self.left = left[order]
        self.symbol = symbol[order]
        # Many branches send the same bits, and so have the same cost.
        word = sum(bit.astype(int) << place for place, bit in enumerate(reversed(sent)))
        words, which = np.unique(word, return_inverse=True)
        self.patterns = np.stack(digits(words, code.n), axis=1)
        self.pattern = which[order]


def disagreement(values: NDArray[np.float64], bits: NDArray[np.int64]) -> Any:
    """Compute branch metrics: the sum of the magnitudes of the values that a branch contradicts.

    For values of +-1 this is the Hamming distance. For soft values it ranks paths as the Euclidean
    distance does, and so is the maximum-likelihood metric in Gaussian noise.

    Parameters
    ----------
    values
        A step's n received values. Positive means 1.
    bits
        The n bits that a branch sends, or a row of them for each branch.

    Returns
    -------
    float or ndarray
        The metric of each branch. The lowest is best.
    """
    return np.sum(np.abs(values) * ((values > 0) != bits), axis=-1)


class Viterbi:
    """The Viterbi algorithm, which keeps the best path into each state: its survivor.

    Parameters
    ----------
    code
        The code.
    depth
        The traceback depth. It keeps the decisions of the last `depth` + 1 steps.
    start_state
        The encoder's first state. None joins the stream anywhere.

    Attributes
    ----------
    trellis
        The code's `Trellis`.
    weights
        The path metric of each state's survivor.
    decisions
        For each kept step and each state, which branch into it survived.

    Examples
    --------
    >>> search = Viterbi(Code.parse("7,5"), depth=10, start_state=0)
    >>> for values in np.array([[1, 1], [1, -1], [1, 1]]):
    ...     search.advance(disagreement(values, search.trellis.patterns))
    >>> [symbol for state, symbol in search.trace(0)]
    [1, 0, 0]
    """

    def __init__(self, code: Code, depth: int, start_state: int | None = None) -> None:
        self.trellis = Trellis(code)
        self.weights = np.zeros(code.states)
        if start_state is not None:
            self.weights[np.arange(code.states) != start_state] = np.inf
        self.decisions: deque[NDArray[np.uint8]] = deque(maxlen=depth + 1)

    def advance(self, costs: NDArray[np.float64]) -> None:
        """Take one step: add, compare, select.

        Parameters
        ----------
        costs
            The branch metric of each row of `trellis.patterns`.
        """
        candidates = self.weights[self.trellis.left] + costs[self.trellis.pattern]
        self.decisions.append(candidates.argmin(axis=1).astype(np.uint8))
        self.weights = candidates.min(axis=1)

    def trace(self, state: int) -> list[tuple[int, int]]:
        """Trace a state's survivor back.

        Parameters
        ----------
        state
            The state in which the path ends.

        Returns
        -------
        list of tuple
            The state left and the message symbol of each kept step, oldest first.
        """
        path = []
        for decision in reversed(self.decisions):
            branch = state, decision[state]
            state = int(self.trellis.left[branch])
            path.append((state, int(self.trellis.symbol[branch])))
        return path[::-1]
