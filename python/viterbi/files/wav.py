# SPDX-License-Identifier: GPL-3.0-or-later
"""Sound files, through the soundfile library.

A WAV file is read as a stream, so that it may come through a pipe, and so that it does not end at
the stale length that a killed recorder leaves in its header.
"""

import contextlib
import io
import itertools
import os
import re
import struct
from collections.abc import Iterator
from typing import Any

from .._arrays import Chunks
from .._optional import require
from .binary import pieces_of, whole_frames
from .source import FileError, Source, warn_about

WAV_SIGNATURES = b"RIFF", b"RF64", b"BW64"
# A file that starts like this is sound even if it is broken. The last are Wave64, AIFF and MP3.
OTHER_SIGNATURES = b"fLaC", b"OggS", b"RIFX", b"caff", b".snd", b"riff", b"FORM", b"ID3"
SAMPLE_BYTES = {"PCM_U8": 1, "PCM_16": 2, "PCM_24": 3, "PCM_32": 4, "FLOAT": 4, "DOUBLE": 8}
# What may follow the samples: padding, then the name and the size, below 16 MB, of another chunk.
NEXT_CHUNK = re.compile(rb"\0?[A-Za-z_][\w ]{3}...\0", re.S)
CHUNK_FRAMES = 1 << 13  # the one in which a file was cut is lost


def _soundfile() -> Any:
    return require("soundfile", "reading a sound file")


def _data_chunk(head: bytes) -> tuple[int, int] | None:
    """Where a WAV file's samples start, and their stated length in bytes."""
    at, long_size = 12, 0
    while at + 24 <= len(head):
        name, size = struct.unpack_from("<4sI", head, at)
        if name == b"ds64":
            (long_size,) = struct.unpack_from("<Q", head, at + 16)
        if name == b"data":
            return at + 8, long_size or size
        at += 8 + size + size % 2
    return None


def _to_true_end(name: str, pieces: Iterator[bytes], stated: int, is_live: bool) -> Iterator[bytes]:
    """The samples' bytes. They go on past the stated length unless another chunk starts there."""
    rest = b""
    for piece in pieces:
        yield piece[:stated]
        rest, stated = rest + piece[stated:], max(0, stated - len(piece))
        if len(rest) > 8:
            break
    goes_on = len(rest) > 8 and not NEXT_CHUNK.match(rest)
    if (goes_on or stated) and not is_live:
        warn_about(name, "its header has the wrong length, so it was read to its end")
    if goes_on:
        yield from itertools.chain([rest], pieces)


def _streamed(source: Source) -> tuple[float, Chunks] | None:
    head = source.head
    if not head.startswith(WAV_SIGNATURES) or not (found := _data_chunk(head)):
        return None
    info = _soundfile().info(io.BytesIO(head.replace(b"BW64", b"RF64", head.startswith(b"BW64"))))
    if info.subtype not in SAMPLE_BYTES:
        return None
    start, stated = found
    source.read(start)
    data = _to_true_end(source.name, pieces_of(source), stated, source.size is None)
    layout = {"channels": info.channels, "subtype": info.subtype, "samplerate": info.samplerate}
    return info.samplerate, (
        _soundfile().read(
            io.BytesIO(one), dtype="float32", format="RAW", endian="LITTLE", **layout
        )[0]
        for one in whole_frames(data, SAMPLE_BYTES[info.subtype] * info.channels)
    )


def _sample_rate(source: Source) -> float:
    with _reopened(source) as (file, _):
        return float(file.samplerate)


@contextlib.contextmanager
def _reopened(source: Source) -> Iterator[tuple[Any, int]]:
    """By its descriptor, as soundfile would judge by a name, and may not be able to encode it."""
    descriptor = os.open(source.name, os.O_RDONLY | getattr(os, "O_BINARY", 0))
    with _soundfile().SoundFile(descriptor) as file:  # libsndfile closes it, also if it fails
        yield file, descriptor


def is_sound(source: Source, has_own_extension: bool) -> bool:
    """Whether libsndfile knows a file. Raw samples may start like MP3, so that needs its name."""
    if source.head.startswith(WAV_SIGNATURES + OTHER_SIGNATURES):
        return True
    is_mpeg = source.head.startswith(b"\xff") and not source.name.lower().endswith((".mp3", ".mp2"))
    if has_own_extension or is_mpeg or source.size is None or source.outer:
        return False
    try:
        return bool(_sample_rate(source))
    except (RuntimeError, ImportError):
        return False


def _decoded(source: Source) -> Chunks:
    count = 0
    with _reopened(source) as (file, descriptor):
        # Else soundfile seeks after each read, which fails at the end of a file with no length.
        file.seekable = lambda: False
        try:
            while len(chunk := file.read(CHUNK_FRAMES, "float32")):
                count, source.position = count + len(chunk), os.lseek(descriptor, 0, os.SEEK_CUR)
                yield chunk
        except RuntimeError as fault:
            warn_about(source.name, f"it is cut or damaged after {count:,} samples ({fault})")


def read_sound(source: Source) -> tuple[float, Chunks]:
    """The sample rate, and the samples. Several channels come in rows."""
    try:
        found = _streamed(source)
        if not found and (source.size is None or source.outer):
            raise FileError(
                source.name,
                "only plain WAV can be read from a pipe or an archive; save it as a file",
            )
        rate, chunks = found or (_sample_rate(source), _decoded(source))
    except RuntimeError as fault:
        cause = getattr(fault, "error_string", fault)
        raise FileError(source.name, f"it cannot be read as a sound file: {cause}") from fault
    return rate, chunks
