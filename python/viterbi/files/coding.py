# SPDX-License-Identifier: GPL-3.0-or-later
"""What encoding and decoding a file share."""

import contextlib
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field

from .. import _arguments
from .._arrays import Bits
from .._optional import require
from ..coders.streams import AutoDecoder, Decoder, Encoder
from .framed import Framed
from .source import Chunks, Source


@dataclass
class Summary:
    format: str
    items_read: int = 0
    items_written: int = 0
    channel_error_rate: float | None = None
    notes: list[str] = field(default_factory=list)


def with_progress(source: Source, chunks: Chunks, wanted: bool) -> Chunks:
    """The same chunks, with a bar on standard error if that is a terminal."""
    if wanted and sys.stderr.isatty():
        with contextlib.suppress(ImportError):  # the work matters more than the bar
            make_bar = require("tqdm", "the progress bar").tqdm
            with make_bar(total=source.size, unit="B", unit_scale=True, leave=False) as bar:
                for chunk in chunks:
                    yield chunk
                    bar.update(source.position - bar.n)
    yield from chunks


def counting(chunks: Chunks, summary: Summary) -> Chunks:
    for chunk in chunks:
        summary.items_read += len(chunk)
        yield chunk


def coded(coder: Encoder | Decoder | AutoDecoder | Framed, chunks: Chunks) -> Iterator[Bits]:
    for chunk in chunks:
        for first in range(0, len(chunk), 1 << 18):  # an encoder's output may be 128 times larger
            yield coder.push(chunk[first : first + (1 << 18)])
    yield coder.flush()


def is_framed(termination: str | None, frame_bits: int | None) -> bool:
    if frame_bits is not None:
        _arguments.count("frame_bits", frame_bits)
    return termination is not None or frame_bits is not None
