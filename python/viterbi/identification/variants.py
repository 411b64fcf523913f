# SPDX-License-Identifier: GPL-3.0-or-later
"""The standard codes, and the ways in which senders wire them."""

import functools
import itertools
import re
from collections.abc import Iterable, Iterator

import numpy as np

from ..code import Code

MOST_STATES = 1 << 16


@functools.cache
def standards() -> dict[Code, list[str]]:
    """Those that Viterbi can decode, with their names."""
    names: dict[Code, list[str]] = {}
    for name in Code.names():
        if (code := Code.named(name)).states <= MOST_STATES:
            names.setdefault(code, []).append(name)
    return names


def _spelled(code: Code, generators: Iterable[Iterable[int]], invert: Iterable[int]) -> Code:
    """From text, which is never taken for another tool's numbers. It is not punctured."""
    flags = list(invert)
    first, *others = ([f"{one:o}" for one in row] for row in generators)
    rows = [["~" * flag + one for flag, one in zip(flags, first, strict=True)], *others]
    text = "/".join(map(",".join, rows)) + f":K={','.join(map(str, code.constraint_lengths))}"
    if code.feedback:
        text += ":feedback=" + ",".join(f"{one:o}" for one in code.feedback)
    return Code.parse(text)


def inverted(code: Code, invert: Iterable[int]) -> Code:
    return _spelled(code, code.generators, invert).punctured(code.puncture or "1")


def without_feedback(code: Code) -> Code:
    """It sends the same sequences, for other messages."""
    return Code.parse(re.sub(r":feedback=[\d,]+", "", str(code)))


def _rearranged(code: Code, order: Iterable[int], invert: Iterable[int]) -> Iterator[Code]:
    """With the outputs in another order; the puncture pattern either stays or moves with them."""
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
    """With any inversions, and either output order if n = 2; or in the other orders."""
    orders = list(itertools.permutations(range(code.n))) if code.n <= 4 else [(*range(code.n),)]
    usual = 2 if code.n == 2 else 1
    found: dict[Code, None] = {}
    for order in orders[usual:] if reordered else orders[:usual]:
        # The search for polarity covers the inversions that start with a 1.
        for invert in itertools.product([0], *[(0, 1)] * (code.n - 1)):
            found |= dict.fromkeys(_rearranged(code, order, invert))
    return [one for one in found if not (one.puncture and one.is_catastrophic())]
