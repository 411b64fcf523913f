# SPDX-License-Identifier: GPL-3.0-or-later
"""Viterbi decoding with branch metrics of the user's own, and sequential (stack) decoding."""

import numpy as np
from numpy.typing import ArrayLike

from .. import _arguments, _native
from .._arrays import MOST_FRAME_VALUES, Bits, frame_values, numbers
from ..code import CodeLike, core_of


def decode_costs(code: CodeLike, costs: ArrayLike, termination: str = "zero_tail") -> Bits:
    """Decode a frame with the Viterbi algorithm, from branch metrics of your own.

    Parameters
    ----------
    code
        A `Code` with no puncturing, or text for `Code.parse`.
    costs
        `costs[step, pattern]` is the metric of the branches that send `pattern`, which is a step's
        outputs as a number with the first output highest. The tail's steps have rows too. An
        infinite cost forbids a pattern.
    termination
        "zero_tail" ends a frame in state 0 with a tail, "truncated" has no tail, and "tail_biting"
        starts in the state in which it ends.

    Returns
    -------
    ndarray of uint8
        The message whose path has the lowest sum of costs.

    Examples
    --------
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
            f"{table.size} costs exceed the limit of {MOST_FRAME_VALUES}; split the frame"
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
    """Decode a frame of a code too long for Viterbi decoding, with the stack algorithm.

    Parameters
    ----------
    code
        A rate 1/n `Code` with K up to 32, or text for `Code.parse` such as "wspr".
    llrs
        The LLRs of the received bits. Their scale matters; `to_llrs` makes them from values.
    termination
        "zero_tail" or "truncated". A truncated frame's last bits have almost no protection.
    max_nodes
        The most nodes to visit, up to 50 million. Each takes 20 bytes.
    length
        The message's length in bits. It trims padding, and is needed where puncturing gives two
        messages the same coded length.

    Returns
    -------
    ndarray of uint8, or None
        The message. None if the nodes run out, or if the best path fits the values too poorly.

    Examples
    --------
    >>> from gnuradio.viterbi import encode
    >>> decode_sequential("wspr", 8.0 * encode("wspr", [1, 0, 1, 1]) - 4).tolist()
    [1, 0, 1, 1]
    """
    options = _arguments.frame_options(termination, "float", 8, length, False)
    nodes = _arguments.count("max_nodes", max_nodes)
    decoder = _native.SequentialDecoder(core_of(code), options, nodes)
    return decoder.decode(frame_values(llrs, "float"))
