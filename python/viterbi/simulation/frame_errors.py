# SPDX-License-Identifier: GPL-3.0-or-later
"""Measure the frames that a link loses, by simulation of BPSK in white Gaussian noise."""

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
from .._optional import require
from ..link import Link, LinkLike, as_link, frames_under
from ..link.definition import bytes_before_crc
from ..link.framings import framing_of
from .monte_carlo import (
    INTERVAL,
    Counts,
    checked_levels,
    checked_workers,
    noise_deviation,
    pool_of,
    run_batches,
)

EFFORTS = tuple(_native.Effort.__members__)
# Round figures. A change gives other counts for the same seed.
BATCH_BYTES = 1 << 15  # of payload
MARGIN = 256  # values of noise alone, before and after a batch's frames


class FramePoint(NamedTuple):
    """A measured frame error rate.

    Attributes
    ----------
    link
        The link's name, or "custom".
    effort
        "none", "light" or "full".
    ebn0_db
        Eb/N0 in dB.
    frames
        The frames that were sent.
    lost
        How many of them were not received.
    wrong
        How many payloads passed their check, and had not been sent.
    fer
        `lost` / `frames`.
    low
        The lower end of a 95% confidence interval for the true rate.
    high
        Its upper end.
    """

    link: str
    effort: str
    ebn0_db: float
    frames: int
    lost: int
    wrong: int
    fer: float
    low: float
    high: float


def _count_losses(
    link: Link, effort: str, ebn0_db: float, seed: int, frames: int, batch: int
) -> Counts:
    """The frames of one batch that were lost, and those that passed their check though wrong."""
    # Every effort meets the same noise, on whichever worker.
    rng = np.random.default_rng([seed, zlib.crc32(struct.pack("<d", ebn0_db)), batch])
    size = bytes_before_crc(link)
    start = framing_of(link).start
    payloads = [start + rng.bytes(size - len(start)) for _ in range(frames)]
    values = np.pad(link.encode(payloads) * np.float32(2) - 1, MARGIN)
    sigma = noise_deviation(link.rate, ebn0_db)
    values += sigma * rng.standard_normal(len(values), np.float32)

    found = frames_under(link, values, effort)
    sent, received = set(payloads), {frame.payload[:size] for frame in found}
    wrong = sum(frame.checked and frame.payload[:size] not in sent for frame in found)
    return sum(payload not in received for payload in payloads), wrong


def _interval(lost: int, frames: int) -> tuple[float, float]:
    """The exact binomial (Clopper-Pearson) interval."""
    quantile = require("scipy.special", "the confidence interval").betaincinv
    low = quantile(lost, frames - lost + 1, INTERVAL[0]) if lost else 0
    return float(low), float(quantile(lost + 1, frames - lost, INTERVAL[1]) if lost < frames else 1)


def simulate_link(
    link: LinkLike,
    ebn0_db: float | Iterable[float],
    efforts: str | Sequence[str] = EFFORTS,
    *,
    errors: int = 100,
    max_bits: int = 100_000_000,
    seed: int = 0,
    executor: Executor | None = None,
    workers: int | None = None,
) -> Iterator[FramePoint]:
    """Measure a link's frame error rate for BPSK in white Gaussian noise (AWGN).

    The decoder has to find frame sync by itself, as it does on the air.

    Parameters
    ----------
    link
        A `Link`, or a name from `Link.names()`.
    ebn0_db
        Eb/N0 in dB: one value, or several. Eb is a payload bit's energy, without the sync word's.
    efforts
        The `effort` of `LinkDecoder`, or several. Each meets the same noise.
    errors
        A point ends with the batch that brings it to this many lost frames.
    max_bits
        A point also ends with the batch that brings it to this many payload bits.
    seed
        The seed of the messages and the noise. The counts do not depend on `executor` or `workers`.
    executor
        Where to run the batches: any `concurrent.futures.Executor`, such as a Dask client's. None
        uses threads.
    workers
        How many workers to keep busy. None takes one for each core.

    Returns
    -------
    iterator of FramePoint
        One for each effort and Eb/N0. Each is measured when it is asked for.

    Examples
    --------
    >>> (point,) = simulate_link("ccsds", 4, "none", max_bits=10 * 223 * 8)
    >>> point.frames, point.lost
    (10, 0)
    """
    chosen, levels = as_link(link), checked_levels(ebn0_db)
    efforts = [efforts] if isinstance(efforts, str) else list(efforts)
    workers = checked_workers(workers, errors=errors, max_bits=max_bits)
    for effort in efforts:
        _arguments.effort(effort)
    _arguments.count("seed", seed)
    size = chosen.payload_sizes[0]
    most_frames = math.ceil(max_bits / 8 / size)
    frames = min(math.ceil(BATCH_BYTES / size), most_frames)

    def points() -> Iterator[FramePoint]:
        with pool_of(executor, workers) as pool:
            for effort, level in itertools.product(efforts, levels):
                count = partial(_count_losses, chosen, effort, level, seed, frames)
                batches = math.ceil(most_frames / frames)
                done, (lost, wrong) = run_batches(count, batches, errors, pool, 2 * workers)
                sent = done * frames
                figures = sent, lost, wrong, lost / sent, *_interval(lost, sent)
                yield FramePoint(chosen.name or "custom", effort, level, *figures)

    return points()
