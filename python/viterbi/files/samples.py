# SPDX-License-Identifier: GPL-3.0-or-later
"""From a recording of a waveform, in any format, to its samples."""

import contextlib
import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._arrays import Chunks
from ..waveform.definition import positive
from ..waveform.pipeline import as_samples
from . import sniffing
from .recording import Recording, open_recording
from .source import FileError, FileName
from .symbols import whole_pairs

SMALL_BYTES = 48  # from their zero, in the mean; bytes of another type are 64 away, or more
SAME_CHANNELS = 1e-3  # of the power, in the weaker of the two principal axes
SILENT_CHUNK = 1 << 13


def to_samples(chunk: NDArray[Any]) -> NDArray[Any]:
    """Floats for a demodulator. This is a step of its own, so that a queue can hold the bytes."""
    samples = chunk - np.float32(127.5) if chunk.dtype == np.uint8 else chunk
    if samples.ndim == 2:
        samples = np.ascontiguousarray(samples, np.float32).view(np.complex64)[:, 0]
    return as_samples(samples)


def _sniffed(head: bytes) -> str | None:
    """The kind of I/Q that these bytes plainly are."""
    if sniffing.is_text(head):
        return None
    if sniffing.are_floats(head):
        return "cf32"
    if sniffing.are_int16(head):
        return "cs16"
    lanes = np.frombuffer(head, np.uint8, len(head) // 2 * 2).reshape(-1, 2)
    for format, values in ("cu8", lanes - 127.5), ("cs8", lanes.view(np.int8).astype(float)):
        if len(values) and np.abs(values).mean(axis=0).max() < SMALL_BYTES:
            return format
    return None


def _mono_or_iq(name: str, chunks: Chunks, notes: list[str]) -> Chunks:
    """Two channels are I and Q, unless they are alike or one is silent."""
    silent = 0
    for first in chunks:
        if first.ndim > 1 and first.shape[1] > 2:
            raise FileError(
                name, f"it has {first.shape[1]} channels; save the audio, or I and Q, alone"
            )
        if first.any():
            break
        silent += len(first)
    else:
        return
    zeros = (
        np.zeros((min(SILENT_CHUNK, silent - at), *first.shape[1:]), np.float32)
        for at in range(0, silent, SILENT_CHUNK)
    )
    chunks = itertools.chain(zeros, [first], chunks)
    if first.ndim > 1 and len(first) > 2:
        powers = np.linalg.eigvalsh(np.cov(np.nan_to_num(first).T))
        if powers[0] < SAME_CHANNELS * powers[1]:
            notes.append("its two channels were taken as the same audio")
            louder = first.var(axis=0).argmax()
            chunks = (chunk[:, louder] for chunk in chunks)
    yield from chunks


@contextlib.contextmanager
def read_samples(
    place: FileName, format: str | None = None, sample_rate: float | None = None
) -> Iterator[Recording]:
    """Open a recording, or "-". Each of its chunks must go through `to_samples`.

    A `sample_rate` overrides the file's own.
    """
    if sample_rate is not None:
        positive("sample_rate", sample_rate)
    with open_recording(place, format, _sniffed, None) as recording:
        name, own_rate, notes = recording.source.name, recording.sample_rate, recording.notes
        if recording.is_guessed:
            notes.append(f"taken as {_sniffed(recording.source.head)}")
        if recording.paired:
            recording.chunks = (one.reshape(-1, 2) for one in whole_pairs(recording.chunks))
        elif recording.format == "sound":
            recording.chunks = _mono_or_iq(name, recording.chunks, notes)
        if not (rate := sample_rate or own_rate):
            raise FileError(name, "it does not state its sample rate; give --sample-rate")
        if own_rate and rate != own_rate:
            notes.append(f"its own sample rate of {own_rate:,.10g} Hz was overridden")
        recording.sample_rate = rate
        yield recording
