# SPDX-License-Identifier: GPL-3.0-or-later
"""Take off the bits that fill a packed frame's last byte."""

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._arrays import Bits, Chunks
from ..code import Code
from .framed import MOST_VALUES, DecodedFrames

MOST_TRIAL_FRAMES = 64  # that are decoded in both layouts
MAYBE_PADDED = "if the last byte was padded, the message ends with spare bits; give --frame-bits"


def _read_ahead(chunks: Chunks, count: int) -> Bits:
    """Read at least `count` values, unless the input ends first."""
    held, total = [], 0
    for chunk in chunks:
        held.append(chunk)
        if (total := total + len(chunk)) >= count:
            break
    return np.concatenate(held)


def _coded_lengths(code: Code, termination: str, values: int) -> dict[int, int]:
    """Map each length of message whose frame would end in the last byte to that frame's length."""
    most = int(values * code.rate) + 2 * code.k
    lengths = {}
    for bits in range(most, 0, -1):
        try:
            length = code.encoded_length(bits, termination)
        except ValueError:  # too short for tail-biting, or past the limit for a frame
            continue
        if length <= values - 8:
            break
        if length <= values:
            lengths[bits] = length
    return lengths


def one_frame(
    chunks: Chunks, code: Code, termination: str, pad: int, wants_bytes: bool, notes: list[str]
) -> tuple[Chunks, int | None]:
    """Return the values of a lone frame, and its message's length if the padding shows that.

    Several lengths may end in the same byte. It takes the longest, or with `wants_bytes` the
    longest of whole bytes. `pad` is the padding's value, and a doubt goes to `notes`.
    """
    values = _read_ahead(chunks, MOST_VALUES + 1)
    lengths = _coded_lengths(code, termination, min(len(values), MOST_VALUES))
    fitting = [bits for bits, length in lengths.items() if np.all(values[length:] == pad)]
    whole_bytes = [bits for bits in fitting if wants_bytes and bits % 8 == 0]
    if len(values) > MOST_VALUES or not fitting:
        return iter([values]), None
    if not whole_bytes and len({lengths[bits] for bits in fitting}) > 1:
        notes.append(MAYBE_PADDED)
    bits = max(whole_bytes or fitting)
    if lengths[bits] == len(values) and not whole_bytes:
        return iter([values]), None
    return iter([values[: lengths[bits]]]), bits


def _frames_in(chunks: Chunks, size: int, stride: int, pad: int) -> Chunks:
    """Yield the first `size` of each `stride` values, and then any rest that is not padding."""
    rest = np.zeros(0, np.uint8)
    for chunk in chunks:
        values = np.concatenate([rest, chunk])
        whole, rest = np.split(values, [len(values) - len(values) % stride])
        yield whole.reshape(-1, stride)[:, :size].ravel()
    if len(rest) >= 8 or np.any(rest != pad):
        yield rest


def many_frames(
    chunks: Chunks,
    size: int,
    pad: int,
    new_decoder: Callable[[], DecodedFrames],
    notes: list[str],
) -> Chunks:
    """Put frames of `size` values end to end, whether each was padded or only the last.

    Where the first frames could be either, the layout in which they decode better is taken.
    """

    def badness(values: NDArray[Any]) -> tuple[int, float]:
        decoder = new_decoder()
        return -len(decoder.push(values)), decoder.channel_error_rate()

    stride = -(-size // 8) * 8
    if stride == size:
        return chunks
    first = _read_ahead(chunks, 2 * stride)
    count = min(len(first) // stride, MOST_TRIAL_FRAMES)
    rows = first[: count * stride].reshape(count, stride)
    is_each_padded = (
        count > 1
        and np.all(rows[:, size:] == pad)
        and badness(rows[:, :size].ravel()) < badness(first[: count * size])
    )
    if is_each_padded:
        notes.append("each frame is padded to a whole byte")
    return _frames_in(
        itertools.chain([first], chunks), size, stride if is_each_padded else size, pad
    )
