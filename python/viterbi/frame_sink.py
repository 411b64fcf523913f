"""A block that writes a link's frames to a file."""

from pathlib import Path
from typing import IO, Any

import pmt
from gnuradio import gr

from ._lifetime import KeptAlive
from .files.frame_formats import frame_writer
from .files.source import Place
from .link import LinkLike, as_link
from .receiving import Frame

_UNKNOWN = Frame(b"", 0, False, False, 0, 0.0, 0, False)


class frame_sink(KeptAlive, gr.basic_block):
    """Writes the PDUs from port `frames` as `gr_viterbi frames` would: the extension picks how."""

    def __init__(self, link: LinkLike, path: Place, output_format: str | None = None) -> None:
        super().__init__("viterbi_frame_sink", None, None)
        self._write = frame_writer(as_link(link), path, output_format)
        self._path = Path(path)
        self._file: IO[bytes] | None = None
        self.message_port_register_in(pmt.intern("frames"))
        self.set_msg_handler(pmt.intern("frames"), self._take)

    def start(self) -> bool:
        self._file = self._path.open("wb" if self._file is None else "ab", buffering=0)
        return True

    def stop(self) -> bool:
        if self._file:
            self._file.close()
        return True

    def _take(self, message: Any) -> None:
        assert self._file
        try:
            facts = pmt.to_python(pmt.car(message)) or {}
            known = {name: facts[name] for name in Frame._fields if name in facts}
            known["payload"] = bytes(pmt.u8vector_elements(pmt.cdr(message)))
            self._file.write(self._write(_UNKNOWN._replace(**known)))
        except (ValueError, TypeError, RuntimeError) as fault:
            gr.logger(self.alias()).warn(f"dropped a frame: {fault}")
