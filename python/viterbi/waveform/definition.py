# SPDX-License-Identifier: GPL-3.0-or-later
"""How channel bits become samples, as a value."""

from __future__ import annotations

import dataclasses
import math
import numbers
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _arguments
from .._arrays import as_message
from .dsp import phasor
from .schemes import SCHEMES, Scheme

HIGHEST_RATE, MOST_SPS = 1e12, 1_000_000


def finite(name: str, value: Any) -> float:
    """Check that an argument is a finite number."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not math.isfinite(value):
        raise ValueError(f"{name}={_arguments.shown(value)} is not a finite number; give one")
    return float(value)


def positive(name: str, value: Any) -> float:
    """Check that an argument is a rate."""
    if (number := finite(name, value)) <= 0:
        raise ValueError(f"{name}={number:g} is not positive; give a rate in Hz")
    if number > HIGHEST_RATE:
        raise ValueError(f"{name}={number:g} is above the limit of {HIGHEST_RATE:g}; give it in Hz")
    return number


@dataclasses.dataclass(frozen=True)
class Waveform:
    """How channel bits become samples. It is immutable, comparable, hashable and picklable.

    Parameters
    ----------
    modulation
        "bpsk", "dbpsk", "qpsk", "oqpsk", or "fsk", which includes GMSK. A 1 is sent as the positive
        level, as the higher tone, or in DBPSK as a change of phase. QPSK takes I and Q in turn.
    symbol_rate
        In baud.
    centre
        The carrier's frequency among the samples, in Hz. With None, a demodulator seeks it over
        the whole band, and `modulate` puts it at 0.
    rolloff
        That of the root-raised-cosine pulse, from 0.05 to 1. For FSK it is the bandwidth-time
        product of the Gaussian filter in `modulate`.

    Examples
    --------
    >>> Waveform("qpsk", 72000, centre=3400).flags()
    '--modulation qpsk --symbol-rate 72000 --centre 3400'
    """

    modulation: str
    symbol_rate: float
    centre: float | None = None
    rolloff: float = 0.5

    def __post_init__(self) -> None:
        _arguments.choice("modulation", self.modulation, SCHEMES)
        object.__setattr__(self, "symbol_rate", positive("symbol_rate", self.symbol_rate))
        object.__setattr__(self, "rolloff", finite("rolloff", self.rolloff))
        if self.centre is not None:
            object.__setattr__(self, "centre", finite("centre", self.centre))
        if not 0.05 <= self.rolloff <= 1:
            raise ValueError(f"rolloff={self.rolloff:g} is out of range; give 0.05 to 1")

    def replace(self, **fields: Any) -> Waveform:
        """Return this waveform with other fields.

        Parameters
        ----------
        **fields
            New values, by the names of the constructor's arguments.

        Examples
        --------
        >>> Waveform("bpsk", 1200).replace(modulation="dbpsk").modulation
        'dbpsk'
        """
        return dataclasses.replace(self, **fields)

    def flags(self) -> str:
        """The flags that give this waveform to `gr_viterbi receive`."""
        words = f"--modulation {self.modulation} --symbol-rate {self.symbol_rate:.10g}"
        if self.centre is not None:
            words += f" --centre {self.centre:.10g}"
        return words if self.rolloff == Waveform.rolloff else f"{words} --rolloff {self.rolloff:g}"

    def modulate(self, bits: ArrayLike, sample_rate: float) -> NDArray[np.complex64]:
        """The samples that send these bits, with a mean power of 1. FSK is sent as GMSK.

        Parameters
        ----------
        bits
            Channel bits, 0 or 1. QPSK and OQPSK add a 0 to an odd number. DBPSK sends one
            symbol before them, as the reference for the first.
        sample_rate
            In Hz. It need not be a multiple of the symbol rate.

        Examples
        --------
        >>> Waveform("qpsk", 1200).modulate([1, 0, 0, 1, 1, 1], 48000).shape
        (120,)
        """
        sps = samples_per_symbol(self, sample_rate, Scheme.fewest_sps)
        modulation, sent = SCHEMES[self.modulation], as_message(bits)
        if sent.max(initial=0) > 1:
            raise ValueError(f"bits holds {sent.max()}; give 0 or 1, as np.unpackbits does")
        if modulation.is_differential:
            sent = np.bitwise_xor.accumulate(np.pad(sent, (1, 0)))
        levels = 2.0 * np.pad(sent, (0, len(sent) % modulation.bits)) - 1
        stagger = modulation.is_staggered / 2
        count = round((len(levels) / modulation.bits + stagger) * sps)
        cycles = np.arange(count) * ((self.centre or 0) / sample_rate)
        return np.asarray(modulation.baseband(levels, sps, count, self.rolloff) * phasor(cycles))


def samples_per_symbol(waveform: object, sample_rate: object, fewest: float = 0) -> float:
    """Also checks that these arguments are sound, and suit each other."""
    if not isinstance(waveform, Waveform):
        shown = _arguments.shown(waveform)
        raise ValueError(
            f'waveform={shown} is not a Waveform; give one such as Waveform("bpsk", 9600)'
        )
    rate = positive("sample_rate", sample_rate)
    if rate < (fewest := fewest or SCHEMES[waveform.modulation].fewest_sps) * waveform.symbol_rate:
        raise ValueError(
            f"a sample rate of {rate:,.10g} Hz is too low for {waveform.symbol_rate:,.10g} Bd; "
            f"it needs at least {fewest:.2g} samples per symbol"
        )
    if rate > MOST_SPS * waveform.symbol_rate:
        raise ValueError(
            f"{waveform.symbol_rate:,.10g} Bd is too slow for a sample rate of {rate:,.10g} Hz; "
            f"the limit is {MOST_SPS:,} samples per symbol, so check both rates"
        )
    if abs(waveform.centre or 0) > rate / 2:
        raise ValueError(
            f"a centre of {waveform.centre:,.10g} Hz is outside the band of ±{rate / 2:,.10g} Hz; "
            "give the offset among the samples, not the radio frequency"
        )
    return rate / waveform.symbol_rate
