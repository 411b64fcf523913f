"""Decode files and pipes, in constant memory."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _arguments
from .._arrays import Bits, centred
from ..code import VITERBI_STATES, Code, CodeLike, as_code
from ..streams import AutoDecoder, Decoder, noise_error_rate
from . import bit_formats
from .coding import Summary, coded, counting, is_framed, with_progress
from .framed import FramedDecoder, SequentialFrames
from .keying import real_values
from .output import replacing
from .source import Chunks, Place
from .symbols import read_received

AS_NOISE = (
    "that is what noise gives, so these bits mean nothing: try --auto-sync, check --format, or let "
    "`gr_viterbi identify` find the code"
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


def _undoing_nrz_m(outputs: Iterator[Bits]) -> Iterator[Bits]:
    level = np.zeros(1, np.uint8)
    for output in outputs:
        levels = np.concatenate([level, output])
        yield levels[1:] ^ levels[:-1]
        level = levels[-1:]


def _writing(target: Place, packed: bool, text: bool, stated: str | None) -> str:
    if packed + text + (stated is not None) > 1:
        raise ValueError(
            "the output cannot be both packed and text, or of a third format; choose one"
        )
    writing = "packed" if packed else bit_formats.output_format(target, "text" if text else stated)
    if packed and str(target).lower().endswith(".npy"):
        raise ValueError(
            "a .npy file gets one bit an item; leave --packed out, or use another name"
        )
    return writing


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
    depth: int | None = None,
    termination: str | None = None,
    frame_bits: int | None = None,
    output_format: str | None = None,
    **reading: Any,
) -> Summary:
    """Decode a file that `read_symbols` reads, with `reading` as its other options.

    It writes one bit a byte, unless `packed`, `text`, `output_format` or the extension says
    otherwise. With `auto_sync` and no `modulation`, it tries the alignments of every modulation.
    `offset` skips values at the start. With `termination` or `frame_bits`, it takes frames.
    A code too long for Viterbi always has frames, and is decoded sequentially.
    """
    code, has_frames = as_code(code), is_framed(termination, frame_bits)
    is_long = code.states > VITERBI_STATES and code.k == 1 and not auto_sync and depth is None
    writing = _writing(target, packed, text, output_format)
    if auto_sync + has_frames + (depth is not None) > 1:
        raise ValueError("--auto-sync, --depth and frames are three ways to decode; choose one")
    if choice and not auto_sync:
        raise ValueError("--choice picks among the alignments of --auto-sync; add that")
    if modulation is not None:
        _arguments.modulation(modulation)
    with read_received(
        source, format=format, soft_bits=soft_bits, decimal=decimal, **reading
    ) as symbols:
        summary, bits = Summary(symbols.format, notes=symbols.notes), symbols.soft_bits
        chunks = with_progress(symbols.source, symbols.chunks, progress)
        input, chunks, _ = real_values(symbols.input, chunks, modulation, summary.notes)
        bits = bits if input == "uint8" else 8
        sample: list[NDArray[Any]] = []
        chunks = _sampling(
            counting(_skipping(chunks, _arguments.count("offset", offset)), summary), sample
        )
        decoder: Decoder | AutoDecoder | FramedDecoder | SequentialFrames
        if auto_sync:
            decoder = AutoDecoder(code, input, modulation or "oqpsk", differential, soft_bits=bits)
            decoder.choose(choice)
            outputs = _noting_lock(decoder, coded(decoder, chunks), summary.notes)
        else:
            framed = SequentialFrames if is_long else FramedDecoder
            decoder = (
                framed(code, termination or "zero_tail", frame_bits, input, bits)
                if has_frames or is_long
                else Decoder(code, input, depth, soft_bits=bits)
            )
            outputs = (
                _undoing_nrz_m(coded(decoder, chunks)) if differential else coded(decoder, chunks)
            )
        with replacing(target, symbols.source) as stream:
            written = bit_formats.write_bits(outputs, stream, writing)
    summary.items_written = -(-written // 8) if packed else written
    summary.channel_error_rate = decoder.channel_error_rate()
    if isinstance(decoder, SequentialFrames):
        summary.notes += decoder.notes()
    elif not auto_sync and _is_as_noise(
        code, summary.channel_error_rate, centred(sample[0], input, bits)
    ):
        summary.notes.append(AS_NOISE)
    return summary
