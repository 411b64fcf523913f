# SPDX-License-Identifier: GPL-3.0-or-later
"""Viterbi decoding with branch metrics of the user's own, and sequential (stack) decoding."""

import numpy as np
from numpy.typing import ArrayLike

from .. import _arguments, _native
from .._arrays import MOST_FRAME_VALUES, Bits, frame_values, numbers
from ..code import CodeLike, core_of


def decode_costs(code: CodeLike, costs: ArrayLike, termination: str = "zero_tail") -> Bits:
    """The message whose path has the lowest sum of `costs[step, pattern]`.

    A pattern is a step's outputs as a number, with the first output highest. The tail's steps have
    rows too. An infinite cost forbids a pattern.

    >>> decode_costs("7,5", [[4, 2, 2, 0], [1, 4, 0, 1], [4, 2, 2, 0]]).tolist()
    [1]
    """
    core, table = core_of(code), numbers("costs", costs, 2)
    if table.ndim != 2 or table.shape[1] != 1 << core.n() or table.dtype.kind == "c":
        raise ValueError(
            f"costs are {table.dtype} of shape {table.shape}; give a row of {1 << core.n()} real "
            "numbers for each step"
        )
    if table.size > MOST_FRAME_VALUES:
        raise ValueError(
            f"{table.size} costs are past the limit of {MOST_FRAME_VALUES}; split the frame"
        )
    return _native.decode_costs(
        core, np.ascontiguousarray(table, np.float64), _arguments.termination(termination)
    )


def decode_sequential(
    code: CodeLike,
    llrs: ArrayLike,
    termination: str = "zero_tail",
    max_nodes: int = 1_000_000,
    length: int | None = None,
) -> Bits | None:
    """The message of a frame of a rate 1/n code up to K=32, or None if the search gives up.

    The LLRs' scale matters: `to_llrs` makes them from values. A node takes 20 bytes.
    """
    options = _arguments.frame_options(termination, "float", 8, length, False)
    nodes = _arguments.count("max_nodes", max_nodes)
    decoder = _native.SequentialDecoder(core_of(code), options, nodes)
    return decoder.decode(frame_values(llrs, "float"))
