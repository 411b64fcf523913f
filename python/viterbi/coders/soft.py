# SPDX-License-Identifier: GPL-3.0-or-later
"""Soft output, and lists of messages. An LLR is ln(P(1) / P(0))."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _arguments, _native
from .._arrays import Bits, as_values, frame_values, numbers
from ..code import CodeLike, CrcLike, as_crc, check_options, core_of

Llrs = NDArray[np.float32]


def to_llrs(values: ArrayLike, input: str = "float", soft_bits: int = 8) -> Llrs:
    """LLRs of BPSK values of any scale, from the level and the noise of the nearest 2,048.

    The rows of a 2-D array count as one stream.
    """
    items = as_values(numbers("values", values, 2), input)
    return _native.to_llrs(items, _arguments.input_kind(input, soft_bits)).reshape(items.shape)


def decode_soft(
    code: CodeLike,
    llrs: ArrayLike,
    termination: str = "zero_tail",
    prior: ArrayLike | None = None,
    exact: bool = True,
    coded: bool = False,
) -> Any:
    """The LLRs of a frame's message, by the BCJR algorithm; or of each row of a 2-D array.

    `prior` has the message bits' own LLRs, where an infinity pins a bit; the result includes it.
    Without `exact` it is max-log. With `coded`, the result is a pair with the sent bits' LLRs.

    >>> decode_soft("7,5", [2, 2, 2, -2, -2, -2, 2, -2, 2, 2], exact=False).round().tolist()
    [10.0, -10.0, 10.0]
    """
    decoder = _native.SoftFrameDecoder(
        core_of(code), _arguments.termination(termination), _arguments.flag("exact", exact)
    )
    given = numbers("llrs", llrs, 2)
    shape = (*given.shape[:-1], decoder.message_size(given.shape[-1]))
    array = as_values(given, "float")
    known = None if prior is None else as_values(numbers("prior", prior, 2), "float")
    if known is not None:
        if known.shape not in (shape, shape[-1:]):
            raise ValueError(f"prior has shape {known.shape}; give {shape}, as the message has")
        known = np.ascontiguousarray(np.broadcast_to(known, shape))
    message, sent = decoder.decode(np.atleast_2d(array), known, _arguments.flag("coded", coded))
    return (message.reshape(shape), sent.reshape(array.shape)) if coded else message.reshape(shape)


def decode_list(
    code: CodeLike,
    values: ArrayLike,
    size: int,
    termination: str = "zero_tail",
    input: str = "float",
    length: int | None = None,
    soft_bits: int = 8,
) -> tuple[Bits, NDArray[np.float64]]:
    """A frame's `size` likeliest messages, best first, one a row; and their costs.

    A cost is the sum of the magnitudes of the values that the message contradicts.

    >>> messages, costs = decode_list("7,5", [1, 1, 1, 0, 1, 0], 2, input="hard")
    >>> messages.tolist(), costs.round().tolist()
    ([[1], [0]], [1.0, 4.0])
    """
    options = _arguments.frame_options(termination, input, soft_bits, length, False)
    decoder = _native.ListDecoder(core_of(code), _arguments.integer("size", size), options)
    messages, costs = decoder.decode(frame_values(values, input))
    return messages.reshape(len(costs), -1), np.maximum(costs, 0)


def decode_checked(
    code: CodeLike,
    values: ArrayLike,
    crc: CrcLike,
    list_size: int = 32,
    termination: str = "zero_tail",
    input: str = "float",
    length: int | None = None,
    soft_bits: int = 8,
    packed: bool = False,
) -> Bits | None:
    """The likeliest of `list_size` messages that ends with its CRC, without that; or None.

    Noise passes in about `list_size` / 2^width of frames. If the list takes that past 1 in 2,048,
    a warning gives the rate, and the `list_size` that fits the CRC. `length` counts the CRC's bits,
    and `packed` fills bytes in the CRC's bit order.
    """
    options = _arguments.frame_options(termination, input, soft_bits, length, packed)
    decoder = _native.CheckedDecoder(core_of(code), check_options(as_crc(crc), list_size), options)
    found = decoder.decode(frame_values(values, input))
    _arguments.warn(decoder.take_warnings())
    return found[0] if found else None
