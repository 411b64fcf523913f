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
    """A convolutional encoder for a stream that comes in pieces of any size.

    Threads may share one.

    Parameters
    ----------
    code
        A `Code`, or text for `Code.parse` such as "ccsds" or "171,133".
    packed
        Whether each input byte holds eight message bits, highest first, instead of one.
    start_state
        The encoder's first state.

    Examples
    --------
    >>> Encoder("15,13").push([1, 0, 0, 1, 1]).tolist()
    [1, 1, 1, 0, 0, 1, 0, 0, 0, 1]
    """

    def __init__(self, code: CodeLike, packed: bool = False, start_state: int = 0) -> None:
        state = _arguments.integer("start_state", start_state)
        self._core = _native.Encoder(core_of(code), _arguments.flag("packed", packed), state)
        self._watch = None if packed else _native.InputWatch.of_message()
        self._lock = threading.Lock()

    def push(self, bits: ArrayLike) -> Bits:
        """Encode the next piece of the stream.

        Parameters
        ----------
        bits
            Message bits, or bytes if `packed`. Those that do not fill a k-bit symbol wait for the
            next call.

        Returns
        -------
        ndarray of uint8
            The coded bits, one a byte.
        """
        message = as_message(bits)
        with self._lock:
            watch_message(self._watch, message)
            return self._core.push(message)

    def flush(self) -> Bits:
        """End the stream, with no tail. The next push starts a new one.

        Returns
        -------
        ndarray of uint8
            The coded bits of a last partial symbol, which is padded with zeros.
        """
        with self._lock:
            return self._core.flush()

    def reset(self) -> None:
        """Drop what is held, and be ready for a new stream."""
        with self._lock:
            self._core.reset()


class _StreamDecoder:
    def __init__(self, core: _native.Decoder | _native.AutoDecoder, input: str) -> None:
        self._stream = core
        self._input = input
        self._lock = threading.Lock()

    def push(self, values: ArrayLike) -> Bits:
        """Decode the next piece of the stream.

        Parameters
        ----------
        values
            Any number of received values, of the kind that `input` names.

        Returns
        -------
        ndarray of uint8
            The message bits that are now decided. The latest are held back until more values come.
        """
        items = flat_values(values, self._input)
        with self._lock:
            message = self._stream.push(items)
            warnings = self._stream.take_warnings()
        if warnings:
            _arguments.warn(warnings)
        return message

    def flush(self) -> Bits:
        """End the stream. The next push starts a new one.

        Returns
        -------
        ndarray of uint8
            The rest of the message.
        """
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
    """A Viterbi decoder for an endless stream, in constant memory.

    Output bit i is message bit i. The bits are the same for any chunking, SIMD target and thread
    count. At most `depth` + 256 steps are held back until `flush`. Threads may share one.

    Parameters
    ----------
    code
        A `Code`, or text for `Code.parse` such as "ccsds" or "171,133".
    input
        The kind of value: "float" (any scale, 0 is an erasure), "int8", "uint8" or "hard" (bits).
        In each, the higher value means 1.
    depth
        The traceback depth in steps, up to 4,096. None takes the code's `default_depth`.
    start_state
        The encoder's first state. None joins the stream anywhere.
    packed
        Whether each output byte holds eight message bits, highest first, instead of one.
    soft_bits
        The width of "uint8" values, which run from 0 to 2^soft_bits - 1.
    threads
        How many threads to decode with, up to 64. The bits do not depend on it.

    Examples
    --------
    >>> values = 2.0 * Encoder("ccsds").push([1, 0, 1, 1] * 100) - 1
    >>> decoder = Decoder("ccsds")
    >>> pieces = decoder.push(values[:333]), decoder.push(values[333:]), decoder.flush()
    >>> np.concatenate(pieces).tolist() == [1, 0, 1, 1] * 100
    True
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
        """The traceback depth, in steps."""
        return self._core.depth()

    def channel_error_rate(self) -> float:
        """Return the share of the last 131,072 or so values whose sign the decoder overruled."""
        with self._lock:
            return self._core.channel_error_rate()


class LockChange(NamedTuple):
    """A place where an `AutoDecoder` found its lock, moved it to another alignment, or lost it.

    Attributes
    ----------
    output_index
        The output item from which it holds.
    locked
        Whether the decoder is locked from there on.
    alignment
        The alignment, with the attributes `offset` (the first value that starts a step or a
        puncture period), `q_delay` (in symbols), `i_inverted` and `q_inverted`.
    """

    output_index: int
    locked: bool
    alignment: _native.Alignment


class AutoDecoder(_StreamDecoder):
    """A Viterbi decoder that finds and follows node synchronisation by itself.

    It finds the step boundary, the puncture phase, the polarity and the QPSK phase ambiguity, and
    follows slips. It has the `push`, `flush` and `reset` of `Decoder`. Threads may share one.

    Parameters
    ----------
    code
        A `Code`, or text for `Code.parse` such as "ccsds" or "171,133".
    input
        The kind of value: "float" (any scale), "int8", "uint8", "hard" (bits) or "complex". In
        each, the higher value means 1.
    modulation
        Which phase ambiguities to search: those of "bpsk", "qpsk" or "oqpsk". QPSK comes as complex
        values, or as I and Q in turn.
    differential
        Whether to undo NRZ-M after decoding, which resolves a 180 degree phase ambiguity.
    packed
        Whether each output byte holds eight message bits, highest first, instead of one.
    squelch
        Whether to give no output while it is not locked.
    soft_bits
        The width of "uint8" values, which run from 0 to 2^soft_bits - 1.

    Examples
    --------
    >>> bits = np.random.default_rng(1).integers(0, 2, 5000)
    >>> values = 2.0 * Encoder("ccsds").push(bits) - 1
    >>> decoder = AutoDecoder("ccsds")
    >>> message = decoder.push(values[1:])
    >>> decoder.locked(), decoder.hypothesis()
    (True, 'offset 1')
    """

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
        """Return a `LockChange` for each change of lock since the last call."""
        with self._lock:
            events = self._core.take_events()
        return [LockChange(event.output_index, event.locked, event.alignment) for event in events]

    def locked(self) -> bool:
        """Tell whether the decoder has found an alignment, and still holds it."""
        with self._lock:
            return self._core.status().locked

    def ambiguities(self) -> list[str]:
        """Describe the other alignments that fit the values as well, and give another message."""
        with self._lock:
            return list(map(str, self._core.status().ambiguities))

    def choose(self, choice: int) -> None:
        """Take another of the alignments that fit equally, from now on.

        Parameters
        ----------
        choice
            Which one, from 0 (the plainest) to the number of `ambiguities()`.
        """
        with self._lock:
            self._core.choose(_arguments.count("choice", choice))

    def hypothesis(self) -> str:
        """Describe the alignment in use, such as "offset 1, inverted"."""
        with self._lock:
            return str(self._core.status().alignment)

    def channel_error_rate(self) -> float:
        """Estimate the error rate of the channel.

        Returns
        -------
        float
            The share of the last 131,072 or so values in lock whose sign the decoder overruled, or
            0.5 if there were none.
        """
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
