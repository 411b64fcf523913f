"""From a file in any format to the items of a decoder's input kind."""

import contextlib
import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._arguments import choice
from .._arrays import as_values, only_bits
from . import binary, sniffing
from .source import FORMATS, Chunks, FileError, Place, Source, format_named, open_source
from .text import read_text


@dataclass
class Symbols:
    """An open file's symbols. `chunks` can be gone through once."""

    source: Source
    format: str
    input: str
    soft_bits: int
    chunks: Chunks
    notes: list[str]


def _format_of(source: Source, stated: str | None) -> str:
    if kind := sniffing.foreign_kind(source.head):
        raise FileError(source.name, f"it is {kind}")
    if stated is not None:
        return choice("format", format_named(stated) or stated, {name: name for name in FORMATS})
    if named := format_named(Path(source.name).suffix):
        is_packed = source.name.lower().endswith(".hard") and sniffing.are_packed_bits(source.head)
        return "packed" if is_packed else named
    if source.head.startswith(sniffing.NUMPY_SIGNATURE):
        return "npy"
    for format, fits in [
        ("bits", sniffing.are_bits),
        ("text", sniffing.is_text),
        ("float32", sniffing.are_floats),
    ]:
        if fits(source.head) and any(source.head):
            return format
    raise FileError(
        source.name,
        f"neither its name nor its content tells its format; give --format, one of "
        f"{', '.join(FORMATS)}, or --packed for a message of whole bytes",
    )


def _chunks_of(
    source: Source, format: str, is_stated: bool, decimal: str | None, notes: list[str]
) -> Chunks:
    if format == "text":
        return read_text(source, decimal, notes)
    if format == "packed":
        return map(np.unpackbits, binary.items(source, np.uint8))
    if format == "npy":
        return binary.read_npy(source)
    if format == "sigmf":
        return binary.read_sigmf(source)
    return binary.read_raw(source, format, is_stated)


def _input_kind(name: str, first: NDArray[Any], soft_bits: int | None) -> str:
    if first.dtype.kind == "c":
        return "complex"
    if soft_bits is not None:
        return "uint8"
    is_unsigned = first.dtype.kind in "bu"
    if only_bits(first) and (is_unsigned or 0 < first.sum(dtype=float) < len(first)):
        return "hard"
    levels = np.unique(first[np.isfinite(first)])
    is_byte = first.dtype == np.uint8
    middle = 127.5 if is_byte else 0
    if len(first) >= 64 and len(levels) > 1 and not levels[0] < middle < levels[-1]:
        raise FileError(
            name,
            f"its values run from {levels[0]:g} to {levels[-1]:g}, all on one side of {middle:g}; "
            "for unsigned levels give --soft-bits, such as 3 for 0 to 7",
        )
    return "uint8" if is_byte else "int8" if first.dtype == np.int8 else "float"


def _as_items(name: str, chunks: Chunks, input: str, soft_bits: int) -> Chunks:
    for chunk in chunks:
        if input == "hard" and not only_bits(chunk):
            stray = chunk[(chunk != 0) & (chunk != 1)][0]
            raise FileError(
                name, f"it holds {stray} among bits of 0 and 1; see --format and --packed"
            )
        if input == "uint8" and not np.all(
            (chunk >= 0) & (chunk < 2**soft_bits) & (chunk % 1 == 0)
        ):
            raise FileError(name, f"it holds values that do not fit --soft-bits {soft_bits}")
        yield as_values(chunk, input)


@contextlib.contextmanager
def read_symbols(
    place: Place,
    format: str | None = None,
    soft_bits: int | None = None,
    decimal: str | None = None,
) -> Iterator[Symbols]:
    """Open a file or "-" of soft symbols or bits. It raises FileError where it would misread.

    The extension picks the format, unless `format` names one of FORMATS. `soft_bits` marks the
    values as unsigned levels. `decimal`, "point" or "comma", settles ambiguous text.
    """
    if decimal is not None:
        choice("decimal", decimal, {"point": None, "comma": None})
    with open_source(place) as source:
        notes: list[str] = []
        found = _format_of(source, format)
        chunks = _chunks_of(source, found, format is not None, decimal, notes)
        first = next(chunks, None)
        if first is None:
            raise FileError(source.name, "it holds no values")
        input = (
            "hard"
            if found in ("bits", "packed")
            else _input_kind(source.name, first[: 1 << 16], soft_bits)
        )
        bits = 8 if soft_bits is None else soft_bits
        items = _as_items(source.name, itertools.chain([first], chunks), input, bits)
        yield Symbols(source, found, input, bits, items, notes)
