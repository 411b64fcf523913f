# SPDX-License-Identifier: GPL-3.0-or-later
"""Small operations on signals, which keep to single precision."""

import functools
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from .._optional import require

Signal = NDArray[Any]
"""Real or complex numbers, one after another in time or in frequency."""

TINY = 1e-30  # added to a divisor that silence makes zero


@functools.cache
def scipy(module: str) -> Any:
    """A module of SciPy, which takes too long to import for those who do not demodulate."""
    return require(f"scipy.{module}", "demodulation")


def power(signal: Signal) -> Signal:
    """The squared magnitudes."""
    squares: Signal = np.square(signal.real)
    if signal.dtype.kind == "c":
        squares += np.square(signal.imag)
    return squares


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
    whole = len(signal) // cell * cell
    rows, rest = signal[:whole].reshape(-1, cell), signal[whole:]
    taps = phasor(-frequency * np.arange(cell)) if frequency else np.ones(cell, signal.dtype)
    if taps.dtype.kind == "c" and signal.dtype.kind != "c":  # spares a complex copy of the signal
        sums = rows @ taps.real.copy() + 1j * (rows @ taps.imag.copy())
    else:
        sums = rows @ taps
    if len(rest):
        sums = np.append(sums, rest @ taps[: len(rest)])
    result: Signal = sums * phasor(-frequency * cell * np.arange(len(sums))) if frequency else sums
    return result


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


def bin_frequencies(size: int) -> Signal:
    """Those of a spectrogram's bins, in cycles a value."""
    return (np.arange(size) - size // 2) / size


def running_median(values: Signal, width: int, mode: str = "wrap") -> Signal:
    """The median of about `width` neighbours. A wide one is taken in steps, for speed."""
    step = max(1, width // 8)
    if step == 1:
        return np.asarray(scipy("ndimage").median_filter(values, width | 1, mode=mode))
    padded = np.pad(values, (0, -len(values) % step), "edge")
    medians = running_median(np.median(padded.reshape(-1, step), axis=1), 9, mode)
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
    whole = np.floor(positions)
    x = (positions - whole).astype(np.float32)
    first = whole.astype(np.intp) + 3
    padded = np.pad(signal, 4)
    inner, outer = x * (x - 1) / 6, (x + 1) * (x - 2) / 2
    weights = inner * (2 - x), outer * (x - 1), outer * -x, inner * (x + 1)
    result = np.zeros(len(positions), signal.dtype)
    for tap, weight in enumerate(weights):
        result += padded[tap:].take(first, mode="clip") * weight
    return result
