"""Text with 0/1 bits or numbers, as people and spreadsheets write it."""

import io
import itertools
import re
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from . import dialect, sniffing
from .dialect import NUMBER, fields_of
from .source import Chunks, FileError, Source

PIECE = 1 << 18  # characters
ONLY_BITS = re.compile(r"[01\s,;]*")


def _pieces(source: Source) -> Iterator[str]:
    """Each ends between two values: at a line's end, unless the line is very long."""
    encoding = sniffing.text_encoding(source.head)
    stream = io.TextIOWrapper(io.BufferedReader(source), encoding, errors="replace")
    rest = ""
    while more := stream.read(PIECE):
        text = rest + more
        cut = len(text) if len(more) < PIECE else text.rfind("\n") + 1
        cut = cut or max(map(text.rfind, " \t;")) + 1 or text.rfind(",") + 1 or len(text)
        yield dialect.tidied(text[:cut])
        rest = text[cut:]
    yield dialect.tidied(rest)


class _Parser:
    def __init__(self, name: str, first_line: int, are_bits: bool) -> None:
        self._name = name
        self._line = first_line  # of the piece in hand
        self._are_bits = are_bits

    def parse(self, text: str) -> NDArray[np.uint8] | NDArray[np.float64]:
        if (line := dialect.line_with_empty_cell(text)) is not None:
            raise self._fault(line, "a cell is empty, and would shift the rest; 0 is an erasure")
        values = self._bits(text) if self._are_bits else self._numbers(text)
        self._line += text.count("\n")
        return values

    def _fault(self, line: int, cause: str) -> FileError:
        return FileError(self._name, f"line {self._line + line}: {cause}")

    def _bits(self, text: str) -> NDArray[np.uint8]:
        if stray := re.search(r"[^01\s;]", text):
            line = text.count("\n", 0, stray.start())
            raise self._fault(line, f"{stray[0]!r} is not a bit, as those before are")
        return np.frombuffer(re.sub(r"[^01]", "", text).encode(), np.uint8) & np.uint8(1)

    def _numbers(self, text: str) -> NDArray[np.float64]:
        fields = fields_of(text)
        for stray in itertools.filterfalse(NUMBER.fullmatch, fields):
            line = next(i for i, row in enumerate(text.split("\n")) if stray in fields_of(row))
            raise self._fault(
                line, f"{stray[:30]!r} is not a number; remove it, or put # before it"
            )
        return np.array(fields, float)


def read_text(source: Source, decimal: str | None, notes: list[str]) -> Chunks:
    """`decimal` is "point" or "comma", or None to tell from the text. Remarks go to `notes`."""
    pieces = _pieces(source)
    lines = next(pieces).split("\n")
    skipped = list(itertools.takewhile(dialect.is_heading, lines))
    if headings := sum(bool(fields_of(line)) for line in skipped):
        notes.append(f"skipped {headings} line{'s' * (headings > 1)} of heading")
    head = "\n".join(lines[len(skipped) :])
    try:
        decimal_commas = decimal == "comma" if decimal else dialect.has_decimal_commas(head)
        dialect.check_columns(dialect.standardised(head, decimal_commas))
    except dialect.Ambiguous as fault:
        raise FileError(source.name, str(fault)) from None

    are_bits = ONLY_BITS.fullmatch(head) is not None and not decimal_commas
    parser = _Parser(source.name, 1 + len(skipped), are_bits)
    for text in itertools.chain([head], pieces):
        if len(values := parser.parse(dialect.standardised(text, decimal_commas))):
            yield values


def values_in(text: str) -> NDArray[np.float64]:
    """A few values, as typed on a command line. Bits become -1 and +1."""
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
