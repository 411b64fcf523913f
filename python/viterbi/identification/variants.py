# SPDX-License-Identifier: GPL-3.0-or-later
"""The standard codes, and the variants that differ from a code in output order and inversion."""

import functools
import itertools
import re
from collections.abc import Iterable, Iterator

import numpy as np

from ..code import VITERBI_STATES, Code

MOST_REORDERED_OUTPUTS = 4  # five outputs would have 120 orders
MOST_PAIRED_MEMORY = 6  # two such coders have 4,096 states


@functools.cache
def standards() -> dict[Code, list[str]]:
    """Return the catalogue's codes that Viterbi can decode, each with its names."""
    names: dict[Code, list[str]] = {}
    for name in Code.names():
        if (code := Code.named(name)).states <= VITERBI_STATES:
            names.setdefault(code, []).append(name)
    return names


def _spelled(code: Code, generators: Iterable[Iterable[int]], invert: Iterable[int]) -> Code:
    """Build an unpunctured code through its text, which draws no warning about other tools."""
    flags = list(invert)
    first, *others = ([f"{one:o}" for one in row] for row in generators)
    rows = [["~" * flag + one for flag, one in zip(flags, first, strict=True)], *others]
    text = "/".join(map(",".join, rows)) + f":K={','.join(map(str, code.constraint_lengths))}"
    if code.feedback:
        text += ":feedback=" + ",".join(f"{one:o}" for one in code.feedback)
    return Code.parse(text)


def inverted(code: Code, invert: Iterable[int]) -> Code:
    """Return `code` with these flags, one for each output, in place of its own inversions."""
    return _spelled(code, code.generators, invert).punctured(code.puncture or "1")


def without_feedback(code: Code) -> Code:
    """Return the feed-forward code that sends the same sequences, for other messages."""
    return Code.parse(re.sub(r":feedback=[\d,]+", "", str(code)))


def paired(code: Code) -> Code:
    """Return two coders of `code`, which has one input, as one: their outputs take turns."""
    (row,), length = code.generators, code.constraint_lengths[0]
    first = ",".join(
        f"{'~' * flag}{one:o},{'~' * flag}0" for one, flag in zip(row, code.invert, strict=True)
    )
    second = ",".join(f"0,{one:o}" for one in row)
    pattern = "".join(2 * flag for flag in code.puncture or "1")
    return Code.parse(f"{first}/{second}:K={length},{length}").punctured(pattern)


@functools.cache
def paired_standards() -> dict[Code, Code]:
    """Return the standard codes of which I and Q may have a coder each, with what the two make."""
    return {
        code: paired(code)
        for code in standards()
        if code.k == 1 and code.n == 2 and code.memory <= MOST_PAIRED_MEMORY and not code.feedback
    }


def _rearranged(code: Code, order: Iterable[int], invert: Iterable[int]) -> Iterator[Code]:
    """Reorder the outputs. The puncture pattern either stays or moves with them."""
    order = list(order)
    generators = [[row[output] for output in order] for row in code.generators]
    mother = _spelled(code, generators, invert)
    if not code.puncture:
        yield mother
        return
    yield mother.punctured(code.puncture)
    if len(code.puncture) % code.n == 0:
        yield mother.punctured(
            "".join(np.reshape(list(code.puncture), (-1, code.n))[:, order].flat)
        )


@functools.cache
def variants(code: Code, reordered: bool) -> list[Code]:
    """List a code with every choice of inverted outputs.

    Without `reordered` the outputs keep their order, or take both orders if there are two. With it,
    they take all the remaining orders.
    """
    orders = [tuple(range(code.n))]
    if code.n <= MOST_REORDERED_OUTPUTS:
        orders = list(itertools.permutations(range(code.n)))
    usual = 2 if code.n == 2 else 1
    found: dict[Code, None] = {}
    for order in orders[usual:] if reordered else orders[:usual]:
        # The search for polarity covers the inversions that start with a 1.
        for invert in itertools.product([0], *[(0, 1)] * (code.n - 1)):
            found |= dict.fromkeys(_rearranged(code, order, invert))
    return [one for one in found if not (one.puncture and one.is_catastrophic())]
