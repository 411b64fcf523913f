# SPDX-License-Identifier: GPL-3.0-or-later
"""The one reader: from a file or pipe in any format to its values, symbols or samples alike."""

import contextlib
import io
import struct
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from .._arguments import choice
from .._arrays import Chunks
from . import binary, sniffing, wav
from .formats import FORMATS, SPELLINGS, Format, extension_of, format_of_name, spelled
from .sigmf import read_sigmf, sigmf_sample_rate
from .source import FileError, FileName, Source, open_source, unpacked
from .text import TextOptions, read_hex, read_text

SOUND, ZIQ = Format("sound", ""), Format("ziq", "", paired=True)
ZIQ_HEADER = struct.Struct("<4sxBQQ")  # with the bits, the rate, and the length of a remark
ZIQ_TYPES = {8: "i1", 16: "<i2", 32: "<f4"}


@dataclass
class Recording:
    """An open file or pipe."""

    source: Source
    format: str
    chunks: Chunks
    """Its values, in their stored type. A file with two channels gives rows of two."""
    paired: bool = False
    """Whether its format says that real values are I and Q in turn."""
    is_guessed: bool = False
    """Whether only its content showed the format."""
    sample_rate: float = 0
    """0 if it states none."""
    notes: list[str] = field(default_factory=list)


def _format_of(source: Source, stated: str | None, is_samples: bool) -> Format | None:
    """That which is stated, or which a header or the extension shows."""
    extension = extension_of(source.name)
    if is_samples and wav.is_sound(source, bool(stated or spelled(extension))):
        return SOUND
    if is_samples and source.head.startswith(b"ZIQ_"):
        return ZIQ
    if kind := sniffing.foreign_kind(source.head):
        raise FileError(source.name, f"it is {kind}")
    if stated is not None:
        return spelled(stated) or choice("format", stated, dict.fromkeys(FORMATS, SOUND))
    if extension == ".hard" and sniffing.are_packed_bits(source.head):
        return SPELLINGS["packed"]
    is_npy = source.head.startswith(sniffing.NUMPY_SIGNATURE)
    return spelled(extension) or (SPELLINGS["npy"] if is_npy else None)


def _read_ziq(source: Source) -> tuple[float, Chunks]:
    """SatDump's own format: a header, and then I and Q that may be packed with zstd."""
    stream = io.BufferedReader(source)
    _, bits, rate, remark = ZIQ_HEADER.unpack(stream.read(ZIQ_HEADER.size).ljust(ZIQ_HEADER.size))
    if bits not in ZIQ_TYPES or remark > len(source.head):
        raise FileError(source.name, "its ZIQ header is damaged; record it again, or as cs16")
    stream.read(remark)
    return rate, binary.whole_items(unpacked(Source(source.name, stream, source)), ZIQ_TYPES[bits])


def _read(source: Source, format: Format, text: TextOptions, is_samples: bool) -> Recording:
    recording = Recording(source, format.name, iter(()), format.paired)
    if format.name == "text":
        recording.chunks, recording.paired = read_text(source, text, recording.notes)
    elif format.name == "hex":
        recording.chunks = read_hex(source, text)
    elif text.columns is not None or text.skip_rows is not None:
        cause = f"it is {format.name}, and has no rows or columns; leave those flags out"
        raise FileError(source.name, cause)
    elif format.name == "packed":
        recording.chunks = map(np.unpackbits, binary.items(source, np.uint8))
    elif format.name == "npy":
        recording.chunks = binary.read_npy(source)
    elif format.name == "sigmf":
        recording.chunks = read_sigmf(source, is_samples)
        recording.sample_rate = sigmf_sample_rate(source) if is_samples else 0
    elif format is ZIQ:
        recording.sample_rate, recording.chunks = _read_ziq(source)
    elif format is SOUND:
        recording.sample_rate, recording.chunks = wav.read_sound(source)
    else:  # a radio's recording ends wherever it was stopped
        recording.chunks = (binary.whole_items if is_samples else binary.items)(
            source, format.dtype
        )
    return recording


@contextlib.contextmanager
def open_recording(
    place: FileName,
    stated: str | None,
    sniff: Callable[[bytes], str | None],
    text: TextOptions | None,
) -> Iterator[Recording]:
    """Open a path, or "-" for standard input.

    Parameters
    ----------
    place
        It may be compressed.
    stated
        The format that the user gave, if any.
    sniff
        Spells the format that the first bytes plainly have. It is the last resort.
    text
        How to read symbols from a text; None for samples.
    """
    with open_source(place) as source:
        format: Format | None = SPELLINGS["sigmf"]
        if (stated or format_of_name(source.name)) != "sigmf":
            source = unpacked(source)
            format = _format_of(source, stated, text is None)
        if is_guessed := not format:
            format = spelled((any(source.head) and sniff(source.head)) or "")
        if not format:
            cause = "its format cannot be told from its name or content; give --format, one of"
            known = (
                "cu8, cs8, cs16, cs32, cf32, cf64, s16, f32" if text is None else ", ".join(FORMATS)
            )
            raise FileError(source.name, f"{cause} {known}")
        if format.dtype and (text or not (stated or is_guessed)):
            binary.check_type(source, format, stated is not None)
        recording = _read(source, format, text or TextOptions(None, None, None), text is None)
        recording.is_guessed = is_guessed
        yield recording
