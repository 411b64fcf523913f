# SPDX-License-Identifier: GPL-3.0-or-later
"""The modulations, each with the facts that a demodulator needs, and its modulator."""

import dataclasses
import math
from typing import ClassVar

import numpy as np

from . import pulses
from .dsp import Signal, phasor

GMSK_INDEX = 0.5


@dataclasses.dataclass(frozen=True)
class Scheme:
    """What all modulations have."""

    bits: int = 1
    """In a symbol."""
    order: int = 1
    """The number of phases that a demodulator cannot tell apart."""
    is_staggered: bool = False
    is_differential: bool = False
    fewest_sps: ClassVar[float] = 1.99
    """Samples a symbol, less what a measured symbol rate may be off by."""

    def baseband(self, levels: Signal, sps: float, count: int, rolloff: float) -> Signal:
        """Return `count` samples that send these levels of 1 and -1, with a mean power of 1."""
        raise NotImplementedError


class Psk(Scheme):
    """Phase-shift keying, with root-raised-cosine pulses."""

    fewest_sps = 1.29  # the matched filter resamples, so the signal need only fit in the band

    def baseband(self, levels: Signal, sps: float, count: int, rolloff: float) -> Signal:
        """See `Scheme`."""
        pulse = pulses.root_raised_cosine_pulse(rolloff) / math.sqrt(self.bits)
        samples = pulses.shape(levels[:: self.bits], pulse, sps, count).astype(np.complex64)
        if self.bits == 2:
            samples.imag = pulses.shape(
                levels[1::2], pulse, sps, count, (1 + self.is_staggered) / 2
            )
        return samples


class Fsk(Scheme):
    """Frequency-shift keying with a continuous phase. Its real samples are FM audio."""

    def baseband(self, levels: Signal, sps: float, count: int, rolloff: float) -> Signal:
        """See `Scheme`."""
        frequency = pulses.shape(levels, pulses.gaussian_pulse(rolloff), sps, count)
        return phasor(np.cumsum(frequency, dtype=float) * (GMSK_INDEX / 2 / sps))


SCHEMES = {
    "bpsk": Psk(1, 2),
    "dbpsk": Psk(1, 2, is_differential=True),
    "qpsk": Psk(2, 4),
    "oqpsk": Psk(2, 2, is_staggered=True),
    "fsk": Fsk(),
}
