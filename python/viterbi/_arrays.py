# SPDX-License-Identifier: GPL-3.0-or-later
"""Turn users' lists and arrays into the contiguous ones that the C++ core takes."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arguments import input_kind, shown, warn

Bits = NDArray[np.uint8]
Chunks = Iterator[NDArray[Any]]

ITEM_TYPES: dict[str, type[np.generic]] = {
    "float": np.float32,
    "int8": np.int8,
    "uint8": np.uint8,
    "hard": np.uint8,
    "complex": np.complex64,
}
"""The item that each input kind takes."""

MOST_FRAME_VALUES = 1 << 24  # limits::frame_values of the C++ core

BITS_AS_SOFT = 'the soft values are bits, all 0 or 1, and would not decode; use input="hard"'


def numbers(name: str, items: Any, most_dimensions: int) -> NDArray[Any]:
    """The argument `name` as a numeric array, with no change of type. Bytes become uint8."""
    if isinstance(items, bytes | bytearray):
        return np.frombuffer(items, np.uint8)
    if isinstance(items, np.ma.MaskedArray) and np.any(items.mask):
        raise ValueError(f"{name} has masked items; fill them, with 0 for an erasure")
    try:
        array = np.asarray(items)
    except ValueError:
        raise ValueError(
            f"{name} has rows of different lengths; give one frame at a time"
        ) from None
    if array.dtype.kind not in "biufc" or array.ndim == 0:
        raise ValueError(f"{name}={shown(items)} is not a list of numbers; give a list or an array")
    if array.ndim > most_dimensions:
        wanted = "a flat array" if most_dimensions == 1 else "one frame, or one frame a row"
        raise ValueError(f"{name} has shape {array.shape}; give {wanted}")
    return array


def _as_bytes(name: str, array: NDArray[Any], item: type[np.generic], advice: str) -> NDArray[Any]:
    if array.dtype.kind == "c":
        raise ValueError(f"{name} is complex; {advice}")
    with np.errstate(invalid="ignore"):
        converted = np.ascontiguousarray(array, item)
    if array.dtype != item and not np.array_equal(converted, array):
        raise ValueError(f"{name} holds {array[converted != array][0]}; {advice}")
    return converted


def as_message(items: Any, most_dimensions: int = 1) -> Bits:
    """Message bits, or packed bytes, as uint8."""
    array = numbers("the message", items, most_dimensions)
    return _as_bytes("the message", array, np.uint8, "give bits, 0 or 1, or bytes if packed")


def watch_message(watch: _native.InputWatch | None, message: Bits) -> None:
    """Warn if a message that should hold one bit a byte looks like something else."""
    if watch:
        warn(watch.look(input_kind("hard", 8), message, True))


def as_values(array: NDArray[Any], input: str) -> NDArray[Any]:
    """The result of `numbers`, as the items of an input kind."""
    if array.dtype.kind == "b" and input != "hard":
        raise ValueError(BITS_AS_SOFT)
    if input not in ("float", "complex"):
        wanted = {"int8": "-128 to 127", "uint8": "0 to 255", "hard": "0 or 1"}[input]
        advice = f'input="{input}" takes {wanted}, and input="float" any real number'
        return _as_bytes("values", array, ITEM_TYPES[input], advice)
    if array.size and (array.dtype.kind == "c") != (input == "complex"):
        advice = 'use input="float"' if input == "complex" else "give real values, I and Q in turn"
        raise ValueError(f'values of type {array.dtype} do not suit input="{input}"; {advice}')
    with np.errstate(over="ignore"):
        return np.ascontiguousarray(array, ITEM_TYPES[input])


def _is_ready(items: Any, input: str) -> bool:
    """Whether the core takes these as they are. More checks would outlast a small piece."""
    is_array = type(items) is np.ndarray and items.ndim == 1
    return is_array and items.dtype == ITEM_TYPES[input] and items.flags.c_contiguous


def received_numbers(items: Any, input: str, most_dimensions: int) -> NDArray[Any]:
    """As `numbers`, for received values."""
    if isinstance(items, bytes | bytearray) and input == "float" and _look_like_floats(items):
        warn(["each of these bytes counts as one value; give np.frombuffer(values, np.float32)"])
        return np.frombuffer(items, np.int8)  # which spares a second warning
    return numbers("values", items, most_dimensions)


def _look_like_floats(data: bytes | bytearray) -> bool:
    """Whether nine in ten of the first words, read as float32, lie between about 2^-13 and 2^9."""
    exponents = np.frombuffer(data, np.uint8)[3:4096:4] & 0x7F  # each one's top 7 bits
    is_whole = len(data) % 4 == 0 and len(exponents) >= 4
    return is_whole and bool(np.mean(abs(exponents - 62.0) < 6) > 0.9)


def flat_values(items: Any, input: str) -> NDArray[Any]:
    """Received values as a 1-D array of an input kind's items."""
    ready: NDArray[Any] = (
        items if _is_ready(items, input) else as_values(received_numbers(items, input, 1), input)
    )
    return ready


def frame_values(items: Any, input: str) -> NDArray[Any]:
    """As `flat_values`. A frame past the limit is refused before it is copied."""
    array = received_numbers(items, input, 1)
    if len(array) > MOST_FRAME_VALUES:
        raise ValueError(
            f"a frame of {len(array)} values exceeds the limit of {MOST_FRAME_VALUES}; split it"
        )
    return as_values(array, input)


def only_bits(array: NDArray[Any]) -> bool:
    """Whether every value is 0 or 1."""
    # Real soft values show themselves at once, which spares a pass over a large batch.
    return set(array.flat[:16].tolist()) <= {0, 1} and bool(np.all((array == 0) | (array == 1)))


def centred(items: NDArray[Any], input: str, soft_bits: int) -> NDArray[Any]:
    """The items of an input kind, as numbers whose sign is the bit."""
    middle = {"hard": 0.5, "uint8": (2**soft_bits - 1) / 2}.get(input, 0)
    return items - np.float32(middle)
