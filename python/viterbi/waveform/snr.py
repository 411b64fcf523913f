# SPDX-License-Identifier: GPL-3.0-or-later
"""The local signal-to-noise ratio, from the symbols' moments, and the weight that it gives them."""

from typing import NamedTuple

import numpy as np

from .dsp import TINY, Signal, integrate, power
from .smoothing import moving_average, smooth_level

SHORTEST_CELL = 32  # symbols
MOST_CELLS = 512
SHORTEST_WINDOW = 2  # cells, for the power
SHARE_WINDOW = 512  # symbols at least, for each bit in one; with less, the weights cost 0.05 dB
# Of the power, the share that is taken for signal when weighting. A weak signal is still passed
# on, and a strong one must not use up the range of the decoder's 8-bit metrics.
LEAST_SHARE, MOST_SHARE = 0.05, 0.8


class Levels(NamedTuple):
    """The powers of signal and noise, in each cell of `cell` symbols."""

    cell: int
    signal: Signal
    noise: Signal

    @property
    def share(self) -> Signal:
        """The signal's part of the power."""
        return np.asarray(self.signal / (self.signal + self.noise + TINY))

    def snr_db(self) -> Signal:
        """Es/N0, within what the moments can tell."""
        share = self.share.clip(0.01, 0.999)
        return np.asarray(10 * np.log10(share / (1 - share)))

    def unit_gains(self) -> Signal:
        """Those that bring each cell to a power of 1, unless it is nearly silent."""
        total = self.signal + self.noise
        return np.asarray(1 / np.sqrt(total + 1e-4 * total.mean() + TINY))

    def weights(self) -> Signal:
        """For each cell, the amplitude over the noise power, as in a log-likelihood ratio."""
        share = self.share.clip(LEAST_SHARE, MOST_SHARE)
        return np.asarray(self.unit_gains() * np.sqrt(share) / (1 - share))


def measure_levels(symbols: Signal, bits: int) -> Levels:
    """Of derotated BPSK or QPSK symbols of `bits` bits, or of real ones."""
    cell = max(SHORTEST_CELL, len(symbols) // MOST_CELLS)
    sizes = np.minimum(cell, len(symbols) - np.arange(0, len(symbols), cell))

    def means(values: Signal) -> Signal:
        return np.asarray(integrate(values, cell) / sizes)

    powers = means(power(symbols))
    total = np.maximum(smooth_level(powers, SHORTEST_WINDOW)[0], 1e-9 * powers.mean() + 1e-15)
    squares = symbols * symbols
    # Gaussian noise adds nothing to any of these moments.
    if symbols.dtype.kind != "c":
        exponent, moment = 2, (3 * powers**2 - means(squares * squares)) / 2
    elif bits == 2:
        exponent, moment = 2, -means(squares * squares).real
    else:
        exponent, moment = 1, means(squares).real
    shares, width = smooth_level((moment / total**exponent).clip(-2, 2), bits * SHARE_WINDOW / cell)
    share = shares.clip(0, 1) ** (1 / exponent)
    # The power is known sooner than the share. Its quick rises are noise, and its dips are fades.
    usual = np.exp(moving_average(np.log(total), width))
    noise = np.minimum(total, np.maximum(total - share * usual, (1 - share) * usual))
    return Levels(cell, total - noise, noise)
