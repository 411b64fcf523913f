# SPDX-License-Identifier: GPL-3.0-or-later
"""Tell frames that carry data from idle ones, which fit many links and so prove none."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from .. import _native
from .._arrays import Bits, as_message
from ..link import Link, link_core

RANDOMISERS = (255, None, 131071)
RANDOMISER_TAPS = (0, 1, 3, 5, 8)  # the delays of the 255-bit sequence's recurrence
IDLE_RUN = 16  # bits that must follow it, which data does once in 65,536
LONGEST_IDLE_PERIOD = 8  # bytes; a preamble or a tone decodes to a pattern that repeats sooner
NOISY_SHARE = 0.25  # of a frame's bytes, which a weak signal's errors do not reach

Rows = NDArray[np.uint8]


def idle_test(link: Link) -> Callable[[bytes], bool]:
    """Return a test for payloads that pass Reed-Solomon at many shifts and under other links."""
    encoder = _native.LinkEncoder(link_core(link))
    word_bytes = link.payload_sizes[0] // link.interleave + link.parity

    def is_idle(payload: bytes) -> bool:
        data = as_message(payload)
        # A code that is shortened by one byte also has some of the randomiser's shifts.
        is_run = word_bytes == 254 and are_idle(np.unpackbits(data))[16:-IDLE_RUN].all()
        return encoder.is_idle_pattern(data) or bool(is_run)

    return is_idle


def _irregular_bytes(blocks: Rows) -> NDArray[np.bool_]:
    """Mark the bytes of each row that break the idle pattern which fits that row best."""
    fewest = np.ones(blocks.shape, bool)
    for randomiser in RANDOMISERS:
        plain = blocks ^ _native.randomiser_bytes(randomiser or 0, blocks.shape[1])
        for period in range(1, LONGEST_IDLE_PERIOD + 1):
            before, after = (plain != np.roll(plain, way * period, axis=1) for way in (1, -1))
            is_better = (before & after).sum(axis=1) < fewest.sum(axis=1)
            fewest[is_better] = (before & after)[is_better]
    return fewest


def are_idle(bits: Bits) -> NDArray[np.bool_]:
    """Mark the bits at which a run of one byte goes on, with the usual randomiser or without."""
    is_broken = np.zeros(len(bits), np.uint8)
    changes = bits ^ np.roll(bits, 8)
    for delay in RANDOMISER_TAPS:
        is_broken ^= np.roll(changes, delay)
    breaks = np.cumsum(np.pad(is_broken, (1, IDLE_RUN), constant_values=1), dtype=np.int64)
    return np.asarray(breaks[IDLE_RUN:-1] == breaks[: -IDLE_RUN - 1])


def _rows(payloads: list[bytes]) -> Rows:
    return np.array([np.frombuffer(one, np.uint8) for one in payloads])


def count_busy(payloads: list[bytes]) -> int:
    """Count the payloads, all of one size, that are far from any idle pattern."""
    return int(np.sum(_irregular_bytes(_rows(payloads)).mean(axis=1) > NOISY_SHARE))


def shows_data(link: Link, payloads: list[bytes]) -> bool:
    """Whether these frames of a link with no check are more than idle patterns and errors.

    Otherwise they may be the idle frames of a link that has a check, or no frames at all.
    """
    has_header = (_irregular_bytes(_rows(payloads)).mean(axis=0) > 0.5).any()
    return bool(link.name or has_header or count_busy(payloads) >= 2)
