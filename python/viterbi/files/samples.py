# SPDX-License-Identifier: GPL-3.0-or-later
"""From a recording of a waveform, in any format, to its samples."""

import contextlib
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._arrays import Chunks
from ..waveform.definition import positive
from ..waveform.dsp import mean_spectrum
from ..waveform.pipeline import as_samples
from . import sniffing
from .channels import are_interleaved, reaches_0_hz, read_ahead, same_audio
from .formats import extension_of, spelled
from .recording import Recording, open_recording
from .source import FileError, FileName
from .symbols import whole_pairs

NAMES_WITH_RATE = [
    re.compile(r"_(\d+)SPS_\d+Hz", re.I),  # SatDump
    re.compile(r"gqrx_\d{8}_\d{6}_\d+_(\d+)_fc", re.I),
]
"""The file names of recorders that write I and Q with no header."""
LAYOUTS = {"iq": True, "audio": False}
"""Formats that say only whether the samples are I and Q."""
AUDIO_EXTENSIONS = ".s16", ".i16", ".int16", ".f32", ".float32"  # unless the content shows I and Q
LOWEST_RATE = 100  # Hz
JUDGED_VALUES = 1 << 16
JUDGED_ROWS, JUDGED_LIVE_ROWS = 1 << 21, 1 << 14  # of two channels; a pipe cannot wait for long
SMALL_BYTES = 48  # from their zero, in the mean; bytes of another type are 64 away, or more
CLEARLY_LOWER = 1.5  # the ratio of two noise floors


def to_samples(chunk: NDArray[Any]) -> NDArray[Any]:
    """Floats for a demodulator. This is a step of its own, so that a queue can hold the bytes."""
    samples = chunk - np.float32(127.5) if chunk.dtype == np.uint8 else chunk
    if samples.ndim == 2:
        with np.errstate(all="ignore"):
            samples = np.ascontiguousarray(samples, np.float32).view(np.complex64)[:, 0]
    return as_samples(samples)


def _sniffed(head: bytes) -> str | None:
    """The kind of I/Q that these bytes plainly are."""
    if sniffing.is_text(head):
        return None
    if sniffing.are_floats(head):
        return "cf32"
    if sniffing.are_int16(head):
        return "cs16"
    # Bytes that are read with the wrong sign wrap round, which spreads noise over the spectrum.
    data = np.frombuffer(head, np.uint8, len(head) // 2 * 2)
    readings = (to_samples(one.reshape(-1, 2)) for one in (data, data.view(np.int8)))
    unsigned, signed = (np.median(mean_spectrum(one, 64)) + 1e-3 for one in readings)
    if max(unsigned, signed) > CLEARLY_LOWER * min(unsigned, signed):
        return "cu8" if unsigned < signed else "cs8"
    sizes = {"cu8": np.abs(data - 127.5), "cs8": np.abs(data.view(np.int8) + 0.5)}
    return next(
        (name for name, size in sizes.items() if len(size) and size.mean() < SMALL_BYTES), None
    )


def _two_channels(recording: Recording, is_iq: bool | None, is_psk: bool) -> Chunks:
    """They are I and Q, unless they are alike or one is silent."""
    count = JUDGED_LIVE_ROWS if recording.source.size is None or is_iq else JUDGED_ROWS
    rows, chunks = read_ahead(recording.chunks, count)
    if rows is None or rows.ndim == 1:
        return chunks
    if (channels := rows.shape[1]) > 2:
        cause = f"it has {channels} channels; save the audio, or I and Q, alone"
        raise FileError(recording.source.name, cause)
    louder = None if is_iq else same_audio(rows)
    if louder is not None and is_psk and is_iq is None and reaches_0_hz(rows[:, louder]):
        return chunks  # BPSK with no noise, which the audio of an SSB receiver cannot be
    if louder is not None:
        recording.notes.append("its two channels were taken as the same audio")
    elif is_iq is not False:
        return chunks
    return (chunk[:, louder or 0] for chunk in chunks)


def _one_channel(recording: Recording, is_iq: bool | None) -> Chunks:
    """Real values with no header may be audio, or I and Q in turn."""
    values, chunks = read_ahead(recording.chunks, 1 if is_iq is not None else JUDGED_VALUES)
    if values is None or values.dtype.kind == "c":
        return chunks
    if is_iq is None:
        is_usual = extension_of(recording.source.name) not in AUDIO_EXTENSIONS
        is_usual &= recording.format != "npy"
        is_iq = are_interleaved(values) if values.itemsize > 1 else True
        is_iq = is_usual if is_iq is None else is_iq
        if is_iq != is_usual:
            recording.notes.append(f"taken as {'I and Q in turn' if is_iq else 'audio'}")
    return (one.reshape(-1, 2) for one in whole_pairs(chunks)) if is_iq else chunks


def _is_iq(format: str | None) -> bool | None:
    """What a stated format says of that."""
    if format and (row := spelled(format)) and row.dtype:
        return row.paired or np.dtype(row.dtype).kind == "c"
    return LAYOUTS.get(format or "")


@contextlib.contextmanager
def read_samples(
    place: FileName,
    format: str | None = None,
    sample_rate: float | None = None,
    is_psk: bool = False,
) -> Iterator[Recording]:
    """Open a recording, or "-". Each of its chunks must go through `to_samples`.

    A `sample_rate` overrides the file's own. `is_psk` says that the user has stated such a signal.
    """
    if sample_rate is not None and positive("sample_rate", sample_rate) < LOWEST_RATE:
        raise ValueError(
            f"a sample rate of {sample_rate:g} Hz is below the limit of {LOWEST_RATE} Hz; "
            f"for megahertz, give {sample_rate:g}M"
        )
    with open_recording(place, None if format in LAYOUTS else format, _sniffed, None) as recording:
        name, notes, is_iq = recording.source.name, recording.notes, _is_iq(format)
        named = next(filter(None, (one.search(Path(name).name) for one in NAMES_WITH_RATE)), None)
        if recording.format in ("sound", "sigmf"):
            recording.chunks = _two_channels(recording, is_iq, is_psk)
        else:
            if recording.is_guessed:  # its content shows only the type of its values
                recording.chunks = (one.view(one.real.dtype) for one in recording.chunks)
            if is_iq is None and (named or (recording.paired and not recording.is_guessed)):
                is_iq = True
            recording.chunks = _one_channel(recording, is_iq)
        if recording.is_guessed and is_iq is not False and not notes:
            notes.append(f"taken as {_sniffed(recording.source.head)}")
        own_rate = recording.sample_rate
        if not (rate := sample_rate or own_rate or (named and float(named[1]))):
            raise FileError(name, "it does not state its sample rate; give --sample-rate")
        if own_rate and rate != own_rate:
            notes.append(f"its own sample rate of {own_rate:,.10g} Hz was overridden")
        elif not sample_rate and not own_rate:
            notes.append("its sample rate was taken from its name")
        recording.sample_rate = rate
        yield recording
