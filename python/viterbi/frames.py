"""Encode and decode whole frames."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _arguments, _native
from ._arrays import BITS_AS_SOFT, Bits, as_message, as_values, numbers, only_bits
from .code import CodeLike, core_of


def encode(
    code: CodeLike, bits: ArrayLike, termination: str = "zero_tail", packed: bool = False
) -> Bits:
    """Encode one frame, or a 2-D array with one frame a row.

    A message that does not fill its last k-bit symbol is padded with zeros.

    >>> encode("7,5", [1, 0, 1]).tolist()
    [1, 1, 1, 0, 0, 0, 1, 0, 1, 1]
    """
    encoder = _native.FrameEncoder(
        core_of(code), _arguments.termination(termination), _arguments.flag("packed", packed)
    )
    array = numbers("the message", bits, most_dimensions=2)
    shape = (*array.shape[:-1], encoder.output_size(array.shape[-1]))
    return encoder.encode(np.atleast_2d(as_message(array, most_dimensions=2))).reshape(shape)


def decode(
    code: CodeLike,
    values: ArrayLike,
    termination: str = "zero_tail",
    input: str = "float",
    length: int | None = None,
    soft_bits: int = 8,
    packed: bool = False,
    threads: int = 1,
) -> Bits:
    """Decode one frame, or a 2-D array with one frame a row.

    `length`, the message's bits, trims padding, and settles what puncturing leaves ambiguous.

    >>> decode("7,5", [1, 1, 0, 0, 0, 0, 1, 0, 1, 1], input="hard").tolist()
    [1, 0, 1]
    """
    options = _arguments.frame_options(termination, input, soft_bits, length, packed, threads)
    decoder = _native.FrameDecoder(core_of(code), options)
    array = numbers("values", values, most_dimensions=2)
    shape = (*array.shape[:-1], decoder.output_size(array.shape[-1]))
    has_few_levels = input == "hard" or (input == "uint8" and soft_bits < 8)
    if (
        not has_few_levels
        and array.dtype.kind in "iu"
        and only_bits(array)
        and 0 < array.sum() < array.size
    ):
        raise ValueError(BITS_AS_SOFT)
    messages = decoder.decode(np.atleast_2d(as_values(array, input)))
    _arguments.warn(decoder.take_warnings())
    return messages.reshape(shape)


def _bit_order(name: object) -> _native.BitOrder:
    return _arguments.choice("bit_order", name, _native.BitOrder.__members__)


def encode_bytes(code: CodeLike, data: Any, bit_order: str = "msb") -> bytes:
    """Encode bytes as one zero-tail frame. A last partial byte is padded with zeros."""
    return _native.encode_bytes(core_of(code), as_message(data), _bit_order(bit_order)).tobytes()


def decode_bytes(code: CodeLike, data: Any, length: int, bit_order: str = "msb") -> bytes:
    """Undo `encode_bytes`, and correct errors. `length` is the message's, in bytes.

    >>> decode_bytes("ccsds", encode_bytes("ccsds", b"test"), 4)
    b'test'
    """
    size = _arguments.count("length", length)
    return _native.decode_bytes(
        core_of(code), as_message(data), size, _bit_order(bit_order)
    ).tobytes()
