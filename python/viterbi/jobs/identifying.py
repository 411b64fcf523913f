# SPDX-License-Identifier: GPL-3.0-or-later
"""Find the code of a file or a pipe, in constant memory."""

from typing import Any

from .._arrays import centred
from ..files.source import FileName
from ..files.symbols import Symbols, read_received
from ..identification.codes import Match, search_real
from ..identification.modulation import real_values
from .coding import with_progress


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
