# SPDX-License-Identifier: GPL-3.0-or-later
"""The ways of writing a link's frames."""

import json
from collections.abc import Callable
from pathlib import Path

from .. import _native
from .._arguments import choice
from .._arrays import as_message
from ..link import Frame, Link, link_core
from ..link.definition import chosen_marker
from ..link.framings import framing_of
from .source import FileName

Writer = Callable[[Frame], bytes]
USP_HEADER_BYTES = 4  # the packet's type, and then its length


def _raw(_: Link) -> Writer:
    """Write the payloads end to end. Those of DVB-S make an MPEG transport stream."""
    return lambda frame: frame.payload


def _cadu(link: Link) -> Writer:
    """Write the sync word, and the corrected codeblock with its parity, derandomised."""
    if framing_of(link).start:
        raise ValueError("DVB-S has no CADUs; end the output's name in .ts for a transport stream")
    encoder = _native.LinkEncoder(link_core(link))
    digits = chosen_marker(link)  # readers of CADUs know no sync word of USP or AO-40
    marker = bytes.fromhex(digits.zfill(len(digits) + len(digits) % 2))
    return lambda frame: marker + encoder.codeblock(as_message(frame.payload)).tobytes()


def _usp_packet(payload: bytes) -> bytes:
    """Strip the header and the padding, unless the header states no length that fits."""
    length = int.from_bytes(payload[2:USP_HEADER_BYTES], "little")
    packet = payload[USP_HEADER_BYTES:][:length]
    return packet if 0 < length == len(packet) else payload


def _kiss(link: Link) -> Writer:
    sizes = link.payload_sizes

    def write(frame: Frame) -> bytes:
        packet = frame.payload
        if link.framing == "usp":
            if len(packet) not in sizes:
                raise ValueError(f"a payload of {len(packet)} bytes is not a USP frame")
            packet = _usp_packet(packet)
        escaped = packet.replace(b"\xdb", b"\xdb\xdd").replace(b"\xc0", b"\xdb\xdc")
        return b"\xc0\x00" + escaped + b"\xc0"

    return write


def _json_line(frame: Frame) -> bytes:
    facts = frame._asdict() | {"payload": frame.payload.hex(), "ebn0_db": round(frame.ebn0_db, 2)}
    return json.dumps(facts).encode() + b"\n"


FRAME_FORMATS: dict[str, tuple[list[str], Callable[[Link], Writer]]] = {
    "raw": ([], _raw),
    "cadu": ([".cadu"], _cadu),
    "kiss": ([".kiss", ".kss"], _kiss),
    "hex": ([".hex", ".txt"], lambda _: lambda frame: frame.payload.hex().encode() + b"\n"),
    "json": ([".json", ".jsonl", ".ndjson"], lambda _: _json_line),
    "ts": ([".ts"], _raw),
}
"""Each format's extensions, and how to make its writer."""


def frame_writer(link: Link, place: FileName, stated: str | None) -> Writer:
    """Return a function from a frame to its bytes, in the `stated` format or the extension's."""
    suffix = Path(place).suffix.lower()
    named = (name for name, (extensions, _) in FRAME_FORMATS.items() if suffix in extensions)
    return choice("output_format", stated or next(named, "raw"), FRAME_FORMATS)[1](link)
