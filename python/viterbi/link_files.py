"""Decode a file or pipe into a link's frames, in constant memory."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from .files.coding import with_progress
from .files.frame_formats import frame_writer
from .files.output import replacing
from .files.source import Chunks, FileError, Place
from .files.symbols import read_received
from .link import Link, LinkLike, as_link
from .link_identification import link_in
from .receiving import Frame, LinkDecoder, LostFrame

MOST_POINTS = 20_000
NO_LINK = "no link shows in it; name one with --link, or see what `gr_viterbi identify` finds"


@dataclass
class PassSummary:
    link: Link
    format: str
    items_read: int = 0
    frames: int = 0
    unchecked: int = 0
    recovered: int = 0
    lost: int = 0
    ebn0_db: float | None = None
    """The mean over the frames."""
    history: list[Frame | LostFrame] = field(default_factory=list)
    """For a plot: frames without their payloads, and losses; of a long pass, an even sample."""
    notes: list[str] = field(default_factory=list)
    _stride: int = 1

    def add(self, event: Frame | LostFrame) -> None:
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


def _events(
    decoder: LinkDecoder, chunks: Chunks, summary: PassSummary
) -> Iterator[list[Frame | LostFrame]]:
    for chunk in chunks:
        summary.items_read += len(chunk)
        yield [*decoder.push(chunk), *decoder.take_losses()]
    yield [*decoder.flush(), *decoder.take_losses()]


def decode_link_file(
    link: LinkLike | None,
    source: Place,
    target: Place,
    *,
    effort: str = "full",
    output_format: str | None = None,
    progress: bool = False,
    **reading: Any,
) -> PassSummary:
    """Write the frames in a file that `read_symbols` reads, with `reading` as its options.

    The target's extension, or `output_format`, may ask for cadu, kiss, hex or json in place of the
    payloads end to end. With no link, it finds one as `identify_link` does.
    """
    link, dropped = None if link is None else as_link(link), 0
    with read_received(source, **reading) as symbols:
        symbols.chunks = with_progress(symbols.source, symbols.chunks, progress)
        if link is None:
            link, dropped = link_in(symbols)
            if link is None:
                raise FileError(symbols.source.name, NO_LINK)
            symbols.notes.append(f"found {link.flags()}")
        write = frame_writer(link, target, output_format)
        decoder = LinkDecoder(link, symbols.input, effort, symbols.soft_bits)
        summary = PassSummary(link, symbols.format, dropped, notes=symbols.notes)
        with replacing(target, symbols.source) as stream:
            for events in _events(decoder, symbols.chunks, summary):
                for event in events:
                    event = event._replace(offset=event.offset + dropped)
                    summary.add(event)
                    if isinstance(event, Frame):
                        stream.write(write(event))
                stream.flush()
    return summary
