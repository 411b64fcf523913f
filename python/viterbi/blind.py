"""Propose codes for symbols that nobody described, from the parity checks that they obey.

Polynomials are integers here, with the coefficient of D^i in bit i.
"""

import functools
import itertools
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .code import Code
from .soft import to_llrs

LONGEST = {2: 15, 3: 9, 4: 9}
"""The constraint length that is sought, for each number of outputs."""
LONGEST_PUNCTURED = 7
# At Eb/N0 = 2 dB, one try in a few hundred draws only rows that obey a check of K=9.
TRIES = 3000
SUREST_ROWS = 144
CONVINCING = 6.5  # deviations; a few thousand candidates are scored

Floats = NDArray[np.float32]
Words = NDArray[np.uint64]


class Check(NamedTuple):
    taps: int
    """Bit i stands for the value i places before a row's last."""
    score: float
    share: float
    """Of what a true check would score on values so sure. Patterns in the data score less."""


def _null_vectors(rows: NDArray[np.bool_], rng: np.random.Generator) -> Words:
    """For random subsets of the rows, the first column that depends on those before, with them."""
    count, width = rows.shape
    drawn = rng.integers(count, size=(width + 2, TRIES))
    columns = np.zeros((width, TRIES), np.uint64)
    for indices in drawn:
        columns = columns << np.uint64(1) | rows.T[:, indices]
    sums = np.repeat(np.uint64(1) << np.arange(width, dtype=np.uint64)[:, None], TRIES, axis=1)
    found = np.zeros(TRIES, np.uint64)
    for index, column in enumerate(columns):
        found = np.where((found == 0) & (column == 0), sums[index], found)
        has_pivot = columns[index + 1 :] & column & -column != 0
        columns[index + 1 :] ^= column * has_pivot
        sums[index + 1 :] ^= sums[index] * has_pivot
    return np.compress(found != 0, found)


def _best_check(soft: Floats, stride: int, span: int, rng: np.random.Generator) -> Check | None:
    """Among rows of `span` soft bits that start every `stride`."""
    rows = np.lib.stride_tricks.sliding_window_view(soft, span)[::stride, ::-1]
    doubts = np.cumsum(np.append(0, 1e-4 * rng.random(len(soft)) - np.log(np.abs(soft) + 1e-9)))
    doubts = (doubts[span:] - doubts[:-span])[::stride]
    surest = np.argpartition(doubts, min(8 * SUREST_ROWS, len(rows) - 1))[: 8 * SUREST_ROWS]
    surest = surest[np.argsort(doubts[surest])]
    words = ((rows[surest] > 0) @ (1 << np.arange(span))).astype(np.uint32)
    distinct = np.sort(np.unique(words, return_index=True)[1])[: 3 * SUREST_ROWS]
    drawn = rows[surest[distinct[:SUREST_ROWS]]] > 0
    # A column of ones takes up the inversions.
    vectors = _null_vectors(np.c_[np.ones(len(drawn), bool), drawn], rng)
    candidates = np.unique(vectors >> np.uint64(1)).astype(np.uint32)
    bias = np.abs(_parities(candidates[:, None] & words[distinct]).mean(axis=1) - 0.5)
    best = None
    for taps in map(int, candidates[np.argsort(-bias)[:6]]):
        products = functools.reduce(np.multiply, (-rows[:, i] for i in _powers(taps)))
        energy = np.square(products).sum() + 1e-9
        score = abs(products.sum()) / np.sqrt(energy)
        if score > (best.score if best else CONVINCING):
            best = Check(taps, score, score / np.sqrt(energy))
    return best


def _shortest_check(soft: Floats, stride: int, longest: int) -> Check | None:
    rng = np.random.default_rng(0)
    steps = [count for count in (4, 6, 7, 8, 9, 10, 12, 14, 15, 16) if count * stride <= longest]
    spans = (count * stride for count in steps if len(soft) > 8 * count * stride)
    found = []
    for check in filter(None, (_best_check(soft, stride, span, rng) for span in spans)):
        if check.share > 0.85:
            return check
        found.append(check)
    return max(found, key=lambda check: check.score, default=None)


def _powers(polynomial: int) -> list[int]:
    return [power for power in range(polynomial.bit_length()) if polynomial >> power & 1]


def _product(a: int, b: int) -> int:
    return functools.reduce(int.__xor__, (a << power for power in _powers(b)), 0)


def _divided(a: int, b: int) -> tuple[int, int]:
    quotient = 0
    while (shift := a.bit_length() - b.bit_length()) >= 0:
        quotient, a = quotient ^ 1 << shift, a ^ b << shift
    return quotient, a


def _without_common_factor(polynomials: list[int]) -> list[int]:
    factor = 0
    for other in polynomials:
        while other:
            factor, other = other, _divided(factor, other)[1]
    return [_divided(polynomial, factor)[0] for polynomial in polynomials]


def _code_of(polynomials: list[int], puncture: str | None = None) -> Code:
    length = max(polynomials).bit_length()
    text = ",".join(f"{int(f'{one:0{length}b}'[::-1], 2):o}" for one in polynomials)
    return Code.parse(f"{text}:K={length}:puncture={puncture or 1}")


def _ratio(pair: Floats, longest: int) -> tuple[int, int] | None:
    """Two outputs obey g_b c_a + g_a c_b = 0. These are g_a and g_b, less a common factor."""
    check = _shortest_check(pair.ravel(), 2, 2 * longest + 2)
    taps = _powers(check.taps) if check else []
    a, b = (sum(1 << tap // 2 for tap in taps if tap % 2 == side) for side in (0, 1))
    return (a, b) if a and b else None


def _unpunctured(soft: Floats, n: int) -> Iterator[Code]:
    steps = soft[: len(soft) // n * n].reshape(-1, n)
    polynomials = [1]
    for output in range(1, n):
        # A check with many taps may drown in the noise, and another partner's be lighter.
        for partner in range(output):
            if ratio := _ratio(steps[:, [partner, output]], LONGEST[n]):
                break
        if not ratio:
            return
        scaled = [_product(polynomial, ratio[0]) for polynomial in polynomials]
        polynomials = _without_common_factor([*scaled, _product(polynomials[partner], ratio[1])])
    # If a step starts one value later, the first output comes last, and a step early.
    starts = [polynomials]
    for _ in range(n - 1):
        starts.append(_without_common_factor([2 * one for one in starts[-1][1:]] + starts[-1][:1]))
    shortest = min(starts, key=lambda one: max(one).bit_length())
    if max(shortest).bit_length() <= LONGEST[n] + 1:
        yield _code_of(shortest)


def _parities(words: NDArray[Any]) -> NDArray[Any]:
    for shift in 16, 8, 4, 2, 1:
        words = words ^ words >> shift
    return words & 1


def _mothers(check: Check, pattern: str, phase: int) -> Iterator[tuple[int, int]]:
    """The pairs of generators whose every impulse response, so punctured, passes the check."""
    sent = [place for place, flag in enumerate(pattern) if flag == "1"]
    last = check.taps.bit_length() + phase
    places = [
        (last - tap) // len(sent) * len(pattern) + sent[(last - tap) % len(sent)]
        for tap in _powers(check.taps)
    ]
    size = LONGEST_PUNCTURED
    pairs = np.arange(1, 1 << 2 * size)
    for start in range(min(places) // 2 - size, max(places) // 2 + 1):
        seen = (place for place in places if 0 <= place // 2 - start < size)
        mask = sum(1 << place % 2 * size + place // 2 - start for place in seen)
        pairs = pairs[_parities(pairs & mask) == 0]
    for second, first in (divmod(int(pair), 1 << size) for pair in pairs[:64]):
        if first and second and [first, second] == _without_common_factor([first, second]):
            yield first, second


def _punctured(soft: Floats, period: int) -> Iterator[Code]:
    check = _shortest_check(soft, period, period * (LONGEST_PUNCTURED + 1))
    if check is None:
        return
    patterns = ("11" + "".join(rest) for rest in itertools.product(["10", "01"], repeat=period - 2))
    codes = {
        _code_of(list(pair), pattern)
        for pattern in patterns
        for phase in range(period)
        for pair in _mothers(check, pattern, phase)
    }
    usable = (code for code in codes if not code.is_catastrophic())
    yield from sorted(usable, key=lambda code: (code.memory, str(code)))[:4]


def is_tonal(values: Floats) -> bool:
    """Whether most short stretches are nearly one sinusoid. Of so many codes, one fits a chirp."""
    rows = np.sign(values[: len(values) // 32 * 32]).reshape(-1, 32)
    powers = np.sort(np.abs(np.fft.rfft(rows)) ** 2)
    # Random signs have 0.45 of their power in the three strongest bins.
    return bool(np.sum(powers[:, -3:].sum(axis=1) > 0.7 * powers.sum(axis=1)) > len(rows) / 2)


def proposed_codes(values: Floats) -> Iterator[Code]:
    """Feed-forward codes that may have sent these values, without their inversions."""
    values = np.nan_to_num(values, posinf=0, neginf=0)
    if is_tonal(values):
        return
    local = to_llrs(values)
    # A steady signal is better served by one scale than by a local estimate's jitter.
    steady = values * (np.abs(local).sum(dtype=float) / (np.abs(values).sum(dtype=float) + 1e-300))
    is_steady = np.abs(local - steady).sum(dtype=float) < 0.35 * np.abs(local).sum(dtype=float)
    soft = np.tanh((steady if is_steady else local) / 2).astype(np.float32)
    for n in LONGEST:
        yield from _unpunctured(soft, n)
    for period in 3, 4:
        yield from _punctured(soft, period)
