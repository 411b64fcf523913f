# SPDX-License-Identifier: GPL-3.0-or-later
"""Take impulses and stray carriers out of the samples."""

import numpy as np

from .dsp import (
    TINY,
    Signal,
    bin_frequencies,
    by_cell,
    integrate,
    oscillator,
    power,
    ramps,
    running_median,
    scipy,
    spectrogram,
    strongest_line,
)
from .smoothing import at_edges, smooth_level

IMPULSE_CELL = 16  # symbols, over which the usual magnitude is measured
IMPULSE_RATIO = 5.0  # to the mean magnitude; noise passes it once in 15,000 real samples

CARRIER_ROW = 512  # symbols in a transform; a carrier shows if it has 3% of the signal's power
ROWS = 8
CARRIER_RATIO = 15.0  # to the spectrum around it; noise passes this in one bin of 10 million
MOST_CARRIERS = 8
FLOOR_BINS = 64
KEYING_CELL = 32  # half symbols; a sync word interrupts a line for several of these
# The slope of the whole power against a line's is 1 if the line is stray, and else nearer to 0.
MOST_KEYED_SLOPE, KEYING_ERRORS = 0.9, 3
DYNAMIC_RANGE = 1e-7  # below the strongest bin, where a clean signal's rounding errors show


def blank_impulses(samples: Signal, sps: float) -> Signal:
    """The samples, with 0 in place of those that are far louder than their surroundings."""
    cell = round(IMPULSE_CELL * sps)
    if len(samples) < cell:
        return samples
    magnitudes = np.sqrt(power(samples))
    # A median keeps the edge of a burst in place, and the maximum moves it outwards.
    usual = running_median(integrate(magnitudes, cell) / cell, 5, "symmetric")
    limits = IMPULSE_RATIO * scipy("ndimage").maximum_filter1d(usual, 3)
    is_impulse = by_cell(np.subtract, magnitudes, limits, cell) > 0
    return np.where(is_impulse, 0, samples) if is_impulse.any() else samples


def _stray_lines(samples: Signal, row: int, centre: float, reach: float) -> Signal:
    """The frequencies, in cycles a sample, of the strongest lines that last through the samples."""
    hop = max(row // 2, (len(samples) - row) // (ROWS - 1))
    # The second lowest of all rows, so that a burst's lines do not count.
    lowest = second = np.full(row, np.inf, np.float32)
    for spectrum in spectrogram(samples, row, hop):
        lowest, second = (
            np.minimum(lowest, spectrum),
            np.minimum(second, np.maximum(lowest, spectrum)),
        )
    floor = running_median(second, FLOOR_BINS) + DYNAMIC_RANGE * second.max()
    is_peak = second == scipy("ndimage").maximum_filter1d(second, 7, mode="wrap")
    lines = np.flatnonzero(is_peak & (second > CARRIER_RATIO * floor))
    frequencies = bin_frequencies(row)[lines[np.argsort(-second[lines])]]
    is_kept = (frequencies >= 0) | (samples.dtype.kind == "c")  # real samples have each line twice
    is_kept &= np.abs((frequencies - centre + 0.5) % 1 - 0.5) <= reach
    return np.asarray(frequencies[is_kept][:MOST_CARRIERS])


def _is_keyed(samples: Signal, sps: float, frequency: float) -> bool:
    """Whether a line is a signal's own, as a run of zeros gives with no randomiser.

    A stray carrier adds its power to the signal's. A signal's own line comes and goes with the
    data, and the power of the whole stays the same.
    """
    halves = integrate(samples, max(1, round(sps / 2)), frequency)[:-1]
    line = power(integrate(halves, KEYING_CELL) / KEYING_CELL)[:-1].astype(float)
    whole = (integrate(power(halves), KEYING_CELL) / KEYING_CELL)[:-1].astype(float)
    line, whole = line - line.mean(), whole - whole.mean()
    spread = line @ line + TINY
    slope = line @ whole / spread
    error = np.sqrt(np.mean((whole - slope * line) ** 2) / spread)
    return bool(slope + KEYING_ERRORS * error < MOST_KEYED_SLOPE)


def cancel_carriers(
    samples: Signal, sps: float, centre: float = 0, reach: float = np.inf
) -> Signal:
    """The samples less their stray carriers, such as a DC spike; the same array if it has none.

    Each is measured and subtracted. That takes less of the signal than a notch, and does not ring.
    A neighbour may have many lines, so only those within `reach` symbol rates of `centre` count.
    """
    if len(samples) < ROWS * FLOOR_BINS * sps:
        return samples
    row = scipy("fft").next_fast_len(int(min(CARRIER_ROW * sps, len(samples) / ROWS)))
    cell = row // 16
    edges = np.arange(0, len(samples) + cell, cell)
    sizes = np.diff(edges.clip(0, len(samples)))
    for frequency in _stray_lines(samples, row, centre / sps, reach / sps):
        if frequency:
            frequency += strongest_line(integrate(samples, cell, frequency), cell / row) / cell
        if _is_keyed(samples, sps, frequency):
            continue
        amplitudes = smooth_level(integrate(samples, cell, frequency) / sizes, 2)[0]
        carrier = oscillator(frequency * edges, cell, len(samples))
        carrier *= ramps(at_edges(amplitudes).astype(np.complex64), cell)[: len(samples)]
        if samples.dtype.kind != "c":
            carrier = carrier.real * (2 if frequency else 1)
        samples = samples - carrier
    return samples
