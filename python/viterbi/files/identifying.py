# SPDX-License-Identifier: GPL-3.0-or-later
"""Find the code and the link of a file or a pipe, in constant memory."""

import itertools
import time
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._arrays import centred
from ..identification.codes import MODULATIONS, Match, search
from ..identification.links import FoundLink, link_of_items
from ..identification.modulation import real_values
from .coding import with_progress
from .source import Place
from .symbols import Symbols, read_received

FEWEST_ITEMS, MOST_ITEMS = 1 << 18, 1 << 22  # for one try; Meteor's interleaver needs 1.3 million


def identify_file(
    source: Place,
    *,
    format: str | None = None,
    soft_bits: int | None = None,
    decimal: str | None = None,
    modulation: str | None = None,
    progress: bool = False,
    **reading: Any,
) -> list[Match]:
    """As `identify`, for a file that `read_symbols` reads, in constant memory."""
    with read_received(
        source, format=format, soft_bits=soft_bits, decimal=decimal, **reading
    ) as symbols:
        symbols.chunks = with_progress(symbols.source, symbols.chunks, progress)
        return identify_symbols(symbols, modulation)


def identify_symbols(symbols: Symbols, modulation: str | None) -> list[Match]:
    keyed = real_values(symbols.input, symbols.chunks, modulation, symbols.notes)
    chunks = (centred(chunk, keyed.input, symbols.soft_bits) for chunk in keyed.chunks)
    least = "qpsk" if keyed.modulation in MODULATIONS[1:] else "bpsk"
    return search(chunks, modulation or ("bpsk" if keyed.modulation == "bpsk" else "oqpsk"), least)


def link_in(symbols: Symbols, matches: list[Match] | None = None) -> tuple[FoundLink | None, int]:
    """Read on until a link shows. What is still held goes back into `symbols`.

    An empty chunk stands for a pause of the input, in which it searches what has come so far.
    `matches` is `identify`'s answer, if known. Also returns the number of items that were dropped
    from the start, as they held no frame.
    """
    held: list[NDArray[Any]] = []
    found = None
    count = dropped = tried = 0
    due, rested = FEWEST_ITEMS, 0.0
    for chunk in itertools.chain(symbols.chunks, [None]):
        if chunk is not None and len(chunk):
            held.append(chunk)
            count += len(chunk)
        is_idle = chunk is None or (len(chunk) == 0 and time.monotonic() >= rested)
        if count < due and not (is_idle and count > tried):
            continue
        started = time.monotonic()
        items = centred(np.concatenate(held), symbols.input, symbols.soft_bits)
        found = link_of_items(items, matches) or found
        rested = 2 * time.monotonic() - started  # so that pauses cost half a core at most
        # A weak signal may yet rise and show an outer code. With memory full, it is given longer
        # only if its frames have the size of whole codewords.
        is_full = count >= MOST_ITEMS
        if found and (not found.is_weak or (is_full and found.link.payload_sizes[0] % 255)):
            break
        if is_full:
            held = [np.concatenate(held)[-MOST_ITEMS // 4 :]]
            dropped, count = dropped + count - len(held[0]), len(held[0])
        tried, due = count, min(max(FEWEST_ITEMS, 4 * count), MOST_ITEMS)
    symbols.chunks = itertools.chain(held, symbols.chunks)
    return found, dropped
