# SPDX-License-Identifier: GPL-3.0-or-later
"""Tell whether real values are the I and Q of BPSK in turn, where a file does not say.

QPSK needs no such test: its I and Q in turn are the coded values.
"""

import itertools
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._arrays import Chunks
from .source import Source, warn_about

PAIRS = 1024  # judged at a time
FEWEST_PAIRS = 64
MOST_HELD = 1 << 21  # values of a file that are read ahead, through the noise before a signal
# BPSK at an Es/N0 of -2 dB has 0.44 of I's power in Q, and a kurtosis of 2.4 in I. In noise the
# power ratio is 1 +- 0.06 over PAIRS, and the kurtosis is 3 +- 0.15.
POWER_RATIO, SHORT_POWER_RATIO, NEGLIGIBLE_POWER_RATIO = 0.6, 0.25, 0.02
MOST_SIGNAL_KURTOSIS, LEAST_NOISE_KURTOSIS = 2.7, 2.5
MOST_SIGN_BIAS = 0.3  # of the share of positive values from a half; a carrier has more
MOST_ZERO_SHARE = 0.1  # of the other axis; more are punctured positions, filled with zeros
NOISE_MARGIN = 1.3  # over the signal axis's noise; more power is the weaker arm of QPSK


def _mean(rows: NDArray[Any]) -> NDArray[Any]:
    return np.asarray(rows.mean(axis=1))


def _kurtosis(rows: NDArray[Any]) -> NDArray[Any]:
    squares = rows * rows
    return np.asarray(_mean(squares * squares) / _mean(squares) ** 2)


def _is_bpsk_along(axis: NDArray[Any], other: NDArray[Any], power_ratio: float) -> bool:
    """Tell whether in some rows `axis` holds symbols, and `other` only noise or zeros."""
    are_uneven = _mean(other * other) < power_ratio * _mean(axis * axis)
    axis, other = axis[are_uneven], other[are_uneven]
    are_modulated = (_kurtosis(axis) < MOST_SIGNAL_KURTOSIS) & (
        abs(_mean(axis > 0) - 0.5) < MOST_SIGN_BIAS
    )
    axis, other = axis[are_modulated], other[are_modulated]
    if not len(axis):
        return False
    power = _mean(axis * axis)
    rest = other - axis * (_mean(other * axis) / power)[:, None]  # a phase error leaks symbols
    share = np.median(_mean(rest * rest) / power)
    noise_share = np.median(1 - np.sqrt((3 - _kurtosis(axis)) / 2))  # the M2M4 estimate
    is_noise = (
        np.median(_kurtosis(rest)) > LEAST_NOISE_KURTOSIS
        and np.mean(other == 0) < MOST_ZERO_SHARE
        and share < max(SHORT_POWER_RATIO, NOISE_MARGIN * noise_share)
    )
    return bool(is_noise or share < NEGLIGIBLE_POWER_RATIO)


def _holds_bpsk(values: NDArray[Any]) -> bool:
    size = min(PAIRS, len(values) // 2)
    if size < FEWEST_PAIRS:
        return False
    pairs = values[: len(values) // (2 * size) * 2 * size].reshape(-1, size, 2)
    ratio = POWER_RATIO if size == PAIRS else SHORT_POWER_RATIO
    with np.errstate(all="ignore"):  # silence and NaN fail every comparison
        i, q = pairs[..., 0].astype(float), pairs[..., 1].astype(float)
        return _is_bpsk_along(i, q, ratio) or _is_bpsk_along(q, i, ratio)


def _watched(name: str, chunks: Chunks, advice: str) -> Chunks:
    for chunk in chunks:
        yield chunk
        if _holds_bpsk(chunk):
            warn_about(name, f"it was read as real values, but seems to hold I and Q; {advice}")
            break
    yield from chunks


def find_pairs(source: Source, chunks: Chunks, advice: str) -> tuple[Chunks, bool]:
    """Return the same chunks, and whether they hold BPSK as I and Q in turn.

    If that shows too late to act on, a warning ends with `advice`. A pipe is not read ahead.
    """
    held = []
    for chunk in chunks:
        held.append(chunk)
        if _holds_bpsk(chunk):
            return itertools.chain(held, chunks), True
        if source.size is None or sum(map(len, held)) >= MOST_HELD:
            break
    return itertools.chain(held, _watched(source.name, chunks, advice)), False
