# SPDX-License-Identifier: GPL-3.0-or-later
"""Error-rate bounds and coding gains."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..code import CodeLike, as_code, core_of, distances


def period_steps(code: CodeLike) -> int:
    """Count the trellis steps after which the puncture pattern starts again.

    Parameters
    ----------
    code
        A `Code`, or text for `Code.parse` such as "ccsds" or "171,133".

    Returns
    -------
    int
        The steps, which is 1 for a code with no puncturing.
    """
    return distances.period_steps(core_of(code))


def free_distance(code: CodeLike) -> int:
    """Compute a code's free distance, as `Code.free_distance` does.

    Parameters
    ----------
    code
        A `Code`, or text for `Code.parse` such as "ccsds" or "171,133".

    Returns
    -------
    int
        The least Hamming weight of an error event.
    """
    return as_code(code).free_distance()


def spectrum(code: CodeLike, terms: int = 5) -> distances.Spectrum:
    """Compute a code's distance spectrum, as `Code.spectrum` does.

    Parameters
    ----------
    code
        A `Code`, or text for `Code.parse` such as "ccsds" or "171,133".
    terms
        How many weights to count, from the free distance up; at most 100.

    Returns
    -------
    Spectrum
        The free distance, and the events and their message errors at each weight.
    """
    return as_code(code).spectrum(terms)


def uncoded_error_rate(ebn0_db: ArrayLike) -> NDArray[np.float64]:
    """Compute the bit error rate of uncoded BPSK in white Gaussian noise (AWGN).

    Parameters
    ----------
    ebn0_db
        Eb/N0 in dB: one value, or an array of them.

    Returns
    -------
    ndarray
        The error rates, in the shape of `ebn0_db`.
    """
    root = np.sqrt(10 ** (np.asarray(ebn0_db, float) / 10))
    return np.asarray(np.vectorize(math.erfc, otypes=[float])(root) / 2)


def _hard_pairwise_error(weight: int, crossover: NDArray[np.float64]) -> NDArray[np.float64]:
    """The chance that most of `weight` hard decisions are wrong, with a tie as a coin toss."""
    chance = np.zeros_like(crossover)
    for wrong in range((weight + 1) // 2, weight + 1):
        ways = math.comb(weight, wrong) / (2 if 2 * wrong == weight else 1)
        chance += ways * crossover**wrong * (1 - crossover) ** (weight - wrong)
    return chance


def union_bound(code: CodeLike, ebn0_db: ArrayLike, hard: bool = False, terms: int = 20) -> Any:
    """Compute the union bound on the bit error rate, for BPSK in white Gaussian noise (AWGN).

    It is tight below an error rate of about 1e-4.

    Parameters
    ----------
    code
        A `Code`, or text for `Code.parse` such as "ccsds" or "171,133".
    ebn0_db
        Eb/N0 in dB: one value, or an array of them.
    hard
        Whether the decoder takes hard decisions, instead of unquantised soft ones.
    terms
        How many weights of the distance spectrum to sum; at most 100.

    Returns
    -------
    float or ndarray
        The bound at each Eb/N0.

    Raises
    ------
    ValueError
        If the code is catastrophic, or too large to analyse.

    Examples
    --------
    >>> f"{union_bound('ccsds', 4.5):.1e}"
    '3.0e-06'
    """
    code = as_code(code)
    symbol_db = np.asarray(ebn0_db, float) + 10 * math.log10(code.rate)
    found = spectrum(code, terms)
    bound = np.zeros_like(symbol_db)
    for weight, bit_weight in enumerate(found.bit_weights, found.distance):
        if hard:
            bound += float(bit_weight) * _hard_pairwise_error(weight, uncoded_error_rate(symbol_db))
        else:
            bound += float(bit_weight) * uncoded_error_rate(symbol_db + 10 * math.log10(weight))
    bound = bound / (code.k * period_steps(code))
    return bound if np.ndim(bound) else float(bound)


def coding_gain(code: CodeLike, error_rate: float | None = None, hard: bool = False) -> float:
    """Compute the Eb/N0 that a code saves over uncoded BPSK in white Gaussian noise.

    Parameters
    ----------
    code
        A `Code`, or text for `Code.parse` such as "ccsds" or "171,133".
    error_rate
        The bit error rate at which to compare them by the union bound, from 1e-30 to 1e-2. None
        gives the asymptotic gain.
    hard
        Whether the decoder takes hard decisions, instead of unquantised soft ones.

    Returns
    -------
    float
        The gain in dB.

    Raises
    ------
    ValueError
        If the code is catastrophic, or too large to analyse.

    Examples
    --------
    >>> round(coding_gain("ccsds"), 1)
    7.0
    """
    code = as_code(code)
    if error_rate is None:
        distance = spectrum(code, 1).distance
        return 10 * math.log10(code.rate * ((distance + 1) // 2 if hard else distance))
    if not 1e-30 <= error_rate <= 1e-2:
        raise ValueError(f"error_rate={error_rate} is out of range; use 1e-30 to 1e-2")
    ebn0_db = np.arange(28, -2, -0.05)  # downwards, since `interp` wants rising error rates
    needed = [
        np.interp(math.log(error_rate), np.log(np.maximum(rates, 1e-300)), ebn0_db)
        for rates in (uncoded_error_rate(ebn0_db), union_bound(code, ebn0_db, hard))
    ]
    return float(needed[0] - needed[1])
