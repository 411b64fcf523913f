# SPDX-License-Identifier: GPL-3.0-or-later
"""Write a file whole or not at all, or else piece by piece."""

import contextlib
import errno
import os
import secrets
import shutil
import stat
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from .formats import format_named
from .sigmf import sigmf_parts
from .source import FileError, FileName, Source


def _check_not_input(name: FileName, status: os.stat_result, source: Source | None) -> None:
    if source is None or not stat.S_ISREG(status.st_mode):
        return
    is_sigmf = format_named(Path(source.name).suffix) == "sigmf"
    parts = [part.stat() for part in sigmf_parts(source.name) if part.exists()] if is_sigmf else []
    if any(os.path.samestat(status, other) for other in [source.status, *parts]):
        raise FileError(name, "it is also the input; give the output another name")


@contextlib.contextmanager
def _naming(place: FileName) -> Iterator[None]:
    """Put the user's name for the output on errors that have none, or the draft's."""
    try:
        yield
    except OSError as fault:
        if fault.filename is None or str(fault.filename).endswith(".partial"):
            fault.filename = os.fspath(place)
        raise


@contextlib.contextmanager
def replacing(place: FileName, source: Source | None = None) -> Iterator[IO[bytes]]:
    """Open an output that replaces a file only when the `with` block ends without an error.

    Parameters
    ----------
    place
        A path, or "-" for standard output. That, a device and a pipe are written directly.
    source
        An open input, which the output may not be.

    Yields
    ------
    file
        A binary stream.

    Raises
    ------
    FileError
        If the output is the same file as `source`.
    OSError
        If it cannot be written.
    """
    if place == "-":
        _check_not_input("standard output", os.fstat(sys.stdout.fileno()), source)
        with _naming("standard output"):
            yield sys.stdout.buffer
            sys.stdout.buffer.flush()
        return

    path = Path(place)
    if path.exists():
        _check_not_input(place, path.stat(), source)
        if not path.is_file():  # a device or a pipe
            with _naming(place), path.open("wb") as stream:
                yield stream
            return
        if not os.access(path, os.W_OK):
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), os.fspath(place))
    path = path.resolve()  # keep a link, and replace what it points to
    draft = path.with_name(f".{path.name[:100]}.{secrets.token_hex(4)}.partial")
    with _naming(place):
        try:
            with draft.open("xb") as stream:
                yield stream
            if path.exists():
                shutil.copymode(path, draft)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


class GrowingOutput:
    """An output that keeps each piece, however the program ends. `growing` opens one."""

    def __init__(self, name: FileName, stream: IO[bytes], holds_old_content: bool) -> None:
        self._name, self._stream = name, stream
        self.holds_old_content = holds_old_content

    def check_not_input(self, source: Source) -> None:
        """Raise FileError if this is the same file as `source`."""
        _check_not_input(self._name, os.fstat(self._stream.fileno()), source)

    def write(self, data: bytes) -> None:
        """Add `data`, and flush it. The first call discards what the file held before."""
        with _naming(self._name):
            if self.holds_old_content:
                self._stream.truncate(0)
                self.holds_old_content = False
            self._stream.write(data)
            self._stream.flush()


@contextlib.contextmanager
def growing(place: FileName) -> Iterator[GrowingOutput]:
    """Open `place`, a path or "-", now. A failure before the first write leaves it as it was."""
    if place == "-":
        yield GrowingOutput("standard output", sys.stdout.buffer, False)
        return
    path = Path(place)
    is_new = not path.exists()
    stream = path.open("ab")
    output = GrowingOutput(place, stream, path.is_file())
    try:
        yield output
        output.write(b"")
    finally:
        with _naming(place):
            stream.close()
        if is_new and output.holds_old_content:
            path.resolve().unlink(missing_ok=True)
