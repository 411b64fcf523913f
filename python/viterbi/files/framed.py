"""A file as frames of one length, behind the push and flush of the stream coders."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._arrays import Bits
from ..code import Code
from ..frames import FrameDecoder, FrameEncoder

MOST_VALUES = 1 << 24


class Framed:
    """With no `size`, all is one frame."""

    def __init__(self, code_rows: Callable[[NDArray[Any]], Bits], size: int | None) -> None:
        self._code_rows, self._size = code_rows, size
        self._held: list[NDArray[Any]] = []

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
        self._held = [rest]
        return self._code_rows(whole.reshape(-1, self._size)).ravel()

    def flush(self) -> Bits:
        rest = np.concatenate(self._held or [np.zeros(0, np.uint8)])
        if self._size is None:
            return self._code_rows(rest[None]).ravel()
        if len(rest):
            raise ValueError(
                f"the input ends with {len(rest)} of a frame's {self._size} items; "
                "check --frame-bits "
                "and --termination, or pad it"
            )
        return np.zeros(0, np.uint8)


def frame_encoder(code: Code, termination: str, frame_bits: int | None) -> Framed:
    encoder = FrameEncoder(code, termination)
    if frame_bits is not None:
        encoder.encode(np.zeros((0, frame_bits), np.uint8))  # refuses a bad length
    return Framed(encoder.encode, frame_bits)


class FramedDecoder(Framed):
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
