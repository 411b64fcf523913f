# SPDX-License-Identifier: GPL-3.0-or-later
"""Raw and .npy files, in chunks."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from .._arrays import Chunks
from . import sniffing
from .formats import Format
from .source import CHUNK_BYTES, FileError, Source, warn_about

FEWEST_TEXT_BYTES = 16  # fewer may be digits by chance
FEWEST_DOUBLE_BYTES = 512  # from fewer, float64 is not refused
LONGEST_PLAIN_ROW = 16  # two longer rows of a .npy may be I and Q, or else two frames


def whole_frames(pieces: Iterable[bytes], size: int) -> Iterator[bytes]:
    """The same bytes, in pieces that are multiples of `size`. A last partial one is left out."""
    spare = b""
    for piece in pieces:
        data = spare + piece
        whole = len(data) // size * size
        spare = data[whole:]
        if whole:
            yield data[:whole]


def pieces_of(source: Source) -> Iterator[bytes]:
    """The rest of a source, as it arrives."""
    return iter(lambda: source.read(CHUNK_BYTES) or b"", b"")


def whole_items(source: Source, dtype: Any) -> Chunks:
    """Yield all of a source's whole items."""
    frames = whole_frames(pieces_of(source), np.dtype(dtype).itemsize)
    return (np.frombuffer(data, dtype) for data in frames)


def items(source: Source, dtype: Any) -> Chunks:
    """Yield all of a source's items, with a warning if it ends inside one."""
    size = np.dtype(dtype).itemsize

    def check_length(length: int) -> None:
        if length > size and length % size:
            warn_about(
                source.name,
                f"it ends with {length % size} of an item's {size} bytes, which were left out; "
                "it was cut short, or is of another type (see --format)",
            )

    known = None if source.outer else source.size
    if known is not None:  # at once, since a caller need not read to the end
        check_length(known)
    yield from whole_items(source, dtype)
    if known is None:
        check_length(source.position)


def _format_advice(head: bytes) -> str:
    if sniffing.are_doubles(head):
        return "use --format float64, or complex128"
    if sniffing.are_floats(head):
        return "use --format float32, or complex64"
    if sniffing.are_floats(np.frombuffer(head, ">u4", len(head) // 4).astype("<u4").tobytes()):
        return "its bytes are in big-endian order; save it as .npy, which records the order"
    if sniffing.are_bits(head):
        return "use --format bits"
    return "for integers use --format int8, uint8, int16 or cs16, and for bits, packed"


def _contradiction(head: bytes, format: str, is_stated: bool, paired: bool) -> str | None:
    """Return why the first bytes cannot be of `format`, and what to give in its place."""
    if head.startswith(sniffing.NUMPY_SIGNATURE):
        return "it is a NumPy file; use --format npy"
    if len(head) >= FEWEST_TEXT_BYTES and sniffing.is_text(head):
        return "it is text; use --format text"
    if format in ("float32", "complex64"):
        if sniffing.cannot_be_floats(head):
            return f"it is not little-endian {format}; {_format_advice(head)}"
    elif format in ("float64", "complex128"):
        if not sniffing.are_doubles(head) and len(head) >= FEWEST_DOUBLE_BYTES and any(head):
            return f"it is not little-endian {format}; {_format_advice(head)}"
    elif sniffing.are_doubles(head):
        return f"it holds floats, not {format}; use --format float64 or complex128"
    elif sniffing.are_floats(head):
        return f"it holds floats, not {format}; use --format float32 or complex64"
    elif format == "int8" and not (is_stated or paired) and sniffing.are_int16(head):
        return (
            "its bytes look like int16, not int8; give --format int16, or for I and Q cs16 "
            "(or cs8, if they are single bytes after all)"
        )
    elif (
        format in ("int8", "uint8")
        and not is_stated
        and sniffing.wrap_around(head, format == "int8")
    ):
        names = ["cs8", "cu8"] if paired else ["int8", "uint8"]
        own, other = names if format == "int8" else names[::-1]
        return f"its bytes look like {other}, not {own}; say which with --format"
    return None


def check_type(source: Source, format: Format, is_stated: bool) -> None:
    """Refuse a file with no header whose content is plainly of another type than `format`."""
    if cause := _contradiction(source.head, format.name, is_stated, format.paired):
        raise FileError(source.name, cause)


def read_npy(source: Source) -> Chunks:
    """Yield the values of a NumPy file, row by row."""
    npy: Any = np.lib.format
    try:
        is_first_version = npy.read_magic(source) == (1, 0)
        read_header = npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
        shape, fortran_order, dtype = read_header(source)
    except Exception as fault:  # a broken header fails in many ways
        raise FileError(source.name, f"it is not a valid .npy file ({fault})") from fault
    if dtype.kind not in "biufc":
        raise FileError(source.name, f"it holds {dtype}, not numbers")
    sides = [side for side in shape if side != 1]
    if len(sides) > 2 or (len(sides) == 2 and sides[0] == 2 and sides[1] > LONGEST_PLAIN_ROW):
        raise FileError(
            source.name, f"its shape {shape} makes the order ambiguous; save it as a 1-D array"
        )

    if fortran_order and len(sides) == 2:
        if source.size is None or source.outer:
            raise FileError(source.name, "an array in Fortran order cannot be packed or piped")
        if source.size - source.position != math.prod(shape) * dtype.itemsize:
            raise FileError(source.name, f"its columns do not fill the shape {shape} of its header")
        rows = np.memmap(source.name, dtype, "r", source.position, tuple(sides), "F")
        count = max(1, CHUNK_BYTES // rows[0].nbytes)
        yield from (np.ravel(rows[at : at + count]) for at in range(0, len(rows), count))
        return
    start, promised = source.position, math.prod(shape)
    yield from whole_items(source, dtype)
    found = (source.position - start) // dtype.itemsize
    if source.position - start > promised * dtype.itemsize:
        raise FileError(source.name, f"its data is longer than the shape {shape} of its header")
    if 0 < found < promised:
        warn_about(source.name, f"it was cut short, after {found:,} of its {promised:,} values")
