# SPDX-License-Identifier: GPL-3.0-or-later
"""A file as frames of one length, behind the push and flush of the stream coders."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _arguments, _native
from .._arrays import Bits, as_values
from ..code import Code, check_options, core_of
from ..coders.frames import FrameDecoder, FrameEncoder

MOST_VALUES = 1 << 24


class Framed:
    """With no `size`, all is one frame."""

    _may_be_cut = False
    """A recording may end anywhere, but no part of a message may go unsent."""

    def __init__(self, code_rows: Callable[[NDArray[Any]], Bits], size: int | None) -> None:
        self._code_rows, self._size = code_rows, size
        self._held: list[NDArray[Any]] = []
        self._has_frames = False

    def push(self, items: NDArray[Any]) -> Bits:
        self._held.append(items)
        count = sum(map(len, self._held))
        if self._size is None and count > MOST_VALUES:
            raise ValueError(
                f"the input is past the limit of {MOST_VALUES} for one frame; give --frame-bits"
            )
        if self._size is None or count < self._size:
            return np.zeros(0, np.uint8)
        whole, rest = np.split(np.concatenate(self._held), [count - count % self._size])
        self._held, self._has_frames = [rest], True
        return self._code_rows(whole.reshape(-1, self._size)).ravel()

    def flush(self) -> Bits:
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


def frame_encoder(code: Code, termination: str, frame_bits: int | None) -> Framed:
    encoder = FrameEncoder(code, termination)
    if frame_bits is not None:
        encoder.encode(np.zeros((0, frame_bits), np.uint8))  # refuses a bad length
    return Framed(encoder.encode, frame_bits)


class FramedDecoder(Framed):
    _may_be_cut = True

    def __init__(
        self, code: Code, termination: str, frame_bits: int | None, input: str, soft_bits: int
    ) -> None:
        self._decoder = FrameDecoder(code, termination, input, frame_bits, soft_bits)
        self._errors = self._values = 0
        size = None if frame_bits is None else code.encoded_length(frame_bits, termination)
        super().__init__(self._decode_rows, size)

    def _decode_rows(self, rows: NDArray[Any]) -> Bits:
        messages: Bits
        messages, errors = self._decoder.decode(rows, return_errors=True)
        self._errors, self._values = self._errors + int(errors.sum()), self._values + rows.size
        return messages

    def channel_error_rate(self) -> float:
        return self._errors / max(1, self._values)


class SequentialFrames(Framed):
    """Leaves out the frames on which the search gives up."""

    _may_be_cut = True

    def __init__(
        self, code: Code, termination: str, frame_bits: int | None, input: str, soft_bits: int
    ) -> None:
        options = _arguments.frame_options(termination, input, soft_bits, frame_bits, False)
        self._decoder = _native.CheckedDecoder(core_of(code), check_options(None, None), options)
        self._input = input
        self._errors = self._values = self._frames = self._lost = self._first_lost = 0
        size = None if frame_bits is None else code.encoded_length(frame_bits, termination)
        super().__init__(self._decode_rows, size)

    def _decode_rows(self, rows: NDArray[Any]) -> Bits:
        messages = [np.zeros(0, np.uint8)]
        for row in as_values(rows, self._input):
            self._frames += 1
            if found := self._decoder.decode(row):
                messages.append(found[0])
                self._errors, self._values = self._errors + found[1], self._values + len(row)
            else:
                self._lost, self._first_lost = self._lost + 1, self._first_lost or self._frames
        return np.concatenate(messages)

    def flush(self) -> Bits:
        rest = super().flush()
        if self._lost == self._frames:
            raise ValueError(
                "the sequential search gave up on every frame; check the code, --frame-bits and "
                "--invert, and undo any interleaving first"
            )
        return rest

    def channel_error_rate(self) -> float:
        return self._errors / max(1, self._values)

    def notes(self) -> list[str]:
        lost = f"left out {self._lost} of {self._frames} frames, on which the search gave up"
        return [f"{lost}; the first is frame {self._first_lost}"] if self._lost else []
