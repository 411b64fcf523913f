# SPDX-License-Identifier: GPL-3.0-or-later
"""Pulse shapes, and the sum of a pulse for each symbol."""

import math

import numpy as np

from .dsp import Signal, scipy

HALF_SPAN = 12  # symbols; at a roll-off of 0.2, a pulse has 60 dB less energy beyond this
PHASES = 1024  # tabulated points a symbol, which puts the timing error 60 dB down
PIECE = 1 << 16  # samples that are shaped at once, to stay in the cache

_TIMES = np.arange(-HALF_SPAN * PHASES, HALF_SPAN * PHASES) / PHASES


def root_raised_cosine(frequencies: Signal, rolloff: float) -> Signal:
    """The frequency response, which is 1 in the middle and 0 beyond (1 + rolloff) / 2."""
    slope = np.clip(((1 + rolloff) / 2 - np.abs(frequencies)) / rolloff, 0, 1)
    return np.asarray(np.sin(np.float32(np.pi / 2) * slope.astype(np.float32)))


def root_raised_cosine_pulse(rolloff: float) -> Signal:
    """The table of a pulse of unit energy."""
    response = root_raised_cosine(np.fft.rfftfreq(len(_TIMES), 1 / PHASES), rolloff)
    return np.asarray(np.fft.fftshift(np.fft.irfft(response)) * PHASES, np.float32)


def gaussian_pulse(bandwidth_time: float) -> Signal:
    """The table of GMSK's frequency pulse: one symbol's rectangle, through a Gaussian filter."""
    deviation = math.sqrt(math.log(2)) / (2 * math.pi * bandwidth_time)
    step = scipy("special").ndtr
    return np.asarray(step((_TIMES + 0.5) / deviation) - step((_TIMES - 0.5) / deviation), "f4")


def shape(levels: Signal, pulse: Signal, sps: float, count: int, delay: float = 0.5) -> Signal:
    """`count` samples of the pulses, of which number k peaks at `k + delay` symbols."""
    padded = np.pad(levels.astype(np.float32), 1)
    samples = np.zeros(count, np.float32)
    for start in range(0, count, PIECE):
        piece = samples[start : start + PIECE]
        times = np.arange(start, start + len(piece)) / sps - delay
        symbol, phase = np.divmod(np.rint(times * PHASES).astype(np.intp), PHASES)
        for age, taps in enumerate(pulse.reshape(-1, PHASES), -HALF_SPAN):
            piece += padded.take(symbol + (1 - age), mode="clip") * taps.take(phase)
    return samples
