# SPDX-License-Identifier: GPL-3.0-or-later
"""Measure bit error rates by Monte Carlo simulation in white Gaussian noise."""

import csv
import io
import itertools
import math
import struct
import zlib
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Executor
from functools import partial
from typing import NamedTuple

import numpy as np

from .. import _arguments, _native
from .._arrays import Bits
from .._optional import require
from ..code import Code, CodeLike, Tcm, as_code, core_of
from ..coders.streams import Decoder, Encoder
from .monte_carlo import (
    INTERVAL,
    checked_levels,
    checked_workers,
    noise_deviation,
    pool_of,
    run_batches,
)

DECISIONS = {"hard": 1, "3-bit": 3, "float": None}
"""Each kind of decision, and its bits."""
# In noise deviations. From an Es/N0 of -1 to 3 dB, eight levels have their highest cutoff rate at a
# step of 0.58 to 0.60, and this one is within 0.01 dB of that.
QUANTISER_STEP = 0.55

# A batch has about this many trellis branches, within these steps. These are round figures, and
# a change gives other counts for the same seed.
BATCH_BRANCHES = 1 << 25
FEWEST_BATCH_STEPS, MOST_BATCH_STEPS = 1 << 12, 1 << 18


class Point(NamedTuple):
    """A measured bit error rate.

    The confidence interval allows for the bursts in which a Viterbi decoder errs.

    Attributes
    ----------
    code
        The code's name or spelling.
    decisions
        "hard", "3-bit" or "float".
    ebn0_db
        Eb/N0 in dB.
    bits
        The message bits that were sent.
    errors
        How many of them were decoded wrongly.
    ber
        `errors` / `bits`.
    low
        The lower end of a 95% confidence interval for the true rate.
    high
        Its upper end.
    """

    code: str
    decisions: str
    ebn0_db: float
    bits: int
    errors: int
    ber: float
    low: float
    high: float


class _Trial(NamedTuple):
    code: Code
    decisions: str
    ebn0_db: float
    depth: int
    seed: int
    bits: int  # in a batch
    tcm: Tcm | None


def _through_tcm(trial: _Trial, tcm: Tcm, bits: Bits, channel: np.random.Generator) -> Bits:
    points = tcm.encode(bits)
    sigma = noise_deviation(tcm.bits_per_symbol, trial.ebn0_db)
    noise = channel.standard_normal(2 * len(points), np.float32).view(np.complex64)
    return tcm.decode(points + sigma * noise, trial.depth)


def _through_bpsk(trial: _Trial, bits: Bits, channel: np.random.Generator) -> Bits:
    code = trial.code
    coded = Encoder(code).push(bits)
    sigma = noise_deviation(code.rate, trial.ebn0_db)
    values = channel.standard_normal(len(coded), np.float32) * sigma + coded * np.float32(2) - 1

    soft_bits = DECISIONS[trial.decisions]
    if soft_bits:
        levels = np.floor(values / (QUANTISER_STEP * sigma)) + 2 ** (soft_bits - 1)
        values = np.clip(levels, 0, 2**soft_bits - 1).astype(np.uint8)
    options = _arguments.decoder_options(
        "uint8" if soft_bits else "float", soft_bits or 8, trial.depth, 0, False, 1
    )
    decoder = _native.Decoder(core_of(code), options)  # `simulate` has given its warnings
    return np.concatenate([decoder.push(values), decoder.flush()])


def _segment_bits(code: Code) -> int:
    """The errors in a segment count as one burst. Four traceback depths are far longer than one."""
    return 4 * code.k * code.default_depth


def _count_errors(trial: _Trial, batch: int) -> tuple[int, int]:
    """The errors of one batch, and the sum of the squares of its bursts' sizes."""
    code, tcm = trial.code, trial.tcm
    # Every kind of decision and every depth meets the same noise, on whichever worker.
    identity = zlib.crc32(str(code).encode() + struct.pack("<d", trial.ebn0_db))
    sender, channel = (np.random.default_rng([trial.seed, identity, batch, i]) for i in (1, 2))
    flush_bits = (trial.depth + 1) * (tcm.bits_per_symbol if tcm else code.k)
    bits = sender.integers(0, 2, trial.bits + flush_bits, np.uint8)
    decoded = (
        _through_tcm(trial, tcm, bits, channel) if tcm else _through_bpsk(trial, bits, channel)
    )
    wrong = np.flatnonzero(decoded[: trial.bits] != bits[: trial.bits])
    return len(wrong), int(np.sum(np.bincount(wrong // _segment_bits(code)) ** 2))


def _interval(code: Code, bits: int, errors: int, squares: int) -> tuple[float, float]:
    """The exact Poisson interval on the count of bursts, scaled by their size.

    A burst's size is taken as squares / errors, which gives the count its true variance.
    """
    quantile = require("scipy.special", "the confidence interval").gammaincinv
    segments = bits / _segment_bits(code)
    usual_size = code.k * (code.memory + 1)  # one imagined burst steadies a size taken from few
    size = max(
        1.0, (squares - errors**2 / max(2, segments) + usual_size**2) / (errors + usual_size)
    )
    low = quantile(errors / size, INTERVAL[0]) if errors else 0
    return float(low * size / bits), min(
        1.0, float(quantile(errors / size + 1, INTERVAL[1]) * size / bits)
    )


def label_of(code: CodeLike) -> str:
    """The name of a known code or TCM, or else the code's spelling."""
    name = code.strip().lower().replace("-", "_") if isinstance(code, str) else ""
    return name if name in Code.names() + Tcm.names() else str(as_code(code))


def simulate(
    codes: CodeLike | Iterable[CodeLike],
    ebn0_db: float | Iterable[float],
    decisions: str | Sequence[str] = "float",
    *,
    errors: int = 1000,
    max_bits: int = 100_000_000,
    seed: int = 0,
    depth: int | None = None,
    executor: Executor | None = None,
    workers: int | None = None,
) -> Iterator[Point]:
    """Measure bit error rates in white Gaussian noise (AWGN), by Monte Carlo simulation.

    Parameters
    ----------
    codes
        One code or several, which are sent on BPSK. A `Tcm`'s name may stand among them, and always
        gets float decisions.
    ebn0_db
        Eb/N0 in dB: one value, or several.
    decisions
        What the decoder gets: "hard", "3-bit" or "float", or several of these.
    errors
        A point ends with the batch that brings it to this many bit errors.
    max_bits
        A point also ends with the batch that brings it to this many message bits.
    seed
        The seed of the messages and the noise. The counts do not depend on `executor` or `workers`.
    depth
        The traceback depth in steps, up to 4,096. None takes the code's `default_depth`.
    executor
        Where to run the batches: any `concurrent.futures.Executor`, such as a Dask client's. None
        uses threads.
    workers
        How many workers to keep busy. None takes one for each core.

    Returns
    -------
    iterator of Point
        One for each code, kind of decision and Eb/N0. Each is measured when it is asked for.

    Examples
    --------
    >>> (point,) = simulate("ccsds", 3, errors=200, seed=1)
    >>> point.low < 3.6e-4 < point.high
    True
    """
    levels = checked_levels(ebn0_db)
    kinds = [decisions] if isinstance(decisions, str) else list(decisions)
    workers = checked_workers(workers, errors=errors, max_bits=max_bits)
    for kind in kinds:
        _arguments.choice("decisions", kind, DECISIONS)

    trials = []
    for given in [codes] if isinstance(codes, CodeLike) else codes:
        label = label_of(given)
        tcm = Tcm.named(label) if label in Tcm.names() else None
        code = as_code(tcm.code if tcm else given)
        usual = tcm.default_depth if tcm and depth is None else depth
        steps = BATCH_BRANCHES // (code.states << code.k)
        steps = min(max(steps, FEWEST_BATCH_STEPS), MOST_BATCH_STEPS)
        settings = Decoder(code, depth=usual).depth, _arguments.count("seed", seed)
        for kind, level in itertools.product(["float"] if tcm else kinds, levels):
            trial = _Trial(code, kind, level, *settings, min(steps * code.k, max_bits), tcm)
            trials.append((label, trial))

    def points() -> Iterator[Point]:
        with pool_of(executor, workers) as pool:
            for label, trial in trials:
                count, batches = partial(_count_errors, trial), math.ceil(max_bits / trial.bits)
                done, (wrong, squares) = run_batches(count, batches, errors, pool, 2 * workers)
                bits = done * trial.bits
                interval = _interval(trial.code, bits, wrong, squares)
                yield Point(
                    label, trial.decisions, trial.ebn0_db, bits, wrong, wrong / bits, *interval
                )

    return points()


def csv_line(fields: Iterable[object]) -> str:
    """A Point, or `Point._fields`, as a line of CSV."""
    line = io.StringIO()
    csv.writer(line, lineterminator="\n").writerow(
        f"{field:.6g}" if isinstance(field, float) else field for field in fields
    )
    return line.getvalue()
