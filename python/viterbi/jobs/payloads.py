# SPDX-License-Identifier: GPL-3.0-or-later
"""Send a file of payloads, or an MPEG transport stream, over a link."""

from collections.abc import Iterator

import numpy as np

from .. import _native
from .._arrays import Bits, Chunks
from ..files import binary, bit_formats
from ..files.output import replacing
from ..files.source import FileError, FileName, Source, open_source, warn_about
from ..link import Link, LinkLike, as_link, link_core
from ..link.definition import TS_SYNC_BYTE, bytes_before_crc
from ..link.framings import framing_of
from .coding import Summary, counting, with_progress

# Recorders add a time stamp of 4 bytes to each packet (.m2ts), or keep its 16 bytes of parity.
TS_STRIDES = 188, 192, 204


def _ts_layout(source: Source) -> tuple[int, int]:
    """Return where the first whole packet starts, and how far apart the packets are."""
    columns = [(start, stride) for stride in TS_STRIDES for start in range(stride)]
    for start, stride in columns:
        sync_bytes = source.head[start::stride]
        if set(sync_bytes) == set(TS_SYNC_BYTE) and (len(sync_bytes) > 2 or start == 0):
            return start, stride
    raise FileError(
        source.name,
        "it is not an MPEG transport stream, as it has no regular sync byte 0x47; make one with "
        "`ffmpeg -i IN -f mpegts OUT.ts`",
    )


def _payloads(source: Source, chunks: Chunks, link: Link) -> Iterator[Bits]:
    size, is_ts = bytes_before_crc(link), bool(framing_of(link).start)
    place, stride = _ts_layout(source) if is_ts else (0, size)
    if place > stride - size:
        warn_about(
            source.name, f"its first {place} bytes are not a whole packet, and were left out"
        )
    held, before = np.zeros(0, np.uint8), 0
    for chunk in chunks:
        held = np.concatenate([held, chunk])
        while place + size <= len(held):
            if is_ts and held[place] != ord(TS_SYNC_BYTE):
                cause = f"the packet at byte {before + place:,} has no sync byte; repair the stream"
                raise FileError(source.name, f"{cause} with `ffmpeg -i IN -c copy OUT.ts`")
            yield held[place : place + size]
            place += stride
        used = min(place, len(held))
        held, before, place = held[used:], before + used, place - used
    if len(held) and is_ts:
        warn_about(
            source.name, f"its last {len(held)} bytes are not a whole packet, and were left out"
        )
    elif len(held):
        warn_about(
            source.name, f"its last payload has {len(held)} bytes, and was filled with zeros"
        )
        yield np.pad(held, (0, size - len(held)))


def encode_link_file(
    link: LinkLike,
    source: FileName,
    target: FileName,
    *,
    output_format: str | None = None,
    progress: bool = False,
) -> Summary:
    """Turn a file or pipe of payloads into a link's channel bits, in constant memory.

    Parameters
    ----------
    link
        A link or its name.
    source
        A path, or "-" for standard input. It holds the payloads end to end, without the link's CRC.
        For DVB-S it is an MPEG transport stream, with packets of 188, 192 or 204 bytes.
    target
        A path, or "-" for standard output. It is replaced only on success.
    output_format
        As for `encode_file`.
    progress
        Show a bar, if standard error is a terminal.

    Returns
    -------
    Summary
        The counts of bytes read and of bits written.

    Raises
    ------
    FileError
        If DVB-S is given no transport stream, or the source is also the target.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("payloads.bin").write_bytes(bytes(2 * 223))
    >>> encode_link_file("ccsds", "payloads.bin", "sent.bits").items_written
    8288
    """
    chosen, writing = as_link(link), bit_formats.output_format(target, output_format)
    encoder = _native.LinkEncoder(link_core(chosen))
    summary = Summary("transport stream" if framing_of(chosen).start else "payloads")
    with open_source(source) as opened, replacing(target, opened) as stream:
        chunks = counting(with_progress(opened, binary.items(opened, np.uint8), progress), summary)

        def sent() -> Iterator[Bits]:
            yield from map(encoder.push, _payloads(opened, chunks, chosen))
            yield encoder.flush()

        summary.items_written = bit_formats.write_bits(sent(), stream, writing)
    return summary
