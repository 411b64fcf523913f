# SPDX-License-Identifier: GPL-3.0-or-later
"""Encode and decode streams that come as arrays, in pieces of any size."""

import threading
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import _arguments, _native
from .._arrays import Bits, as_message, flat_values, watch_message
from ..code import CodeLike, core_of

NOISE_VALUES = 8192  # for `noise_error_rate`: a binomial count of these is good to about 0.004


class Encoder:
    """Encodes a stream. Threads may share one.

    >>> Encoder("15,13").push([1, 0, 0, 1, 1]).tolist()
    [1, 1, 1, 0, 0, 1, 0, 0, 0, 1]
    """

    def __init__(self, code: CodeLike, packed: bool = False, start_state: int = 0) -> None:
        state = _arguments.integer("start_state", start_state)
        self._core = _native.Encoder(core_of(code), _arguments.flag("packed", packed), state)
        self._watch = None if packed else _native.InputWatch.of_message()
        self._lock = threading.Lock()

    def push(self, bits: ArrayLike) -> Bits:
        """Encode every whole k-bit symbol, and keep the rest for the next call."""
        message = as_message(bits)
        with self._lock:
            watch_message(self._watch, message)
            return self._core.push(message)

    def flush(self) -> Bits:
        """Pad a last partial symbol with zeros, encode it, and reset. It adds no tail."""
        with self._lock:
            return self._core.flush()

    def reset(self) -> None:
        with self._lock:
            self._core.reset()


class _StreamDecoder:
    def __init__(self, core: _native.Decoder | _native.AutoDecoder, input: str) -> None:
        self._stream = core
        self._input = input
        self._lock = threading.Lock()

    def push(self, values: ArrayLike) -> Bits:
        """Take received values, and return the message bits that are now decided."""
        items = flat_values(values, self._input)
        with self._lock:
            message = self._stream.push(items)
            warnings = self._stream.take_warnings()
        if warnings:
            _arguments.warn(warnings)
        return message

    def flush(self) -> Bits:
        """End the stream and return the rest of the message. The next push starts a new one."""
        with self._lock:
            message = self._stream.flush()
            warnings = self._stream.take_warnings()
        _arguments.warn(warnings)
        return message

    def reset(self) -> None:
        """Drop what is held, and be ready for a new stream."""
        with self._lock:
            self._stream.reset()


class Decoder(_StreamDecoder):
    """Decodes an endless stream in constant memory. Output bit i is message bit i.

    The bits are the same for any chunking, SIMD target and thread count. At most `depth` + 256
    steps are held back until `flush`. Threads may share one.
    """

    def __init__(
        self,
        code: CodeLike,
        input: str = "float",
        depth: int | None = None,
        start_state: int | None = None,
        packed: bool = False,
        soft_bits: int = 8,
        threads: int = 1,
    ) -> None:
        options = _arguments.decoder_options(input, soft_bits, depth, start_state, packed, threads)
        self._core = _native.Decoder(core_of(code), options)
        super().__init__(self._core, input)
        _arguments.warn(self._core.take_warnings())

    @property
    def depth(self) -> int:
        return self._core.depth()

    def channel_error_rate(self) -> float:
        """The share of the last 131,072 or so values whose sign the decoder overruled."""
        with self._lock:
            return self._core.channel_error_rate()


class LockChange(NamedTuple):
    """Lock was found, moved to another alignment, or lost, at an output item."""

    output_index: int
    locked: bool
    alignment: _native.Alignment


class AutoDecoder(_StreamDecoder):
    """Decodes a stream whose alignment is unknown and may change, as `auto_decoder` does."""

    def __init__(
        self,
        code: CodeLike,
        input: str = "float",
        modulation: str = "bpsk",
        differential: bool = False,
        packed: bool = False,
        squelch: bool = False,
        soft_bits: int = 8,
    ) -> None:
        options = _arguments.auto_options(
            input, soft_bits, modulation, differential, packed, squelch
        )
        self._core = _native.AutoDecoder(core_of(code), options)
        super().__init__(self._core, input)
        _arguments.warn(self._core.take_warnings())

    def take_changes(self) -> list[LockChange]:
        """The changes of lock since the last call. They are kept until they are taken."""
        with self._lock:
            events = self._core.take_events()
        return [LockChange(event.output_index, event.locked, event.alignment) for event in events]

    def locked(self) -> bool:
        with self._lock:
            return self._core.status().locked

    def ambiguities(self) -> list[str]:
        """The other alignments that fit the values as well, and give another message."""
        with self._lock:
            return list(map(str, self._core.status().ambiguities))

    def choose(self, choice: int) -> None:
        """Take another of the alignments that fit equally, from now on. 0 is the plainest."""
        with self._lock:
            self._core.choose(_arguments.count("choice", choice))

    def hypothesis(self) -> str:
        """The alignment in use, such as "offset 1, inverted"."""
        with self._lock:
            return str(self._core.status().alignment)

    def channel_error_rate(self) -> float:
        """Of the last 131,072 or so values that came in lock; 0.5 if there were none."""
        with self._lock:
            rate = self._core.locked_error_rate()
        return 0.5 if rate is None else rate


def noise_error_rate(code: CodeLike, values: ArrayLike) -> float:
    """The channel error rate that a decoder reports for noise of these magnitudes."""
    magnitudes = np.resize(np.abs(values), NOISE_VALUES).astype(np.float32)
    decoder = _native.Decoder(
        core_of(code), _arguments.decoder_options("float", 8, None, None, False, 1)
    )
    decoder.push(
        magnitudes * np.random.default_rng(0).choice(np.array([-1, 1], np.float32), len(magnitudes))
    )
    decoder.flush()
    return decoder.channel_error_rate()
