# SPDX-License-Identifier: GPL-3.0-or-later
"""Find the code that unknown symbols were sent with: a standard one, or any other."""

import functools
import math
import warnings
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
from .blind import proposed_codes
from .variants import inverted, standards, variants, without_feedback

WINDOW = 1 << 18  # values that are searched at once
SHORT_WINDOW = 1 << 15  # for the thousands of rarer wirings
TIE = 0.93  # fits that explain this share of each other's evidence are as good
MODULATIONS = ["bpsk", "qpsk", "oqpsk"]

Floats = NDArray[np.float32]


@dataclass(frozen=True)
class Match:
    code: str
    """A name or a spelling, for `Code.parse`."""
    names: list[str]
    """The standards that use it."""
    offset: int
    """The first value that starts a step or a puncture period, in most of the signal."""
    channel_error_rate: float
    alignment: str
    modulation: str
    """The simplest that has this alignment."""
    locked_share: float
    """Of the values in the window that it was found in."""
    twins: tuple[str, ...] = ()
    """Other codes that the symbols cannot tell from it."""
    ambiguities: int = 0
    """How many other alignments fit as well, and give another message."""
    slips: int = 0
    """How often the alignment changes."""


@dataclass
class _Fit:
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
        return self.share * (_entropy(_usual_error_rate(plain)) - _entropy(self.error_rate))

    @property
    def modulation(self) -> str:
        if self.alignment.q_delay == 0 and self.alignment.i_inverted == self.alignment.q_inverted:
            return "bpsk"
        return "qpsk" if abs(self.alignment.q_delay) < 2 else "oqpsk"

    @property
    def plain_code(self) -> Code:
        """With BPSK's polarity in it, so that a decoder with no search can take it."""
        if self.modulation == "bpsk" and self.alignment.i_inverted:
            return inverted(self.code, (1 - flag for flag in self.code.invert))
        return self.code


@functools.cache
def _usual_error_rate(code: Code) -> float:
    return noise_error_rate(code, np.random.default_rng(0).standard_normal(8192))


def _entropy(chance: float) -> float:
    return -sum(part * math.log2(part) for part in (chance, 1 - chance) if part > 0)


def _fit(code: Code, values: Floats, modulation: str) -> _Fit | None:
    decoder = AutoDecoder(code, modulation=modulation, squelch=True)
    bits = ambiguities = 0
    for first in range(0, len(values), SHORT_WINDOW // 4):
        bits += len(decoder.push(values[first : first + SHORT_WINDOW // 4]))
        ambiguities = max(ambiguities, len(decoder.ambiguities()) if bits else 0)
    bits += len(decoder.flush())
    changes = decoder.take_changes()
    if not changes:
        return None
    lengths: Counter[str] = Counter()
    for change, end in zip(
        changes, [*(one.output_index for one in changes[1:]), bits], strict=True
    ):
        lengths[str(change.alignment)] += end - change.output_index
    locks = [str(change.alignment) for change in changes if change.locked]
    usual = next(
        one.alignment for one in changes if str(one.alignment) == lengths.most_common(1)[0][0]
    )
    slips = sum(map(str.__ne__, locks, locks[1:]))
    share = min(1, bits / float(code.rate) / len(values))
    ambiguities = max(ambiguities, len(decoder.ambiguities()))
    return _Fit(code, usual, decoder.channel_error_rate(), share, slips, ambiguities)


def _fits(codes: Iterable[Code], values: Floats, modulation: str) -> list[_Fit]:
    with ThreadPoolExecutor(usable_cores()) as pool:
        fit = functools.partial(_fit, values=values, modulation=modulation)
        return [one for one in pool.map(fit, dict.fromkeys(codes)) if one and one.evidence > 0]


def _best(fits: list[_Fit]) -> list[_Fit]:
    """Those that tie for the most evidence."""
    most = max((fit.evidence for fit in fits), default=0)
    return [fit for fit in fits if fit.evidence >= TIE * most]


def _with_kin(fits: list[_Fit], values: Floats, modulation: str) -> list[_Fit]:
    """The best, after a try of their other wirings, which may fit more plainly."""
    codes = {form for fit in _best(fits) for form in (fit.code, without_feedback(fit.code))}
    kin = (one for code in sorted(codes, key=str) if code.n <= 4 for one in variants(code, False))
    tried = {fit.code for fit in fits}
    return _best(fits + _fits((one for one in kin if one not in tried), values, modulation))


def _label(code: Code) -> str:
    return standards().get(code, [str(code)])[0]


def _described(fits: list[_Fit], first: int, least_modulation: str) -> Match:
    def rank(fit: _Fit) -> int:
        return max(map(MODULATIONS.index, (fit.modulation, least_modulation)))

    def oddness(fit: _Fit) -> tuple[Any, ...]:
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

    fit, *others = sorted(fits, key=oddness)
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


def _windows(chunks: Iterable[NDArray[Any]]) -> Iterator[Floats]:
    held = np.zeros(0, np.float32)
    for chunk in chunks:
        held = np.concatenate([held, chunk], dtype=np.float32)
        while len(held) >= WINDOW + WINDOW // 4:  # so that the last is never a stub
            yield held[:WINDOW]
            held = held[WINDOW:]
    yield held


def _level(values: Floats) -> float:
    return float(np.abs(values[np.isfinite(values)]).sum(dtype=float)) / max(1, len(values))


def _uncommon_fits(window: Floats, modulation: str) -> list[_Fit]:
    proposed = (one for code in proposed_codes(window) for one in variants(code, False))
    if fits := _fits(proposed, window, modulation):
        return fits
    # The blind search finds every wiring of the unpunctured codes with one input and few outputs.
    rare = [code for code in standards() if code.k > 1 or code.n > 4 or code.puncture]
    wirings = (one for code in rare for order in (False, True) for one in variants(code, order))
    loudest = max(np.array_split(window, math.ceil(len(window) / SHORT_WINDOW)), key=_level)
    return _fits((fit.code for fit in _best(_fits(wirings, loudest, "bpsk"))), window, modulation)


def _is_whole_story(fits: list[_Fit], window: Floats) -> bool:
    """Whether the errors are about what the noise explains. A kindred code leaves more."""
    if not fits:
        return False
    llrs = np.abs(to_llrs(window)).clip(max=50)
    return fits[0].error_rate < 2 * float(np.mean(1 / (1 + np.exp(llrs)))) + 1e-4


def search(
    chunks: Iterable[NDArray[Any]], modulation: str, least_modulation: str = "bpsk"
) -> list[Match]:
    """As `identify`, on chunks of real values whose sign is the bit."""
    fits: list[_Fit] = []
    loudest = -1.0, 0, np.zeros(0, np.float32)
    for index, window in enumerate(_windows(chunks)):
        fits = _fits(standards(), window, modulation)
        if fits or _level(window) > loudest[0]:
            loudest = _level(window), index * WINDOW, window
        if fits:
            break
    _, first, window = loudest
    fits = _with_kin(fits, window, modulation)
    if len(window) and not _is_whole_story(fits, window):
        fits = _with_kin(fits + _uncommon_fits(window, modulation), window, modulation)
    return [_described(fits, first, least_modulation)] if fits else []


def match_of(
    code: Code, modulation: str, values: Floats, first: int, searched: Match
) -> Match | None:
    """Describe a `code` and `modulation` that are known to be right, if they lock on `values`.

    `first` is the place of those values in their stream. `searched` is what `search` found.
    """
    if Code.parse(searched.code) == code and searched.modulation == modulation:
        return searched
    for index, window in enumerate(_windows([values])):
        if fit := _fit(code, window, modulation):
            twins = searched.twins if fit.plain_code == Code.parse(searched.code) else ()
            return replace(_described([fit], first + index * WINDOW, modulation), twins=twins)
    return None


def identify(values: ArrayLike, modulation: str = "oqpsk") -> list[Match]:
    """The code that convincingly fits real soft values or bits, as a list; empty if none does.

    It searches window after window until one holds a signal. "oqpsk" covers the alignments of
    "qpsk" and "bpsk" too. Give QPSK as I and Q in turn.
    """
    _arguments.modulation(modulation)
    array = numbers("values", values, 1)
    floats = as_values(2.0 * array - 1 if only_bits(array) else array, "float")
    with warnings.catch_warnings():
        if np.any(floats < 0):  # a decoder judges by 128 values, which a slow tone keeps positive
            warnings.filterwarnings("ignore", "the soft values are never negative")
        return search([floats], modulation)
