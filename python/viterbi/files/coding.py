"""Encode and decode files and pipes, in constant memory."""

import contextlib
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from .. import _arguments
from .._arrays import Bits, centred
from .._optional import require
from ..code import Code, CodeLike, as_code
from ..streams import AutoDecoder, Decoder, Encoder, noise_error_rate
from . import binary
from .keying import real_values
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
        return _arguments.choice(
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


def _skipping(chunks: Chunks, skipped: int) -> Chunks:
    for chunk in chunks:
        yield chunk[skipped:]
        skipped = max(0, skipped - len(chunk))


def _noting_lock(decoder: AutoDecoder, outputs: Iterator[Bits], notes: list[str]) -> Iterator[Bits]:
    locks, others = 0, 0
    for output in outputs:
        locks += sum(change.locked for change in decoder.take_changes())
        others = len(decoder.ambiguities()) if decoder.locked() else others
        yield output
    if locks:
        notes.append(f"locked {locks} time{'s' * (locks > 1)}, last at {decoder.hypothesis()}")
    else:
        notes.append("never locked; `gr_viterbi identify` may find the code")
    if others:
        choices = "--choice 1" + f" to {others}" * (others > 1)
        notes.append(f"{others + 1} alignments fit equally; if the bits are wrong, try {choices}")


def _sampling(chunks: Chunks, sample: list[NDArray[Any]]) -> Chunks:
    """Keeps the last values that passed."""
    for chunk in chunks:
        sample[:] = [np.concatenate([*sample, chunk[-8192:]])[-8192:]]
        yield chunk


def _is_as_noise(code: Code, error_rate: float, values: NDArray[Any]) -> bool:
    # A short stretch of noise is fitted better, since it may start anywhere.
    return len(values) >= 256 and error_rate > 0.85 * noise_error_rate(code, values) > 0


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
    choice: int = 0,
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
        _arguments.modulation(modulation)
    with read_symbols(source, format, soft_bits, decimal) as symbols:
        input, chunks, _ = real_values(symbols.input, symbols.chunks, modulation, symbols.notes)
        chunks = _skipping(
            with_progress(symbols.source, chunks, progress), _arguments.count("offset", offset)
        )
        sample: list[NDArray[Any]] = []
        chunks = _sampling(chunks, sample)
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
            decoder.choose(choice)
            outputs = _noting_lock(decoder, _coded(decoder, chunks, summary), summary.notes)
        else:
            decoder = Decoder(code, input, packed=packed, soft_bits=symbols.soft_bits)
            outputs = _coded(decoder, chunks, summary)
        with replacing(target, symbols.source) as stream:
            summary.items_written = _write_all(outputs, stream, "text" if text else "bits")
    summary.channel_error_rate = decoder.channel_error_rate()
    values = centred(sample[0], input, symbols.soft_bits)
    if not auto_sync and _is_as_noise(code, summary.channel_error_rate, values):
        summary.notes.append(
            "that is what noise gives, so these bits mean nothing: try --auto-sync, check "
            "--format, or let `gr_viterbi identify` find the code"
        )
    return summary
