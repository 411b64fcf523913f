# SPDX-License-Identifier: GPL-3.0-or-later
"""Which columns of a text hold the symbols."""

import itertools
import re
from collections.abc import Sequence
from typing import NamedTuple

from .dialect import NUMBER, Ambiguous, fields_of

I_NAMES = {"i", "re", "real", "inphase", "idata"}
Q_NAMES = {"q", "im", "imag", "imaginary", "quadrature", "qdata"}
COUNTING_NAMES = {"index", "time", "timestamp", "times"}
SAMPLED_ROWS = 50
FEWEST_ROWS = 8  # to tell anything from a column's values; they rise by chance once in 8!
BPSK_Q_SHARE = 0.35  # a second column whose magnitudes are below this share of the first is Q

Columns = str | int | Sequence[str | int]


class Selection(NamedTuple):
    """The columns to read."""

    indices: list[int] | None
    """From 0; None for all, as they come."""
    are_i_and_q: bool


def cells_of(line: str) -> list[str]:
    """Split a line at its semicolons, or else at blanks."""
    return [cell.strip() for cell in line.split(";")] if ";" in line else line.split()


def _plain(name: str) -> str:
    return re.sub(r"[^a-z0-9]", "", name.lower())


def _index_of(column: str, names: list[str], count: int) -> int:
    if column.isdecimal() and 1 <= int(column) <= count:
        return int(column) - 1
    if not column.isdecimal() and _plain(column) in names:
        return names.index(_plain(column))
    known = f", or one of {', '.join(filter(None, names))}" if any(names) else ""
    raise Ambiguous(f"it has no column {column!r}; give --columns numbers from 1 to {count}{known}")


def _is_rising(cells: Sequence[str]) -> bool:
    are_numbers = len(cells) >= FEWEST_ROWS and all(map(NUMBER.fullmatch, cells))
    return are_numbers and all(a < b for a, b in itertools.pairwise(map(float, cells)))


def _total_magnitude(cells: Sequence[str]) -> float:
    return sum(abs(float(cell)) for cell in cells if NUMBER.fullmatch(cell))


def choose(header: str, body: str, wanted: Columns | None) -> Selection:
    """Pick the `wanted` columns, or those that the header and the first rows point to.

    Both `header` and `body` have semicolons between cells. It raises `Ambiguous` if the user must
    choose.
    """
    rows = [
        cells_of(line.rstrip("; "))
        for line in itertools.islice(filter(fields_of, body.split("\n")), SAMPLED_ROWS)
    ]
    if len(rows) > 2 and len(rows[-1]) < len(rows[-2]):
        rows.pop()  # the file may have been cut there
    table = list(zip(*rows, strict=False))
    names = [_plain(name) for name in cells_of(header)]
    names = names[: len(table)] if not any(names[len(table) :]) else []
    if wanted is not None:
        listed = wanted if isinstance(wanted, list | tuple) else str(wanted).split(",")
        indices = [_index_of(str(one).strip(), names, len(table)) for one in listed]
    elif I_NAMES & set(names) and Q_NAMES & set(names):
        indices = [
            next(i for i, name in enumerate(names) if name in kind) for kind in (I_NAMES, Q_NAMES)
        ]
    elif len(table) > 1 and names[:1] == [""] and table[0][:2] == ("0", "1"):
        indices = list(range(1, len(table)))  # pandas' index
    else:
        named = [name in COUNTING_NAMES for name in names] + [False] * len(table)
        others = [i + 1 for i, cells in enumerate(table) if not named[i] and not _is_rising(cells)]
        if 0 < len(others) < len(table):
            raise Ambiguous(
                "a column counts rows or time, and holds no symbols; "
                f"give --columns {','.join(map(str, others))}"
            )
        indices = list(range(len(table)))
    is_pair = len(indices) == 2 and len(rows) > 1
    is_named = is_pair and max(indices) < len(names) and names[indices[0]] in I_NAMES
    is_bpsk = is_pair and _total_magnitude(table[indices[1]]) < BPSK_Q_SHARE * _total_magnitude(
        table[indices[0]]
    )
    are_all = indices == list(range(len(table)))
    return Selection(
        None if are_all else indices, is_named or (is_bpsk and len(rows) >= FEWEST_ROWS)
    )
