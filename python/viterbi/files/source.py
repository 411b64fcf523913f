# SPDX-License-Identifier: GPL-3.0-or-later
"""An input file or pipe, and the formats that it may have."""

import contextlib
import io
import os
import select
import stat
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from .._arguments import warn

FileName = str | os.PathLike[str]
"""A path, or "-" for standard input or output."""
CHUNK_BYTES = 1 << 21
HEAD_BYTES = 1 << 16  # from which the format is judged
SHORT_HEAD_BYTES = 512  # are enough for that, if a pipe pauses
PAUSE_SECONDS = 0.5  # longer than the gaps between a running demodulator's writes

FORMATS = {
    "float32": [".f32", ".float32", ".float", ".rf32"],
    "complex64": [".cf32", ".fc32", ".c64", ".complex64", ".cfile"],
    "float64": [".f64", ".float64", ".double"],
    "complex128": [".cf64", ".fc64", ".c128", ".complex128"],
    "int16": [".s16", ".i16", ".int16"],
    "cs16": [".cs16", ".sc16", ".ci16"],
    "int8": [".s", ".s8", ".i8", ".int8", ".cs8", ".soft"],
    "uint8": [".u8", ".uint8", ".cu8"],
    "bits": [".bits", ".hard"],
    "packed": [".packed"],
    "hex": [".hex"],
    "npy": [".npy"],
    "sigmf": [".sigmf", ".sigmf-meta", ".sigmf-data"],
    "text": [".txt", ".text", ".csv", ".tsv"],
}
"""Each format's extensions. An extension without its dot also names the format."""
COMPRESSIONS = (".gz", ".xz", ".bz2", ".zip")


class FileError(ValueError):
    """A file that cannot be used as it is.

    The message names the file, says what is wrong, and says how to fix it.

    Parameters
    ----------
    name
        The file's path.
    cause
        The rest of the message.
    """

    def __init__(self, name: FileName, cause: str) -> None:
        super().__init__(name, cause)

    def __str__(self) -> str:
        """Return the name and the cause."""
        return f"{self.args[0]}: {self.args[1]}"


def warn_about(name: FileName, cause: str) -> None:
    """Warn of a fault that leaves the rest of a file usable, such as a cut end."""
    warn([f"{name}: {cause}"])


def format_named(name: str) -> str | None:
    """Return the format that a name or an extension stands for, if any."""
    wanted = name.lower().removeprefix(".")
    for format, extensions in FORMATS.items():
        if wanted == format or f".{wanted}" in extensions:
            return format
    return None


def format_of_name(place: FileName) -> str | None:
    """Return the format that a path's extension stands for, if any."""
    suffixes = [suffix.lower() for suffix in Path(place).suffixes]
    return (
        "sigmf"
        if suffixes[-2:-1] == [".sigmf"] and suffixes[-1] in COMPRESSIONS
        else format_named(Path(place).suffix)
    )


def _pauses(stream: io.BufferedReader) -> bool:
    try:
        return not select.select([stream], [], [], PAUSE_SECONDS)[0]
    except OSError:  # Windows can wait only on sockets
        return False


class Source(io.RawIOBase):
    """A binary input whose first bytes can be looked at before it is read.

    Attributes
    ----------
    name
        What messages call it.
    head
        Its first bytes, which reading gives again.
    size
        Its length in bytes, or None for a pipe or a device.
    position
        How many bytes have been read.
    """

    def __init__(self, name: str, stream: io.BufferedReader) -> None:
        self.name = name
        self.status = os.fstat(stream.fileno())
        self.size = self.status.st_size if stat.S_ISREG(self.status.st_mode) else None
        self.head = b""
        self.position = 0
        self._stream = stream
        self._interruption: KeyboardInterrupt | None = None
        self._read_head()
        if not self.head:
            raise FileError(name, "it is empty")

    def _read_head(self) -> None:
        """Fill the head, or take what a pipe has given by the time that it pauses."""
        try:
            while piece := self._stream.read1(HEAD_BYTES - len(self.head)):
                self.head += piece
                is_enough = len(self.head) >= SHORT_HEAD_BYTES and any(self.head)
                if len(self.head) == HEAD_BYTES or (is_enough and _pauses(self._stream)):
                    break
        except KeyboardInterrupt as interruption:
            if not self.head:
                raise
            self._interruption = interruption  # raised once the head has been read

    def readable(self) -> bool:
        """Return True."""
        return True

    def readinto(self, buffer: Any) -> int:
        """Read as much as has arrived, and return the count; 0 is the end."""
        if self.position < len(self.head):
            piece = self.head[self.position : self.position + len(buffer)]
            count = len(piece)
            buffer[:count] = piece
        elif self._interruption:
            raise self._interruption
        else:
            count = self._stream.readinto1(buffer)  # a live pipe must not wait for a whole chunk
        self.position += count
        return count


@contextlib.contextmanager
def open_source(place: FileName) -> Iterator[Source]:
    """Open a path, or "-" for standard input. An empty input raises `FileError`."""
    if place == "-":
        with open(sys.stdin.fileno(), "rb", closefd=False) as stream:
            yield Source("standard input", stream)
    else:
        with Path(place).open("rb") as stream:
            yield Source(os.fspath(place), stream)
