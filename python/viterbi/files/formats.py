# SPDX-License-Identifier: GPL-3.0-or-later
"""The one table of the formats that symbols and samples come in."""

from pathlib import Path
from typing import NamedTuple

from .source import COMPRESSIONS, FileName


class Format(NamedTuple):
    """A way to store values."""

    name: str
    extensions: str
    """Each also names the format."""
    dtype: str | None = None
    """Of a file with no header."""
    paired: bool = False
    """Whether its real values are I and Q in turn."""


TABLE = [
    Format("float32", "f32 float32 float rf32", "<f4"),
    Format("complex64", "cf32 fc32 c64 complex64 cfile", "<c8"),
    Format("float64", "f64 float64 double", "<f8"),
    Format("complex128", "cf64 fc64 c128 complex128", "<c16"),
    Format("int16", "s16 i16 int16", "<i2"),
    Format("cs16", "cs16 sc16 ci16", "<i2", paired=True),
    Format("cs32", "cs32 sc32 ci32", "<i4", paired=True),
    Format("int8", "s s8 i8 int8 soft", "i1"),
    Format("int8", "cs8 ci8 sc8", "i1", paired=True),
    Format("uint8", "u8 uint8", "u1"),
    Format("uint8", "cu8", "u1", paired=True),
    Format("bits", "bits hard", "u1"),
    Format("packed", "packed"),
    Format("hex", "hex"),
    Format("npy", "npy"),
    Format("sigmf", "sigmf sigmf-meta sigmf-data"),
    Format("text", "txt text csv tsv"),
]
SPELLINGS = {word: row for row in TABLE for word in row.extensions.split()}
FORMATS = {row.name: [f".{w}" for w in SPELLINGS if SPELLINGS[w].name == row.name] for row in TABLE}
"""Each format's extensions. An extension without its dot also names the format."""


def spelled(name: str) -> Format | None:
    """Return the row that a name or an extension stands for, if any."""
    return SPELLINGS.get(name.lower().removeprefix("."))


def format_named(name: str) -> str | None:
    """Return the name of that row."""
    return row.name if (row := spelled(name)) else None


def extension_of(place: FileName) -> str:
    """Return a path's extension, in lower case and behind that of any compression."""
    path = Path(str(place).lower())
    is_packed = path.suffix in (".zip", *(one.extension for one in COMPRESSIONS))
    return path.with_suffix("").suffix if is_packed else path.suffix


def format_of_name(place: FileName) -> str | None:
    """Return the format that a path's last extension stands for, or that of a SigMF archive."""
    return "sigmf" if extension_of(place) == ".sigmf" else format_named(Path(place).suffix)
