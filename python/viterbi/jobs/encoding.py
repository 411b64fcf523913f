# SPDX-License-Identifier: GPL-3.0-or-later
"""Encode files and pipes, in constant memory."""

import contextlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..code import CodeLike, as_code
from ..coders.streams import Encoder
from ..files import binary, bit_formats
from ..files.output import replacing
from ..files.source import FileError, FileName, open_source
from ..files.symbols import Symbols, read_symbols
from .coding import Summary, coded, counting, is_framed, with_progress
from .framed import EncodedFrames


@contextlib.contextmanager
def _read_message(
    place: FileName, format: str | None, packed: bool, reading: dict[str, Any]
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
    source: FileName,
    target: FileName,
    *,
    format: str | None = None,
    packed: bool = False,
    output_format: str | None = None,
    progress: bool = False,
    termination: str | None = None,
    frame_bits: int | None = None,
    **reading: Any,
) -> Summary:
    """Encode a file or pipe, in constant memory.

    The output is a stream with no tail, unless `termination` or `frame_bits` asks for frames.

    Parameters
    ----------
    code
        A `Code`, its name or its spelling.
    source, target
        Paths, or "-" for standard input and output. The target is replaced only on success.
    format, **reading
        How to read the bits of `source`; see `read_symbols`.
    packed
        Read any file as eight message bits a byte, MSB first.
    output_format
        "bits", "text", "csv", "packed", "hex", "npy", "float32", "float64", "int8" or "int16". By
        default the target's extension tells, or else it gets one bit a byte.
    progress
        Show a bar, if standard error is a terminal.
    termination
        "zero_tail", "truncated" or "tail_biting". Frames have a zero tail by default.
    frame_bits
        The bits of each frame's message. With only a `termination`, all is one frame.

    Returns
    -------
    Summary
        The counts, and remarks on the input.

    Raises
    ------
    FileError
        If the source does not hold bits, or is also the target.
    ValueError
        If the options conflict, or the message does not fill its last frame.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("message.txt").write_text("1011")
    >>> encode_file("7,5", "message.txt", "sent.txt").items_written
    8
    >>> Path("sent.txt").read_text().strip()
    '11100001'
    """
    code, has_frames = as_code(code), is_framed(termination, frame_bits)
    encoder = (
        EncodedFrames(code, termination or "zero_tail", frame_bits)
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
