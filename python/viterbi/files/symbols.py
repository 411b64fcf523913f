# SPDX-License-Identifier: GPL-3.0-or-later
"""From a file in any format to the items of a decoder's input kind."""

import contextlib
import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._arguments import choice, count, flag
from .._arrays import Chunks, as_values, centred, only_bits
from . import sniffing
from .columns import Columns
from .iq_detection import find_pairs
from .recording import Recording, open_recording
from .source import FileError, FileName, Source, warn_about
from .text import TextOptions

JUDGED_VALUES = 1 << 16  # at the start, from which the input kind is told
FEWEST_ONE_SIDED = 64  # fewer values may all have one sign by chance
NARROW_LEVELS = 64  # SigMF bytes that stay below this are levels of fewer than 8 bits


@dataclass
class Symbols:
    """An open file's symbols, as `read_symbols` gives them.

    Attributes
    ----------
    source
        The open file or pipe.
    format
        The format that it is read in, a key of `FORMATS`.
    input
        The decoder's input kind for these items: "float", "int8", "uint8", "hard" or "complex".
    soft_bits
        The width of "uint8" levels.
    chunks
        An iterator over arrays of items. It can be gone through once.
    notes
        Remarks for the user on what was assumed.
    paired
        Whether real items are I and Q in turn.
    """

    source: Source
    format: str
    input: str
    soft_bits: int
    chunks: Chunks
    notes: list[str]
    paired: bool = False


def _sniffed(head: bytes) -> str | None:
    tests = {
        "bits": sniffing.are_bits,
        "text": sniffing.is_text,
        "float32": sniffing.are_floats,
        "float64": sniffing.are_doubles,
    }
    return next((format for format, fits in tests.items() if fits(head)), None)


def _iq_advice(recording: Recording) -> str | None:
    """Say how to mark real values as I and Q; None if the name or a flag says that they are not."""
    if recording.format in ("npy", "text"):
        return "save it as complex numbers"
    wider = "complex128" if recording.format == "float64" else "complex64"
    return f"give --format {wider}" if recording.is_guessed else None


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
    if len(first) >= FEWEST_ONE_SIDED and len(levels) > 1 and not levels[0] < middle < levels[-1]:
        raise FileError(
            name,
            f"its values run from {levels[0]:g} to {levels[-1]:g}, all on one side of {middle:g}; "
            + (
                f"for unsigned levels give --soft-bits {max(int(levels[-1]), 1).bit_length()}"
                if levels[0] >= 0 and levels[-1] <= 255 and not np.any(levels % 1)
                else "subtract their middle level, so that the sign is the bit"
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
                "for eight bits per byte give --format packed",
            )
        if input == "uint8" and not np.all(
            (chunk >= 0) & (chunk < 2**soft_bits) & (chunk == np.floor(chunk))
        ):
            raise FileError(name, f"it holds values that do not fit --soft-bits {soft_bits}")
        yield as_values(chunk, input)


@contextlib.contextmanager
def read_symbols(
    place: FileName,
    format: str | None = None,
    soft_bits: int | None = None,
    decimal: str | None = None,
    columns: Columns | None = None,
    skip_rows: int | None = None,
    invert: bool = False,
) -> Iterator[Symbols]:
    """Open a file or pipe of soft symbols or bits, for use in a `with` statement.

    Parameters
    ----------
    place
        A path, or "-" for standard input.
    format
        One of `FORMATS`, or one of its extensions. By default the file's extension tells, or else
        its content.
    soft_bits
        Take the values as unsigned levels of so many bits.
    decimal
        "point" or "comma", for a text that leaves its decimal mark open.
    columns
        The columns of a text to read, as names or as numbers from 1.
    skip_rows
        How many lines to skip at the top of a text.
    invert
        Take a positive value to mean 0.

    Yields
    ------
    Symbols
        The items in chunks, and the input kind that a decoder needs for them.

    Raises
    ------
    FileError
        If the file is empty, can be read in two ways, or is plainly of another format. A fault
        further into the file is raised by `chunks`.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("symbols.csv").write_text("0.5, -1.25, 2.0")
    >>> with read_symbols("symbols.csv") as symbols:
    ...     symbols.input, np.concatenate(list(symbols.chunks)).tolist()
    ('float', [0.5, -1.25, 2.0])
    """
    if decimal is not None:
        choice("decimal", decimal, {"point": None, "comma": None})
    text = TextOptions(
        decimal, columns, None if skip_rows is None else count("skip_rows", skip_rows)
    )
    with open_recording(place, format, _sniffed, text) as recording:
        source, found, chunks = recording.source, recording.format, recording.chunks
        notes, paired = recording.notes, recording.paired
        first = next(chunks, None)
        if first is None:
            raise FileError(source.name, "it holds no values")
        are_sigmf_bytes = found == "sigmf" and first.dtype == np.uint8
        if are_sigmf_bytes and soft_bits is None and 1 < first.max() < NARROW_LEVELS:
            soft_bits = int(first.max()).bit_length()
            notes.append(f"taken as levels of {soft_bits} bits")
        are_bits = found in ("bits", "packed", "hex")
        input = "hard" if are_bits else _input_kind(source.name, first[:JUDGED_VALUES], soft_bits)
        bits = 8 if soft_bits is None else soft_bits
        items = _as_items(source.name, itertools.chain([first], chunks), input, bits)
        advice = _iq_advice(recording)
        if advice and input in ("float", "int8") and not paired:
            items, paired = find_pairs(source, items, advice)
            notes += ["taken as I and Q in turn"] * paired
        if flag("invert", invert):
            items = (_inverted(chunk, input, bits) for chunk in items)
        yield Symbols(source, found, input, bits, items, notes, paired and input != "hard")


def whole_pairs(chunks: Chunks, name: str | None = None) -> Chunks:
    """Yield the items in chunks of even length. Given a `name`, warn of a last lone one."""
    spare, has_pairs = None, False
    for chunk in chunks:
        joined = chunk if spare is None else np.concatenate([spare, chunk])
        spare = joined[-1:] if len(joined) % 2 else None
        if len(joined) >= 2:
            has_pairs = True
            yield joined[: len(joined) // 2 * 2]
    cut = "it ends with 1 of the 2 values of an I and Q pair"
    if name and not has_pairs:
        raise FileError(name, cut)
    if name and spare is not None:
        warn_about(name, f"{cut}, which was left out; it was cut short")


@contextlib.contextmanager
def read_received(place: FileName, **reading: Any) -> Iterator[Symbols]:
    """Open a file as `read_symbols` does, and join I and Q in turn into complex items."""
    with read_symbols(place, **reading) as symbols:
        if symbols.paired:
            input, bits = symbols.input, symbols.soft_bits
            pairs = whole_pairs(symbols.chunks, symbols.source.name)
            floats = (np.array(centred(chunk, input, bits), np.float32) for chunk in pairs)
            symbols.chunks = (chunk.view(np.complex64) for chunk in floats)
            symbols.input, symbols.paired = "complex", False
        yield symbols
