"""Encode and decode files and pipes, in constant memory."""

import contextlib
import itertools
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from .._arguments import choice, count
from .._arrays import Bits
from .._optional import require
from ..code import CodeLike, as_code
from ..streams import AutoDecoder, Decoder, Encoder
from . import binary
from .output import replacing
from .source import Chunks, FileError, Place, Source, format_named, open_source
from .symbols import Symbols, read_symbols

WRITERS: dict[str, Callable[[Bits], NDArray[Any]]] = {
    "bits": lambda bits: bits,
    "text": lambda bits: bits + np.uint8(ord("0")),
    "float32": lambda bits: np.array([-1, 1], "<f4")[bits],
    "int8": lambda bits: np.array([-127, 127], np.int8)[bits],
}


@dataclass
class Summary:
    format: str
    items_read: int = 0
    items_written: int = 0
    channel_error_rate: float | None = None
    notes: list[str] = field(default_factory=list)


def with_progress(source: Source, chunks: Chunks, wanted: bool) -> Chunks:
    """The same chunks, with a bar on standard error if that is a terminal."""
    if wanted and sys.stderr.isatty():
        with contextlib.suppress(ImportError):  # the work matters more than the bar
            make_bar = require("tqdm", "the progress bar").tqdm
            with make_bar(total=source.size, unit="B", unit_scale=True, leave=False) as bar:
                for chunk in chunks:
                    yield chunk
                    bar.update(source.position - bar.n)
    yield from chunks


def _write_all(outputs: Iterator[Bits], stream: IO[bytes], format: str) -> int:
    written = 0
    for output in outputs:
        stream.write(WRITERS[format](output).data)
        stream.flush()
        written += len(output)
    if format == "text":
        stream.write(b"\n")
    return written


def _coded(
    coder: Encoder | Decoder | AutoDecoder, chunks: Chunks, summary: Summary
) -> Iterator[Bits]:
    for chunk in chunks:
        summary.items_read += len(chunk)
        for first in range(0, len(chunk), 1 << 18):  # an encoder's output may be 128 times larger
            yield coder.push(chunk[first : first + (1 << 18)])
    yield coder.flush()


@contextlib.contextmanager
def _read_message(place: Place, format: str | None, packed: bool) -> Iterator[Symbols]:
    if packed and format is not None:
        raise ValueError("a packed message is plain bytes; leave the format out")
    if packed:
        with open_source(place) as source:
            yield Symbols(source, "packed bytes", "hard", 8, binary.items(source, np.uint8), [])
        return
    with contextlib.ExitStack() as stack:
        try:
            message = stack.enter_context(read_symbols(place, format))
        except FileError as fault:
            cause = fault.args[1] + (
                "" if "--packed" in fault.args[1] else " (for any bytes: --packed)"
            )
            raise FileError(fault.args[0], cause) from fault
        if message.input != "hard":
            cause = "a message is bits of 0 and 1; to encode any bytes, give --packed"
            raise FileError(message.source.name, cause)
        yield message


def _output_format(place: Place, stated: str | None) -> str:
    if stated is not None:
        return choice(
            "output_format", format_named(stated) or stated, {name: name for name in WRITERS}
        )
    named = format_named(Path(place).suffix)
    if named in ("complex64", "npy", "sigmf"):
        raise FileError(place, f"{named} cannot be written; use one of {', '.join(WRITERS)}")
    return named if named in WRITERS else "bits"


def encode_file(
    code: CodeLike,
    source: Place,
    target: Place,
    *,
    format: str | None = None,
    packed: bool = False,
    output_format: str | None = None,
    progress: bool = False,
) -> Summary:
    """Encode a file of bits, or with `packed` any file, as a stream with no tail.

    The target's extension, or `output_format`, may ask for text, float32 or int8 in place of bits.
    """
    encoder, writing = Encoder(code, packed), _output_format(target, output_format)
    with (
        _read_message(source, format, packed) as message,
        replacing(target, message.source) as stream,
    ):
        summary = Summary(message.format, notes=message.notes)
        chunks = with_progress(message.source, message.chunks, progress)
        summary.items_written = _write_all(_coded(encoder, chunks, summary), stream, writing)
    return summary


def real_values(symbols: Symbols, modulation: str | None) -> tuple[str, Chunks]:
    """The input kind and the chunks, with complex items as I alone for BPSK, else as I and Q."""
    if symbols.input != "complex":
        return symbols.input, symbols.chunks
    first = next(symbols.chunks)
    chunks = itertools.chain([first], symbols.chunks)
    if modulation is None:
        finite = first[np.isfinite(first)]
        is_real = np.abs(finite.imag).sum(dtype=float) < 0.8 * np.abs(finite.real).sum(dtype=float)
        modulation = "bpsk" if is_real else "qpsk"
        symbols.notes.append(f"taken as {modulation.upper()}")
    return "float", (
        chunk.real if modulation == "bpsk" else chunk.view(np.float32) for chunk in chunks
    )


def _skipping(chunks: Chunks, skipped: int) -> Chunks:
    for chunk in chunks:
        yield chunk[skipped:]
        skipped = max(0, skipped - len(chunk))


def _noting_lock(decoder: AutoDecoder, outputs: Iterator[Bits], notes: list[str]) -> Iterator[Bits]:
    locks = 0
    for output in outputs:
        locks += sum(change.locked for change in decoder.take_changes())
        yield output
    if locks:
        notes.append(f"locked {locks} time{'s' * (locks > 1)}, last at {decoder.hypothesis()}")
    else:
        notes.append("never locked; `gr_viterbi identify` may find the code")


def decode_file(
    code: CodeLike,
    source: Place,
    target: Place,
    *,
    format: str | None = None,
    soft_bits: int | None = None,
    decimal: str | None = None,
    auto_sync: bool = False,
    modulation: str | None = None,
    differential: bool = False,
    offset: int = 0,
    packed: bool = False,
    text: bool = False,
    progress: bool = False,
) -> Summary:
    """Decode a file that `read_symbols` reads into one bit a byte, packed bytes or text.

    With `auto_sync` and no `modulation`, it tries the alignments of every modulation. `offset`
    skips values at the start.
    """
    code = as_code(code)
    if packed and text:
        raise ValueError("the output cannot be both packed and text; choose one")
    if differential and not auto_sync:
        raise ValueError("differential decoding comes with automatic sync; add --auto-sync")
    if modulation is not None:
        choice("modulation", modulation, dict.fromkeys(["bpsk", "qpsk", "oqpsk"]))
    with read_symbols(source, format, soft_bits, decimal) as symbols:
        input, chunks = real_values(symbols, modulation)
        chunks = _skipping(with_progress(symbols.source, chunks, progress), count("offset", offset))
        summary = Summary(symbols.format, notes=symbols.notes)
        decoder: Decoder | AutoDecoder
        if auto_sync:
            decoder = AutoDecoder(
                code,
                input,
                modulation or "oqpsk",
                differential,
                packed,
                soft_bits=symbols.soft_bits,
            )
            outputs = _noting_lock(decoder, _coded(decoder, chunks, summary), summary.notes)
        else:
            decoder = Decoder(code, input, packed=packed, soft_bits=symbols.soft_bits)
            outputs = _coded(decoder, chunks, summary)
        with replacing(target, symbols.source) as stream:
            summary.items_written = _write_all(outputs, stream, "text" if text else "bits")
    summary.channel_error_rate = decoder.channel_error_rate()
    return summary
