# SPDX-License-Identifier: GPL-3.0-or-later
"""What the PSK and FSK demodulators make of one segment of samples."""

from typing import NamedTuple

from .channel import Track
from .dsp import Signal
from .snr import Levels

MOST_DRIFT = 300.0  # Hz/s that are sought; a low pass at 437 MHz has up to 200
DOPPLER_RANGE = 24e3  # Hz from a stated centre; at 437 MHz, the two ends of a pass differ by 21 kHz
CLEAR_CLOCK = 6.0  # see Clock.clarity; the best fit to noise has about 4

Band = tuple[float, float]


class Segment(NamedTuple):
    """The symbols in a segment. Those of OQPSK are halves, which are all turned to lie along I."""

    times: Signal
    symbols: Signal
    levels: Levels
    carrier: Track
    clock_clarity: float
    """As `Clock.clarity`."""
    has_carrier: bool = True
    """False if PSK's line was not found."""

    @property
    def is_locked(self) -> bool:
        """Whether some of it holds a signal of the waveform. Noise seldom passes."""
        return self.has_carrier and self.clock_clarity > CLEAR_CLOCK


def search_bands(centre: float | None, symbol_rate: float) -> list[Band]:
    """Where to seek a signal, in the order of preference."""
    if centre is None:
        return [(-float("inf"), float("inf"))]
    reaches = 0.5, max(1.0, DOPPLER_RANGE / symbol_rate)
    return [(centre - reach, centre + reach) for reach in reaches]


def signal_reach(centre: float | None, symbol_rate: float, width: float = 1) -> tuple[float, float]:
    """The middle of all that a signal of this `width` may cover, and the distance to its edges."""
    middle = centre or 0
    return middle, search_bands(centre, symbol_rate)[-1][1] - middle + width
