# SPDX-License-Identifier: GPL-3.0-or-later
"""Polynomials over GF(2), as integers with the coefficient of D^i in bit i."""

import functools
from typing import Any

from numpy.typing import NDArray


def powers(polynomial: int) -> list[int]:
    """List the powers of D whose coefficient in `polynomial` is 1, lowest first."""
    return [power for power in range(polynomial.bit_length()) if polynomial >> power & 1]


def product(a: int, b: int) -> int:
    """Multiply `a` by `b`."""
    return functools.reduce(int.__xor__, (a << power for power in powers(b)), 0)


def divided(a: int, b: int) -> tuple[int, int]:
    """Return the quotient and the remainder of `a` over `b`."""
    quotient = 0
    while (shift := a.bit_length() - b.bit_length()) >= 0:
        quotient, a = quotient ^ 1 << shift, a ^ b << shift
    return quotient, a


def without_common_factor(polynomials: list[int]) -> list[int]:
    """Divide each of `polynomials` by their greatest common divisor."""
    divisor = 0
    for other in polynomials:
        while other:
            divisor, other = other, divided(divisor, other)[1]
    return [divided(polynomial, divisor)[0] for polynomial in polynomials]


def parities(words: NDArray[Any]) -> NDArray[Any]:
    """Return the sum of the bits of each of `words`, which have 32 bits at most."""
    for shift in 16, 8, 4, 2, 1:
        words = words ^ words >> shift
    return words & 1
