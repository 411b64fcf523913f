# SPDX-License-Identifier: GPL-3.0-or-later
"""Decode files and pipes, in constant memory."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _arguments
from .._arrays import Bits, Chunks, centred
from ..code import VITERBI_STATES, Code, CodeLike, as_code
from ..coders.streams import AutoDecoder, Decoder, noise_error_rate
from ..files import bit_formats
from ..files.output import replacing
from ..files.source import FileName
from ..files.symbols import read_received
from ..identification.modulation import real_values
from . import padding
from .coding import Summary, coded, counting, is_framed, with_progress
from .framed import DecodedFrames, SequentialFrames, ViterbiFrames

BYTE_FORMATS = ("packed", "hex")
KEPT_VALUES = 8192  # as many as `noise_error_rate` uses
FEWEST_JUDGED_VALUES = 256
NOISE_SHARE = 0.85  # of the error rate on noise, since a short run of noise is fitted better
LIKE_NOISE = (
    "pure noise gives that error rate, so these bits are meaningless: try --auto-sync, check "
    "--format, or let `gr_viterbi identify` find the code"
)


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
        notes.append("it never locked; `gr_viterbi identify` may find the code")
    if others:
        choices = "--choice 1" + f" to {others}" * (others > 1)
        notes.append(f"{others + 1} alignments fit equally; if the bits are wrong, try {choices}")


def _keeping_last(chunks: Chunks, sample: list[NDArray[Any]]) -> Chunks:
    """Yield the same chunks, and keep their last values as the one item of `sample`."""
    for chunk in chunks:
        sample[:] = [np.concatenate([*sample, chunk[-KEPT_VALUES:]])[-KEPT_VALUES:]]
        yield chunk


def _is_like_noise(code: Code, error_rate: float, values: NDArray[Any]) -> bool:
    if len(values) < FEWEST_JUDGED_VALUES:
        return False
    return error_rate > NOISE_SHARE * noise_error_rate(code, values) > 0


def _undoing_nrz_m(outputs: Iterator[Bits]) -> Iterator[Bits]:
    level = np.zeros(1, np.uint8)
    for output in outputs:
        levels = np.concatenate([level, output])
        yield levels[1:] ^ levels[:-1]
        level = levels[-1:]


def _output_format(target: FileName, packed: bool, text: bool, stated: str | None) -> str:
    if packed + text + (stated is not None) > 1:
        raise ValueError(
            "the output cannot be both packed and text, or of a third format; choose one"
        )
    writing = "packed" if packed else bit_formats.output_format(target, "text" if text else stated)
    if packed and str(target).lower().endswith(".npy"):
        raise ValueError(
            "a .npy file gets one bit in each item; leave --packed out, or use another name"
        )
    return writing


@dataclass
class _Received:
    """Real values, as a decoder takes them."""

    chunks: Chunks
    input: str
    soft_bits: int
    pad: int | None
    """The value of the bits that may fill a last byte; None unless the file is packed."""


Decoding = tuple[Decoder | AutoDecoder | DecodedFrames, Iterator[Bits]]
"""A decoder, and the bits that it will give."""


@dataclass
class _Method:
    """How to decode: as a stream, with automatic sync, or in frames. See `decode_file`."""

    code: Code
    auto_sync: bool
    modulation: str | None
    choice: int
    depth: int | None
    termination: str | None
    frame_bits: int | None
    differential: bool
    wants_bytes: bool

    def __post_init__(self) -> None:
        self._has_frames = is_framed(self.termination, self.frame_bits)
        ways = self.auto_sync + self._has_frames + (self.depth is not None)
        if ways > 1:
            raise ValueError("--auto-sync, --depth and frames are three ways to decode; choose one")
        if self.choice and not self.auto_sync:
            raise ValueError(
                "--choice picks among the alignments that --auto-sync finds; add that flag"
            )
        if self.modulation is not None:
            _arguments.modulation(self.modulation)

    def start(self, received: _Received, notes: list[str]) -> Decoding:
        if self.auto_sync:
            return self._with_auto_sync(received, notes)
        is_long = self.code.states > VITERBI_STATES and self.code.k == 1 and self.depth is None
        if is_long or self._has_frames:
            kind = SequentialFrames if is_long else ViterbiFrames
            decoder, outputs = self._in_frames(kind, received, notes)
        else:
            decoder = Decoder(self.code, received.input, self.depth, soft_bits=received.soft_bits)
            outputs = coded(decoder, received.chunks)
        return decoder, _undoing_nrz_m(outputs) if self.differential else outputs

    def _with_auto_sync(self, received: _Received, notes: list[str]) -> Decoding:
        modulation, soft_bits = self.modulation or "oqpsk", received.soft_bits
        decoder = AutoDecoder(
            self.code, received.input, modulation, self.differential, soft_bits=soft_bits
        )
        decoder.choose(self.choice)
        return decoder, _noting_lock(decoder, coded(decoder, received.chunks), notes)

    def _in_frames(
        self, kind: type[ViterbiFrames | SequentialFrames], received: _Received, notes: list[str]
    ) -> Decoding:
        code, termination = self.code, self.termination or "zero_tail"
        chunks, pad, bits = received.chunks, received.pad, self.frame_bits

        def new_decoder() -> DecodedFrames:
            return kind(code, termination, bits, received.input, received.soft_bits)

        decoder = new_decoder()  # which refuses bad settings first
        if pad is not None and bits is None:
            chunks, bits = padding.one_frame(
                chunks, code, termination, pad, self.wants_bytes, notes
            )
            decoder = new_decoder()
        elif pad is not None and bits is not None:
            size = code.encoded_length(bits, termination)
            chunks = padding.many_frames(chunks, size, pad, new_decoder, notes)
        return decoder, coded(decoder, chunks)


def decode_file(
    code: CodeLike,
    source: FileName,
    target: FileName,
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
    depth: int | None = None,
    termination: str | None = None,
    frame_bits: int | None = None,
    output_format: str | None = None,
    **reading: Any,
) -> Summary:
    """Decode a file or pipe of symbols, in constant memory.

    It decodes a stream, or else does one of: `auto_sync`, a stream with a `depth`, or frames.
    A code too long for Viterbi always has frames, and is decoded sequentially.

    Parameters
    ----------
    code
        A `Code`, its name or its spelling.
    source, target
        Paths, or "-" for standard input and output.
    format, soft_bits, decimal, **reading
        How to read `source`; see `read_symbols`.
    modulation
        "bpsk", "qpsk" or "oqpsk". By default complex symbols show theirs, and `auto_sync` tries
        the alignments of all three.
    offset
        Values to skip at the start.
    auto_sync, choice
        Find and follow the alignment; `choice` takes another of those that fit equally.
    depth
        The traceback depth of a stream, in steps.
    termination, frame_bits
        Either one asks for frames, by default with a zero tail. With no `frame_bits`, the bits of
        a message, all is one frame.
    differential
        Undo NRZ-M.
    packed, text, output_format
        At most one: write eight bits a byte, the digits 0 and 1, or the named format. By default
        the target's extension tells, or else it gets one bit a byte.
    progress
        Show a bar, if standard error is a terminal.

    Returns
    -------
    Summary
        The counts, the channel error rate, and remarks on the input.

    Raises
    ------
    FileError
        If the source would be misread, or is also the target.
    ValueError
        If the options conflict.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("received.txt").write_text("11 10 00 01 01 10")  # the last bit is wrong
    >>> summary = decode_file("7,5", "received.txt", "message.txt", termination="zero_tail")
    >>> Path("message.txt").read_text().strip(), round(summary.channel_error_rate, 3)
    ('1011', 0.083)
    """
    writing = _output_format(target, packed, text, output_format)
    method = _Method(
        as_code(code),
        auto_sync=auto_sync,
        modulation=modulation,
        choice=choice,
        depth=depth,
        termination=termination,
        frame_bits=frame_bits,
        differential=differential,
        wants_bytes=writing in BYTE_FORMATS,
    )
    reading |= {"format": format, "soft_bits": soft_bits, "decimal": decimal}
    with read_received(source, **reading) as symbols:
        summary = Summary(symbols.format, notes=symbols.notes)
        sample: list[NDArray[Any]] = []
        chunks = with_progress(symbols.source, symbols.chunks, progress)
        input, chunks, _ = real_values(symbols.input, chunks, modulation, summary.notes)
        chunks = counting(_skipping(chunks, _arguments.count("offset", offset)), summary)
        received = _Received(
            _keeping_last(chunks, sample),
            input,
            soft_bits=symbols.soft_bits if input == "uint8" else 8,
            pad=int(reading.get("invert", 0)) if symbols.format in BYTE_FORMATS else None,
        )
        decoder, outputs = method.start(received, summary.notes)
        with replacing(target, symbols.source) as stream:
            written = bit_formats.write_bits(outputs, stream, writing)
    summary.items_written = -(-written // 8) if packed else written
    summary.channel_error_rate = decoder.channel_error_rate()
    if isinstance(decoder, SequentialFrames):
        summary.notes += decoder.notes()
    elif not auto_sync and _is_like_noise(
        method.code, summary.channel_error_rate, centred(sample[0], input, received.soft_bits)
    ):
        summary.notes.append(LIKE_NOISE)
    return summary
