# SPDX-License-Identifier: GPL-3.0-or-later
"""Find the link that unknown symbols were sent over."""

import contextlib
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
from ..link.framings import framing_of
from ..waveform.derotator import straightened
from .codes import MODULATIONS, SHORT_WINDOW, Match, noise_explains, search_real
from .idle import count_busy, idle_test, shows_data
from .modulation import real_values
from .noise import DOUBTFUL_ITEMS, sift
from .randomiser import with_likeliest_randomiser
from .sync_words import (
    BETTER_RECURRENCE,
    CODEWORD_BYTES,
    MOST_INTERLEAVE,
    links_with_known_sync_word,
    links_with_other_sync_word,
    with_unchecked_sync_word,
)

MOST_BITS = 1 << 19  # decoded bits that are searched
LONGEST_PADDING = 1 << 14  # bits, as in a frame of eight codewords
MOST_SPACING_ERROR = 4  # values, which puncturing and a slip can explain
MOST_TRIAL_LINKS = 8  # that are decoded for one alignment
# Noise has a kurtosis of 3, and a signal that Reed-Solomon alone can correct has under 1.6.
UNCODED_KURTOSIS, UNCODED_PIECE = 2.0, 2048
WEAK_EBN0_DB = 2.5  # at rate 1/2, the CCSDS Reed-Solomon code passes nearly every frame above this

# Links that share their codes pass each other's frames, and only the sync word tells them apart.
SYNC_ERROR_SHARE, UNSYNCED_WEIGHT = 0.2, 0.1
MOST_OF_IT = 0.5  # the share of a signal that leaves no room for a better link
METOP = Link.named("metop_ahrpt")
METOP_AS_STREAM = METOP.replace(framing="stream")  # no receiver can tell the two apart

UNCHECKED_SYNC_WORD = "the sync word's length and polarity are a guess"


class Trial(NamedTuple):
    """A link, and the frames that it gives."""

    link: Link
    frames: list[Frame]
    proofs: list[Frame]
    """Those that are checked and carry data. An idle pattern passes under many links."""
    caveat: str | None = None

    @property
    def payloads(self) -> list[bytes]:
        """Those of its frames."""
        return [frame.payload for frame in self.frames]

    def span_of(self, frame: Frame) -> float:
        """The soft values that a frame takes up."""
        return 8 * len(frame.payload) / self.link.rate

    @property
    def explained(self) -> float:
        """The soft values in its checked frames, if one of those proves the link."""
        most_errors = SYNC_ERROR_SHARE * 4 * len(self.link.marker)
        return sum(
            self.span_of(frame) * (1 if frame.marker_errors <= most_errors else UNSYNCED_WEIGHT)
            for frame in (self.frames if self.proofs else [])
            if frame.checked
        )

    def share_of(self, items: NDArray[Any]) -> float:
        """The part of these items that it explains."""
        has_pairs = items.dtype.kind == "c" and self.link.modulation != "bpsk"
        return self.explained / len(items) / (1 + has_pairs)


class FoundLink(NamedTuple):
    """A link, and how far the symbols settle it."""

    link: Link
    caveat: str | None = None
    """What is only a guess, in words."""
    is_weak: bool = False
    """No outer code was found, but the signal is so weak that one would have failed."""
    others: tuple[Link, ...] = ()
    """Links that explain less, but whose frames checked where this one gave none."""
    frames: int = 0
    """How many show it."""


def _trial(link: Link, items: NDArray[Any], effort: str = "none") -> Trial:
    frames, is_idle = frames_under(link, items, effort), idle_test(link)
    return Trial(link, frames, [one for one in frames if one.checked and not is_idle(one.payload)])


def _proven(links: Iterable[Link], items: NDArray[Any], effort: str, enough: float) -> list[Trial]:
    """Try the links in turn, until one explains more than the share `enough` of the items."""
    trials = []
    for link in links:
        # A BPSK decoder reads only I.
        has_two_axes = items.dtype.kind == "c" and link.modulation == "bpsk"
        for axis in (items, items.imag.copy()) if has_two_axes else (items,):
            if (trial := _trial(link, axis, effort)).proofs:
                trials.append(trial)
                if trial.share_of(items) > enough:
                    return trials
    return trials


def _near_lock(bits: Bits, decoder: AutoDecoder) -> Bits:
    """Cut out long noise. A run of zeros also loses the lock, and must keep its length."""
    is_kept, changes = np.zeros(len(bits), bool), decoder.take_changes()
    ends = [change.output_index for change in changes[1:]] + [len(bits)]
    for change, end in zip(changes, ends, strict=False):
        if change.locked:
            is_kept[max(0, change.output_index - LONGEST_PADDING) : end + LONGEST_PADDING] = True
    return np.asarray(bits[is_kept])


def _decodings(match: Match, values: NDArray[Any], modulation: str) -> Iterator[tuple[Link, Bits]]:
    """Yield the bits under each alignment that fits, without NRZ-M and with it."""
    decoder = AutoDecoder(match.code, modulation=modulation)
    choice = others = 0
    while choice <= others:
        decoder.choose(choice)
        pieces = []
        for first in range(0, len(values), SHORT_WINDOW):
            pieces.append(decoder.push(values[first : first + SHORT_WINDOW]))
            others = max(others, match.ambiguities, len(decoder.ambiguities()))
        bits = _near_lock(np.concatenate([*pieces, decoder.flush()]), decoder)[:MOST_BITS]
        yield Link(match.code, modulation=modulation), bits
        yield Link(match.code, modulation=modulation, differential=True), bits[1:] ^ bits[:-1]
        choice += 1


def _best_of(links: Iterable[Link], values: NDArray[Any]) -> Trial | None:
    """Return the link that gives the most checked frames, with the fewest corrections."""

    def merit(trial: Trial) -> tuple[int, int]:
        # A sync word that is a byte out of place loses frames, or needs corrections.
        return len(trial.proofs), -sum(frame.corrected_bytes for frame in trial.proofs)

    trials = [_trial(link, values) for link in itertools.islice(links, MOST_TRIAL_LINKS)]
    bare = next(filter(_holds_without_check, trials), None)
    best = max((trial for trial in trials if trial.proofs), key=merit, default=bare)
    if bare and best and _leaves_doubt(best, bare.link.payload_sizes[0]):
        return bare._replace(caveat=f"Reed-Solomon passes its frames with {best.link.flags()}")
    return best


def _holds_without_check(trial: Trial) -> bool:
    """Whether a link with no check gives frames of data, most of which follow one another."""
    link, frames = trial.link, trial.frames
    if link.parity or len(frames) < 2:
        return False
    length = (4 * len(link.marker) + 8 * link.payload_sizes[0]) / link.rate
    abuts = np.abs(np.diff([frame.offset for frame in frames]) - length) < MOST_SPACING_ERROR
    is_synced = np.median([frame.marker_errors for frame in frames]) == 0
    return bool(is_synced and abuts.mean() >= 0.5) and shows_data(link, trial.payloads)


def _leaves_doubt(trial: Trial, room: int) -> bool:
    """Whether an outer code drops the last bytes of each frame, and few frames of data show it."""
    link = trial.link
    spare = room - link.payload_sizes[0] - link.parity * link.interleave
    return 0 < spare < link.interleave and count_busy([one.payload for one in trial.proofs]) < 2


def _search_framing(match: Match, values: NDArray[Any], modulations: list[str]) -> Trial | None:
    """Find the sync word and the outer code, given the inner code.

    A wrong alignment of a punctured code can add a periodic pattern to the message, which
    Reed-Solomon passes. So the known sync words are sought in every alignment before any other.
    """
    simplest: list[tuple[Link, Bits]] = []
    for modulation in modulations:
        for base, bits in _decodings(match, values, modulation):
            simplest = [*simplest, (base, bits)][:2]
            if trial := _best_of(links_with_known_sync_word(base, bits), values):
                return trial
    for base, bits in simplest:
        if trial := _best_of(links_with_other_sync_word(base, bits), values):
            return trial
    # NRZ-M splits a sync word's repeats between two polarities, until it is undone.
    plain, nrzm = (with_unchecked_sync_word(base, bits) for base, bits in simplest)
    _, links = nrzm if nrzm[0] > BETTER_RECURRENCE * plain[0] else plain
    # A periodic signal fits some code in part, and then any word of it recurs.
    trial = _best_of(links, values) if noise_explains(match.channel_error_rate, values) else None
    is_known = trial and trial.link.marker in {one.marker for one in _named_links()}
    return trial._replace(caveat=UNCHECKED_SYNC_WORD) if trial and not is_known else trial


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
    for search in links_with_known_sync_word, links_with_other_sync_word:
        for reading in readings:
            if trial := _best_of((link for link in search(*reading) if link.parity), values):
                return trial
    return None


def _trial_of_code(
    items: NDArray[Any], matches: list[Match] | None, is_blind: bool
) -> Trial | None:
    real = real_values("complex" if items.dtype.kind == "c" else "float", iter([items]), None, [])
    values = np.concatenate(list(real.chunks))
    if matches is None:
        matches = search_real(real._replace(chunks=iter([values])), is_blind=is_blind)
    trial = None
    if matches:
        first = MODULATIONS.index(matches[0].modulation)
        last = max(first, MODULATIONS.index(real.widest_modulation))
        with contextlib.suppress(ValueError):  # the code hides every sync word
            trial = _search_framing(matches[0], values, MODULATIONS[first : last + 1])
    # The randomiser's own sequence fits some codes, so padding may feign an inner one.
    is_sure = trial and trial.proofs and matches[0].names
    return trial if is_sure else _search_uncoded(values) or trial


def _full_length_links(bare: Link) -> Iterator[Link]:
    """Yield the RS(255,223) links whose codeblock is the frame of `bare`, which has no parity."""
    depth, rest = divmod(bare.payload_sizes[0], CODEWORD_BYTES)
    for basis in ("dual", "conventional") if depth <= MOST_INTERLEAVE and not rest else ():
        yield bare.replace(
            parity=32, interleave=depth, frame_bytes=None, basis=basis, randomiser=255
        )


def _is_weak(trial: Trial) -> bool:
    limit = WEAK_EBN0_DB + 10 * math.log10(max(1, 2 * trial.link.rate))
    level = np.median([frame.ebn0_db for frame in trial.frames]).item()
    return not trial.link.parity and level < limit


@functools.cache
def _named_links() -> list[Link]:
    # Terra's frames check under the plain link too, so only its payloads can show it.
    links = (one for one in map(Link.named, Link.names()) if not framing_of(one).clear_bytes)
    return list(dict.fromkeys(METOP_AS_STREAM if one == METOP else one for one in links))


def _recoverable_links() -> list[Link]:
    return [one for one in _named_links() if framing_of(one).recovers_alone]


def search_link(items: NDArray[Any], matches: list[Match] | None = None) -> FoundLink | None:
    """Identify the link of float32 or complex64 `items`, given their code's `matches` if known."""
    straight = straightened(items) if items.dtype.kind == "c" else None
    found = None if straight is None else _search_sifted(straight, matches or None)
    return found or _search_sifted(items, matches)


def _search_sifted(items: NDArray[Any], matches: list[Match] | None) -> FoundLink | None:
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
    return has_locked or bool(_proven(short, doubtful, "full", 0))


def _search_signal(items: NDArray[Any], matches: list[Match] | None) -> FoundLink | None:
    named = _named_links()
    # A QPSK link also checks on a BPSK signal, so most are left to the search of the code.
    distinct = [
        one
        for one in named
        if one.modulation == "bpsk" or not framing_of(one).is_plain or one.basis != "dual"
    ]
    trials = _proven(distinct, items, "none", MOST_OF_IT)
    if not any(trial.share_of(items) > MOST_OF_IT for trial in trials):
        trials += filter(None, [_trial_of_code(items, matches, is_blind=not trials)])
    # Recovery is slow under wrong settings, so it comes last.
    if all(map(_is_weak, trials)):
        links = _recoverable_links()
        links += _full_length_links(trials[0].link) if trials else []
        trials += _proven(links, items, "full", 0)
    # Zeros with no randomiser give the search for the code nothing to lock on.
    bare = (_trial(link, items) for link in named if not link.parity)
    if not (trials := trials or list(filter(_holds_without_check, bare))):
        return None
    best = max(trials, key=lambda trial: trial.explained)
    link, caveat = with_likeliest_randomiser(best.link, best.payloads)
    caveat = "; ".join(filter(None, [best.caveat, caveat])) or None
    others = dict.fromkeys(trial.link for trial in trials if _adds_to(trial, best))
    link = METOP if link == METOP_AS_STREAM else link
    return FoundLink(link, caveat, _is_weak(best), tuple(others), len(best.proofs or best.frames))


def _adds_to(trial: Trial, best: Trial) -> bool:
    """Whether it has a proof away from the best link's frames, and not a second reading of one."""
    taken = np.array([frame.offset for frame in best.frames])
    reach = best.span_of(best.frames[0])
    return any(np.abs(taken - frame.offset).min() >= reach for frame in trial.proofs)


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
        The link, or None if none was found. Unless its `parity` is 0, at least one frame that
        carries data has passed the Reed-Solomon check under it. Of several links, it is the one
        whose frames fill most of the signal.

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
