# SPDX-License-Identifier: GPL-3.0-or-later
"""Find the link that unknown symbols were sent over."""

import functools
import itertools
import math
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _arguments
from .._arrays import Bits, as_values, centred, numbers
from ..coders.streams import AutoDecoder
from ..link import Frame, Link, frames_under
from .codes import MODULATIONS, SHORT_WINDOW, Match, search_real
from .modulation import real_values
from .noise import DOUBTFUL_ITEMS, sift
from .randomiser import with_likeliest_randomiser
from .sync_words import (
    BETTER_RECURRENCE,
    CODEWORD_BYTES,
    MOST_INTERLEAVE,
    links_with_ccsds_asm,
    links_with_other_sync_word,
    with_unchecked_sync_word,
)

MOST_BITS = 1 << 19  # decoded bits that are searched
MOST_TRIAL_LINKS = 8  # that are decoded for one alignment
# Noise has a kurtosis of 3, and a signal that Reed-Solomon alone can correct has under 1.6.
UNCODED_KURTOSIS, UNCODED_PIECE = 2.0, 2048
WEAK_EBN0_DB = 2.5  # at rate 1/2, the CCSDS Reed-Solomon code passes nearly every frame above this

UNCHECKED_SYNC_WORD = "the sync word's length and polarity are a guess"

Trial = tuple[Link, list[Frame]]
"""A link, and the frames that it gives."""


class FoundLink(NamedTuple):
    """A link, and how far the symbols settle it."""

    link: Link
    caveat: str | None = None
    """What is only a guess, in words."""
    is_weak: bool = False
    """No outer code was found, but the signal is so weak that one would have failed."""


def _first_that_checks(links: Iterable[Link], items: NDArray[Any], effort: str) -> Trial | None:
    """Return the first link under which a frame passes its Reed-Solomon or CRC check."""
    for link in links:
        # A BPSK decoder reads only I.
        has_two_axes = items.dtype.kind == "c" and link.modulation == "bpsk"
        for axis in (items, items.imag.copy()) if has_two_axes else (items,):
            frames = frames_under(link, axis, effort)
            # A constant passes under any settings.
            if frames := [one for one in frames if one.checked and len(set(one.payload)) > 1]:
                return link, frames
    return None


def _decodings(match: Match, values: NDArray[Any], modulation: str) -> Iterator[tuple[Link, Bits]]:
    """Yield the bits under each alignment that fits, without NRZ-M and with it."""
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
    """Return the link that gives the most checked frames, with the fewest corrections."""

    def merit(trial: Trial) -> tuple[int, int]:
        # A sync word that is a byte out of place loses frames, or needs corrections.
        checked = [frame for frame in trial[1] if frame.checked]
        return len(checked), -sum(frame.corrected_bytes for frame in checked)

    trials = [
        (link, frames_under(link, values)) for link in itertools.islice(links, MOST_TRIAL_LINKS)
    ]
    usable = [one for one in trials if (merit(one)[0] if one[0].parity else len(one[1]) > 1)]
    return max(usable, key=merit, default=None)


def _search_framing(match: Match, values: NDArray[Any], modulations: list[str]) -> Trial | None:
    """Find the sync word and the outer code, given the inner code.

    A wrong alignment of a punctured code can add a periodic pattern to the message, which
    Reed-Solomon passes. So the CCSDS sync word is sought in every alignment before any other is.
    """
    simplest: list[tuple[Link, Bits]] = []
    for modulation in modulations:
        for base, bits in _decodings(match, values, modulation):
            simplest = [*simplest, (base, bits)][:2]
            if trial := _best_of(links_with_ccsds_asm(base, bits), values):
                return trial
    for base, bits in simplest:
        if trial := _best_of(links_with_other_sync_word(base, bits), values):
            return trial
    # NRZ-M splits a sync word's repeats between two polarities, until it is undone.
    plain, nrzm = (with_unchecked_sync_word(base, bits) for base, bits in simplest)
    _, links = nrzm if nrzm[0] > BETTER_RECURRENCE * plain[0] else plain
    return _best_of(links, values)


def _has_two_levels(values: NDArray[Any]) -> bool:
    squares = np.square(np.nan_to_num(values, posinf=0, neginf=0), dtype=float)
    return bool(np.mean(squares**2) < UNCODED_KURTOSIS * squares.mean() ** 2)


def _search_uncoded(values: NDArray[Any]) -> Trial | None:
    """Find the sync word and the Reed-Solomon code of a link with no inner code."""
    pieces = np.array_split(values, math.ceil(len(values) / UNCODED_PIECE))
    if not any(map(_has_two_levels, pieces)):
        return None
    base, bits = Link("none"), (values[:MOST_BITS] > 0).astype(np.uint8)
    readings = [
        (base, bits),
        (base, 1 - bits),
        (base.replace(differential=True), bits[1:] ^ bits[:-1]),
    ]
    for search in links_with_ccsds_asm, links_with_other_sync_word:
        for reading in readings:
            if trial := _best_of((link for link in search(*reading) if link.parity), values):
                return trial
    return None


def _trial_of_code(items: NDArray[Any], matches: list[Match] | None) -> Trial | None:
    real = real_values("complex" if items.dtype.kind == "c" else "float", iter([items]), None, [])
    values = np.concatenate(list(real.chunks))
    if matches is None:
        matches = search_real(real._replace(chunks=iter([values])))
    if not matches:
        return _search_uncoded(values)
    first = MODULATIONS.index(matches[0].modulation)
    modulations = MODULATIONS[first : max(first, MODULATIONS.index(real.widest_modulation)) + 1]
    try:
        return _search_framing(matches[0], values, modulations)
    except ValueError:  # the code hides every sync word
        return None


def _full_length_links(bare: Link) -> Iterator[Link]:
    """Yield the RS(255,223) links whose codeblock is the frame of `bare`, which has no parity."""
    depth, rest = divmod(bare.payload_sizes[0], CODEWORD_BYTES)
    for basis in ("dual", "conventional") if depth <= MOST_INTERLEAVE and not rest else ():
        yield bare.replace(
            parity=32, interleave=depth, frame_bytes=None, basis=basis, randomiser=255
        )


def _is_weak(link: Link, frames: list[Frame]) -> bool:
    limit = WEAK_EBN0_DB + 10 * math.log10(max(1, 2 * link.rate))
    return not link.parity and np.median([frame.ebn0_db for frame in frames]).item() < limit


@functools.cache
def _named_links() -> list[Link]:
    # Terra's frames check under the plain link too, so only its payloads can show it.
    return [one for one in dict.fromkeys(map(Link.named, Link.names())) if one.framing != "terra"]


def _recoverable_links() -> list[Link]:
    # The recovery of DVB-S needs a good packet to start from, and FengYun-3 has none.
    return [one for one in _named_links() if one.framing not in ("dvb_s", "fengyun3")]


def search_link(items: NDArray[Any], matches: list[Match] | None = None) -> FoundLink | None:
    """Identify the link of float32 or complex64 `items`, given their code's `matches` if known."""
    span, doubtful = sift(items)
    if len(items[span]) and (found := _search_signal(items[span], matches)):
        return found
    is_missed = len(items[span]) < len(items) and (matches or _shows_a_link(doubtful))
    return _search_signal(items, matches) if is_missed else None


def _shows_a_link(doubtful: NDArray[Any]) -> bool:
    """Whether the commonest code locks on what `sift` left in doubt, or a short frame checks."""
    decoder = AutoDecoder("ccsds", modulation="oqpsk", squelch=True)
    has_locked = len(decoder.push(doubtful.view(np.float32))) + len(decoder.flush()) > 0
    short = (
        one
        for one in _recoverable_links()
        if 8 * min(one.payload_sizes) / one.rate < DOUBTFUL_ITEMS
    )
    return has_locked or _first_that_checks(short, doubtful, "full") is not None


def _search_signal(items: NDArray[Any], matches: list[Match] | None) -> FoundLink | None:
    named = _named_links()
    # A QPSK link also checks on a BPSK signal, so most are left to the search of the code.
    distinct = [
        one
        for one in named
        if one.modulation == "bpsk" or one.framing != "stream" or one.basis != "dual"
    ]
    trial = _first_that_checks(distinct, items, "none") or _trial_of_code(items, matches)
    # Recovery is slow under wrong settings, so it comes last.
    if trial is None or _is_weak(*trial):
        links = _recoverable_links()
        links += _full_length_links(trial[0]) if trial else []
        trial = _first_that_checks(links, items, "full") or trial
    if trial is None:
        return None
    link, caveat = with_likeliest_randomiser(trial[0], [frame.payload for frame in trial[1]])
    if not link.parity and link.marker not in {one.marker for one in named}:
        caveat = "; ".join(filter(None, [UNCHECKED_SYNC_WORD, caveat]))
    return FoundLink(link, caveat, _is_weak(*trial))


def identify_link(values: ArrayLike, input: str = "float", soft_bits: int = 8) -> Link | None:
    """Find the link of unknown symbols: its code, sync word, randomiser and outer code.

    Parameters
    ----------
    values
        The received symbols.
    input
        Their kind: "float", "int8", "uint8", "hard" or "complex".
    soft_bits
        The width of "uint8" levels.

    Returns
    -------
    Link or None
        The link, or None if none was found. Unless its `parity` is 0, at least one frame has
        passed the Reed-Solomon check under it.

    Warns
    -----
    UserWarning
        If the randomiser is a guess, because neither Reed-Solomon nor the payloads show it, or if
        no outer code confirms an unknown sync word.

    Examples
    --------
    >>> identify_link(Link.named("by70_1").encode([bytes(range(114))] * 2), "hard").name
    'by70_1'
    """
    _arguments.input_kind(input, soft_bits)
    items = centred(as_values(numbers("values", values, 1), input), input, soft_bits)
    found = search_link(items) if len(items) else None
    if found and found.caveat:
        _arguments.warn([found.caveat])
    return found.link if found else None
