# SPDX-License-Identifier: GPL-3.0-or-later
"""Find the sync word and the outer code in decoded bits."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from .._arrays import Bits
from ..link import Link, link_around, link_core
from .idle import are_idle

ASM_BITS = 32
KNOWN_SYNC_WORDS = dict.fromkeys(
    link.marker for link in map(Link.named, Link.names()) if 4 * len(link.marker) == ASM_BITS
)
CODEWORD_BYTES, MOST_INTERLEAVE = 255, 8
SHORTEST_CODEBLOCK = 17  # bytes: one of payload, and the least parity
LONGEST_CODEBLOCK = MOST_INTERLEAVE * CODEWORD_BYTES
LONGEST_PAYLOAD = 1 << 16  # as `Link` allows with no outer code
FEWEST_BUSY_BITS = 160  # a header and the least parity give more, and a sync word alone fewer
SHORTEST_SYNC_WORD, LONGEST_SYNC_WORD = 16, 64  # bits, as `Link` allows

# An unknown sync word is sought as a word that recurs at one spacing.
RECURRING_BITS = (24, 16)
COMMONEST_WORDS = 300  # of each length, that are examined
SHORTEST_SPACING = 64  # bits; idle patterns recur more densely
BETTER_RECURRENCE = 1.3  # a word must recur this much more often to displace a commoner one
BITS_BEFORE, BITS_AFTER = 64, 128  # the neighbourhood in which the constant bits are sought
CONSTANT_BIAS = 0.35  # a bit is constant if its mean is this far from a half
LONGEST_CONSTANT_RUN = 96  # bits, within which the sync word must end
FEWEST_UNCHECKED_FRAMES = 4  # in a row, for a word that no outer code confirms

Positions = NDArray[np.int64]


def _words(bits: Bits, size: int) -> NDArray[np.int64]:
    """Return the word of `size` bits that starts at each position."""
    words = np.zeros(max(0, len(bits) - size + 1), np.int64)
    for index in range(size):
        words = words << 1 | bits[index : index + len(words)]
    return words


def _usual_spacing(positions: Positions) -> tuple[int, int]:
    """Return the commonest distance from one position to the next, and how often it comes."""
    distances, counts = np.unique(np.diff(positions), return_counts=True)
    return (int(distances[counts.argmax()]), int(counts.max())) if len(counts) else (0, 0)


def _recurring_positions(bits: Bits) -> Positions:
    """Return the positions of the word that comes most often at one spacing."""
    best, is_idle = np.zeros(0, np.int64), are_idle(bits)
    for size in RECURRING_BITS:
        words = _words(bits, size)
        distinct, counts = np.unique(words[~is_idle[: len(words)]], return_counts=True)
        for word in distinct[np.argsort(-counts, kind="stable")[:COMMONEST_WORDS]]:
            positions = np.flatnonzero(words == word)
            positions = positions[~is_idle[positions]]
            spacing, times = _usual_spacing(positions)
            needed = max(1, BETTER_RECURRENCE * _usual_spacing(best)[1])
            if spacing >= SHORTEST_SPACING and times > needed:
                best = positions
    spacing = _usual_spacing(best)[0]
    return best[np.isin(best + spacing, best)]


def _constant_run(bits: Bits, positions: Positions) -> tuple[range, Bits]:
    """Return the offsets round these positions at which the bits hardly vary, and those bits."""
    offsets = np.arange(-BITS_BEFORE, BITS_AFTER)
    means = bits[(positions[:, None] + offsets).clip(0, len(bits) - 1)].mean(axis=0)
    varying = offsets[np.abs(means - 0.5) < CONSTANT_BIAS]
    first = varying[varying < 0].max(initial=-BITS_BEFORE - 1) + 1
    end = varying[varying >= 0].min(initial=BITS_AFTER)
    return range(first, end), (means[first + BITS_BEFORE : end + BITS_BEFORE] > 0.5).astype(
        np.uint8
    )


def _hex(bits: Bits) -> str:
    return f"{int(''.join(map(str, bits)), 2):0{len(bits) // 4}x}"


def _outer_code(
    base: Link, bits: Bits, starts: Positions, sizes: list[int], flip: int = 0
) -> Link | None:
    """Find Reed-Solomon settings that pass a codeblock at one of `starts`, inverted if `flip`."""
    for start in starts:
        data = np.packbits(bits[start : start + 8 * LONGEST_CODEBLOCK] ^ np.uint8(flip))
        if found := link_core(base).guess_outer_code(data, sizes):
            return link_around(found)
    return None


def _busy_sample(bits: Bits, positions: Positions, size: int, count: int) -> Positions:
    """Pick `count` positions at even steps, among those whose next `size` bytes are not idle."""
    counts = np.cumsum(np.pad(~are_idle(bits), (1, 8 * size)))
    busy = positions[counts[positions + 8 * size] - counts[positions] >= FEWEST_BUSY_BITS]
    positions = busy if len(busy) else positions
    chosen = np.unique(np.linspace(0, len(positions) - 1, count + 2)[1:-1].astype(int))
    return np.asarray(positions[chosen])


def links_with_known_sync_word(base: Link, bits: Bits) -> Iterator[Link]:
    """Yield the links like `base` that may have sent these bits, the ones with a check first."""
    words = _words(bits, ASM_BITS)
    for marker in KNOWN_SYNC_WORDS:
        positions = np.flatnonzero(words == int(marker, 16))
        if len(positions) == 0:
            continue
        marked, (spacing, times) = base.replace(marker=marker), _usual_spacing(positions)
        room = (spacing - ASM_BITS) // 8 if times > 1 else LONGEST_CODEBLOCK
        sizes = list(range(SHORTEST_CODEBLOCK, min(room, LONGEST_CODEBLOCK) + 1))
        starts = _busy_sample(bits, positions + ASM_BITS, max(sizes, default=1), 4)
        if link := _outer_code(marked, bits, starts, sizes):
            yield link
        if times > 1 and 1 <= room <= LONGEST_PAYLOAD:  # with no outer code, a frame fills the room
            yield marked.replace(parity=0, frame_bytes=room, randomiser=None)


def _codeblock_sizes(spacing: int) -> list[int]:
    """List the likely sizes in bytes: all that a sync word leaves, or full-length codewords."""
    lengths = range(SHORTEST_SYNC_WORD, LONGEST_SYNC_WORD + 1, 8)
    sizes = {(spacing - length) // 8 for length in lengths}
    sizes |= set(range(CODEWORD_BYTES, spacing // 8 + 1, CODEWORD_BYTES))
    return sorted(size for size in sizes if SHORTEST_CODEBLOCK <= size <= LONGEST_CODEBLOCK)


def links_with_other_sync_word(base: Link, bits: Bits) -> Iterator[Link]:
    """Yield the links like `base` whose outer code confirms a word that recurs in these bits."""
    positions = _recurring_positions(bits)
    if len(positions) < 2:
        return
    spacing = _usual_spacing(np.union1d(positions, positions + _usual_spacing(positions)[0]))[0]
    if not (sizes := _codeblock_sizes(spacing)):
        return
    run, constant = _constant_run(bits, positions)
    (first,) = _busy_sample(bits, positions, sizes[-1], 1) + run[0]
    # A constant header follows many sync words, so only Reed-Solomon can tell where one ends.
    for end in range(SHORTEST_SYNC_WORD, min(len(run), LONGEST_CONSTANT_RUN) + 1):
        for flip in 0, 1:
            if link := _outer_code(base, bits, np.array([first + end]), sizes, flip):
                size = link.payload_sizes[0] + link.parity * link.interleave
                length = min(end, spacing - 8 * size, LONGEST_SYNC_WORD) // 4 * 4
                if length >= SHORTEST_SYNC_WORD:
                    marker = _hex(constant[end - length : end] ^ np.uint8(flip))
                    if len(set(marker)) > 1:
                        yield link.replace(marker=marker)


def with_unchecked_sync_word(base: Link, bits: Bits) -> tuple[int, list[Link]]:
    """Return how often a word recurs, and the links with no outer code whose sync word it may be.

    Nothing proves where such a word ends, or its polarity. A known link's word is preferred.
    """
    positions = _recurring_positions(bits)
    spacing, times = _usual_spacing(positions)
    if times < FEWEST_UNCHECKED_FRAMES:
        return 0, []
    run, constant = _constant_run(bits, positions)
    length = min(len(run), ASM_BITS) // 4 * 4
    length -= 4 * ((spacing - length) % 8 != 0)
    size, rest = divmod(spacing - length, 8)
    is_word = length >= SHORTEST_SYNC_WORD and len(run) <= LONGEST_CONSTANT_RUN
    if not is_word or rest or not len(run) < 4 * size <= 4 * LONGEST_PAYLOAD:
        return 0, []
    known = {Link.named(name).marker for name in Link.names()}
    starts = range(len(run) - length + 1)
    words = [_hex(constant[at : at + length] ^ np.uint8(flip)) for at in starts for flip in (0, 1)]
    marker = next((word for word in words if word in known), words[0])
    bare = base.replace(parity=0, frame_bytes=size, randomiser=None)
    return times, [bare.replace(marker=marker)] if len(set(marker)) > 1 else []
