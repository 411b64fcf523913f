# SPDX-License-Identifier: GPL-3.0-or-later
"""Find frames whose puncture pattern starts again in each, so that they fit no stream."""

from typing import NamedTuple

import numpy as np

from ..code import Code
from ..coders.frames import decode, encode
from .blind import Floats
from .variants import inverted

FRAME_BITS = {"m17_p2": 144, "m17_p3": 206}
"""The standard frames that, with their zero tail, are no whole number of puncture periods."""
SEARCHED_FRAMES = 24  # at every offset
FEWEST_FRAMES = 6
CLEAR_FIT = 0.5  # of the errors at an offset that does not fit
LEAST_LEAD = 0.5  # errors a frame, over any other offset; a repeating pattern fits at several


class FramedFit(NamedTuple):
    """Frames that follow each other with no gap. `share` of them fit, with this error rate."""

    code: Code
    frame_bits: int
    offset: int
    error_rate: float
    share: float


def _error_rates(code: Code, frames: Floats) -> Floats:
    sent = encode(code, decode(code, frames))
    return np.asarray(np.mean(sent != (frames > 0), axis=1))


def _fit(code: Code, frame_bits: int, values: Floats) -> FramedFit | None:
    length = code.encoded_length(frame_bits, "zero_tail")
    count = min(SEARCHED_FRAMES, len(values) // length - 1)
    if count < FEWEST_FRAMES:
        return None
    frames = np.lib.stride_tricks.sliding_window_view(values, length)
    first = (len(values) - (count + 1) * length) // 2
    searched = _error_rates(code, frames[first : first + count * length])
    by_offset = searched.reshape(count, length).mean(axis=0)
    (best, second), limit = np.sort(by_offset)[:2], CLEAR_FIT * np.median(by_offset)
    if best >= limit or second - best < LEAST_LEAD / length:
        return None
    offset = (first + int(by_offset.argmin())) % length
    rates = _error_rates(code, frames[offset::length])
    fitting = rates[rates < 1.5 * limit]
    return FramedFit(code, frame_bits, offset, float(fitting.mean()), len(fitting) / len(rates))


def framed_fit(values: Floats) -> FramedFit | None:
    """Return the standard frames that these values hold, in either polarity, if any."""
    values = np.nan_to_num(values, posinf=0, neginf=0)
    fits = (
        _fit(inverted(Code.named(name), [flag, flag]), frame_bits, values)
        for name, frame_bits in FRAME_BITS.items()
        for flag in (0, 1)
    )
    return min(filter(None, fits), key=lambda fit: fit.error_rate, default=None)
