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
    """An encoder for many frames, as `encode` with its tables built once.

    Threads may share one.

    Parameters
    ----------
    code
        A `Code`, or text for `Code.parse` such as "ccsds" or "171,133".
    termination
        "zero_tail" ends a frame in state 0 with a tail, "truncated" has no tail, and "tail_biting"
        starts in the state in which it ends.
    packed
        Whether each input byte holds eight message bits, highest first, instead of one.
    start_state
        The encoder's first state.

    Examples
    --------
    >>> FrameEncoder("7,5", "truncated").encode([1, 0]).tolist()
    [1, 1, 1, 0]
    """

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
        """Encode one frame, or a batch of frames.

        Parameters
        ----------
        bits
            The message, as 0 and 1 or as packed bytes; or a 2-D array with one message a row.

        Returns
        -------
        ndarray of uint8
            The coded bits, one a byte, with a row for each row of `bits`.
        """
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
    """A Viterbi decoder for many frames, as `decode` with its tables built once.

    Threads may share one.

    Parameters
    ----------
    code
        A `Code`, or text for `Code.parse` such as "ccsds" or "171,133".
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
    packed
        Whether each output byte holds eight message bits, highest first, instead of one.
    threads
        How many threads to decode with, up to 64. The bits do not depend on it.
    start_state
        The encoder's first state.
    end_state
        The last state of a truncated frame, if it is known.

    Examples
    --------
    >>> FrameDecoder("7,5").decode([0.9, 1.1, 0.8, 0.2, 1.0, 0.7]).tolist()
    [1]
    """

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
        """Decode one frame, or a batch of frames.

        Parameters
        ----------
        values
            The received values of one frame, or a 2-D array with one frame a row. A batch is
            several times faster.
        return_errors
            Whether to return the number of corrected channel errors too.

        Returns
        -------
        message : ndarray of uint8
            The message, with a row for each row of `values`.
        errors : int or ndarray
            Only with `return_errors`: for each frame, the number of values whose sign was
            overruled.

        Raises
        ------
        ValueError
            If no message gives a frame of this length, or the values do not suit `input`.
        """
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
    """Encode one frame, or a batch of frames.

    A message that does not fill its last k-bit symbol is padded with zeros.

    Parameters
    ----------
    code
        A `Code`, or text for `Code.parse` such as "ccsds" or "171,133".
    bits
        The message, as 0 and 1 or as packed bytes; or a 2-D array with one message a row.
    termination
        "zero_tail" ends a frame in state 0 with a tail, "truncated" has no tail, and "tail_biting"
        starts in the state in which it ends.
    packed
        Whether each input byte holds eight message bits, highest first, instead of one.
    start_state
        The encoder's first state.

    Returns
    -------
    ndarray of uint8
        The coded bits, one a byte, with a row for each row of `bits`.

    Examples
    --------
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
    """Decode one frame, or a batch of frames, with the Viterbi algorithm.

    Frames of up to 4,096 steps (fewer past K=15) get the most likely message. Longer ones are
    traced back as a stream is.

    Parameters
    ----------
    code
        A `Code`, or text for `Code.parse` such as "ccsds" or "171,133".
    values
        The received values of one frame, or a 2-D array with one frame a row. A batch is several
        times faster.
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
    packed
        Whether each output byte holds eight message bits, highest first, instead of one.
    threads
        How many threads to decode with, up to 64. The bits do not depend on it.
    start_state
        The encoder's first state.
    end_state
        The last state of a truncated frame, if it is known.
    return_errors
        Whether to return the number of corrected channel errors too.

    Returns
    -------
    message : ndarray of uint8
        The message, with a row for each row of `values`.
    errors : int or ndarray
        Only with `return_errors`: for each frame, the number of values whose sign was overruled.

    Raises
    ------
    ValueError
        If no message gives a frame of this length, or the values do not suit `input`.

    Examples
    --------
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
    """Encode bytes as one frame, and pack the coded bits into bytes.

    Parameters
    ----------
    code
        A `Code`, or text for `Code.parse` such as "ccsds" or "171,133".
    data
        The message, as `bytes` or an array of them.
    bit_order
        "msb" or "lsb": which bit of each byte is sent first.
    termination
        "zero_tail" ends a frame in state 0 with a tail, "truncated" has no tail, and "tail_biting"
        starts in the state in which it ends.

    Returns
    -------
    bytes
        The coded bits. A last partial byte is padded with zeros.

    Examples
    --------
    >>> encode_bytes("7,5", bytes([0x80])).hex()
    'ec0000'
    """
    settings = _arguments.bit_order(bit_order), _arguments.termination(termination)
    return _native.encode_bytes(core_of(code), as_message(data), *settings).tobytes()


def decode_bytes(
    code: CodeLike, data: Any, length: int, bit_order: str = "msb", termination: str = "zero_tail"
) -> bytes:
    """Undo `encode_bytes`, and correct errors.

    Parameters
    ----------
    code
        A `Code`, or text for `Code.parse` such as "ccsds" or "171,133".
    data
        The received hard decisions, packed as `encode_bytes` packs them.
    length
        The message's length in bytes.
    bit_order
        "msb" or "lsb": which bit of each byte is sent first.
    termination
        "zero_tail" ends a frame in state 0 with a tail, "truncated" has no tail, and "tail_biting"
        starts in the state in which it ends.

    Returns
    -------
    bytes
        The message.

    Examples
    --------
    >>> decode_bytes("ccsds", encode_bytes("ccsds", b"test"), 4)
    b'test'
    """
    size = _arguments.count("length", length)
    settings = _arguments.bit_order(bit_order), _arguments.termination(termination)
    return _native.decode_bytes(core_of(code), as_message(data), size, *settings).tobytes()
