# SPDX-License-Identifier: GPL-3.0-or-later
"""Encode and decode whole frames."""

import functools
import threading
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _arguments, _native
from .._arrays import (
    BITS_AS_SOFT,
    Bits,
    as_message,
    as_values,
    numbers,
    only_bits,
    received_numbers,
    watch_message,
)
from ..code import Code, CodeLike, as_code, catalogue, core_of

# Both are round figures. They change the speed and the memory, never the bits.
MOST_CACHED_VALUES = 1 << 16  # `decode` keeps no decoder whose buffers have grown past this
SHORT_FRAME = 1024  # values; with up to 64 states it takes microseconds, and keeps the GIL


class _Default(str):
    """A default that can be told from the same word, typed."""


_ZERO_TAIL = _Default("zero_tail")


class FrameEncoder:
    """As `encode`, with its tables built once. Threads may share one."""

    def __init__(
        self,
        code: CodeLike,
        termination: str = "zero_tail",
        packed: bool = False,
        start_state: int = 0,
    ) -> None:
        self._packed = _arguments.flag("packed", packed)
        state = _arguments.integer("start_state", start_state)
        self._core = _native.FrameEncoder(
            core_of(code), _arguments.termination(termination), packed, state
        )
        self._lock = threading.Lock()

    def encode(self, bits: ArrayLike) -> Bits:
        array = numbers("the message", bits, most_dimensions=2)
        shape = (*array.shape[:-1], self._core.output_size(array.shape[-1]))
        rows = np.atleast_2d(as_message(array, most_dimensions=2))
        if len(rows) > 2 and rows.shape[1] == 1 and not self._packed:
            _arguments.warn(
                [f"a column is {len(rows)} frames of one bit; for one frame, ravel() it"]
            )
        watch_message(None if self._packed else _native.InputWatch.of_message(), rows)
        with self._lock:
            return self._core.encode(rows).reshape(shape)


class FrameDecoder:
    """As `decode`, with its tables built once. Threads may share one."""

    _repeats_warnings = False

    def __init__(
        self,
        code: CodeLike,
        termination: str = _ZERO_TAIL,
        input: str = "float",
        length: int | None = None,
        soft_bits: int = 8,
        packed: bool = False,
        threads: int = 1,
        start_state: int = 0,
        end_state: int | None = None,
    ) -> None:
        options = _arguments.frame_options(
            termination, input, soft_bits, length, packed, threads, start_state, end_state
        )
        core = core_of(code)
        self._core = _native.FrameDecoder(core, options)
        is_quick = core.state_bits() <= 6 and termination != "tail_biting"
        self._short_frame = SHORT_FRAME if is_quick else 0
        self._input = input
        self._has_few_levels = input == "hard" or (input == "uint8" and soft_bits < 8)
        self._lock = threading.Lock()
        if termination is _ZERO_TAIL and (name := _tail_biting_name(code)):
            _arguments.warn(
                [f'{name} is tail-biting; give termination="tail_biting", or else "zero_tail"']
            )

    def _as_rows(self, values: ArrayLike) -> tuple[NDArray[Any], tuple[int, ...]]:
        """The frames as rows, and the shape of their messages."""
        array = received_numbers(values, self._input, most_dimensions=2)
        if array.ndim == 2 and len(array) > 2 and array.shape[1] == 1:
            _arguments.warn(
                [f"a column is {len(array)} frames of one value; for one frame, ravel() it"]
            )
        shape = (*array.shape[:-1], self._core.output_size(array.shape[-1]))
        are_integers = not self._has_few_levels and array.dtype.kind in "iu"
        if are_integers and only_bits(array) and 0 < array.sum() < array.size:
            raise ValueError(BITS_AS_SOFT)
        return np.atleast_2d(as_values(array, self._input)), shape

    def decode(self, values: Any, return_errors: bool = False) -> Any:
        if self._input == "float" and not return_errors and type(values) is np.ndarray:
            with self._lock:
                result = self._core.decode_ready(values, self._repeats_warnings, self._short_frame)
            if result is not None:
                return _warned(*result) if type(result) is tuple else result
        rows, shape = self._as_rows(values)
        with self._lock:
            messages = self._core.decode(rows).reshape(-1, shape[-1])
            result = messages.reshape(shape)
            if return_errors:
                errors = list(map(self._core.corrected_errors, rows, messages))
                result = result, np.array(errors, int) if len(shape) > 1 else errors[0]
            warnings = self._core.take_warnings(self._repeats_warnings)
        return _warned(result, warnings)


class _CachedDecoder(FrameDecoder):
    """It serves calls of `decode` that know nothing of each other, so each gets its warnings."""

    _repeats_warnings = True


def _warned(result: Any, warnings: list[str]) -> Any:
    _arguments.warn(warnings)
    return result


def _tail_biting_name(code: CodeLike) -> str | None:
    """The code's name, if every standard that it may stand for is tail-biting."""
    typed = code.strip().lower() if isinstance(code, str) else None
    return next(
        (name for name, only in _tail_biting_codes() if name == typed or only == as_code(code)),
        None,
    )


@functools.cache
def _tail_biting_codes() -> list[tuple[str, Code | None]]:
    """Each tail-biting standard's name, and its code unless another standard terminates that."""
    others = {entry.spelling for entry in catalogue() if entry.termination != "tail_biting"}
    entries = [entry for entry in catalogue() if entry.termination == "tail_biting"]
    return [(one.name, None if one.spelling in others else Code.named(one.name)) for one in entries]


@functools.lru_cache(maxsize=16, typed=True)
def _cached_decoder(thread: int, simd_target: str, *settings: Any) -> FrameDecoder:
    """`thread` and `simd_target` serve only as parts of the cache's key."""
    return _CachedDecoder(*settings)


def encode(
    code: CodeLike,
    bits: ArrayLike,
    termination: str = "zero_tail",
    packed: bool = False,
    start_state: int = 0,
) -> Bits:
    """Encode one frame, or a 2-D array with one frame a row.

    A message that does not fill its last k-bit symbol is padded with zeros.

    >>> encode("7,5", [1, 0, 1]).tolist()
    [1, 1, 1, 0, 0, 0, 1, 0, 1, 1]
    """
    return FrameEncoder(code, termination, packed, start_state).encode(bits)


def decode(
    code: CodeLike,
    values: ArrayLike,
    termination: str = _ZERO_TAIL,
    input: str = "float",
    length: int | None = None,
    soft_bits: int = 8,
    packed: bool = False,
    threads: int = 1,
    start_state: int = 0,
    end_state: int | None = None,
    return_errors: bool = False,
) -> Any:
    """Decode one frame, or a 2-D array with one frame a row.

    `length`, the message's bits, trims padding, and settles what puncturing leaves ambiguous.
    `end_state` is a truncated frame's, if it is known. With `return_errors`, the result is a pair
    with the count of the values whose sign was overruled.

    >>> decode("7,5", [1, 1, 0, 0, 0, 0, 1, 0, 1, 1], input="hard", return_errors=True)
    (array([1, 0, 1], dtype=uint8), 1)
    """
    settings = code, termination, input, length, soft_bits, packed, threads, start_state, end_state
    decoder = None
    if threads == 1 and isinstance(values, np.ndarray) and values.size <= MOST_CACHED_VALUES:
        try:
            decoder = _cached_decoder(threading.get_ident(), _native.simd_target(), *settings)
        except TypeError:  # unhashable, and so refused with a clear message below
            decoder = None
    if decoder and input == "float" and not return_errors and type(values) is np.ndarray:
        # It is this thread's, and needs no lock.
        result = decoder._core.decode_ready(values, True, decoder._short_frame)
        if result is not None:
            return _warned(*result) if type(result) is tuple else result
    return (decoder or FrameDecoder(*settings)).decode(values, return_errors)


def encode_bytes(
    code: CodeLike, data: Any, bit_order: str = "msb", termination: str = "zero_tail"
) -> bytes:
    """Encode bytes as one frame. A last partial byte is padded with zeros."""
    settings = _arguments.bit_order(bit_order), _arguments.termination(termination)
    return _native.encode_bytes(core_of(code), as_message(data), *settings).tobytes()


def decode_bytes(
    code: CodeLike, data: Any, length: int, bit_order: str = "msb", termination: str = "zero_tail"
) -> bytes:
    """Undo `encode_bytes`, and correct errors. `length` is the message's, in bytes.

    >>> decode_bytes("ccsds", encode_bytes("ccsds", b"test"), 4)
    b'test'
    """
    size = _arguments.count("length", length)
    settings = _arguments.bit_order(bit_order), _arguments.termination(termination)
    return _native.decode_bytes(core_of(code), as_message(data), size, *settings).tobytes()
