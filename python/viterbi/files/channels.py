# SPDX-License-Identifier: GPL-3.0-or-later
"""Tell audio from I and Q, where a recording's format leaves that open."""

import itertools
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._arrays import Chunks
from ..waveform.dsp import mean_spectrum, running_median
from ..waveform.pipeline import as_samples, normalised

BLOCK = 2048  # samples that cast one vote
SILENCE = 1 << 16  # items in each chunk of the zeros that are given back
SAME_CHANNELS = 1e-3  # of the power, in the weaker of the two principal axes
LAGS = 3  # odd ones that are compared
CLEAR_CORRELATION = 0.1  # chance gives 0.01 in the values that are judged


def _finite(values: NDArray[Any]) -> NDArray[np.float32]:
    """With a peak of 1, and 0 for what is not a number."""
    return normalised(as_samples(values.ravel())).reshape(values.shape)


def read_ahead(chunks: Chunks, count: int) -> tuple[NDArray[Any] | None, Chunks]:
    """Return the first `count` items that follow any silence, and all the chunks again."""
    silent, held = 0, list[NDArray[Any]]()
    for chunk in chunks:
        if held or np.count_nonzero(chunk):
            held.append(chunk)
        else:
            silent, zero = silent + len(chunk), np.zeros((1, *chunk.shape[1:]), chunk.dtype)
        if sum(map(len, held)) >= count:
            break
    zeros = (zero.repeat(min(SILENCE, silent - at), 0) for at in range(0, silent, SILENCE))
    return np.concatenate(held)[:count] if held else None, itertools.chain(zeros, held, chunks)


def same_audio(rows: NDArray[Any]) -> int | None:
    """If two channels are alike, or one is silent, return the louder. Otherwise they are I and Q.

    It is judged in the louder half of the blocks' votes, and from the steps between samples, so a
    click, settling DC and the hiss before a signal do not count.
    """
    size = min(BLOCK, len(rows) - 1)
    if size < 2:
        return None
    steps = np.diff(_finite(rows), axis=0)
    blocks = steps[: len(steps) // size * size].reshape(-1, size, 2)
    products = np.einsum("bni,bnj->bij", blocks, blocks, dtype=float)
    weaker, stronger = np.linalg.eigvalsh(products).T
    is_loud = stronger >= np.quantile(stronger[stronger > 0], 0.9) / 4 if stronger.any() else []
    if not any(is_loud) or np.mean(weaker[is_loud] < SAME_CHANNELS * stronger[is_loud]) <= 0.5:
        return None
    return int(products[is_loud].sum(axis=0).diagonal().argmax())


def reaches_0_hz(audio: NDArray[Any]) -> bool:
    """Whether a signal is about as strong there as anywhere."""
    audio = _finite(audio)
    spectrum = running_median(mean_spectrum(audio - audio.mean(), 512), 7)
    return bool(spectrum[256] > spectrum.max() / 4)


def are_interleaved(values: NDArray[Any]) -> bool | None:
    """Whether real values are I and Q in turn; None if they do not show it.

    In audio, neighbours are alike whether the first is at an even or an odd place. I and Q are
    unrelated, or for a signal off the centre alike with opposite signs at those places.
    """
    pairs = _finite(values[: len(values) // 2 * 2].reshape(-1, 2))
    if len(pairs) < BLOCK:
        return None
    first, second = (pairs - pairs.mean(axis=0, dtype=float)).T
    scale, end = (first @ first + second @ second) / 2 + 1e-300, len(pairs) - LAGS
    even = np.array([first[:end] @ second[lag : end + lag] for lag in range(LAGS)]) / scale
    odd = np.array([second[:end] @ first[lag + 1 : end + lag + 1] for lag in range(LAGS)]) / scale
    common, opposed = np.abs(even + odd).max() / 2, np.abs(even - odd).max() / 2
    next_but_one = (first[:-1] @ first[1:] + second[:-1] @ second[1:]) / 2 / scale
    if common > max(CLEAR_CORRELATION, 3 * opposed):
        return False
    is_clear = max(opposed, next_but_one) > CLEAR_CORRELATION and next_but_one > 0
    return True if is_clear else None
