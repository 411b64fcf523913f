# SPDX-License-Identifier: GPL-3.0-or-later
"""What simulations share: the noise level, and batches that run until enough errors are seen."""

import contextlib
import itertools
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager
from fractions import Fraction

import numpy as np

from .. import _arguments
from .._cores import usable_cores

Counts = tuple[int, int]
INTERVAL = 0.025, 0.975  # the quantiles that bound a 95% confidence interval


def noise_deviation(bits_per_symbol: float | Fraction, ebn0_db: float) -> np.float32:
    """The noise's standard deviation on each axis, for symbols of energy 1."""
    return np.float32((2 * bits_per_symbol * 10 ** (ebn0_db / 10)) ** -0.5)


def run_batches(
    count: Callable[[int], Counts], batches: int, wanted: int, executor: Executor, ahead: int
) -> tuple[int, list[int]]:
    """The batches done, and the sums of their counts, once the first sum reaches `wanted`.

    Batches are taken in order, so that workers change nothing.
    """
    waiting = iter(range(batches))
    running: deque[Future[Counts]] = deque()
    done, sums = 0, [0, 0]
    try:
        while sums[0] < wanted:
            room = min(ahead, 2 * done + 1) - len(running)  # most points need few batches
            running.extend(
                executor.submit(count, batch) for batch in itertools.islice(waiting, room)
            )
            if not running:
                break
            sums = [sum(pair) for pair in zip(sums, running.popleft().result(), strict=True)]
            done += 1
    except BaseException:
        for future in running:
            future.cancel()
        raise
    wait(running)  # Dask prints a traceback for each future that is cancelled
    return done, sums


def checked_levels(ebn0_db: float | Iterable[float]) -> list[float]:
    """One Eb/N0 or several, as a list."""
    levels = [float(level) for level in (ebn0_db if isinstance(ebn0_db, Iterable) else [ebn0_db])]
    if not all(-100 <= level <= 100 for level in levels):
        raise ValueError(f"Eb/N0 of {_arguments.shown(levels)} is out of range; use -100 to 100 dB")
    return levels


def checked_workers(workers: int | None, **counts: int) -> int:
    """The number of workers to use. Raises ValueError if it or any of `counts` is 0."""
    workers = usable_cores() if workers is None else workers
    for name, value in {**counts, "workers": workers}.items():
        if _arguments.count(name, value) == 0:
            raise ValueError(f"{name}=0 is too few; give 1 or more")
    return workers


def pool_of(executor: Executor | None, workers: int) -> AbstractContextManager[Executor]:
    """The user's executor, which is left open, or else a pool of threads."""
    return contextlib.nullcontext(executor) if executor else ThreadPoolExecutor(workers)
