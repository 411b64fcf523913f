# SPDX-License-Identifier: GPL-3.0-or-later
"""Find the code and the link of a file or a pipe, in constant memory."""

import itertools
import time
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._arrays import centred
from ..files.source import FileName
from ..files.symbols import Symbols, read_received
from ..identification.codes import Match, search_real
from ..identification.links import FoundLink, search_link
from ..identification.modulation import real_values
from ..identification.sync_words import CODEWORD_BYTES
from ..waveform.derotator import straightened
from .coding import with_progress

FEWEST_ITEMS, MOST_ITEMS = 1 << 18, 1 << 22  # for one try; Meteor's interleaver needs 1.3 million


def identify_file(
    source: FileName,
    *,
    format: str | None = None,
    soft_bits: int | None = None,
    decimal: str | None = None,
    modulation: str | None = None,
    progress: bool = False,
    **reading: Any,
) -> list[Match]:
    """Find the convolutional code of a file or pipe, as `identify` does, in constant memory.

    Parameters
    ----------
    source
        A path, or "-" for standard input.
    format, soft_bits, decimal, **reading
        How to read it; see `read_symbols`.
    modulation
        "bpsk", "qpsk" or "oqpsk". By default complex symbols show theirs, and for real values the
        alignments of all three are tried.
    progress
        Show a bar, if standard error is a terminal.

    Returns
    -------
    list of Match
        One match, or none if no code fits convincingly.

    Raises
    ------
    FileError
        If the file would be misread.
    """
    with read_received(
        source, format=format, soft_bits=soft_bits, decimal=decimal, **reading
    ) as symbols:
        symbols.chunks = with_progress(symbols.source, symbols.chunks, progress)
        return identify_symbols(symbols, modulation)


def identify_symbols(symbols: Symbols, modulation: str | None) -> list[Match]:
    """Identify the code of an open file. `modulation` is as the user stated it, or None."""
    real = real_values(symbols.input, symbols.chunks, modulation, symbols.notes)
    chunks = (centred(chunk, real.input, symbols.soft_bits) for chunk in real.chunks)
    return search_real(real._replace(chunks=chunks), modulation)


def _link_of_turned(items: NDArray[Any], matches: list[Match] | None) -> FoundLink | None:
    symbols = straightened(items) if items.dtype.kind == "c" else None
    return None if symbols is None else search_link(symbols, matches or None)


def find_link(symbols: Symbols, matches: list[Match] | None = None) -> tuple[FoundLink | None, int]:
    """Read on until a link shows. What is still held goes back into `symbols`.

    An empty chunk stands for a pause of the input, in which it searches what has come so far.
    `matches` is `identify`'s answer, if known. Also returns the number of items that were dropped
    from the start, as they held no frame.
    """
    held: list[NDArray[Any]] = []
    found = None
    count = dropped = tried = 0
    due, next_idle_search = FEWEST_ITEMS, 0.0
    for chunk in itertools.chain(symbols.chunks, [None]):
        if chunk is not None and len(chunk):
            held.append(chunk)
            count += len(chunk)
        is_idle = chunk is None or (len(chunk) == 0 and time.monotonic() >= next_idle_search)
        if count < due and not (is_idle and count > tried):
            continue
        started = time.monotonic()
        items = centred(np.concatenate(held), symbols.input, symbols.soft_bits)
        found = _link_of_turned(items, matches) or search_link(items, matches) or found
        next_idle_search = 2 * time.monotonic() - started  # so that pauses cost half a core at most
        # A weak signal may yet rise and show an outer code. With memory full, it is given longer
        # only if its frames have the size of whole codewords.
        is_full = count >= MOST_ITEMS
        may_be_coded = found and found.link.payload_sizes[0] % CODEWORD_BYTES == 0
        if found and (not found.is_weak or (is_full and not may_be_coded)):
            break
        if is_full:
            held = [np.concatenate(held)[-MOST_ITEMS // 4 :]]
            dropped, count = dropped + count - len(held[0]), len(held[0])
        tried, due = count, min(max(FEWEST_ITEMS, 4 * count), MOST_ITEMS)
    symbols.chunks = itertools.chain(held, symbols.chunks)
    return found, dropped
