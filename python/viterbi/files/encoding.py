# SPDX-License-Identifier: GPL-3.0-or-later
"""Encode files and pipes, in constant memory."""

import contextlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..code import CodeLike, as_code
from ..coders.streams import Encoder
from . import binary, bit_formats
from .coding import Summary, coded, counting, is_framed, with_progress
from .framed import frame_encoder
from .output import replacing
from .source import FileError, Place, open_source
from .symbols import Symbols, read_symbols


@contextlib.contextmanager
def _read_message(
    place: Place, format: str | None, packed: bool, reading: dict[str, Any]
) -> Iterator[Symbols]:
    if packed and format is not None:
        raise ValueError("a packed message is plain bytes; leave the format out")
    if packed:
        with open_source(place) as source:
            yield Symbols(source, "packed bytes", "hard", 8, binary.items(source, np.uint8), [])
        return
    with contextlib.ExitStack() as stack:
        try:
            message = stack.enter_context(read_symbols(place, format, **reading))
        except FileError as fault:
            cause = fault.args[1] + (
                "" if "--packed" in fault.args[1] else " (for any bytes: --packed)"
            )
            raise FileError(fault.args[0], cause) from fault
        if message.input != "hard":
            cause = "a message is bits of 0 and 1; to encode any bytes, give --packed"
            raise FileError(message.source.name, cause)
        yield message


def encode_file(
    code: CodeLike,
    source: Place,
    target: Place,
    *,
    format: str | None = None,
    packed: bool = False,
    output_format: str | None = None,
    progress: bool = False,
    termination: str | None = None,
    frame_bits: int | None = None,
    **reading: Any,
) -> Summary:
    """Encode a file of bits, or with `packed` any file, as a stream with no tail.

    With `termination` or `frame_bits`, it makes frames. The target's extension, or `output_format`,
    may ask for another of WRITERS in place of one bit a byte.
    """
    code, has_frames = as_code(code), is_framed(termination, frame_bits)
    encoder = (
        frame_encoder(code, termination or "zero_tail", frame_bits)
        if has_frames
        else Encoder(code, packed)
    )
    writing = bit_formats.output_format(target, output_format)
    with (
        _read_message(source, format, packed, reading) as message,
        replacing(target, message.source) as stream,
    ):
        summary = Summary(message.format, notes=message.notes)
        chunks = counting(with_progress(message.source, message.chunks, progress), summary)
        chunks = map(np.unpackbits, chunks) if packed and has_frames else chunks
        summary.items_written = bit_formats.write_bits(coded(encoder, chunks), stream, writing)
    return summary
