# SPDX-License-Identifier: GPL-3.0-or-later
"""Small operations on signals, which keep to single precision."""

import functools
import math
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from .. import _native
from .._optional import require

Signal = NDArray[Any]
"""Real or complex numbers, one after another in time or in frequency."""

TINY = 1e-30  # added to a divisor that silence makes zero
MOST_KEPT_TWIDDLES = 1 << 20
SPECTRUM_PIECE = 1 << 17  # values that are transformed at once


@functools.cache
def scipy(module: str) -> Any:
    """A module of SciPy, which takes too long to import for those who do not demodulate."""
    return require(f"scipy.{module}", "demodulation")


def power(signal: Signal) -> Signal:
    """The squared magnitudes."""
    if signal.dtype == np.complex64:
        return _native.power(signal)
    squares: Signal = np.square(signal.real)
    if signal.dtype.kind == "c":
        squares += np.square(signal.imag)
    return squares


@functools.lru_cache(maxsize=16)
def _padding(count: int, before: int, after: int, mode: Any) -> tuple[Signal, Signal]:
    places = np.pad(np.arange(count), (before, after), mode)
    return places[:before].copy(), places[before + count :].copy()


def padded(values: Signal, before: int, after: int, mode: str) -> Signal:
    """As np.pad in a mode that copies values, which takes far longer on a short array."""
    first, last = _padding(len(values), before, after, mode)
    return np.concatenate([values[first], values, values[last]])


def by_cell(operation: np.ufunc, signal: Signal, factors: Signal, cell: int) -> Signal:
    """The result of an operation between each cell of a signal and the factor for that cell."""
    whole, result = len(signal) // cell, np.empty_like(signal)
    factors = factors.astype(signal.real.dtype, copy=False)
    # Complex values are taken as pairs, which spares complex arithmetic.
    parts, out = signal.view(factors.dtype), result.view(factors.dtype)
    size = cell * signal.itemsize // factors.itemsize
    rows = (one[: whole * size].reshape(whole, size) for one in (parts, out))
    operation(next(rows), factors[:whole, None], out=next(rows))
    operation(parts[whole * size :], factors[whole : whole + 1].sum(), out=out[whole * size :])
    return result


def phasor(cycles: Signal) -> Signal:
    """exp(2 pi j cycles), as complex64."""
    radians = (cycles - np.rint(cycles)).astype(np.float32, copy=False) * np.float32(2 * np.pi)
    result = np.empty(radians.shape, np.complex64)
    result.real, result.imag = np.cos(radians), np.sin(radians)
    return result


def ramps(knots: Signal, step: int) -> Signal:
    """Straight lines between `knots`, with `step` values from each to the next."""
    fractions = (np.arange(step) / step).astype(knots.real.dtype)
    return np.asarray(knots[:-1, None] + np.diff(knots)[:, None] * fractions).ravel()


def oscillator(knots: Signal, step: int, count: int) -> Signal:
    """`count` values of a phasor whose phase runs straight between `knots`, `step` values apart."""
    starts = (knots[:-1] % 1).astype(np.float32)
    slopes = (np.diff(knots) / step).astype(np.float32)
    cycles = starts[:, None] + slopes[:, None] * np.arange(step, dtype=np.float32)
    return phasor(cycles.ravel()[:count])


def integrate(signal: Signal, cell: int, frequency: float = 0.0) -> Signal:
    """Integrate and dump: sums over cells, after mixing `frequency` (cycles a value) down to 0.

    The last cell may be incomplete.
    """
    taps = phasor(frequency * np.arange(cell))
    if signal.dtype.kind == "c":  # as pairs of real values
        parts = np.ascontiguousarray(signal, np.complex64).view(np.float32)
        sums = _native.cell_products(parts, np.array([taps, 1j * taps]).view(np.float32))
    elif frequency:
        sums = _native.cell_products(signal, np.array([taps.real, -taps.imag]))
    else:
        return _native.cell_products(signal, taps.real[None])[:, 0]
    line: Signal = sums.view(np.complex64)[:, 0]
    return line * phasor(-frequency * cell * np.arange(len(line))) if frequency else line


@functools.lru_cache(maxsize=4)
def _twiddles(size: int, sign: int) -> Signal:
    """For the squarest table of `size` values."""
    rows = max(one for one in range(1, math.isqrt(size) + 1) if size % one == 0)
    table, steps = (
        np.empty((rows, size // rows), np.complex64),
        np.arange(size // rows) * (sign / size),
    )
    for row in range(rows):
        table[row] = phasor(row * steps)
    return table


def long_transform(signal: Signal, is_inverse: bool = False) -> Signal:
    """The Fourier transform over its length, or the inverse of that. It may overwrite `signal`.

    This is the four-step algorithm, because SciPy uses SIMD only across several transforms.
    """
    transform = scipy("fft").ifft if is_inverse else scipy("fft").fft
    make = _twiddles if len(signal) <= MOST_KEPT_TWIDDLES else _twiddles.__wrapped__
    twiddles = make(len(signal), 1 if is_inverse else -1)
    table = transform(signal.reshape(twiddles.shape), axis=0, norm="forward", overwrite_x=True)
    table *= twiddles
    del twiddles
    return np.asarray(transform(table.T, axis=0, norm="forward").ravel())


@functools.lru_cache(maxsize=8)
def _hann(size: int) -> Signal:
    return np.hanning(size + 2)[1:-1].astype(np.float32)


def spectrogram(
    signal: Signal, row: int, hop: int, size: int | None = None, taper: bool = True
) -> Signal:
    """Power spectra of `row` values each, `hop` apart, in `size` bins with 0 in the middle.

    A Hann `taper` keeps strong signals from leaking. Without it, a weak line stands 1.8 dB higher.
    """
    if len(signal) < row:
        signal = np.pad(signal, (0, row - len(signal)))
    rows = sliding_window_view(signal, row)[::hop]
    if taper:
        rows = rows * _hann(row)
    return np.fft.fftshift(power(scipy("fft").fft(rows, size or row)), axes=-1)


def mean_spectrum(signal: Signal, row: int) -> Signal:
    """The mean of a spectrogram whose rows do not overlap, in little memory."""
    rows = max(1, len(signal) // row)
    step = row * max(1, SPECTRUM_PIECE // row)
    pieces = (signal[: rows * row][first : first + step] for first in range(0, rows * row, step))
    return np.asarray(sum(spectrogram(piece, row, row).sum(axis=0) for piece in pieces) / rows)


def bin_frequencies(size: int) -> Signal:
    """Those of a spectrogram's bins, in cycles a value."""
    return (np.arange(size) - size // 2) / size


def running_median(values: Signal, width: int, mode: str = "wrap") -> Signal:
    """The median of about `width` neighbours. A wide one is taken in steps, for speed.

    `mode` says what lies beyond the ends, as for np.pad.
    """
    step = max(1, width // 8)
    if step == 1:
        return _native.medians(padded(values, width // 2, width // 2, mode), width | 1, 1)
    coarse = _native.medians(padded(values, 0, -len(values) % step, "edge"), step, step)
    medians = running_median(coarse, 9, mode)
    return np.interp(np.arange(len(values)), (np.arange(len(medians)) + 0.5) * step - 0.5, medians)


def peak_position(values: Signal, index: int) -> float:
    """Where the parabola through a maximum and its two neighbours peaks."""
    if not 0 < index < len(values) - 1:
        return float(index)
    left, middle, right = map(float, values[index - 1 : index + 2])
    return index + float(np.clip((right - left) / (2 * (2 * middle - left - right) + TINY), -1, 1))


def strongest_line(signal: Signal, reach: float, row: int | None = None) -> float:
    """The frequency, in cycles a value, of the strongest line within `reach` of 0.

    The line must keep its phase for `row` values, or by default throughout.
    """
    row = min(row or len(signal), len(signal))
    size = scipy("fft").next_fast_len(4 * row)
    spectrum = spectrogram(signal, row, max(1, row // 2), size, taper=False).mean(axis=0)
    index = int(np.where(np.abs(bin_frequencies(size)) <= reach, spectrum, -1).argmax())
    return float((peak_position(spectrum, index) - size // 2) / size)


def interpolate(signal: Signal, positions: Signal) -> Signal:
    """The signal between its samples, by cubic Lagrange interpolation; 0 beyond its ends."""
    is_complex = signal.dtype.kind == "c"
    return (_native.interpolate_complex if is_complex else _native.interpolate_real)(
        signal, positions
    )
