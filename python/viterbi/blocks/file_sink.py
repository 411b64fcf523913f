# SPDX-License-Identifier: GPL-3.0-or-later
"""A block that writes a link's frames to a file."""

import atexit
import contextlib
import os
import signal
import sys
import time
from pathlib import Path
from typing import IO, Any

import pmt
from gnuradio import gr

from ..files.frame_formats import frame_writer
from ..files.source import FileError, FileName
from ..link import Frame, LinkLike, as_link
from ._lifetime import KeptAlive

_BLANK_FRAME = Frame(b"", 0, False, False, 0, 0.0, 0, False)
_PORT = pmt.intern("frames")
# Blocks stop in any order, and a decoder may send frames as it stops. The wait is a round figure.
_LINGER_SECONDS = 0.2


def _writable_path(place: FileName) -> Path:
    """The absolute path, if it can be written. No file is made or changed."""
    path = Path(os.path.expanduser(place)).absolute()  # noqa: PTH111 (Path's raises for an unknown user)
    folder = Path(os.path.realpath(path)).parent
    if path.is_dir():
        raise FileError(path, "it is a folder; give a file's name")
    if not path.exists() and not folder.is_dir():
        raise FileError(path, "its folder does not exist; make it, or give another path")
    if not os.access(path if path.exists() else folder, os.W_OK):
        raise FileError(path, "there is no permission to write it; give another path")
    return path


def _exit_with_failure() -> None:
    for stream in sys.stdout, sys.stderr:
        with contextlib.suppress(OSError, ValueError, AttributeError):
            stream.flush()
    os._exit(1)


def _end_program() -> None:
    """Stop the flowgraph as Ctrl-C does, so that other blocks close their files, and exit with 1.

    GNU Radio gives a message block no way to stop the blocks before it. It swallows a handler's
    exception, and GRC's programs exit with 0 after a signal.
    """
    atexit.register(_exit_with_failure)
    is_handled = callable(signal.getsignal(signal.SIGINT))  # a shell's background job ignores it
    os.kill(os.getpid(), signal.SIGINT if is_handled else signal.SIGTERM)


def _frame_of(message: Any) -> Frame:
    metadata = pmt.to_python(pmt.car(message)) or {}
    known = {name: metadata[name] for name in Frame._fields if name in metadata}
    known["payload"] = bytes(pmt.u8vector_elements(pmt.cdr(message)))
    return _BLANK_FRAME._replace(**known)


class frame_sink(KeptAlive, gr.basic_block):
    """Writes the PDUs from port `frames` to a file, as `gr_viterbi frames` would.

    Each frame is written at once, so it outlasts a killed process. If the file cannot be written,
    or the first frame does not fit the link, the block prints one error and stops the flowgraph as
    Ctrl-C would. The program's exit status is then 1.

    Parameters
    ----------
    link
        The decoder's link, or its name. The formats "cadu" and "kiss" depend on it.
    path
        The file; `~` is the home folder. It is replaced when the flowgraph first starts.
    output_format
        "raw", "cadu", "kiss", "hex" or "json". By default the path's extension tells.

    Raises
    ------
    FileError
        If the path is a folder, is in a folder that does not exist, or may not be written.
    """

    def __init__(self, link: LinkLike, path: FileName, output_format: str | None = None) -> None:
        super().__init__("viterbi_frame_sink", None, None)
        self._format = frame_writer(as_link(link), path, output_format)
        self._path = _writable_path(path)
        self._file: IO[bytes] | None = None
        self._size = 0  # of the whole frames in the file
        self._has_failed = False
        self.message_port_register_in(_PORT)
        self.set_msg_handler(_PORT, self._handle)

    def start(self) -> bool:
        """Open the file. GNU Radio calls this when the flowgraph starts."""
        try:
            self._file = self._path.open("wb" if self._file is None else "ab", buffering=0)
        except OSError as fault:
            self._fail(fault.strerror)
        return True

    def stop(self) -> bool:
        """Write the frames that are still queued, and close the file. GNU Radio calls this."""
        if self._file and not self._file.closed:
            time.sleep(_LINGER_SECONDS)
            while self.nmsgs(_PORT):
                self._handle(self.delete_head_nowait(_PORT))
            self._file.close()
        return True

    def _handle(self, message: Any) -> None:
        if self._has_failed:
            return
        frame = None
        try:
            frame = _frame_of(message)
            data = self._format(frame)
        except (ValueError, TypeError, RuntimeError) as fault:
            # After a frame that fitted, the link is right and this message is a stray.
            if frame and not self._size and isinstance(fault, ValueError):
                self._fail(f"{fault}; give frame_sink the same link as the decoder")
            else:
                gr.logger(self.alias()).warn(f"dropped a frame: {fault}")
        else:
            self._append(data)

    def _append(self, data: bytes) -> None:
        assert self._file
        try:
            done = 0
            while done < len(data):  # a disk that fills takes only a part
                done += self._file.write(data[done:])
            self._size += done
        except OSError as fault:
            with contextlib.suppress(OSError):  # a pipe or a device has no length
                self._file.truncate(self._file.tell() - done)
            self._fail(f"{fault.strerror}, after {self._size:,} bytes of whole frames")

    def _fail(self, cause: str | None) -> None:
        if not self._has_failed:
            self._has_failed = True
            print(f"frame_sink: {self._path}: {cause}", file=sys.stderr, flush=True)
            _end_program()
