# SPDX-License-Identifier: GPL-3.0-or-later
"""From a recording of a waveform, in any format, to its samples."""

import contextlib
import functools
import gzip
import io
import itertools
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._arguments import choice
from .._arrays import Chunks
from ..waveform.definition import positive
from ..waveform.pipeline import as_samples
from . import sniffing, wav
from .sigmf import read_sigmf, sigmf_sample_rate
from .source import (
    CHUNK_BYTES,
    HEAD_BYTES,
    FileError,
    FileName,
    Source,
    format_of_name,
    open_source,
    warn_about,
)

RAW_FORMATS = {
    "cu8": ("2u1", []),
    "cs8": ("2i1", ["ci8", "sc8"]),
    "cs16": ("2<i2", ["ci16", "sc16"]),
    "cf32": ("2<f4", ["fc32", "cfile", "c64", "complex64"]),
    "s16": ("<i2", ["i16", "int16"]),
    "f32": ("<f4", ["float32"]),
}
"""The type of each one's samples, and its other names. Any name is also an extension."""
LIVE_BYTES = 1 << 16  # read from a pipe at once
GZIP_SIGNATURE = b"\x1f\x8b\x08"
SMALL_BYTES = 48  # from their zero, in the mean; bytes of another type are 64 away, or more


@dataclass
class Recording:
    """An open recording. Each of its `chunks` must go through `to_samples`."""

    source: Source
    format: str
    sample_rate: float
    chunks: Chunks
    notes: list[str]


def to_samples(chunk: NDArray[Any]) -> NDArray[Any]:
    """Floats for a demodulator. This is a step of its own, so that a queue can hold the bytes."""
    samples = chunk - np.float32(127.5) if chunk.dtype == np.uint8 else chunk
    if samples.ndim == 2:
        samples = np.ascontiguousarray(samples, np.float32).view(np.complex64)[:, 0]
    return as_samples(samples)


def _unzipped(source: Source) -> Iterator[bytes]:
    try:
        with gzip.GzipFile(fileobj=io.BufferedReader(source)) as file:
            yield from iter(functools.partial(file.read1, LIVE_BYTES), b"")
    except (EOFError, gzip.BadGzipFile, zlib.error) as fault:
        warn_about(source.name, f"its gzip data is cut or damaged, and was read that far ({fault})")


def _contents(source: Source) -> tuple[bytes, Iterator[bytes]]:
    """The first bytes, and the rest in pieces; unpacked, if they are gzipped."""
    if not source.head.startswith(GZIP_SIGNATURE):
        size = LIVE_BYTES if source.size is None else CHUNK_BYTES
        return source.read(len(source.head)), iter(functools.partial(source.read, size), b"")
    head, pieces = b"", _unzipped(source)
    while len(head) < HEAD_BYTES and (piece := next(pieces, b"")):
        head += piece
    return head, pieces


def _raw_named(name: str) -> str | None:
    name = name.lower().removeprefix(".")
    return next((one for one, (_, others) in RAW_FORMATS.items() if name in (one, *others)), None)


def _sniffed(head: bytes) -> str | None:
    """The kind of I/Q that these bytes plainly are."""
    if not any(head) or sniffing.is_text(head):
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


def _raw_format(name: str, head: bytes, stated: str | None, notes: list[str]) -> str:
    if stated is not None:
        return choice("format", _raw_named(stated) or stated, {one: one for one in RAW_FORMATS})
    named, seen = _raw_named(Path(name.lower().removesuffix(".gz")).suffix), _sniffed(head)
    if named and seen == "cf32" and "f32" not in named:
        raise FileError(name, f"it holds floats, not {named}; give --format cf32, or f32 for audio")
    if named in ("cu8", "cs8") and sniffing.wrap_around(head, signed=named == "cs8"):
        kind, other = ("signed", "cs8") if named == "cu8" else ("unsigned", "cu8")
        raise FileError(name, f"it holds {kind} bytes, not {named}; give --format {other}")
    if named:
        return named
    if not seen:
        known = ", ".join(RAW_FORMATS)
        raise FileError(
            name,
            f"its format cannot be told from its name or content; give --format, one of {known}",
        )
    notes.append(f"taken as {seen}")
    return seen


def _opened(source: Source, format: str | None, notes: list[str]) -> tuple[str, Any, Chunks]:
    """The format, the sample rate if the file has one, and the chunks."""
    if format is None and format_of_name(source.name) == "sigmf":
        return "sigmf", sigmf_sample_rate(source), read_sigmf(source)
    head, pieces = _contents(source)
    if head.startswith(wav.WAV_SIGNATURES + wav.OTHER_SIGNATURES):
        return "sound", *wav.read_sound(source, head, pieces, notes)
    if head.startswith(sniffing.NUMPY_SIGNATURE):
        raise FileError(source.name, "it is a NumPy file; load it, and call viterbi.receive")
    if kind := sniffing.foreign_kind(head):
        raise FileError(source.name, f"it is {kind}")
    format = _raw_format(source.name, head, format, notes)
    dtype = np.dtype(RAW_FORMATS[format][0])
    frames = wav.whole_frames(itertools.chain([head], pieces), dtype.itemsize)
    return format, None, (np.frombuffer(data, dtype) for data in frames)


@contextlib.contextmanager
def read_samples(
    place: FileName, format: str | None = None, sample_rate: float | None = None
) -> Iterator[Recording]:
    """Open a recording, or "-". A `sample_rate` overrides the file's own."""
    if sample_rate is not None:
        positive("sample_rate", sample_rate)
    with open_source(place) as source:
        notes: list[str] = []
        format, own_rate, chunks = _opened(source, format, notes)
        if not (rate := sample_rate or own_rate):
            raise FileError(source.name, "it does not state its sample rate; give --sample-rate")
        if own_rate and rate != own_rate:
            notes.append(f"its own sample rate of {own_rate:,.10g} Hz was overridden")
        yield Recording(source, format, rate, chunks, notes)
