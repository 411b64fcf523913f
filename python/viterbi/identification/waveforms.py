# SPDX-License-Identifier: GPL-3.0-or-later
"""Find the waveform in unknown samples."""

import itertools
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..waveform import Waveform
from ..waveform.definition import positive
from ..waveform.dsp import Signal, bin_frequencies, mean_spectrum, power, scipy
from ..waveform.energy_search import ROW
from ..waveform.pipeline import MARK_SPACING, Pipeline, Reception, as_samples, conditioned
from ..waveform.schemes import SCHEMES
from .symbol_rates import BandHistory, guess_signals

# A stream is searched in windows that overlap by half. They last about this long, within limits.
WINDOW_SECONDS = 10
SHORTEST_WINDOW, LONGEST_WINDOW = 1 << 17, 1 << 22  # samples
IMPULSE_SPS = 16  # stands in for the samples in a symbol, while they are not known
SAME_RATE = 0.005  # two symbol rates that differ by less are taken as one
ROUNDING = 2e-4  # a symbol rate this close to one of three digits is that, seen by another clock
ENOUGH_SYMBOLS = 30_000  # demodulated in lock, to judge a guess
MOST_TRIALS = 12  # guesses that are demodulated in a window
# Es/N0, by the bits in a symbol. No link works below it, and a wrong modulation often locks there.
LEAST_SNR_DB = {1: -5.0, 2: -1.0}
# GMSK also demodulates as OQPSK of half its rate, and 6 to 9 dB more cleanly than as FSK. True
# OQPSK does so by 17 dB or more.
GMSK_GAP_DB = 12.0
# Tones and sweeps can lock too, but give patterns or pulses, and not data.
LAGS = 480  # values; the shortest randomiser repeats after 510
MOST_CORRELATION = 0.5  # at any of those lags; preambles and intersymbol interference give 0.35
MOST_TILT = 4.0  # of the spectrum over the middle of a PSK signal, which is flat when it is sent
MOST_KURTOSIS = 2.75  # of the values; noise has 3, and the weakest useful signal about 2.4
PIECE, MOST_PIECE_KURTOSIS = 1024, 2.2  # values; noise then has a kurtosis of 3 +- 0.15
BURST_QUANTILE = 0.8  # of the level, which a signal that is on for a fifth of the time reaches
LEVEL_RANGE_DB = 2.0  # below that, of the symbols that are judged
STRONG_DB = 10.0  # above this, a preamble seems stronger than the data, which has distortion


class Detection(NamedTuple):
    """A waveform that demodulates."""

    waveform: Waveform
    snr_db: float

    @property
    def capacity(self) -> float:
        """It ranks a signal above a narrow interferer, and a right modulation above a wrong one."""
        return self.waveform.symbol_rate * math.log2(1 + 10 ** (self.snr_db / 10))

    def is_gmsk(self, others: list["Detection"]) -> bool:
        """Whether this is OQPSK only in name, since one of the others explains it as FSK."""
        fsk = self.waveform.replace(modulation="fsk", symbol_rate=2 * self.waveform.symbol_rate)
        return self.waveform.modulation == "oqpsk" and any(
            are_alike(fsk, one.waveform) and one.snr_db > self.snr_db - GMSK_GAP_DB
            for one in others
        )


def overlap(one: Waveform, other: Waveform) -> bool:
    """Whether they lie at the same frequency, or both have no centre."""
    if one.centre is None or other.centre is None:
        return one.centre == other.centre
    return abs(one.centre - other.centre) < min(one.symbol_rate, other.symbol_rate)


def are_alike(one: Waveform, other: Waveform) -> bool:
    """Whether they have the same modulation and rate, and overlap."""
    is_same_rate = math.isclose(one.symbol_rate, other.symbol_rate, rel_tol=SAME_RATE)
    return one.modulation == other.modulation and is_same_rate and overlap(one, other)


def _are_data(rows: Signal, most_kurtosis: float) -> Signal:
    """Whether each row of values has two levels, in no pattern."""
    squares, count = power(rows), rows.shape[1]
    has_levels = np.mean(squares**2, axis=1) < most_kurtosis * squares.mean(axis=1) ** 2
    size = scipy("fft").next_fast_len(count + LAGS, real=True)
    correlations = np.fft.irfft(power(scipy("fft").rfft(rows, size)), size)
    highest = np.abs(correlations[:, 1:LAGS]).max(axis=1)
    return np.asarray(has_levels & (highest < MOST_CORRELATION * correlations[:, 0]))


def _is_data(points: Signal, bits: int) -> bool:
    """Whether these symbols are data, at least between their preambles and their padding."""
    values = points.view(np.float32) if bits == 2 else points.real
    if _are_data(values[None], MOST_KURTOSIS)[0]:
        return True
    pieces = values[: len(values) // PIECE * PIECE].reshape(-1, PIECE)
    return bool(_are_data(pieces, MOST_PIECE_KURTOSIS).sum() >= max(2, len(pieces) / 8))


def _fills_band(samples: Signal, centre: float, width: float) -> bool:
    """A narrower signal would lock at any high rate, as each of its samples predicts the next."""
    row = scipy("fft").next_fast_len(round(ROW / width))
    spectrum = mean_spectrum(samples, row)
    middle = spectrum[np.abs(bin_frequencies(row) - centre) < 0.35 * width]
    low, high = np.quantile(middle, [0.15, 0.8]) if len(middle) else (0, 1)
    return bool(high < MOST_TILT * low)


def _rounded(waveform: Waveform, centre: float, sample_rate: float) -> Waveform:
    rate = waveform.symbol_rate
    plain = float(f"{rate:.3g}")
    rate = plain if math.isclose(rate, plain, rel_tol=ROUNDING) else float(f"{rate:.5g}")
    near = round(centre, 2 - math.floor(math.log10(rate))) + 0.0  # which makes -0 into 0
    near = min(max(near, -sample_rate / 2), sample_rate / 2)
    return waveform.replace(symbol_rate=rate, centre=None if waveform.centre is None else near)


def _detection(waveform: Waveform, samples: Signal, sample_rate: float) -> Detection | None:
    pipeline = Pipeline(waveform, sample_rate, samples.dtype.kind != "c")
    bits = SCHEMES[waveform.modulation].bits
    locked: list[Reception] = []
    for reception in itertools.chain(pipeline.push(samples), pipeline.flush()):
        if reception.is_locked:
            locked.append(reception)
        if sum(len(one.points) for one in locked) >= ENOUGH_SYMBOLS:
            break
    if not locked:
        return None
    snr_db = np.concatenate([one.snr_db for one in locked])
    level = np.quantile(snr_db, BURST_QUANTILE)
    is_good = snr_db >= min(level, STRONG_DB) - LEVEL_RANGE_DB
    pieces = [one.points[mark // bits :][:MARK_SPACING] for one in locked for mark in one.marks]
    points = np.concatenate(list(itertools.compress(pieces, is_good)))
    if level < LEAST_SNR_DB[bits] or not _is_data(points, bits):
        return None
    centre = np.median(np.concatenate([one.frequencies for one in locked])[is_good])
    centre = math.remainder(centre, sample_rate)  # a carrier may drift across the band's edge
    band = centre / sample_rate, waveform.symbol_rate / sample_rate
    if waveform.modulation != "fsk" and not _fills_band(samples, *band):
        return None
    return Detection(_rounded(waveform, centre, sample_rate), float(level))


def waveforms_in(window: list[Signal], sample_rate: float, history: BandHistory) -> list[Waveform]:
    """All that demodulate in these pieces of a window, the likeliest first."""
    samples = conditioned(np.concatenate(window), IMPULSE_SPS)
    tried: list[Waveform] = []
    detections = []
    for modulations, rate, centre, part in guess_signals(samples, sample_rate, history):
        centre = centre and math.remainder(centre, sample_rate)
        fitting = (one for one in modulations if rate * SCHEMES[one].fewest_sps <= sample_rate)
        for waveform in (Waveform(one, rate, centre) for one in fitting):
            if any(are_alike(waveform, one) for one in tried):
                break
            tried.append(waveform)
            if detection := _detection(waveform, part, sample_rate):
                detections.append(detection)
                history.forget((centre or 0) / sample_rate)
                break  # BPSK would also pass as QPSK
        if len(tried) >= MOST_TRIALS:
            break
    ranked = sorted(detections, key=lambda one: (one.is_gmsk(detections), -one.capacity))
    return [one.waveform for one in ranked]


def search_step(sample_rate: float) -> int:
    """The samples from one window of the search to the next, which is half a window."""
    size = 1 << round(math.log2(WINDOW_SECONDS * positive("sample_rate", sample_rate)))
    return min(max(size, SHORTEST_WINDOW), LONGEST_WINDOW) // 2


def identify_waveform(samples: ArrayLike, sample_rate: float) -> Waveform | None:
    """The modulation, symbol rate and centre of the first signal in these samples.

    A waveform is given only if it demodulates, with a steady clock and carrier, to bits that look
    like data. DBPSK is given as "bpsk", since only the link can tell them apart, as `receive` does.

    Parameters
    ----------
    samples
        Complex I/Q, or real audio from an SSB or FM receiver. It takes at least 500 symbols of a
        strong signal and about 20,000 of a weak one, at 2 to 4,000 samples a symbol.
    sample_rate
        In Hz.

    Returns
    -------
    Waveform or None
        The strongest, if there are several signals, and None if there is none.

    Examples
    --------
    >>> bits = np.random.default_rng(1).integers(0, 2, 20000)
    >>> samples = Waveform("qpsk", 9600, centre=-5000).modulate(bits, 48000)
    >>> identify_waveform(samples, 48000)
    Waveform(modulation='qpsk', symbol_rate=9600.0, centre=-5000.0, rolloff=0.5)
    """
    step, array, history = search_step(sample_rate), as_samples(samples), BandHistory()
    for start in range(0, len(array), step):
        if found := waveforms_in(
            [array[max(0, start - step) : start + step]], sample_rate, history
        ):
            return found[0]
    return None
