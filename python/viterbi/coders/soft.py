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
    """Turn BPSK values of any scale into log-likelihood ratios, ln(P(1) / P(0)).

    The signal level and the noise are estimated from the nearest 2,048 values.

    Parameters
    ----------
    values
        The received values. The rows of a 2-D array count as one stream.
    input
        The kind of value: "float" (any scale, 0 is an erasure), "int8", "uint8" or "hard" (bits).
        In each, the higher value means 1.
    soft_bits
        The width of "uint8" values, which run from 0 to 2^soft_bits - 1.

    Returns
    -------
    ndarray of float32
        The LLRs, in the shape of `values`.

    Examples
    --------
    >>> values = 1 + np.random.default_rng(1).standard_normal(20_000)  # its LLRs average 2
    >>> round(float(to_llrs(7 * values).mean()))
    2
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
    """Compute the LLRs of a frame's message bits with the BCJR (log-MAP) algorithm.

    Parameters
    ----------
    code
        A `Code`, or text for `Code.parse` such as "ccsds" or "171,133".
    llrs
        The LLRs, ln(P(1) / P(0)), of the received bits; or a 2-D array with one frame a row.
    termination
        "zero_tail" ends a frame in state 0 with a tail, "truncated" has no tail, and "tail_biting"
        starts in the state in which it ends.
    prior
        The a priori LLRs of the message bits. An infinity pins a bit.
    exact
        Whether to use log-MAP. False is max-log-MAP, which is faster and needs no true scale.
    coded
        Whether to return the LLRs of the sent bits too.

    Returns
    -------
    message : ndarray of float32
        The a posteriori LLRs of the message bits, which include `prior`.
    sent : ndarray of float32
        Only with `coded`: the a posteriori LLRs of the sent bits.

    Raises
    ------
    ValueError
        If the code has more than 16,384 states, or no message gives a frame of this length.

    Examples
    --------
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
    """Find a frame's likeliest messages with the list Viterbi algorithm.

    Parameters
    ----------
    code
        A `Code`, or text for `Code.parse` such as "ccsds" or "171,133".
    values
        The received values of one frame.
    size
        How many messages to find, up to 4,096.
    termination
        "zero_tail" ends a frame in state 0 with a tail, "truncated" has no tail, and "tail_biting"
        starts in the state in which it ends.
    input
        The kind of value: "float" (any scale, 0 is an erasure), "int8", "uint8" or "hard" (bits).
        In each, the higher value means 1.
    length
        The message's length in bits. It trims padding, and is needed where puncturing gives two
        messages the same coded length.
    soft_bits
        The width of "uint8" values, which run from 0 to 2^soft_bits - 1.

    Returns
    -------
    messages : ndarray of uint8
        One message a row, best first. A very short frame may have fewer than `size`.
    costs : ndarray of float64
        The path metric of each: the sum of the magnitudes of the values that it contradicts.

    Examples
    --------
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
    """Decode a frame that ends with a CRC, by CRC-aided list Viterbi decoding.

    Noise passes in about `list_size` / 2^width of frames. If the list takes that past 1 in 2,048, a
    warning gives the rate, and the `list_size` that fits the CRC.

    Parameters
    ----------
    code
        A `Code`, or text for `Code.parse` such as "ccsds" or "171,133".
    values
        The received values of one frame.
    crc
        A `Crc`, or text for `Crc.named`.
    list_size
        How many of the likeliest messages to try against the CRC, up to 4,096.
    termination
        "zero_tail" ends a frame in state 0 with a tail, "truncated" has no tail, and "tail_biting"
        starts in the state in which it ends.
    input
        The kind of value: "float" (any scale, 0 is an erasure), "int8", "uint8" or "hard" (bits).
        In each, the higher value means 1.
    length
        The message's length in bits, with the CRC. It trims padding, and is needed where puncturing
        gives two messages the same coded length.
    soft_bits
        The width of "uint8" values, which run from 0 to 2^soft_bits - 1.
    packed
        Whether each output byte holds eight message bits, in the CRC's bit order, instead of one.

    Returns
    -------
    ndarray of uint8, or None
        The likeliest message that passes, without its CRC. None if none does.

    Examples
    --------
    >>> from gnuradio.viterbi import Crc, encode
    >>> values = 2.0 * encode("ccsds", Crc.named("ccsds").append(b"Hello")) - 1
    >>> decode_checked("ccsds", values, "ccsds", packed=True).tobytes()
    b'Hello'
    """
    options = _arguments.frame_options(termination, input, soft_bits, length, packed)
    decoder = _native.CheckedDecoder(core_of(code), check_options(as_crc(crc), list_size), options)
    found = decoder.decode(frame_values(values, input))
    _arguments.warn(decoder.take_warnings())
    return found[0] if found else None
