# SPDX-License-Identifier: GPL-3.0-or-later
"""From a file in any format to the items of a decoder's input kind."""

import contextlib
import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._arguments import choice, count, flag
from .._arrays import as_values, centred, only_bits
from . import binary, sniffing
from .columns import Columns
from .pairing import find_pairs
from .sigmf import read_sigmf
from .source import (
    FORMATS,
    Chunks,
    FileError,
    Place,
    Source,
    format_named,
    format_of_name,
    open_source,
    warn_about,
)
from .text import TextOptions, read_hex, read_text


@dataclass
class Symbols:
    """An open file's symbols. `chunks` can be gone through once."""

    source: Source
    format: str
    input: str
    soft_bits: int
    chunks: Chunks
    notes: list[str]
    paired: bool = False
    """Its real values are I and Q in turn."""


def _format_of(source: Source, stated: str | None) -> str:
    if "sigmf" in (format_named(stated or ""), format_of_name(source.name)) and stated in (
        None,
        "sigmf",
    ):
        return "sigmf"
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
        ("float64", sniffing.are_doubles),
    ]:
        if fits(source.head) and any(source.head):
            return format
    raise FileError(
        source.name,
        f"neither its name nor its content tells its format; give --format, one of "
        f"{', '.join(FORMATS)}",
    )


def _chunks_of(
    source: Source, format: str, is_stated: bool, paired: bool, text: TextOptions
) -> Chunks:
    if format == "hex":
        return read_hex(source, text)
    if text.columns is not None or text.skip_rows is not None:
        raise FileError(source.name, f"it is {format}, and has no rows or columns; leave those out")
    if format == "packed":
        return map(np.unpackbits, binary.items(source, np.uint8))
    if format == "npy":
        return binary.read_npy(source)
    if format == "sigmf":
        return read_sigmf(source)
    return binary.read_raw(source, format, is_stated, paired)


def _pair_cure(source: Source, format: str, stated: str | None) -> str | None:
    """How to say that real values are I and Q; None if the name or `stated` says they are not."""
    if format in ("npy", "text"):
        return "save it as complex numbers"
    if stated or format_of_name(source.name):
        return None
    return f"give --format {'complex128' if format == 'float64' else 'complex64'}"


def _inverted(items: NDArray[Any], input: str, soft_bits: int) -> NDArray[Any]:
    if input in ("hard", "uint8"):
        return np.uint8(1 if input == "hard" else 2**soft_bits - 1) - items
    return -np.maximum(items, np.int8(-127)) if input == "int8" else -items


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
            + (
                f"for unsigned levels give --soft-bits {max(int(levels[-1]), 1).bit_length()}"
                if levels[0] >= 0 and levels[-1] <= 255 and not np.any(levels % 1)
                else "save them with their middle taken off, so that the sign is the bit"
            ),
        )
    return "uint8" if is_byte else "int8" if first.dtype == np.int8 else "float"


def _as_items(name: str, chunks: Chunks, input: str, soft_bits: int) -> Chunks:
    for chunk in chunks:
        if input == "hard" and not only_bits(chunk):
            stray = chunk[(chunk != 0) & (chunk != 1)][0]
            raise FileError(
                name,
                f"it holds {stray} among bits of 0 and 1; "
                "for eight bits a byte give --format packed",
            )
        if input == "uint8" and not np.all(
            (chunk >= 0) & (chunk < 2**soft_bits) & (chunk == np.floor(chunk))
        ):
            raise FileError(name, f"it holds values that do not fit --soft-bits {soft_bits}")
        yield as_values(chunk, input)


@contextlib.contextmanager
def read_symbols(
    place: Place,
    format: str | None = None,
    soft_bits: int | None = None,
    decimal: str | None = None,
    columns: Columns | None = None,
    skip_rows: int | None = None,
    invert: bool = False,
) -> Iterator[Symbols]:
    """Open a file or "-" of soft symbols or bits. It raises FileError where it would misread.

    The extension picks the format, unless `format` names one of FORMATS. `soft_bits` marks the
    values as unsigned levels, and `invert` as positive for a 0. In a text, `decimal` is "point" or
    "comma", `columns` has names or numbers from 1, and `skip_rows` counts lines at the top.
    """
    if decimal is not None:
        choice("decimal", decimal, {"point": None, "comma": None})
    text = TextOptions(
        decimal, columns, None if skip_rows is None else count("skip_rows", skip_rows)
    )
    with open_source(place) as source:
        notes: list[str] = []
        found = _format_of(source, format)
        if found == "text":
            chunks, paired = read_text(source, text, notes)
        else:
            typed = (format or Path(source.name).suffix).lower().removeprefix(".")
            paired = found == "cs16" or typed in ("cs8", "cu8")
            chunks = _chunks_of(source, found, format is not None, paired, text)
        first = next(chunks, None)
        if first is None:
            raise FileError(source.name, "it holds no values")
        are_bits = found in ("bits", "packed", "hex")
        if (
            found == "sigmf"
            and first.dtype == np.uint8
            and soft_bits is None
            and 1 < first.max() < 64
        ):
            soft_bits = int(first.max()).bit_length()
            notes.append(f"taken as levels of {soft_bits} bits")
        input = "hard" if are_bits else _input_kind(source.name, first[: 1 << 16], soft_bits)
        bits = 8 if soft_bits is None else soft_bits
        items = _as_items(source.name, itertools.chain([first], chunks), input, bits)
        if (
            input in ("float", "int8")
            and not paired
            and (cure := _pair_cure(source, found, format))
        ):
            items, paired = find_pairs(source, items, cure)
            notes += ["taken as I and Q in turn"] * paired
        if flag("invert", invert):
            items = (_inverted(chunk, input, bits) for chunk in items)
        yield Symbols(source, found, input, bits, items, notes, paired and input != "hard")


def whole_units(chunks: Chunks, size: int, name: str, what: str) -> Chunks:
    """The same items, in chunks of whole units of `size`. A last partial unit is left out."""
    held: list[NDArray[Any]] = []
    count, has_units = 0, False
    for chunk in chunks:
        held.append(chunk)
        count += len(chunk)
        if count >= size:
            joined = np.concatenate(held) if len(held) > 1 else chunk
            count, has_units = count % size, True
            yield joined[: len(joined) - count]
            held = [joined[len(joined) - count :]] if count else []
    cut = f"it ends with {count} of the {size} values of {what}"
    if not has_units:
        raise FileError(name, cut)
    if count:
        warn_about(name, f"{cut}, which was left out; it was cut short")


@contextlib.contextmanager
def read_received(place: Place, **reading: Any) -> Iterator[Symbols]:
    """As `read_symbols`, with I and Q joined into complex items if the file says that they are."""
    with read_symbols(place, **reading) as symbols:
        if symbols.paired:
            input, bits = symbols.input, symbols.soft_bits
            pairs = whole_units(symbols.chunks, 2, symbols.source.name, "an I and Q pair")
            floats = (np.array(centred(chunk, input, bits), np.float32) for chunk in pairs)
            symbols.chunks = (chunk.view(np.complex64) for chunk in floats)
            symbols.input, symbols.paired = "complex", False
        yield symbols
