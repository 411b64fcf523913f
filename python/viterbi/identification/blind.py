# SPDX-License-Identifier: GPL-3.0-or-later
"""Blind recognition of convolutional codes, from the parity checks that their symbols obey.

1. Cut the soft bits into overlapping rows, one for each trellis step, and keep the most reliable.
2. Find words of the dual code, by Gaussian elimination on random subsets of those rows.
3. Score each word as a soft parity check on all the rows.
4. Solve the shortest check that holds for the generator polynomials.

Polynomials are integers, as in `gf2`.
"""

import functools
import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..code import Code
from ..coders.soft import to_llrs
from . import gf2

MAX_K = {2: 15, 3: 9, 4: 9}
"""The largest constraint length that is sought, for each number of outputs."""
MAX_PUNCTURED_K = 7
CHECK_STEPS = (4, 6, 7, 8, 9, 10, 12, 14, 15, 16)  # the lengths of check to try, in trellis steps
# At Eb/N0 = 2 dB, one subset in a few hundred has only rows that obey a check of K=9.
SUBSETS = 3000
RELIABLE_ROWS = 144  # that the subsets are drawn from
SCORED_WORDS = 6  # of the dual words, those that hold best on the hard decisions
LEAST_SCORE = 6.5  # standard deviations; a few thousand candidates are tried
TRUE_CHECK_SHARE = 0.85  # a check that reaches this ends the search for a longer one
TONE_POINTS, TONE_BINS = 32, 3
TONE_SHARE = 0.7  # of the power of so many points that is in so many bins; random signs have 0.45
STEADY_LEVEL = 0.35  # the relative difference between local LLRs and those of one scale
PUNCTURED_PERIODS = (3, 4)  # values that rates 2/3 and 3/4 send in a period
MOST_MOTHER_CODES = 64  # solutions of one check that are examined, for each pattern and phase
MOST_PUNCTURED_CODES = 4  # that are proposed for each period

Floats = NDArray[np.float32]
Words = NDArray[np.uint64]


class ParityCheck(NamedTuple):
    """A set of positions in a row whose bits have a constant sum."""

    taps: int
    """Bit i stands for the value i positions before a row's last."""
    score: float
    """How well it holds, in standard deviations of the score of random bits."""
    share: float
    """The score over that of a true check on values so reliable. Patterns in the data get less."""


def _dual_words(rows: NDArray[np.bool_], rng: np.random.Generator) -> Words:
    """Find, for each random subset of the rows, the first set of columns that sums to zero.

    All subsets are eliminated at once. `columns[c, s]` holds column c of subset s, one bit a row,
    and `sums[c, s]` says which of the original columns have been added into it.
    """
    count, width = rows.shape
    one = np.uint64(1)
    columns = np.zeros((width, SUBSETS), np.uint64)
    for drawn in rng.integers(count, size=(width + 2, SUBSETS)):
        columns = columns << one | rows.T[:, drawn]
    sums = np.repeat(one << np.arange(width, dtype=np.uint64)[:, None], SUBSETS, axis=1)
    found = np.zeros(SUBSETS, np.uint64)
    for index, column in enumerate(columns):
        found = np.where((found == 0) & (column == 0), sums[index], found)
        pivot = column & -column  # its lowest bit
        has_pivot = (columns[index + 1 :] & pivot) != 0
        columns[index + 1 :] ^= column * has_pivot
        sums[index + 1 :] ^= sums[index] * has_pivot
    return np.compress(found != 0, found)


def _most_reliable(
    soft: Floats, stride: int, span: int, rng: np.random.Generator
) -> NDArray[np.intp]:
    """Return the indices of the rows with the largest product of magnitudes, best first."""
    tie_breaks = 1e-4 * rng.random(len(soft))
    totals = np.cumsum(np.append(0, tie_breaks - np.log(np.abs(soft) + 1e-9)))
    costs = (totals[span:] - totals[:-span])[::stride]
    count = 8 * RELIABLE_ROWS  # many will prove to be repeats
    best = np.argpartition(costs, min(count, len(costs) - 1))[:count]
    return np.asarray(best[np.argsort(costs[best])])


def _scored(taps: int, rows: Floats) -> ParityCheck:
    """Score a check by the tanh rule: the product of soft bits is the soft value of their sum."""
    syndromes = functools.reduce(np.multiply, (-rows[:, tap] for tap in gf2.powers(taps)))
    deviation = np.sqrt(np.square(syndromes).sum() + 1e-9)
    score = abs(syndromes.sum()) / deviation
    return ParityCheck(taps, score, score / deviation)


def _best_check(
    soft: Floats, stride: int, span: int, rng: np.random.Generator
) -> ParityCheck | None:
    """Find the check that best holds on rows of `span` soft bits, which start every `stride`."""
    rows = np.lib.stride_tricks.sliding_window_view(soft, span)[::stride, ::-1]
    decisions = rows[_most_reliable(soft, stride, span, rng)] > 0
    packed = (decisions @ (1 << np.arange(span))).astype(np.uint32)
    distinct = np.sort(np.unique(packed, return_index=True)[1])[: 3 * RELIABLE_ROWS]
    reliable = decisions[distinct[:RELIABLE_ROWS]]
    # A column of ones takes up inverted outputs, and is then dropped from the words.
    words = _dual_words(np.c_[np.ones(len(reliable), bool), reliable], rng)
    candidates = np.unique(words >> np.uint64(1)).astype(np.uint32)
    bias = np.abs(gf2.parities(candidates[:, None] & packed[distinct]).mean(axis=1) - 0.5)
    checks = (_scored(int(taps), rows) for taps in candidates[np.argsort(-bias)[:SCORED_WORDS]])
    convincing = (check for check in checks if check.score > LEAST_SCORE)
    return max(convincing, key=lambda check: check.score, default=None)


def _shortest_check(soft: Floats, stride: int, longest: int) -> ParityCheck | None:
    """Find a check of at most `longest` values, for a code that sends `stride` in each period."""
    rng = np.random.default_rng(0)
    found = []
    for span in (steps * stride for steps in CHECK_STEPS):
        if span > longest or len(soft) <= 8 * span:
            break
        if check := _best_check(soft, stride, span, rng):
            if check.share > TRUE_CHECK_SHARE:
                return check
            found.append(check)
    return max(found, key=lambda check: check.score, default=None)


def _constraint_length(generators: list[int]) -> int:
    return max(generators).bit_length()


def _code_of(generators: list[int], puncture: str | None = None) -> Code:
    length = _constraint_length(generators)
    # In a code's octal spelling, D^0 is the highest bit.
    text = ",".join(f"{int(f'{one:0{length}b}'[::-1], 2):o}" for one in generators)
    return Code.parse(f"{text}:K={length}:puncture={puncture or 1}")


def _generator_pair(outputs: Floats, longest: int) -> tuple[int, int] | None:
    """Solve g_b c_a + g_a c_b = 0, which two outputs obey, for g_a and g_b less a common factor."""
    check = _shortest_check(outputs.ravel(), 2, 2 * longest + 2)
    taps = gf2.powers(check.taps) if check else []
    a, b = (sum(1 << (tap // 2) for tap in taps if tap % 2 == side) for side in (0, 1))
    return (a, b) if a and b else None


def _unpunctured_codes(soft: Floats, n: int) -> Iterator[Code]:
    """Yield the rate 1/n code, if each output has a parity check with one before it."""
    steps = soft[: len(soft) // n * n].reshape(-1, n)
    generators = [1]
    for output in range(1, n):
        # A check with many taps may drown in the noise, and another partner's be lighter.
        for partner in range(output):
            if pair := _generator_pair(steps[:, [partner, output]], MAX_K[n]):
                break
        if not pair:
            return
        scaled = [gf2.product(generator, pair[0]) for generator in generators]
        generators = gf2.without_common_factor([*scaled, gf2.product(generators[partner], pair[1])])
    # If a step starts one value later, the first output comes last, and a step early.
    rotations = [generators]
    for _ in range(n - 1):
        first, *others = rotations[-1]
        rotations.append(gf2.without_common_factor([*(other << 1 for other in others), first]))
    shortest = min(rotations, key=_constraint_length)
    if _constraint_length(shortest) <= MAX_K[n] + 1:
        yield _code_of(shortest)


def _mother_codes(check: ParityCheck, pattern: str, phase: int) -> Iterator[list[int]]:
    """Yield the generator pairs whose every impulse response, so punctured, passes the check."""
    sent = [index for index, flag in enumerate(pattern) if flag == "1"]
    last = check.taps.bit_length() + phase
    taps = []  # each as the step and the output of the mother code
    for tap in gf2.powers(check.taps):
        period, index = divmod(last - tap, len(sent))
        taps.append(divmod(period * len(pattern) + sent[index], 2))
    size = MAX_PUNCTURED_K
    pairs = np.arange(1, 1 << (2 * size))  # the second generator stands above the first
    for impulse in range(min(taps)[0] - size, max(taps)[0] + 1):
        delays = ((step - impulse, output) for step, output in taps)
        mask = sum(1 << (output * size + delay) for delay, output in delays if 0 <= delay < size)
        pairs = pairs[gf2.parities(pairs & mask) == 0]
    for second, first in (divmod(int(pair), 1 << size) for pair in pairs[:MOST_MOTHER_CODES]):
        if first and second and [first, second] == gf2.without_common_factor([first, second]):
            yield [first, second]


def _punctured_codes(soft: Floats, period: int) -> Iterator[Code]:
    """Yield the shortest rate 1/2 codes that fit, when punctured to `period` values a period."""
    check = _shortest_check(soft, period, period * (MAX_PUNCTURED_K + 1))
    if check is None:
        return
    patterns = ("11" + "".join(rest) for rest in itertools.product(["10", "01"], repeat=period - 2))
    codes = {
        _code_of(generators, pattern)
        for pattern in patterns
        for phase in range(period)
        for generators in _mother_codes(check, pattern, phase)
    }
    usable = (code for code in codes if not code.is_catastrophic())
    yield from sorted(usable, key=lambda code: (code.memory, str(code)))[:MOST_PUNCTURED_CODES]


def _soft_bits(values: Floats) -> Floats:
    """Return the expected value of each bit as -1 or +1, which is tanh(LLR / 2)."""
    local = to_llrs(values)
    total = np.abs(local).sum(dtype=float)
    # A steady signal is better served by one scale than by a local estimate's jitter.
    steady = values * (total / (np.abs(values).sum(dtype=float) + 1e-300))
    is_steady = np.abs(local - steady).sum(dtype=float) < STEADY_LEVEL * total
    return np.asarray(np.tanh((steady if is_steady else local) / 2), np.float32)


def is_tonal(values: Floats) -> bool:
    """Tell whether most short runs of real `values` are nearly one sinusoid, as a tone's are."""
    rows = np.sign(values[: len(values) // TONE_POINTS * TONE_POINTS]).reshape(-1, TONE_POINTS)
    powers = np.sort(np.abs(np.fft.rfft(rows)) ** 2)
    is_tone = powers[:, -TONE_BINS:].sum(axis=1) > TONE_SHARE * powers.sum(axis=1)
    return bool(is_tone.sum() > len(rows) / 2)


def proposed_codes(values: Floats) -> Iterator[Code]:
    """Yield feed-forward codes that may have sent real soft `values`, without their inversions."""
    values = np.nan_to_num(values, posinf=0, neginf=0)
    if is_tonal(values):  # of so many codes, one fits a chirp
        return
    soft = _soft_bits(values)
    for n in MAX_K:
        yield from _unpunctured_codes(soft, n)
    for period in PUNCTURED_PERIODS:
        yield from _punctured_codes(soft, period)
