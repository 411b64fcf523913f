# SPDX-License-Identifier: GPL-3.0-or-later
"""Centred averages whose window follows the signal, chosen by leave-one-out cross-validation.

Each value is predicted from its neighbours, under windows of many widths. A window that is too
short predicts badly because of noise, and one that is too long because the signal has moved. The
best one is used, and so there is no loop bandwidth to tune.
"""

from collections.abc import Iterator

import numpy as np

from .dsp import TINY, Signal, power

WIDTH_RATIO = 1.6  # from one window to the next; the error is flat near the best


def _triangular_sums(values: Signal, widths: list[int]) -> Iterator[Signal]:
    """For each width w, the sums with weights w - |distance|, from one double running sum."""
    reach, count = widths[-1], len(values)
    twice = np.zeros(count + 2 * reach + 1, np.result_type(values, float))
    twice[reach + 1 : reach + 1 + count] = values
    twice = twice.cumsum().cumsum()
    middle = 2 * twice[reach : reach + count]
    for width in widths:
        yield twice[reach + width :][:count] - middle + twice[reach - width :][:count]


def _widths(shortest: float, longest: float) -> list[int]:
    widths = [max(2, round(shortest))]
    while widths[-1] < longest:
        widths.append(round(widths[-1] * WIDTH_RATIO))
    return widths


def moving_average(values: Signal, width: float) -> Signal:
    """Under a triangular window, which is `width` values wide at half its height."""
    widths = [max(1, round(width))]
    (sums,), (weights,) = (_triangular_sums(one, widths) for one in (values, np.ones(len(values))))
    return np.asarray(sums / weights)


def smooth_level(values: Signal, shortest: float) -> tuple[Signal, int]:
    """The moving average that predicts real values best, and its width."""
    widths = _widths(shortest, len(values) / 2)
    pairs = zip(
        *(_triangular_sums(one, widths) for one in (values, np.ones(len(values)))), strict=True
    )
    errors = [
        power((sums - weights * values) / (weights - width + TINY)).sum()
        for width, (sums, weights) in zip(widths, pairs, strict=True)
    ]
    width = widths[int(np.argmin(errors))]
    return moving_average(values, width), width


def smooth_phase(line: Signal, shortest: float) -> tuple[Signal, Signal]:
    """The unwrapped phase of a noisy line near frequency 0, and how well it predicts the line.

    That is each value's part along the phase that its neighbours give.
    """
    widths = _widths(shortest, len(line) / 2)
    line = line.astype(complex)
    sums = np.array(list(_triangular_sums(line, widths)))
    others: Signal = sums - np.array(widths)[:, None] * line
    parts = (others.real * line.real + others.imag * line.imag) / np.sqrt(power(others) + TINY)
    best = parts.sum(axis=1).argmax()
    steps = np.angle(sums[best, 1:] * sums[best, :-1].conj())
    return np.cumsum(np.append(np.angle(sums[best, 0]), steps)) / (2 * np.pi), parts[best]


def at_edges(middles: Signal) -> Signal:
    """From values at the middles of cells, those at their edges, which are one more."""
    padded = np.pad(middles, 1, "reflect", reflect_type="odd")
    return np.asarray((padded[1:] + padded[:-1]) / 2)
