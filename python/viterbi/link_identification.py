"""Find the link that unknown symbols were sent over."""

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arguments, _native
from ._arrays import Bits, as_values, centred, numbers
from .files.keying import real_values
from .files.symbols import Symbols
from .identification import Match, search
from .link import Link, link_around, link_core
from .receiving import Frame
from .streams import AutoDecoder

USUAL_MARKER = 0x1ACFFC1D
WORD = 24  # bits that must recur, for a marker that is not known
LONGEST_BLOCK = 8 * 255
FEWEST_ITEMS, MOST_ITEMS = 1 << 18, 1 << 22  # for one try; Meteor's interleaver needs 1.3 million
MOST_BITS = 1 << 19

Places = NDArray[np.int64]


def _frames_under(link: Link, items: NDArray[Any], input: str) -> list[Frame]:
    """No frames, if the receiver doubts the settings."""
    decoder = _native.LinkDecoder(link_core(link), _arguments.link_options(input, 8, "none"))
    frames = [Frame(*one.fields()) for one in decoder.push(items) + decoder.flush()]
    return [] if any("randomiser" in warning for warning in decoder.take_warnings()) else frames


def _is_proved(link: Link, items: NDArray[Any], input: str) -> bool:
    # A constant passes under any settings.
    return any(
        one.checked and len(set(one.payload)) > 1 for one in _frames_under(link, items, input)
    )


def _words(bits: Bits, size: int) -> NDArray[np.int64]:
    words = np.zeros(max(0, len(bits) - size + 1), np.int64)
    for place in range(size):
        words = words << 1 | bits[place : place + len(words)]
    return words


def _usual_spacing(places: Places) -> tuple[int, int]:
    """The commonest distance from one to the next, and how often it comes."""
    distances, counts = np.unique(np.diff(places), return_counts=True)
    return (int(distances[counts.argmax()]), int(counts.max())) if len(counts) else (0, 0)


def _recurring_places(bits: Bits) -> Places:
    """Those of the word that comes most often at one distance; idle patterns come too densely."""
    best = np.zeros(0, np.int64)
    for size in WORD, 16:
        words = _words(bits, size)
        distinct, counts = np.unique(words, return_counts=True)
        for word in distinct[np.argsort(-counts, kind="stable")[:300]]:
            places = np.flatnonzero(words == word)
            spacing, times = _usual_spacing(places)
            if spacing >= 64 and times > max(1, 1.3 * _usual_spacing(best)[1]):
                best = places
    spacing = _usual_spacing(best)[0]
    return best[np.isin(best + spacing, best)]


def _constant_run(bits: Bits, places: Places) -> tuple[range, Bits]:
    """The offsets round these places at which the bits hardly vary, and their usual values."""
    rows = bits[(places[:, None] + np.arange(-64, 128)).clip(0, len(bits) - 1)].mean(axis=0)
    varies = np.flatnonzero(np.abs(rows - 0.5) < 0.35)
    first = varies[varies < 64].max(initial=-1) + 1
    end = varies[varies >= 64].min(initial=len(rows))
    return range(first - 64, end - 64), (rows[first:end] > 0.5).astype(np.uint8)


def _hex(bits: Bits) -> str:
    return f"{int(''.join(map(str, bits)), 2):0{len(bits) // 4}x}"


def _outer_code(base: Link, bits: Bits, starts: Places, sizes: list[int]) -> Link | None:
    for start in starts:
        data = np.packbits(bits[start : start + 8 * LONGEST_BLOCK])
        if found := link_core(base).guess_outer_code(data, sizes):
            return link_around(found)
    return None


def _some(places: Places, count: int) -> Places:
    chosen = np.unique(np.linspace(0, len(places) - 1, count + 2)[1:-1].astype(int))
    return np.asarray(places[chosen])


def _behind_usual_marker(base: Link, bits: Bits) -> Iterator[Link]:
    places = np.flatnonzero(_words(bits, 32) == USUAL_MARKER)
    if len(places) == 0:
        return
    spacing, times = _usual_spacing(places)
    room = spacing // 8 - 4 if times > 1 else LONGEST_BLOCK
    sizes = list(range(17, min(room, LONGEST_BLOCK) + 1))
    if link := _outer_code(base, bits, _some(places, 4) + 32, sizes):
        yield link
    if times > 1:
        yield from _unproved(base, bits, places + 32, room)


def _unproved(base: Link, bits: Bits, starts: Places, size: int) -> Iterator[Link]:
    """With no outer code, a frame is all that lies between two markers."""
    if not 1 <= size <= 65536:
        return
    plain = base.replace(parity=0, frame_bytes=size, randomiser=None)
    blocks = [
        np.packbits(bits[at : at + 8 * size]) for at in starts[:32] if at + 8 * size <= len(bits)
    ]

    def regularity(period: int | None) -> float:
        sequence = _native.randomiser_bytes(period or 0, size)
        counts = np.bincount((np.array(blocks) ^ sequence).ravel())
        return float(np.square(counts).sum()) * (1 if period else 1.2)

    yield plain.replace(randomiser=max([None, 255, 131071], key=regularity))


def _behind_other_marker(base: Link, bits: Bits) -> Iterator[Link]:
    places = _recurring_places(bits)
    if len(places) < 2:
        return
    spacing = _usual_spacing(np.union1d(places, places + _usual_spacing(places)[0]))[0]
    run, usual = _constant_run(bits, places)
    # A constant header follows many markers, so only Reed-Solomon can tell where the marker ends.
    # With no gap between frames, a block fills all but a marker's bits of the spacing.
    sizes = {(spacing - length) // 8 for length in range(16, 65, 8)}
    sizes |= set(range(255, min(spacing // 8, LONGEST_BLOCK) + 1, 255))
    blocks = sorted(size for size in sizes if 16 < size <= LONGEST_BLOCK)
    for end in range(16, min(len(run), 96) + 1) if blocks else ():
        for flip in np.uint8(0), np.uint8(1):
            first = _some(places, 1)[0] + run[0] + end
            stretch = bits[first : first + 8 * LONGEST_BLOCK] ^ flip
            if link := _outer_code(base, stretch, np.zeros(1, np.int64), blocks):
                size = link.payload_sizes[0] + link.parity * link.interleave
                length = min(end, spacing - 8 * size, 64) // 4 * 4
                if length >= 16 and len(set(marker := _hex(usual[end - length : end] ^ flip))) > 1:
                    yield link.replace(marker=marker)


def _fit_of(link: Link, items: NDArray[Any], input: str) -> tuple[int, float]:
    """A marker that is a byte out of place loses frames, or needs corrections."""
    frames = [frame for frame in _frames_under(link, items, input) if frame.checked]
    return len(frames), -sum(frame.corrected_bytes for frame in frames)


def _guessed(match: Match, values: NDArray[Any]) -> Link | None:
    decoder = AutoDecoder(match.code, modulation=match.modulation, squelch=True)
    readings = []
    for choice in range(match.ambiguities + 1):
        decoder.choose(choice)
        bits = np.concatenate([decoder.push(values), decoder.flush()])[:MOST_BITS]
        readings += [(False, bits), (True, bits[1:] ^ bits[:-1])]
    for finder in _behind_usual_marker, _behind_other_marker:
        # The other finder tries both polarities itself.
        for differential, bits in readings if finder is _behind_usual_marker else readings[:2]:
            base = Link(match.code, differential=differential, modulation=match.modulation)
            links = list(itertools.islice(finder(base, bits), 8))
            fits = {link: _fit_of(link, values, "float") for link in links if link.parity}
            if fits and max(fits.values())[0] > 0:
                return max(fits, key=fits.__getitem__)
            for link in links:
                if not link.parity and len(_frames_under(link, values, "float")) > 1:
                    return link
    return None


def link_of_items(
    items: NDArray[Any], input: str, matches: list[Match] | None = None
) -> Link | None:
    """As `identify_link`, for floats or complex items, and with `identify`'s answer if known."""
    for name in Link.names():
        if _is_proved(Link.named(name), items, input):
            return Link.named(name)
    keyed = real_values(input, iter([items]), None, [])
    values = np.concatenate(list(keyed.chunks))
    if matches is None:
        least = "qpsk" if keyed.modulation == "qpsk" else "bpsk"
        matches = search([values], "bpsk" if keyed.modulation == "bpsk" else "oqpsk", least)
    try:
        return _guessed(matches[0], values) if matches else None
    except ValueError:  # the code hides every marker
        return None


def identify_link(values: ArrayLike, input: str = "float", soft_bits: int = 8) -> Link | None:
    """The link of these symbols, or None. Reed-Solomon proves it, unless its `parity` is 0.

    >>> identify_link(Link.named("by70_1").encode([bytes(range(114))] * 2), "hard").name
    'by70_1'
    """
    _arguments.input_kind(input, soft_bits)
    items = centred(as_values(numbers("values", values, 1), input), input, soft_bits)
    return (
        link_of_items(items, "complex" if input == "complex" else "float") if len(items) else None
    )


def link_in(symbols: Symbols, matches: list[Match] | None = None) -> tuple[Link | None, int]:
    """Read on until a link shows. What is still held goes back into `symbols`.

    Also gives the items that were dropped before that, as they held no frame.
    """
    input = "complex" if symbols.input == "complex" else "float"
    held: list[NDArray[Any]] = []
    link, dropped, tried = None, 0, 0
    for chunk in itertools.chain(symbols.chunks, [None]):
        held += [] if chunk is None else [chunk]
        count = sum(map(len, held))
        if count >= max(FEWEST_ITEMS, 4 * tried) or (chunk is None and count > tried):
            items = centred(np.concatenate(held), symbols.input, symbols.soft_bits)
            if link := link_of_items(items, input, matches):
                break
            tried = min(count, MOST_ITEMS // 4)
        if count >= MOST_ITEMS:
            kept = np.concatenate(held)[-MOST_ITEMS // 4 :]
            held, dropped = [kept], dropped + count - len(kept)
    symbols.chunks = itertools.chain(held, symbols.chunks)
    return link, dropped
