# SPDX-License-Identifier: GPL-3.0-or-later
"""Text with 0/1 bits or numbers, as people and spreadsheets write it."""

import io
import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._arrays import Chunks
from . import columns, dialect, sniffing
from .columns import Columns
from .dialect import EMPTY_CELL, NUMBER, fields_of
from .source import FileError, Source, warn_about

PIECE = 1 << 18  # characters
EMPTY = "a cell is empty, which would shift the rest; write 0 for an erasure"
PLAIN_HEX = "print plain bytes, with `od -An -v -tx1` or `xxd -p`"
DUMP = f"it is a hex dump, whose offsets and repeat marks are not data; {PLAIN_HEX}"
OD_WORDS = re.compile(r"( [\da-f]{4}){8}\n")
REMARKED_VALUE = re.compile(r"[^\W\d]+ +[-+]?\d*[.,]\d+")
_CUT_SIZE = r"\d*(\.\d*)?(e[-+]?\d*)?"
CUT_NUMBER = re.compile(rf"(?<![^\s;])(?=[-+.\d])[-+]?{_CUT_SIZE}([-+]{_CUT_SIZE})?\ufffd?\Z", re.I)
ONLY_BITS = re.compile(r"[01\s,;]*")


@dataclass
class TextOptions:
    """How to read a text; see `read_symbols`."""

    decimal: str | None = None
    columns: Columns | None = None
    skip_rows: int | None = None


def _cut_of(text: str) -> int:
    """Find the end of the last line, or of the last value in a line that fills half a piece."""
    start = text.rfind("\n") + 1
    line = text[start:]
    if len(line) < PIECE // 2:
        return start
    return start + (max(map(line.rfind, " \t;")) + 1 or line.rfind(",") + 1 or len(line))


def _pieces(source: Source, skipped_rows: int = 0) -> Iterator[str]:
    """Yield tidied text in pieces that end between two values, and if possible at a line's end."""
    encoding = sniffing.text_encoding(source.head)
    stream = io.TextIOWrapper(io.BufferedReader(source), encoding, errors="replace")
    while skipped_rows > 0 and (part := stream.readline(PIECE)):
        skipped_rows -= part.endswith("\n")
    rest = ""
    while more := stream.read(PIECE):
        text = rest + more
        cut = len(text) if len(more) < PIECE else _cut_of(text)
        yield dialect.tidied(text[:cut])
        rest = text[cut:]
    yield dialect.tidied(rest)


class _Parser:
    """Turns pieces of text into values, and counts lines for its error messages."""

    def __init__(
        self, name: str, first_line: int, indices: list[int] | None, are_complex: bool
    ) -> None:
        self._name = name
        self._line = first_line  # of the piece in hand
        self._indices = indices
        self._are_complex = are_complex
        self._are_bits: bool | None = None

    def parse(self, text: str) -> NDArray[np.uint8] | NDArray[np.float64]:
        if self._indices is not None:
            text = "\n".join(itertools.starmap(self._chosen, enumerate(text.split("\n"))))
        if (line := dialect.line_with_empty_cell(text)) is not None:
            raise self._fault(line, EMPTY)
        if self._are_bits is None:
            self._are_bits = ONLY_BITS.fullmatch(text) is not None
        values = self._bits(text) if self._are_bits else self._numbers(text)
        self._line += text.count("\n")
        return values

    def _chosen(self, line: int, text: str) -> str:
        cells = columns.cells_of(text)
        if not any(cells):
            return ""
        chosen = [cells[index] if index < len(cells) else "" for index in self._indices or []]
        if not all(chosen):
            raise self._fault(line, EMPTY)
        return ";".join(chosen)

    def _fault(self, line: int, cause: str) -> FileError:
        return FileError(self._name, f"line {self._line + line}: {cause}")

    def _stray(self, text: str, stray: str, cause: str) -> FileError:
        rows = text.split("\n")
        apart = (i for i, row in enumerate(rows) if stray in fields_of(row))
        line = next(apart, text.count("\n", 0, text.find(stray)))  # it may cling to another value
        if sniffing.is_hex(text):
            return self._fault(line, f"{stray[:30]!r} looks like hex; give --format hex")
        return self._fault(line, EMPTY if stray == EMPTY_CELL else f"{stray[:30]!r} {cause}")

    def _bits(self, text: str) -> NDArray[np.uint8]:
        if not ONLY_BITS.fullmatch(text):
            stray = next(itertools.filterfalse(ONLY_BITS.fullmatch, fields_of(text)))
            raise self._stray(text, stray, "is not a bit, as those before are")
        return np.frombuffer(re.sub(r"[^01]", "", text).encode(), np.uint8) & np.uint8(1)

    def _numbers(self, text: str) -> NDArray[np.float64]:
        if self._are_complex:
            for real in filter(NUMBER.fullmatch, fields_of(dialect.COMPLEX.sub("", text))):
                raise self._stray(text, real, "is real, among complex numbers; write it with +0j")
            text = dialect.as_pairs(text)
        fields = fields_of(text)
        for stray in itertools.filterfalse(NUMBER.fullmatch, fields):
            raise self._stray(
                text, stray, "is not a number; remove it, or see --columns and --skip-rows"
            )
        return np.array(fields, float)


def _without_cut_end(text: str) -> str:
    """Drop a last number that nothing ends, or a last row that is shorter than the one above."""
    *above, last = text.split("\n")
    if dialect.line_with_empty_cell(last) is not None:
        return text
    last = CUT_NUMBER.sub("", last)
    is_short = bool(above) and len(fields_of(last)) < len(fields_of(above[-1]))
    return "\n".join([*above, "" if is_short else last])


def _parsed(name: str, parser: _Parser, texts: Iterator[str]) -> Chunks:
    for text in texts:
        try:
            values = parser.parse(text)
        except FileError:
            whole = _without_cut_end(text)
            if whole == text or any(texts):
                raise
            values = parser.parse(whole)
            end = text[len(whole) :].strip()[-40:]
            warn_about(name, f"its end, {end!r}, is incomplete and was left out; it was cut short")
        if len(values):
            yield values


def _headings(lines: list[str], options: TextOptions) -> list[str]:
    found = list(itertools.takewhile(lambda x: x == EMPTY_CELL or dialect.is_heading(x), lines))
    while found[-1:] == [EMPTY_CELL]:  # under the header, it stands for a value
        found.pop()
    if sum(map(bool, map(fields_of, found))) > 1 and REMARKED_VALUE.fullmatch(found[-1].strip()):
        found.pop()
    first, *rest = lines[len(found) :] or [""]
    has_names = any(map(fields_of, found))
    if (
        options.skip_rows is None
        and not has_names
        and dialect.is_numbered_header(first, "\n".join(rest))
    ):
        found.append(first)
    return found


def read_text(source: Source, options: TextOptions, notes: list[str]) -> tuple[Chunks, bool]:
    """Return the values, and whether they are I and Q in turn. Remarks go to `notes`."""
    pieces = _pieces(source, options.skip_rows or 0)
    top = next(pieces)
    while not fields_of(top) and (more := next(pieces, None)) is not None:
        top += more  # long comments must not hide how the values are written
    lines = top.split("\n")
    if options.columns is None and re.search("[a-f]", top, re.I) and sniffing.is_dump(top):
        raise FileError(source.name, f"{DUMP}, and give --format hex")
    if sniffing.is_hex(top):
        raise FileError(source.name, "it looks like hex; give --format hex")
    try:
        skipped = _headings(lines, options)
        head = "\n".join(lines[len(skipped) :])
        are_complex = dialect.has_complex_numbers(head)
        headings = [line for line in skipped if fields_of(line)]
        header = dialect.standardised(headings[-1], False) if headings else ""
        # A header with commas between its names shows that they separate the values too.
        has_comma_header = (
            bool(headings) and bool(re.fullmatch(r"\w*(,\w+)+", headings[-1])) and ";" not in head
        )
        decimal = options.decimal or ("point" if has_comma_header or are_complex else None)
        commas = decimal == "comma" if decimal else dialect.has_decimal_commas(head)
        selection = columns.choose(header, dialect.standardised(head, commas), options.columns)
    except dialect.Ambiguous as fault:
        raise FileError(source.name, str(fault)) from None
    if headings:
        notes.append(f"skipped {len(headings)} line{'s' * (len(headings) > 1)} of heading")
    first_line = 1 + len(skipped) + (options.skip_rows or 0)
    parser = _Parser(source.name, first_line, selection.indices, are_complex)
    texts = (dialect.standardised(text, commas) for text in itertools.chain([head], pieces))
    return _parsed(source.name, parser, texts), are_complex or selection.are_i_and_q


def read_hex(source: Source, options: TextOptions) -> Chunks:
    """Yield the bits of a text of hex digits, MSB first."""
    for index, text in enumerate(_pieces(source, options.skip_rows or 0)):
        if (index == 0 and sniffing.is_dump(text)) or "\n*\n" in text:
            raise FileError(source.name, DUMP)
        if index == 0 and OD_WORDS.match(text):
            warn_about(source.name, f"if `od -x` wrote it, each two bytes are swapped; {PLAIN_HEX}")
        digits = re.sub(r"\b0[xX]|[\s,;:]", "", re.sub(r"\b0[xX](?=\w\b)", "0", text))
        if stray := re.search(r"[^0-9a-fA-F]", digits):
            raise FileError(
                source.name, f"{stray[0]!r} is not a hex digit; remove it, or see --skip-rows"
            )
        if digits:
            packed = np.frombuffer(bytes.fromhex(digits + "0" * (len(digits) % 2)), np.uint8)
            yield np.unpackbits(packed, count=4 * len(digits))


def values_in(text: str) -> NDArray[np.float64]:
    """Read a few values, as typed on a command line. Bits become -1 and +1."""
    if ONLY_BITS.fullmatch(text):
        return np.array([2.0 * int(letter) - 1 for letter in text if letter in "01"])
    tidy = dialect.tidied(text)
    try:
        fields = fields_of(dialect.standardised(tidy, dialect.has_decimal_commas(tidy)))
    except dialect.Ambiguous:
        fields = []
    if not fields or not all(map(NUMBER.fullmatch, fields)):
        raise ValueError(f"{text[:40]!r} is neither bits, nor numbers with decimal points")
    return np.array(fields, float)
