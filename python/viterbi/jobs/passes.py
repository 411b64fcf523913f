# SPDX-License-Identifier: GPL-3.0-or-later
"""Decode a file or pipe into a link's frames, in constant memory."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from .._arrays import Chunks
from ..files.frame_formats import frame_writer
from ..files.output import GrowingOutput, growing
from ..files.recording import Recording
from ..files.source import FileError, FileName
from ..files.symbols import Symbols, read_received
from ..link import Frame, Link, LinkLike, LostFrame, as_link
from ..receiver import Receiver, SymbolReceiver
from ..receiver.phase_diversity import DecoderOptions
from .coding import with_progress
from .live import Inbox, feed

MOST_POINTS = 20_000  # in the history, so that memory stays bounded


@dataclass
class PassSummary:
    """What `decode_link_file` found.

    Attributes
    ----------
    link
        The link that was given or identified.
    format
        The format that the input was read in.
    items_read
        The real values or complex symbols in the input.
    frames
        The frames that were written.
    unchecked, recovered
        How many of those passed no Reed-Solomon or CRC check, and how many needed recovery.
    lost
        The frames that were expected, but did not decode.
    ebn0_db
        The mean Eb/N0 of the frames in dB, or None if there were none.
    history
        The frames without their payloads, and the losses, for `plot_pass`. Of a long pass it holds
        an even sample.
    notes
        Remarks for the user, such as what was assumed about the input.
    skipped
        How many of the lost frames got less effort, because a live input came too fast.
    """

    link: Link
    format: str
    items_read: int = 0
    frames: int = 0
    unchecked: int = 0
    recovered: int = 0
    lost: int = 0
    ebn0_db: float | None = None
    history: list[Frame | LostFrame] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    _stride: int = 1
    skipped: int = 0

    def add(self, event: Frame | LostFrame) -> None:
        """Count a frame or a loss.

        Parameters
        ----------
        event
            The next one that the decoder gave.
        """
        if isinstance(event, Frame):
            self.frames += 1
            self.unchecked += not event.checked
            self.recovered += event.recovered
            mean = self.ebn0_db or 0
            self.ebn0_db = mean + (event.ebn0_db - mean) / self.frames
            event = event._replace(payload=b"")
        else:
            self.lost += 1
        if (self.frames + self.lost) % self._stride == 0:
            self.history.append(event)
        if len(self.history) > MOST_POINTS:
            del self.history[::2]
            self._stride *= 2


class PassInterrupted(KeyboardInterrupt):
    """Ctrl-C ended a pass. Its frames are in the output, and `summary` counts them.

    `is_live` tells a pipe or a device from a regular file.
    """

    def __init__(self, summary: PassSummary, is_live: bool) -> None:
        super().__init__()
        self.summary, self.is_live = summary, is_live


class PassOptions(NamedTuple):
    """Where a pass goes, and how it is read. See `decode_link_file`."""

    target: FileName
    output_format: str | None
    progress: bool
    live: bool

    def writer(self, link: LinkLike | None) -> Callable[[Frame], bytes]:
        """Return the function from a frame to its bytes. It refuses a bad format."""
        return frame_writer(as_link(link or Link()), self.target, self.output_format)


def follow_pass(
    receiver: Receiver | SymbolReceiver,
    input: Recording | Symbols,
    output: GrowingOutput,
    options: PassOptions,
    prepare: Callable[[Chunks], Chunks] = iter,
    on_found: Callable[[PassSummary], None] = lambda _: None,
) -> PassSummary:
    """Write each frame as soon as it is decoded. Ctrl-C loses none of the input that was read.

    `prepare` turns the input's chunks into the receiver's. `on_found` is called once the link is
    known, before the first frame is written.
    """
    output.check_not_input(input.source)
    inbox, summaries = Inbox(input.source, options.live), list[PassSummary]()

    def decode(chunks: Chunks) -> None:
        count = 0
        for chunk in itertools.chain(prepare(chunks), [None]):
            count += 0 if chunk is None else len(chunk)
            receiver.set_backlog(inbox.backlog())
            events = receiver.flush() if chunk is None else receiver.push(chunk)
            if chunk is None and (failure := receiver.failure()):
                raise FileError(input.source.name, failure)
            if not summaries and (events or chunk is None) and receiver.found:
                summaries.append(PassSummary(receiver.found.link, input.format, notes=input.notes))
                as_bytes = options.writer(receiver.found.link)
                on_found(summaries[0])
            for event in events:
                summaries[0].add(event)
            if frames := [event for event in events if isinstance(event, Frame)]:
                output.write(b"".join(map(as_bytes, frames)))
        summaries[0].items_read, summaries[0].skipped = count, receiver.skipped_frames()
        summaries[0].notes += receiver.notes()

    try:
        feed(with_progress(input.source, input.chunks, options.progress), decode, inbox)
    except KeyboardInterrupt:
        if not summaries:
            raise
        summaries[0].notes.append("interrupted")
        raise PassInterrupted(summaries[0], input.source.size is None) from None
    return summaries[0]


def decode_link_file(
    link: LinkLike | None,
    source: FileName,
    target: FileName,
    *,
    effort: str = "full",
    output_format: str | None = None,
    progress: bool = False,
    threads: int = 1,
    live: bool = False,
    **reading: Any,
) -> PassSummary:
    """Write the frames in a file or a pipe, each as soon as it is decoded.

    After an error or a KeyboardInterrupt, the target holds every frame of the values read so far.

    Parameters
    ----------
    link
        A link or its name. With None, it finds one as `identify_link` does.
    source, target
        Paths, or "-" for standard input and output. The target is opened first.
    effort
        "none", "light" or "full": how hard to try on a frame that fails its check.
    output_format
        "raw", "cadu", "kiss", "hex", "json" or "ts". By default the target's extension tells, or
        else it is "raw": the payloads end to end.
    progress
        Whether to show a bar, if standard error is a terminal.
    threads
        How many weak frames may be recovered at once. The frames do not depend on it.
    live
        Whether the source is a pipe that cannot wait. The effort is then lowered whenever decoding
        falls behind. It has no effect on a regular file.
    **reading
        The options of `read_symbols`.

    Returns
    -------
    PassSummary
        The link, the counts of frames, and the signal's level.

    Raises
    ------
    FileError
        If the source would be misread, is also the target, or shows no link when none was given.

    Examples
    --------
    >>> Link.named("by70_1").encode([bytes(range(114))] * 3).tofile("pass.bits")
    >>> summary = decode_link_file(None, "pass.bits", "frames.hex")
    >>> summary.link.name, summary.frames, summary.lost
    ('by70_1', 3, 0)
    """
    stated = None if link is None else as_link(link)
    options = PassOptions(target, output_format, progress, live)
    options.writer(stated)  # refuses a bad format before any reading

    def note_link(summary: PassSummary) -> None:
        summary.notes += [] if stated else [f"found {summary.link.flags()}"]

    with growing(target) as output, read_received(source, **reading) as symbols:
        decoding = DecoderOptions(symbols.input, effort, symbols.soft_bits, threads)
        receiver = SymbolReceiver(stated, decoding)
        return follow_pass(receiver, symbols, output, options, on_found=note_link)
