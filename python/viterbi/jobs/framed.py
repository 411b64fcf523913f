# SPDX-License-Identifier: GPL-3.0-or-later
"""A file as frames of one length, behind the push and flush of the stream coders."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _arguments, _native
from .._arrays import Bits, as_values
from ..code import Code, check_options, core_of
from ..coders.frames import FrameDecoder, FrameEncoder

MOST_VALUES = 1 << 24  # the codec's limit for a frame


class FrameStream(ABC):
    """Cuts a stream into frames of `size` items, and codes each. With no `size`, all is one."""

    _may_be_cut = False
    """A recording may end anywhere, but no part of a message may go unsent."""

    def __init__(self, size: int | None) -> None:
        self._size = size
        self._held: list[NDArray[Any]] = []
        self._has_frames = False

    @abstractmethod
    def _code_rows(self, rows: NDArray[Any]) -> Bits:
        """Encode or decode one frame a row."""

    def push(self, items: NDArray[Any]) -> Bits:
        """Take items, and return the bits of the frames that they complete."""
        self._held.append(items)
        count = sum(map(len, self._held))
        if self._size is None and count > MOST_VALUES:
            raise ValueError(
                f"the input exceeds the limit of {MOST_VALUES} for one frame; give --frame-bits"
            )
        if self._size is None or count < self._size:
            return np.zeros(0, np.uint8)
        whole, rest = np.split(np.concatenate(self._held), [count - count % self._size])
        self._held, self._has_frames = [rest], True
        return self._code_rows(whole.reshape(-1, self._size)).ravel()

    def flush(self) -> Bits:
        """End the input, and return the bits of a frame that has no stated size."""
        rest = np.concatenate(self._held or [np.zeros(0, np.uint8)])
        if self._size is None:
            return self._code_rows(rest[None]).ravel()
        if len(rest):
            cut = f"the input ends with {len(rest)} of a frame's {self._size} items"
            if not (self._may_be_cut and self._has_frames):
                raise ValueError(f"{cut}; check --frame-bits and --termination, or pad it")
            _arguments.warn(
                [f"{cut}, which were left out; it was cut short, or --frame-bits is wrong"]
            )
        return np.zeros(0, np.uint8)


class EncodedFrames(FrameStream):
    """Messages of `frame_bits` that are each encoded as a frame."""

    def __init__(self, code: Code, termination: str, frame_bits: int | None) -> None:
        self._encoder = FrameEncoder(code, termination)
        if frame_bits is not None:
            self._encoder.encode(np.zeros((0, frame_bits), np.uint8))  # refuses a bad length
        super().__init__(frame_bits)

    def _code_rows(self, rows: NDArray[Any]) -> Bits:
        return self._encoder.encode(rows)


class DecodedFrames(FrameStream):
    """Frames that are decoded, with a count of the channel errors in them."""

    _may_be_cut = True

    def __init__(self, code: Code, termination: str, frame_bits: int | None) -> None:
        self._errors = self._values = 0
        size = None if frame_bits is None else code.encoded_length(frame_bits, termination)
        super().__init__(size)

    def channel_error_rate(self) -> float:
        """Return the share of hard decisions that were corrected."""
        return self._errors / max(1, self._values)


class ViterbiFrames(DecodedFrames):
    """Frames that are decoded by the Viterbi algorithm."""

    def __init__(
        self, code: Code, termination: str, frame_bits: int | None, input: str, soft_bits: int
    ) -> None:
        self._decoder = FrameDecoder(code, termination, input, frame_bits, soft_bits)
        super().__init__(code, termination, frame_bits)

    def _code_rows(self, rows: NDArray[Any]) -> Bits:
        messages: Bits
        messages, errors = self._decoder.decode(rows, return_errors=True)
        self._errors += int(errors.sum())
        self._values += rows.size
        return messages


class SequentialFrames(DecodedFrames):
    """Frames that are decoded sequentially. Those on which the search gives up are left out."""

    def __init__(
        self, code: Code, termination: str, frame_bits: int | None, input: str, soft_bits: int
    ) -> None:
        options = _arguments.frame_options(termination, input, soft_bits, frame_bits, False)
        self._decoder = _native.CheckedDecoder(core_of(code), check_options(None, None), options)
        self._input = input
        self._frames = self._lost = self._first_lost = 0
        super().__init__(code, termination, frame_bits)

    def _code_rows(self, rows: NDArray[Any]) -> Bits:
        messages = [np.zeros(0, np.uint8)]
        for row in as_values(rows, self._input):
            self._frames += 1
            if found := self._decoder.decode(row):
                messages.append(found[0])
                self._errors += found[1]
                self._values += len(row)
            else:
                self._lost += 1
                self._first_lost = self._first_lost or self._frames
        return np.concatenate(messages)

    def flush(self) -> Bits:
        """End the input, and raise `ValueError` if no frame was decoded."""
        rest = super().flush()
        if self._lost == self._frames:
            raise ValueError(
                "the sequential search gave up on every frame; check the code, --frame-bits and "
                "--invert, and undo any interleaving first"
            )
        return rest

    def notes(self) -> list[str]:
        """Return a remark for the summary, if frames were left out."""
        lost = f"left out {self._lost} of {self._frames} frames, on which the search gave up"
        return [f"{lost}; the first is frame {self._first_lost}"] if self._lost else []
