# SPDX-License-Identifier: GPL-3.0-or-later
"""An input file or pipe, and the formats that it may have."""

import bz2
import contextlib
import gzip
import io
import lzma
import os
import select
import stat
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from .._arguments import warn
from .._optional import require

FileName = str | os.PathLike[str]
"""A path, or "-" for standard input or output."""
CHUNK_BYTES = 1 << 21
HEAD_BYTES = 1 << 16  # from which the format is judged
SHORT_HEAD_BYTES = 512  # are enough for that, if a pipe pauses
PAUSE_SECONDS = 0.5  # longer than the gaps between a running demodulator's writes


class Compression(NamedTuple):
    """A way in which a whole file may be packed."""

    extension: str
    signature: bytes | tuple[bytes, ...]
    open: Callable[[Any], Any]


def _open_zstd(stream: Any) -> Any:
    """SatDump writes a frame of zstd for each buffer."""
    zstandard = require("zstandard", "reading data that is packed with zstd")
    return zstandard.ZstdDecompressor().stream_reader(stream, read_across_frames=True)


COMPRESSIONS = [
    Compression(".zst", b"\x28\xb5\x2f\xfd", _open_zstd),
    Compression(".gz", b"\x1f\x8b\x08", gzip.open),
    Compression(".xz", b"\xfd7zXZ\0", lzma.open),
    Compression(".bz2", tuple(b"BZh%d1AY&SY" % level for level in range(1, 10)), bz2.open),
]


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
        The stored length in bytes, or None for a pipe or a device.
    outer
        The source that it is unpacked from, if any.
    position
        How many bytes have been read.
    """

    def __init__(
        self, name: str, stream: "io.BufferedReader[Any]", outer: "Source | None" = None
    ) -> None:
        self.name, self.outer = name, outer
        self.status: os.stat_result = outer.status if outer else os.fstat(stream.fileno())
        self.size = self.status.st_size if stat.S_ISREG(self.status.st_mode) else None
        self.head = b""
        self.position = 0
        self._stream = stream
        self._interruption: KeyboardInterrupt | None = None
        self._read_head()
        if not self.head:
            raise FileError(name, "it is empty")

    def outermost(self) -> "Source":
        """Return the source whose `position` counts stored bytes."""
        return self.outer.outermost() if self.outer else self

    def _read_head(self) -> None:
        """Fill the head, or take what a pipe has given by the time that it pauses."""
        try:
            while piece := self._stream.read1(HEAD_BYTES - len(self.head)):
                self.head += piece
                is_enough = len(self.head) >= SHORT_HEAD_BYTES and any(self.head)
                if len(self.head) == HEAD_BYTES or (
                    is_enough and not self.outer and _pauses(self._stream)
                ):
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


class _Unpacker(io.RawIOBase):
    """Ends with a warning where the packed data is cut or damaged."""

    def __init__(self, source: Source, file: Any) -> None:
        self._source, self._file = source, file

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        try:
            return int(self._file.readinto1(buffer)) if self._file else 0
        except Exception as fault:  # each library has its own
            cause = f"its packed data is cut or damaged, and was read that far ({fault})"
            warn_about(self._source.name, cause)
            self._file = None
            return 0


def unpacked(source: Source) -> Source:
    """Return the contents of a compressed source, or else the source itself."""
    for _, signature, open_packed in COMPRESSIONS:
        if source.head.startswith(signature):
            unpacker = _Unpacker(source, open_packed(io.BufferedReader(source)))
            return Source(source.name, io.BufferedReader(unpacker), source)
    return source


@contextlib.contextmanager
def open_source(place: FileName) -> Iterator[Source]:
    """Open a path, or "-" for standard input. An empty input raises `FileError`."""
    if place == "-":
        with open(sys.stdin.fileno(), "rb", closefd=False) as stream:
            yield Source("standard input", stream)
    else:
        with Path(place).open("rb") as stream:
            yield Source(os.fspath(place), stream)
