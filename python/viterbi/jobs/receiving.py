# SPDX-License-Identifier: GPL-3.0-or-later
"""Receive or demodulate a file or pipe of samples, in constant memory."""

import dataclasses
import itertools
from collections.abc import Callable, Iterator
from typing import Any

from .._arrays import Chunks
from ..files.frame_formats import frame_writer
from ..files.output import growing
from ..files.samples import Recording, read_samples, to_samples
from ..files.source import FileError, FileName, warn_about
from ..link import Frame, Link, LinkLike, as_link
from ..receiver import Receiver, Wanted, WaveformSearch
from ..receiver.chain import Chain
from ..receiver.history import Trace, Waterfall
from ..waveform import Waveform
from ..waveform.pipeline import Pipeline
from .coding import with_progress
from .live import Inbox, feed
from .passes import PassSummary

NO_SIGNAL = (
    "no BPSK, QPSK, OQPSK or FSK signal was found in it; check its sample rate and format, or "
    "state a weak signal with --modulation and --symbol-rate"
)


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


def _consume(
    recording: Recording, work: Callable[[Chunks, Outcome], None], inbox: Inbox
) -> Outcome:
    """Have `work` go through the samples. Ctrl-C ends them early, and loses none that were read."""
    source = recording.source
    outcome = Outcome(recording.format, recording.sample_rate, source.size is None, recording.notes)

    def counted(chunks: Chunks) -> Chunks:
        for chunk in filter(len, chunks):
            outcome.samples += len(chunk)
            yield to_samples(chunk)

    try:
        chunks = with_progress(source, recording.chunks, True)
        feed(chunks, lambda raw: work(counted(raw), outcome), inbox)
    except KeyboardInterrupt:
        if not outcome.waveform:
            raise
        outcome.was_interrupted = True
    return outcome


def _failure(receiver: Receiver) -> str | None:
    """Why a recording gave no frames, unless it is only that they did not decode."""
    chain = receiver.chain
    if not chain or not (chain.has_locked or chain.has_frames):
        return receiver.mismatch() or NO_SIGNAL
    if not chain.is_decoding:
        return (
            f"it holds a signal ({chain.waveform.flags()}), but no link was found in that; name "
            "one with --link, or see what `gr_viterbi identify` finds after `gr_viterbi demodulate`"
        )
    return None


def _describe(chain: Chain, recording: Recording, outcome: Outcome) -> PassSummary:
    assert chain.found
    outcome.waveform, outcome.trace = chain.waveform, chain.trace
    outcome.notes += filter(None, [chain.found.caveat])
    outcome.summary = PassSummary(chain.found.link, recording.format, notes=outcome.notes)
    return outcome.summary


def receive_file(
    source: FileName,
    target: FileName,
    wanted: Wanted,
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
    frame_writer(as_link(link or Link()), target, output_format)  # refuses a bad format at once
    with growing(target) as output, read_samples(source, **reading) as recording:
        output.check_not_input(recording.source)
        name = recording.source.name
        receiver = Receiver(recording.sample_rate, wanted, link, effort, is_plotted, threads)
        inbox = Inbox(recording.source, live)

        def work(chunks: Chunks, outcome: Outcome) -> None:
            outcome.waterfall = waterfall = Waterfall() if is_plotted else None
            has_warned = not outcome.is_live  # a file's error comes soon enough
            for samples in itertools.chain(chunks, [None]):
                if waterfall and samples is not None:
                    waterfall.add(samples)
                receiver.set_backlog(inbox.backlog())
                events = receiver.flush() if samples is None else receiver.push(samples)
                if not has_warned and samples is not None and (mismatch := receiver.mismatch()):
                    warn_about(name, mismatch)
                    has_warned = True
                if samples is None and (failure := _failure(receiver)):
                    raise FileError(name, failure)
                if not (chain := receiver.chain) or not (events or samples is None):
                    continue
                if not (summary := outcome.summary):
                    summary = _describe(chain, recording, outcome)
                    as_bytes = frame_writer(summary.link, target, output_format)
                    on_found(outcome)
                for event in events:
                    summary.add(event)
                summary.skipped = chain.skipped_frames()
                if frames := [event for event in events if isinstance(event, Frame)]:
                    output.write(b"".join(map(as_bytes, frames)))

        return _consume(recording, work, inbox)


def _found_in(
    chunks: Chunks, recording: Recording, wanted: Wanted
) -> tuple[Waveform, Iterator[Any]]:
    """The first waveform that fits, and the samples from a while before it."""
    search = WaveformSearch(recording.sample_rate, wanted)
    for chunk in itertools.chain(chunks, [None]):
        pieces = [None] if chunk is None else search.cut(chunk)
        for at, piece in enumerate(pieces):
            for step in search.flush() if piece is None else search.push(piece):
                if step.waveforms:
                    return step.waveforms[0], itertools.chain(search.held, pieces[at + 1 :], chunks)
    cause = wanted.mismatch(search.unwanted) if search.unwanted else NO_SIGNAL
    raise FileError(recording.source.name, cause)


def demodulate_file(source: FileName, target: FileName, wanted: Wanted, **reading: Any) -> Outcome:
    """Write a recording's soft values as float32. `reading` has the options of `read_samples`."""
    with growing(target) as output, read_samples(source, **reading) as recording:
        output.check_not_input(recording.source)
        stated = wanted.complete(recording.sample_rate)

        def work(chunks: Chunks, outcome: Outcome) -> None:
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

        return _consume(recording, work, Inbox(recording.source))
