# SPDX-License-Identifier: GPL-3.0-or-later
"""Receive or demodulate a file or pipe of samples, in constant memory."""

import dataclasses
import itertools
from collections.abc import Callable
from typing import Any

from .._arrays import Chunks
from ..files.output import growing
from ..files.recording import Recording
from ..files.samples import read_samples, to_samples
from ..files.source import FileError, FileName, warn_about
from ..link import LinkLike
from ..receiver import PartialWaveform, Receiver, WaveformSearch
from ..receiver.history import Trace, Waterfall
from ..receiver.receiver import NO_SIGNAL
from ..waveform import Waveform
from ..waveform.pipeline import Pipeline
from .coding import with_progress
from .live import Inbox, feed
from .passes import PassInterrupted, PassOptions, PassSummary, follow_pass


@dataclasses.dataclass
class Outcome:
    """What became of a recording."""

    format: str
    sample_rate: float
    is_live: bool
    notes: list[str]
    samples: int = 0
    values: int = 0
    """The soft values that were written, by `demodulate_file`."""
    waveform: Waveform | None = None
    summary: PassSummary | None = None
    """Of the frames, by `receive_file`."""
    trace: Trace | None = None
    waterfall: Waterfall | None = None
    was_interrupted: bool = False
    has_signal: bool = False
    """Whether the demodulator was clearly locked, or there were sync words."""

    @classmethod
    def of(cls, recording: Recording) -> "Outcome":
        """Before any samples are read."""
        is_live = recording.source.size is None
        return cls(recording.format, recording.sample_rate, is_live, recording.notes)

    def counted(self, chunks: Chunks) -> Chunks:
        """Yield the samples of these chunks, and count and draw them."""
        for samples in map(to_samples, filter(len, chunks)):
            self.samples += len(samples)
            if self.waterfall:
                self.waterfall.add(samples)
            yield samples


def receive_file(
    source: FileName,
    target: FileName,
    wanted: PartialWaveform,
    link: LinkLike | None,
    *,
    effort: str = "full",
    output_format: str | None = None,
    is_plotted: bool = False,
    threads: int = 1,
    live: bool = False,
    on_found: Callable[[Outcome], None] = lambda _: None,
    **reading: Any,
) -> Outcome:
    """Write the frames in a recording, each as soon as it is decoded.

    `on_found` is called once the waveform and the link are known. `reading` has the options of
    `read_samples`, and the other arguments are those of `decode_link_file`.
    """
    options = PassOptions(target, output_format, True, live)
    options.writer(link)  # refuses a bad format before any reading
    with (
        growing(target) as output,
        read_samples(source, is_psk=wanted.is_psk, **reading) as recording,
    ):
        receiver = Receiver(recording.sample_rate, wanted, link, effort, is_plotted, threads)
        outcome = Outcome.of(recording)
        outcome.waterfall = Waterfall() if is_plotted else None

        def watched(chunks: Chunks) -> Chunks:
            has_warned = not outcome.is_live  # a file's error comes soon enough
            for samples in outcome.counted(chunks):
                yield samples
                if not has_warned and (mismatch := receiver.mismatch()):
                    warn_about(recording.source.name, mismatch)
                    has_warned = True

        def describe(summary: PassSummary) -> None:
            assert receiver.chain
            outcome.summary, outcome.trace = summary, receiver.chain.trace
            outcome.waveform = receiver.chain.waveform
            outcome.has_signal = receiver.chain.has_signal
            on_found(outcome)

        try:
            follow_pass(receiver, recording, output, options, watched, describe)
        except PassInterrupted:
            outcome.was_interrupted = True
        return outcome


def _found_in(
    chunks: Chunks, recording: Recording, wanted: PartialWaveform
) -> tuple[Waveform, Chunks]:
    """The first waveform that fits, and the samples from a while before it."""
    search = WaveformSearch(recording.sample_rate, wanted)
    pieces = (piece for chunk in chunks for piece in search.pieces_of(chunk))
    for _, ends_step in itertools.chain(pieces, [(None, True)]):
        if ends_step and (signals := search.search()):
            return signals[0][0], itertools.chain(search.since(0)[1], (one for one, _ in pieces))
    cause = wanted.mismatch(search.unwanted) if search.unwanted else NO_SIGNAL
    raise FileError(recording.source.name, cause)


def demodulate_file(
    source: FileName, target: FileName, wanted: PartialWaveform, **reading: Any
) -> Outcome:
    """Write a recording's soft values as float32. `reading` has the options of `read_samples`."""
    with (
        growing(target) as output,
        read_samples(source, is_psk=wanted.is_psk, **reading) as recording,
    ):
        output.check_not_input(recording.source)
        stated, outcome = wanted.complete(recording.sample_rate), Outcome.of(recording)

        def work(raw: Chunks) -> None:
            chunks = outcome.counted(raw)
            waveform, chunks = (stated, chunks) if stated else _found_in(chunks, recording, wanted)
            outcome.waveform, pipeline, has_locked = waveform, None, False
            for samples in itertools.chain(chunks, [None]):
                if samples is not None and not pipeline:
                    pipeline = Pipeline(waveform, recording.sample_rate, samples.dtype.kind != "c")
                if not pipeline:
                    raise FileError(recording.source.name, NO_SIGNAL)
                for reception in pipeline.flush() if samples is None else pipeline.push(samples):
                    output.write(reception.values.astype("<f4").tobytes())
                    outcome.values += len(reception.values)
                    has_locked |= reception.is_locked
            if not has_locked:
                outcome.notes.append(
                    "no such signal was found; leave the flags out to search for any signal"
                )

        try:
            chunks = with_progress(recording.source, recording.chunks, True)
            feed(chunks, work, Inbox(recording.source))
        except KeyboardInterrupt:
            if not outcome.waveform:
                raise
            outcome.was_interrupted = True
            outcome.notes.append("interrupted")
        return outcome
