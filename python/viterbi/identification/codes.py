# SPDX-License-Identifier: GPL-3.0-or-later
"""Find the code that unknown symbols were sent with: a standard one, or any other."""

import functools
import math
from collections import Counter
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _arguments, _native
from .._arrays import as_values, numbers, only_bits
from .._cores import usable_cores
from ..analysis.bounds import period_steps
from ..code import Code
from ..coders.soft import to_llrs
from ..coders.streams import AutoDecoder, noise_error_rate
from .blind import MAX_K, Floats, proposed_codes
from .modulation import RealValues
from .restarts import FramedFit, framed_fit
from .variants import (
    MOST_REORDERED_OUTPUTS,
    inverted,
    paired_standards,
    standards,
    variants,
    without_feedback,
)

WINDOW = 1 << 18  # values that are searched at once
SHORT_WINDOW = 1 << 15  # for the thousands of rarer variants
POLLED_VALUES = 1 << 13  # pushed between two looks at the decoder's ambiguities
ERROR_MARGIN, ERROR_FLOOR = 2, 1e-4  # a factor and a term, over the error rate that LLRs predict
TIE = 0.93  # fits that explain this share of each other's evidence are as good
MODULATIONS = ["bpsk", "qpsk", "oqpsk"]
"""The alignments of each include those of the ones before it."""


@dataclass(frozen=True)
class Match:
    """A code that fits a signal, and how the signal is aligned to it.

    Attributes
    ----------
    code
        A name or a spelling, for `Code.parse`.
    names
        The standards that use the code.
    offset
        The first value that starts a trellis step or a puncture period, in most of the signal.
    channel_error_rate
        The share of hard decisions that the decoder corrected while it was locked.
    alignment
        The offset, and for QPSK the phase ambiguity, in words.
    modulation
        The simplest of "bpsk", "qpsk" and "oqpsk" that has this alignment.
    locked_share
        The share of the searched window's values on which the decoder was locked.
    twins
        Other codes that the symbols cannot tell from this one.
    ambiguities
        How many other alignments fit as well, and give another message.
    slips
        How often the alignment changes.
    frame_bits
        The message bits of each frame, if the signal is frames with a zero tail that cannot be
        decoded as a stream. `offset` is then the first value of a frame.
    """

    code: str
    names: list[str]
    offset: int
    channel_error_rate: float
    alignment: str
    modulation: str
    locked_share: float
    twins: tuple[str, ...] = ()
    ambiguities: int = 0
    slips: int = 0
    frame_bits: int | None = None


@dataclass
class _Fit:
    """How `AutoDecoder` fared with one code. `share` is the part of the values in lock."""

    code: Code
    alignment: _native.Alignment
    error_rate: float
    share: float
    slips: int
    ambiguities: int

    @property
    def evidence(self) -> float:
        """Bits a value that the code saves in describing them, beyond what it saves on noise."""
        plain = inverted(without_feedback(self.code), [0] * self.code.n)
        return self.share * (_entropy(_error_rate_on_noise(plain)) - _entropy(self.error_rate))

    @property
    def modulation(self) -> str:
        if self.alignment.q_delay == 0 and self.alignment.i_inverted == self.alignment.q_inverted:
            return "bpsk"
        return "qpsk" if abs(self.alignment.q_delay) < 2 else "oqpsk"

    @property
    def plain_code(self) -> Code:
        """The code with BPSK's polarity in it, so that a decoder with no search can take it."""
        if self.modulation == "bpsk" and self.alignment.i_inverted:
            return inverted(self.code, (1 - flag for flag in self.code.invert))
        return self.code


@functools.cache
def _error_rate_on_noise(code: Code) -> float:
    return noise_error_rate(code, np.random.default_rng(0).standard_normal(8192))


def _entropy(chance: float) -> float:
    return -sum(part * math.log2(part) for part in (chance, 1 - chance) if part > 0)


def _fit(code: Code, values: Floats, modulation: str) -> _Fit | None:
    decoder = AutoDecoder(code, modulation=modulation, squelch=True)
    bits = ambiguities = 0
    for first in range(0, len(values), POLLED_VALUES):
        bits += len(decoder.push(values[first : first + POLLED_VALUES]))
        ambiguities = max(ambiguities, len(decoder.ambiguities()) if bits else 0)
    bits += len(decoder.flush())
    changes = decoder.take_changes()
    if not changes:
        return None
    ends = [change.output_index for change in changes[1:]] + [bits]
    lengths: Counter[str] = Counter()
    for change, end in zip(changes, ends, strict=True):
        lengths[str(change.alignment)] += end - change.output_index
    usual = max((change.alignment for change in changes), key=lambda one: lengths[str(one)])
    locks = [str(change.alignment) for change in changes if change.locked]
    slips = sum(map(str.__ne__, locks, locks[1:]))
    share = min(1, bits / float(code.rate) / len(values))
    ambiguities = max(ambiguities, len(decoder.ambiguities()))
    return _Fit(code, usual, decoder.channel_error_rate(), share, slips, ambiguities)


def _fits(codes: Iterable[Code], values: Floats, modulation: str) -> list[_Fit]:
    with ThreadPoolExecutor(usable_cores()) as pool:
        fit = functools.partial(_fit, values=values, modulation=modulation)
        return [one for one in pool.map(fit, dict.fromkeys(codes)) if one and one.evidence > 0]


def _best(fits: list[_Fit]) -> list[_Fit]:
    """Return the fits that tie for the most evidence."""
    most = max((fit.evidence for fit in fits), default=0)
    return [fit for fit in fits if fit.evidence >= TIE * most]


def _best_with_variants(fits: list[_Fit], values: Floats, modulation: str) -> list[_Fit]:
    """Return the best fits, after trying their variants, which may need a simpler modulation."""
    codes = {form for fit in _best(fits) for form in (fit.code, without_feedback(fit.code))}
    small = [code for code in sorted(codes, key=str) if code.n <= MOST_REORDERED_OUTPUTS]
    others = (one for code in small for one in variants(code, False))
    tried = {fit.code for fit in fits}
    return _best(fits + _fits((one for one in others if one not in tried), values, modulation))


def _label(code: Code) -> str:
    return standards().get(code, [str(code)])[0]


def _described(fits: list[_Fit], first: int, least_modulation: str) -> Match:
    """Describe the simplest of equal fits, in a window whose first value has the index `first`."""

    def rank(fit: _Fit) -> int:
        return max(map(MODULATIONS.index, (fit.modulation, least_modulation)))

    def complexity(fit: _Fit) -> tuple[Any, ...]:
        code = fit.plain_code if rank(fit) == 0 else fit.code
        known = [*standards(), code].index(code)
        is_recursive = code.feedback is not None
        return (
            rank(fit),
            code not in standards(),
            is_recursive,
            code.memory,
            sum(code.invert),
            known,
        )

    fit, *others = sorted(fits, key=complexity)
    modulation = MODULATIONS[rank(fit)]
    code = fit.plain_code if modulation == "bpsk" else fit.code
    period = code.encoded_length(code.k * period_steps(code), "truncated")
    offset = (first + fit.alignment.offset) % period
    text = str(fit.alignment).replace(f"offset {fit.alignment.offset}", f"offset {offset}")
    twins = [
        _label(other.plain_code if modulation == "bpsk" else other.code)
        for other in others
        if rank(other) == rank(fit) and (modulation == "bpsk" or other.code in standards())
    ]
    return Match(
        _label(code),
        standards().get(code, []),
        offset,
        fit.error_rate,
        f"offset {offset}" if modulation == "bpsk" else text,
        modulation,
        fit.share,
        tuple(dict.fromkeys(twin for twin in twins if twin != _label(code))),
        fit.ambiguities,
        fit.slips,
    )


def _described_frames(fit: FramedFit, first: int) -> Match:
    offset = (first + fit.offset) % fit.code.encoded_length(fit.frame_bits, "zero_tail")
    facts = offset, fit.error_rate, f"offset {offset}", "bpsk", fit.share
    return Match(_label(fit.code), standards().get(fit.code, []), *facts, frame_bits=fit.frame_bits)


def _windows(chunks: Iterable[NDArray[Any]]) -> Iterator[Floats]:
    held = np.zeros(0, np.float32)
    for chunk in chunks:
        held = np.concatenate([held, chunk], dtype=np.float32)
        while len(held) >= WINDOW + WINDOW // 4:  # so that the last is never a stub
            yield held[:WINDOW]
            held = held[WINDOW:]
    yield held


def _mean_magnitude(values: Floats) -> float:
    return float(np.abs(values[np.isfinite(values)]).sum(dtype=float)) / max(1, len(values))


def _uncommon_fits(window: Floats, modulation: str) -> list[_Fit]:
    """Try a coder each on I and Q, the blind search's codes, and the variants that it misses."""
    pairs = paired_standards()
    on_i = _best(_fits(pairs, window[::2].copy(), "bpsk")) if modulation != "bpsk" else []
    if fits := _fits((pairs[fit.code] for fit in on_i), window, modulation):
        return fits
    proposed = (one for code in proposed_codes(window) for one in variants(code, False))
    if fits := _fits(proposed, window, modulation):
        return fits
    # The blind search finds every variant of the unpunctured codes with one input and few outputs.
    rare = [code for code in standards() if code.k > 1 or code.n > max(MAX_K) or code.puncture]
    candidates = (one for code in rare for order in (False, True) for one in variants(code, order))
    loudest = max(
        np.array_split(window, math.ceil(len(window) / SHORT_WINDOW)), key=_mean_magnitude
    )
    return _fits(
        (fit.code for fit in _best(_fits(candidates, loudest, "bpsk"))), window, modulation
    )


def noise_explains(error_rate: float, values: Floats) -> bool:
    """Tell whether a code's channel errors are about what the noise gives. A wrong one has more."""
    llrs = np.abs(to_llrs(values)).clip(max=50)
    predicted = float(np.mean(1 / (1 + np.exp(llrs))))
    return error_rate < ERROR_MARGIN * predicted + ERROR_FLOOR


def search(
    chunks: Iterable[NDArray[Any]],
    modulation: str,
    least_modulation: str = "bpsk",
    is_blind: bool = True,
) -> list[Match]:
    """Identify the code of a stream, as `identify` does.

    Parameters
    ----------
    chunks
        Real values whose sign is the bit.
    modulation
        The modulation whose alignments are tried.
    least_modulation
        The simplest modulation that the answer may name.
    is_blind
        Whether to seek codes that are not in the catalogue, which is slow.
    """
    fits: list[_Fit] = []
    # Take the first window in which a standard code locks, or else the loudest.
    loudest, first, window = -1.0, 0, np.zeros(0, np.float32)
    for index, candidate in enumerate(_windows(chunks)):
        fits, magnitude = _fits(standards(), candidate, modulation), _mean_magnitude(candidate)
        if fits or magnitude > loudest:
            loudest, first, window = magnitude, index * WINDOW, candidate
        if fits:
            break
    fits = _best_with_variants(fits, window, modulation)
    if is_blind and len(window) and not (fits and noise_explains(fits[0].error_rate, window)):
        if framed := framed_fit(window):
            return [_described_frames(framed, first)]
        fits = _best_with_variants(fits + _uncommon_fits(window, modulation), window, modulation)
    return [_described(fits, first, least_modulation)] if fits else []


def search_real(
    real: RealValues, modulation: str | None = None, is_blind: bool = True
) -> list[Match]:
    """Run `search` over the modulations that `real` leaves open, or up to a stated one."""
    simplest = "qpsk" if real.modulation in ("qpsk", "oqpsk") else "bpsk"
    return search(real.chunks, modulation or real.widest_modulation, simplest, is_blind)


def match_of(
    code: Code, modulation: str, values: Floats, first: int, searched: Match
) -> Match | None:
    """Describe a `code` and `modulation` that are known to be right, if they lock on `values`.

    `first` is the index of those values in their stream. `searched` is what `search` found.
    """
    if Code.parse(searched.code) == code and searched.modulation == modulation:
        return searched
    for index, window in enumerate(_windows([values])):
        if fit := _fit(code, window, modulation):
            twins = searched.twins if fit.plain_code == Code.parse(searched.code) else ()
            return replace(_described([fit], first + index * WINDOW, modulation), twins=twins)
    return None


def identify(values: ArrayLike, modulation: str = "oqpsk") -> list[Match]:
    """Find the convolutional code of unknown symbols, and their alignment.

    It searches 262,144 values at a time, until some hold a signal. It tries the catalogue's codes
    first, and then seeks any other from its parity checks.

    Parameters
    ----------
    values
        Real soft decisions, or bits. Give QPSK as I and Q in turn.
    modulation
        The modulation whose phase ambiguities are tried: "bpsk", "qpsk" or "oqpsk". Each includes
        those before it.

    Returns
    -------
    list of Match
        One match, or none if no code fits convincingly.

    Raises
    ------
    ValueError
        If the values are not a flat array of real numbers, or the modulation is not known.

    Examples
    --------
    >>> from gnuradio import viterbi
    >>> message = np.random.default_rng(1).integers(0, 2, 2000)
    >>> (match,) = identify(viterbi.encode("ccsds", message)[1:], "bpsk")
    >>> match.code, match.offset
    ('ccsds', 1)
    """
    _arguments.modulation(modulation)
    array = numbers("values", values, 1)
    floats = as_values(2.0 * array - 1 if only_bits(array) else array, "float")
    return search([floats], modulation)
