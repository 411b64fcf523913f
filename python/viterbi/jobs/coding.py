# SPDX-License-Identifier: GPL-3.0-or-later
"""What encoding and decoding a file share."""

import contextlib
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field

from .. import _arguments
from .._arrays import Bits, Chunks
from .._optional import require
from ..coders.streams import AutoDecoder, Decoder, Encoder
from ..files.source import Source
from .framed import FrameStream

PUSHED_ITEMS = 1 << 18  # at a time, since an encoder's output may be 128 times larger


@dataclass
class Summary:
    """What `encode_file` or `decode_file` did.

    Attributes
    ----------
    format
        The format that the input was read in.
    items_read
        The values that were decoded, or the bits or packed bytes that were encoded.
    items_written
        The bits that were written, or the bytes for `decode_file` with `packed`.
    channel_error_rate
        The share of hard decisions that the decoder corrected; None after encoding.
    notes
        Remarks for the user, such as what was assumed about the input.
    """

    format: str
    items_read: int = 0
    items_written: int = 0
    channel_error_rate: float | None = None
    notes: list[str] = field(default_factory=list)


def with_progress(source: Source, chunks: Chunks, wanted: bool) -> Chunks:
    """Yield the same chunks, with a progress bar on standard error if that is a terminal."""
    if wanted and sys.stderr.isatty():
        with contextlib.suppress(ImportError):  # the work matters more than the bar
            make_bar = require("tqdm", "the progress bar").tqdm
            with make_bar(total=source.size, unit="B", unit_scale=True, leave=False) as bar:
                for chunk in chunks:
                    yield chunk
                    bar.update(source.outermost().position - bar.n)
    yield from chunks


def counting(chunks: Chunks, summary: Summary) -> Chunks:
    """Yield the same chunks, and add their items to `summary.items_read`."""
    for chunk in chunks:
        summary.items_read += len(chunk)
        yield chunk


def coded(coder: Encoder | Decoder | AutoDecoder | FrameStream, chunks: Chunks) -> Iterator[Bits]:
    """Push the chunks through an encoder or a decoder, and then flush it."""
    for chunk in chunks:
        for first in range(0, len(chunk), PUSHED_ITEMS):
            yield coder.push(chunk[first : first + PUSHED_ITEMS])
    yield coder.flush()


def is_framed(termination: str | None, frame_bits: int | None) -> bool:
    """Tell whether the options ask for frames, and not for a stream."""
    if frame_bits is not None:
        _arguments.count("frame_bits", frame_bits)
    return termination is not None or frame_bits is not None
