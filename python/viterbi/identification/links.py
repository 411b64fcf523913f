# SPDX-License-Identifier: GPL-3.0-or-later
"""Find the link that unknown symbols were sent over."""

import itertools
import math
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _arguments, _native
from .._arrays import Bits, as_values, centred, numbers
from ..coders.streams import AutoDecoder
from ..link import Frame, Link, link_around, link_core
from .codes import MODULATIONS, SHORT_WINDOW, Match, search
from .modulation import real_values
from .randomiser import with_likeliest_randomiser

USUAL_MARKER = 0x1ACFFC1D
WORD = 24  # bits that must recur, for a marker that is not known
LONGEST_BLOCK = 8 * 255
MOST_BITS = 1 << 19
WEAK_EBN0_DB = 2.5  # at rate 1/2, the CCSDS Reed-Solomon code passes nearly every frame above this

Places = NDArray[np.int64]
Trial = tuple[Link, list[Frame]]
"""A link, and the frames that it gives."""


class FoundLink(NamedTuple):
    """A link, and how far the symbols settle it."""

    link: Link
    doubt: str | None = None
    """What is only a guess, in words."""
    is_weak: bool = False
    """No outer code was found, but the signal is so weak that one would have failed."""


def _frames_under(link: Link, items: NDArray[Any], effort: str = "none") -> list[Frame]:
    """Without the warnings that wrong settings draw."""
    input = "complex" if items.dtype.kind == "c" else "float"
    decoder = _native.LinkDecoder(link_core(link), _arguments.link_options(input, 8, effort))
    return [Frame(*one.fields()) for one in decoder.push(items) + decoder.flush()]


def _first_proved(links: Iterable[Link], items: NDArray[Any], effort: str) -> Trial | None:
    for link in links:
        # A BPSK decoder reads only I.
        has_two_axes = items.dtype.kind == "c" and link.modulation == "bpsk"
        for axis in (items, items.imag.copy()) if has_two_axes else (items,):
            frames = _frames_under(link, axis, effort)
            # A constant passes under any settings.
            if frames := [one for one in frames if one.checked and len(set(one.payload)) > 1]:
                return link, frames
    return None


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
    if times > 1 and 1 <= room <= 65536:  # with no outer code, a frame fills the room
        yield base.replace(parity=0, frame_bytes=room, randomiser=None)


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


def _decodings(match: Match, values: NDArray[Any], modulation: str) -> Iterator[tuple[Link, Bits]]:
    """The bits under each alignment that fits, without NRZ-M and with it."""
    decoder = AutoDecoder(match.code, modulation=modulation, squelch=True)
    choice = others = 0
    while choice <= others:
        decoder.choose(choice)
        pieces = []
        for first in range(0, len(values), SHORT_WINDOW):
            pieces.append(decoder.push(values[first : first + SHORT_WINDOW]))
            others = max(others, match.ambiguities, len(decoder.ambiguities()))
        bits = np.concatenate([*pieces, decoder.flush()])[:MOST_BITS]
        yield Link(match.code, modulation=modulation), bits
        yield Link(match.code, modulation=modulation, differential=True), bits[1:] ^ bits[:-1]
        choice += 1


def _best_of(links: Iterable[Link], values: NDArray[Any]) -> Trial | None:
    def merit(trial: Trial) -> tuple[int, int]:
        """A marker that is a byte out of place loses frames, or needs corrections."""
        checked = [frame for frame in trial[1] if frame.checked]
        return len(checked), -sum(frame.corrected_bytes for frame in checked)

    trials = [(link, _frames_under(link, values)) for link in itertools.islice(links, 8)]
    usable = [one for one in trials if (merit(one)[0] if one[0].parity else len(one[1]) > 1)]
    return max(usable, key=merit, default=None)


def _guessed(match: Match, values: NDArray[Any], modulations: list[str]) -> Trial | None:
    """A wrong alignment of a punctured code can add a periodic pattern to the message, which
    Reed-Solomon passes. So the usual marker is sought in every alignment before any other is.
    """
    plainest: list[tuple[Link, Bits]] = []
    for modulation in modulations:
        for base, bits in _decodings(match, values, modulation):
            plainest = [*plainest, (base, bits)][:2]
            if trial := _best_of(_behind_usual_marker(base, bits), values):
                return trial
    for base, bits in plainest:
        if trial := _best_of(_behind_other_marker(base, bits), values):
            return trial
    return None


def _trial_of_code(items: NDArray[Any], matches: list[Match] | None) -> Trial | None:
    keyed = real_values("complex" if items.dtype.kind == "c" else "float", iter([items]), None, [])
    values = np.concatenate(list(keyed.chunks))
    widest = "bpsk" if keyed.modulation == "bpsk" else "oqpsk"
    if matches is None:
        matches = search([values], widest, "qpsk" if keyed.modulation == "qpsk" else "bpsk")
    if not matches:
        return None
    first = MODULATIONS.index(matches[0].modulation)
    modulations = MODULATIONS[first : max(first, MODULATIONS.index(widest)) + 1]
    try:
        return _guessed(matches[0], values, modulations)
    except ValueError:  # the code hides every marker
        return None


def _full_length_links(bare: Link) -> Iterator[Link]:
    """Those with RS(255,223) whose codeblock is the frame of this link, which has no parity."""
    depth, rest = divmod(bare.payload_sizes[0], 255)
    for basis in ("dual", "conventional") if depth <= 8 and not rest else ():
        yield bare.replace(
            parity=32, interleave=depth, frame_bytes=None, basis=basis, randomiser=255
        )


def _is_weak(link: Link, frames: list[Frame]) -> bool:
    limit = WEAK_EBN0_DB + 10 * math.log10(max(1, 2 * link.rate))
    return not link.parity and np.median([frame.ebn0_db for frame in frames]).item() < limit


def link_of_items(items: NDArray[Any], matches: list[Match] | None = None) -> FoundLink | None:
    """As `identify_link`, for `items` of float32 or complex64, and their `matches` if known."""
    named = [Link.named(name) for name in Link.names()]
    trial = _first_proved(named, items, "none") or _trial_of_code(items, matches)
    # Recovery is slow under wrong settings, so it comes last.
    if trial is None:
        trial = _first_proved(named, items, "full")
    elif _is_weak(*trial):
        trial = _first_proved([*named, *_full_length_links(trial[0])], items, "full") or trial
    if trial is None:
        return None
    link, doubt = with_likeliest_randomiser(trial[0], [frame.payload for frame in trial[1]])
    return FoundLink(link, doubt, _is_weak(*trial))


def identify_link(values: ArrayLike, input: str = "float", soft_bits: int = 8) -> Link | None:
    """The link of these symbols, or None. Reed-Solomon proves it, unless its `parity` is 0.

    It warns if the randomiser is a guess, as it is when neither Reed-Solomon nor the payloads tell.

    Parameters
    ----------
    values
        The received symbols.
    input
        Their kind: "float", "int8", "uint8", "hard" or "complex".
    soft_bits
        The width of "uint8" levels.

    Examples
    --------
    >>> identify_link(Link.named("by70_1").encode([bytes(range(114))] * 2), "hard").name
    'by70_1'
    """
    _arguments.input_kind(input, soft_bits)
    items = centred(as_values(numbers("values", values, 1), input), input, soft_bits)
    found = link_of_items(items) if len(items) else None
    if found and found.doubt:
        _arguments.warn([found.doubt])
    return found.link if found else None
