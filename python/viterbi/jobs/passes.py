# SPDX-License-Identifier: GPL-3.0-or-later
"""Decode a file or pipe into a link's frames, in constant memory."""

import itertools
from dataclasses import dataclass, field, replace
from typing import Any

from .._arrays import Chunks
from ..files.frame_formats import frame_writer
from ..files.output import growing
from ..files.source import FileError, FileName
from ..files.symbols import Symbols, read_received
from ..link import Frame, Link, LinkLike, LostFrame, as_link
from ..receiver.phase_diversity import PhaseDiversity
from .coding import with_progress
from .identifying import find_link
from .live import Inbox, feed

MOST_POINTS = 20_000  # in the history, so that memory stays bounded
IF_WAVEFORM = "if it holds samples of a signal and not symbols, give it to `gr_viterbi receive`"
NO_LINK = (
    "no link was found in it; name one with --link, or see what `gr_viterbi identify` finds; "
    + IF_WAVEFORM
)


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


def _identified_link(symbols: Symbols) -> tuple[Link, int]:
    found, dropped = find_link(symbols)
    if found is None:
        raise FileError(symbols.source.name, NO_LINK)
    symbols.notes.append(f"found {found.link.flags()}")
    if found.caveat:
        symbols.notes.append(found.caveat)
    return found.link, dropped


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
    frame_writer(stated or Link(), target, output_format)  # refuses a bad format before any reading
    summaries: list[PassSummary] = []
    with growing(target) as output, read_received(source, **reading) as symbols:
        output.check_not_input(symbols.source)
        inbox = Inbox(symbols.source, live)

        def decode(chunks: Chunks) -> None:
            arriving = replace(symbols, chunks=chunks)
            link, dropped = (stated, 0) if stated else _identified_link(arriving)
            as_bytes = frame_writer(link, target, output_format)
            decoder = PhaseDiversity(
                link, symbols.input, effort, symbols.soft_bits, not stated, threads
            )
            summary = PassSummary(link, symbols.format, dropped, notes=symbols.notes)
            summaries.append(summary)
            for chunk in itertools.chain(arriving.chunks, [None]):
                summary.items_read += 0 if chunk is None else len(chunk)
                decoder.set_backlog(inbox.backlog())
                events = decoder.flush() if chunk is None else decoder.push(chunk)
                events = [event._replace(offset=event.offset + dropped) for event in events]
                for event in events:
                    summary.add(event)
                if frames := [event for event in events if isinstance(event, Frame)]:
                    output.write(b"".join(map(as_bytes, frames)))
            summary.notes += decoder.notes()
            summary.skipped = decoder.skipped_frames()

        try:
            feed(with_progress(symbols.source, symbols.chunks, progress), decode, inbox)
        except KeyboardInterrupt:
            if not summaries:
                raise
            summaries[0].notes.append("interrupted")
            raise PassInterrupted(summaries[0], symbols.source.size is None) from None
    return summaries[0]
