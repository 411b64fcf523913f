"""Find which standard code, in which variant, unknown symbols were sent with."""

import functools
import itertools
import math
import os
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import as_values, numbers
from .analysis import period_steps
from .code import Code
from .files.coding import real_values, with_progress
from .files.source import Place
from .files.symbols import read_symbols
from .streams import AutoDecoder, Decoder

WINDOW = 1 << 18  # values that are searched at once
ECHO = 0.3  # a fit with less than this share of the best evidence sees only patterns in the data
TIE = 0.97  # fits that explain this share of each other's evidence are as good


@dataclass(frozen=True)
class Match:
    code: str
    """A name or a spelling, for `Code.parse`."""
    names: list[str]
    """The standards that use it."""
    offset: int
    """The first value that starts a step or a puncture period, when it first locks."""
    channel_error_rate: float
    alignment: str
    modulation: str
    """The simplest that has this alignment."""
    locked_share: float
    """Of the values in the window that it was found in."""


@dataclass
class _Fit:
    code: Code
    alignment: _native.Alignment
    error_rate: float
    locked_values: float
    bits: bytes = field(repr=False)

    @functools.cached_property
    def noise_error_rate(self) -> float:
        """What the code would report on noise."""
        decoder = Decoder(self.code)
        decoder.push(np.random.default_rng(0).standard_normal(20_000))
        return decoder.channel_error_rate()

    @property
    def evidence(self) -> float:
        """Bits that the code saves in describing the values, beyond what it saves on noise."""
        return self.locked_values * (_entropy(self.noise_error_rate) - _entropy(self.error_rate))

    @property
    def is_convincing(self) -> bool:
        # With more than two outputs, a wrong order may still pass some of the checks.
        return self.error_rate < (0.6 if self.code.n == 2 else 0.05) * self.noise_error_rate

    @property
    def modulation(self) -> str:
        if self.alignment.q_delay == 0 and self.alignment.i_inverted == self.alignment.q_inverted:
            return "bpsk"
        return "qpsk" if abs(self.alignment.q_delay) < 2 else "oqpsk"

    @property
    def oddness(self) -> tuple[int, bool, bool]:
        rank = ["bpsk", "qpsk", "oqpsk"].index(self.modulation)
        return rank, self.code not in _standards(), self.alignment.i_inverted

    def gives_the_bits_of(self, other: "_Fit") -> bool:
        """In either polarity."""
        starts = np.linspace(0, len(self.bits), 11)[1:-1].astype(int)
        samples = [self.bits[start : start + 64] for start in starts]
        flip = bytes.maketrans(b"\0\1", b"\1\0")
        found = sum(one in other.bits or one.translate(flip) in other.bits for one in samples)
        return self.code.rate == other.code.rate and found >= 3


def _entropy(chance: float) -> float:
    return -sum(part * math.log2(part) for part in (chance, 1 - chance) if part > 0)


@functools.cache
def _standards() -> dict[Code, list[str]]:
    names: dict[Code, list[str]] = {}
    for name in Code.names():
        names.setdefault(Code.named(name), []).append(name)
    return names


def _rearranged(code: Code, order: Iterable[int], invert: Iterable[int]) -> Iterator[Code]:
    """With the outputs in another order; the puncture pattern either stays or moves with them."""
    order = list(order)
    generators = [[row[output] for output in order] for row in code.generators]
    mother = Code(code.constraint_lengths, generators, list(invert), code.feedback)
    if not code.puncture:
        yield mother
        return
    yield mother.punctured(code.puncture)
    if len(code.puncture) % code.n == 0:
        yield mother.punctured(
            "".join(np.reshape(list(code.puncture), (-1, code.n))[:, order].flat)
        )


@functools.cache
def _candidates(reordered: bool) -> list[Code]:
    """The standards with any inversions, and either output order if n = 2; or the other orders."""
    found = {} if reordered else dict.fromkeys(_standards())
    for code in _standards():
        orders = list(itertools.permutations(range(code.n))) if code.n <= 4 else [(*range(code.n),)]
        usual = 2 if code.n == 2 else 1
        for order in orders[usual:] if reordered else orders[:usual]:
            # The search for polarity covers the inversions that start with a 1.
            for invert in itertools.product([0], *[(0, 1)] * (code.n - 1)):
                found |= dict.fromkeys(_rearranged(code, order, invert))
    return [code for code in found if not (code.puncture and code.is_catastrophic())]


def _fit(code: Code, values: NDArray[Any], modulation: str) -> _Fit | None:
    decoder = AutoDecoder(code, modulation=modulation, squelch=True)
    bits = decoder.push(values).tobytes() + decoder.flush().tobytes()
    changes = decoder.take_changes()
    if not changes:
        return None
    locked_values = min(len(values), len(bits) / float(code.rate))
    fit = _Fit(code, changes[0].alignment, decoder.channel_error_rate(), locked_values, bits)
    return fit if fit.evidence > 0 else None


def _fits(codes: list[Code], values: NDArray[Any], modulation: str) -> list[_Fit]:
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        fits = pool.map(functools.partial(_fit, values=values, modulation=modulation), codes)
        return [fit for fit in fits if fit is not None]


def _ranked(fits: list[_Fit]) -> list[_Fit]:
    """The plainest fit for each bit stream, best first. Among equals, a standard code leads."""
    groups: list[list[_Fit]] = []
    fits = sorted(fits, key=lambda fit: -fit.evidence)
    for fit in itertools.takewhile(lambda fit: fit.evidence > ECHO * fits[0].evidence, fits):
        group = next((group for group in groups if fit.gives_the_bits_of(group[0])), None)
        if group is None:
            groups.append([fit])
        elif fit.evidence >= 0.8 * group[0].evidence:
            group.append(fit)

    def rank(group: list[_Fit]) -> tuple[float, bool, tuple[int, bool, bool]]:
        best = groups[0][0].evidence
        evidence = best if group[0].evidence >= TIE * best else group[0].evidence
        is_variant = all(fit.code not in _standards() for fit in group)
        return -evidence, is_variant, min(fit.oddness for fit in group)

    return [min(group, key=lambda fit: fit.oddness) for group in sorted(groups, key=rank)]


def _described(fit: _Fit, first: int, count: int) -> Match:
    code, alignment = fit.code, fit.alignment
    period = code.encoded_length(code.k * period_steps(code), "truncated")
    offset = (first + alignment.offset) % period
    text = str(alignment).replace(f"offset {alignment.offset}", f"offset {offset}")
    if fit.modulation == "bpsk" and alignment.i_inverted:  # so that a plain decoder can take it
        invert = [1 - flag for flag in code.invert]
        code = Code(code.constraint_lengths, code.generators, invert, code.feedback, code.puncture)
        text = f"offset {offset}"
    names = _standards().get(code, [])
    share = fit.locked_values / count
    return Match(
        names[0] if names else str(code), names, offset, fit.error_rate, text, fit.modulation, share
    )


def _windows(chunks: Iterable[NDArray[Any]]) -> Iterator[NDArray[np.float32]]:
    held = np.zeros(0, np.float32)
    for chunk in chunks:
        held = np.concatenate([held, chunk], dtype=np.float32)
        while len(held) >= WINDOW + WINDOW // 4:  # so that the last is never a stub
            yield held[:WINDOW]
            held = held[WINDOW:]
    yield held


def _search(chunks: Iterable[NDArray[Any]], modulation: str) -> list[Match]:
    fits: list[_Fit] = []
    loudest = -1.0, 0, np.zeros(0, np.float32)
    for index, window in enumerate(_windows(chunks)):
        fits = _fits(_candidates(reordered=False), window, modulation)
        level = float(np.abs(window[np.isfinite(window)]).sum(dtype=float)) / max(1, len(window))
        if fits or level > loudest[0]:
            loudest = level, index * WINDOW, window
        if fits:
            break
    _, first, window = loudest
    # The other orders are thousands of codes: try them only if they could do better.
    best = max(fits, key=lambda fit: fit.evidence, default=None)
    if best is None or not best.is_convincing:
        fits += _fits(_candidates(reordered=True), window, "bpsk")
    return [_described(fit, first, len(window)) for fit in _ranked(fits)]


def identify(values: ArrayLike, modulation: str = "oqpsk") -> list[Match]:
    """The codes that fit real soft values, best first; none for noise.

    It searches window after window until one holds a signal. "oqpsk" covers the alignments of
    "qpsk" and "bpsk" too. Give QPSK as I and Q in turn.
    """
    return _search([as_values(numbers("values", values, 1), "float")], modulation)


def identify_file(
    source: Place,
    *,
    format: str | None = None,
    soft_bits: int | None = None,
    decimal: str | None = None,
    modulation: str | None = None,
    progress: bool = False,
) -> list[Match]:
    """As `identify`, for a file that `read_symbols` reads, in constant memory."""
    with read_symbols(source, format, soft_bits, decimal) as symbols:
        input, chunks = real_values(symbols, modulation)
        middle = {"hard": 0.5, "uint8": (2**symbols.soft_bits - 1) / 2}.get(input, 0)
        chunks = with_progress(symbols.source, chunks, progress)
        return _search((chunk - np.float32(middle) for chunk in chunks), modulation or "oqpsk")
