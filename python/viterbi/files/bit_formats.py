# SPDX-License-Identifier: GPL-3.0-or-later
"""The ways of writing bits."""

import io
from collections.abc import Callable, Iterator
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from .._arguments import choice
from .._arrays import Bits
from .formats import format_named, format_of_name
from .source import FileError, FileName

_DIGITS = np.frombuffer(b"0123456789abcdef", np.uint8)

WRITERS: dict[str, Callable[[Bits], NDArray[Any]]] = {
    "bits": lambda bits: bits,
    "text": lambda bits: bits + np.uint8(ord("0")),
    "float32": lambda bits: np.array([-1, 1], "<f4")[bits],
    "int8": lambda bits: np.array([-127, 127], np.int8)[bits],
    "float64": lambda bits: np.array([-1, 1], "<f8")[bits],
    "int16": lambda bits: np.array([-32767, 32767], "<i2")[bits],
    "csv": lambda bits: np.array([b"0\n", b"1\n"]).view("<u2")[bits],
    "npy": lambda bits: bits,
    "packed": np.packbits,
    "hex": lambda bits: _DIGITS[np.packbits(bits)[:, None] >> np.array([4, 0]) & 15].ravel(),
}


def output_format(place: FileName, stated: str | None) -> str:
    """Return the key of `WRITERS` that is `stated`, or else that the extension asks for."""
    if stated is not None:
        wanted = stated if stated in WRITERS else format_named(stated) or stated
        return choice("output_format", wanted, {name: name for name in WRITERS})
    if str(place).lower().endswith((".csv", ".tsv")):
        return "csv"
    named = format_of_name(place)
    if named in ("complex64", "complex128", "cs16", "sigmf"):
        raise FileError(place, f"{named} cannot be written; use one of {', '.join(WRITERS)}")
    return named if named in WRITERS else "bits"


def _whole_bytes(outputs: Iterator[Bits]) -> Iterator[Bits]:
    spare = np.zeros(0, np.uint8)
    for output in outputs:
        bits = np.concatenate([spare, output])
        yield bits[: len(bits) // 8 * 8]
        spare = bits[len(bits) // 8 * 8 :]
    yield spare


def _npy_header(count: int) -> bytes:
    """Return a header, whose length is the same for any count."""
    header, npy = io.BytesIO(), np.lib.format
    npy.write_array_header_1_0(header, {"descr": "|u1", "fortran_order": False, "shape": (count,)})  # type: ignore[no-untyped-call]
    return header.getvalue()


def write_bits(outputs: Iterator[Bits], stream: IO[bytes], format: str) -> int:
    """Write chunks of bits in one of `WRITERS`, and return how many bits there were."""
    if format == "npy":
        if not stream.seekable():
            raise ValueError("a .npy file starts with its length, and cannot go into a pipe")
        stream.write(_npy_header(0))
    written = 0
    for output in _whole_bytes(outputs) if format in ("packed", "hex") else outputs:
        stream.write(WRITERS[format](output).data)
        stream.flush()
        written += len(output)
    if format in ("text", "hex"):
        stream.write(b"\n")
    if format == "npy":
        stream.seek(0)
        stream.write(_npy_header(written))
    return written
