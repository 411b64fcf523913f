"""Text with 0/1 bits or numbers, as people and spreadsheets write it."""

import io
import re
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from . import sniffing
from .source import Chunks, FileError, Source

PIECE = 1 << 18  # characters
NUMBER = re.compile(r"[-+]?((\d+\.?\d*|\.\d+)(e[-+]?\d+)?|nan|inf|infinity)", re.IGNORECASE)
COMMENT = re.compile(r"(#|^[ \t]*%|//).*", re.MULTILINE)
PLAIN_SIGNS = str.maketrans(
    {"\N{MINUS SIGN}": "-", "\N{EN DASH}": "-", "\ufeff": " "}
    | dict.fromkeys("\"'[]()\x1a\xa0", " ")
)


class Ambiguous(Exception):
    """The text can be read in two ways."""


def _tidied(text: str) -> str:
    """With no comments, quotes or brackets; a comma that surely separates becomes a semicolon."""
    text = re.sub(r'" *, *"?|, *"', ";", COMMENT.sub("", text)).translate(PLAIN_SIGNS)
    return re.sub(r",(?![0-9])|(?<![0-9]),(?![0-9]*\.)(?<![-+],)", ";", text)


def _fields(text: str) -> list[str]:
    return text.replace(";", " ").split()


def _is_heading(line: str) -> bool:
    """Whether a line ahead of the values is a title or a header, and not values with a slip."""
    fields = _fields(line.replace(",", " "))
    numbers = [field for field in fields if NUMBER.fullmatch(field)]
    words = [field for field in fields if field not in numbers and field[0].isalpha()]
    if not words:
        return not numbers and not re.search(r"\d", line)
    return len(numbers) <= len(words) + 1 and not re.search(r"[01]{8}", line)


def _has_decimal_commas(text: str) -> bool:
    fields = _fields(text)
    with_commas = [field for field in fields if "," in field]
    if not with_commas:
        return False
    if any(re.fullmatch(r"-?\d{1,3}(,\d{3})+\.\d+", field) for field in with_commas):
        raise Ambiguous(
            "commas may part thousands, or values; save it with no thousands separators"
        )
    if "." in text:
        return False
    parts = _fields(text.replace(",", " "))
    if set(parts) <= {"0", "1"} and not all(field[1:] == ",0" for field in fields):
        return False
    whole_parts = [field.split(",")[0] for field in fields]
    if all(field.count(",") == 1 for field in with_commas):
        # Were they pairs, some second value would be negative too, and none would start with 0.
        if sum("-" in part for part in whole_parts) >= 4 or re.search(r",0\d|\d,\d+ *;", text):
            return not re.search(r"-\d+ *;-?\d+ *\n", text)
    elif not re.search(r"(^|\s)-?\d+,0\d|-0,", text) and (
        any("-" in part for part in parts[1::2]) or sum("-" in part for part in parts[::2]) < 8
    ):
        return False
    raise Ambiguous(
        f"the comma in {with_commas[0][:20]!r} may be a decimal comma, or part two values; "
        "say which with --decimal comma or --decimal point"
    )


def _check_columns(text: str, decimal_commas: bool) -> None:
    rows = [
        _fields(line if decimal_commas else line.replace(",", " "))
        for line in text.split("\n")[:50]
    ]
    firsts = [row[0].replace(",", ".") for row in rows if len(row) > 1]
    are_numbers = len(firsts) >= 8 and all(map(NUMBER.fullmatch, firsts))
    if are_numbers and np.all(np.diff(np.array(firsts, float)) > 0):
        raise Ambiguous("its first column counts rows or time, and holds no symbols; remove it")


class _Reader:
    def __init__(self, source: Source, decimal: str | None) -> None:
        self._name = source.name
        self._stream = io.TextIOWrapper(
            io.BufferedReader(source), sniffing.text_encoding(source.head), errors="replace"
        )
        self._decimal = decimal
        self._line = 1  # where the piece in hand starts

    def _pieces(self) -> Iterator[str]:
        """Each ends between two values: at a line's end, unless the line is very long."""
        rest = ""
        while more := self._stream.read(PIECE):
            text = rest + more
            cut = len(text) if len(more) < PIECE else text.rfind("\n") + 1
            cut = cut or max(map(text.rfind, " \t;")) + 1 or text.rfind(",") + 1 or len(text)
            yield _tidied(text[:cut])
            rest = text[cut:]
        yield _tidied(rest)

    def _fault(self, text: str, at: int, cause: str) -> FileError:
        line = self._line + text.count("\n", 0, at)
        return FileError(self._name, f"line {line}: {cause}")

    def _without_headings(self, text: str, notes: list[str]) -> str:
        lines = text.split("\n")
        skipped = next((i for i, line in enumerate(lines) if not _is_heading(line)), len(lines))
        if headings := sum(bool(_fields(line)) for line in lines[:skipped]):
            notes.append(f"skipped {headings} line{'s' * (headings > 1)} of heading")
        self._line += skipped
        return "\n".join(lines[skipped:])

    def _bits(self, text: str) -> NDArray[np.uint8]:
        if stray := re.search(r"[^01\s,;]", text):
            raise self._fault(
                text, stray.start(), f"{stray[0]!r} is not a bit, as those before are"
            )
        return np.frombuffer(re.sub(r"[^01]", "", text).encode(), np.uint8) & np.uint8(1)

    def _numbers(self, text: str, decimal_commas: bool) -> NDArray[np.float64]:
        text = text.replace(",", "." if decimal_commas else ";")
        fields = _fields(text)
        if not all(map(NUMBER.fullmatch, fields)):
            stray = next(field for field in fields if not NUMBER.fullmatch(field))
            raise self._fault(text, text.find(stray), f"{stray[:30]!r} is not a number")
        return np.array(fields, float)

    def chunks(self, notes: list[str]) -> Chunks:
        pieces = self._pieces()
        text: str | None = self._without_headings(next(pieces), notes)
        assert text is not None
        are_bits = re.fullmatch(r"[01\s,;]*", text) is not None and self._decimal != "comma"
        try:
            decimal_commas = (
                self._decimal == "comma" if self._decimal else _has_decimal_commas(text)
            )
            _check_columns(text, decimal_commas)
        except Ambiguous as fault:
            raise FileError(self._name, str(fault)) from None
        while text is not None:
            if gap := re.search(r"[^\s;] *(; *;|\t *\t)[; \t]*[^\s;]", text):
                cause = "a cell is empty, which would shift the rest; write 0 for an erasure"
                raise self._fault(text, gap.start(), cause)
            is_bit_text = are_bits and not decimal_commas
            values = self._bits(text) if is_bit_text else self._numbers(text, decimal_commas)
            if len(values):
                yield values
            self._line += text.count("\n")
            text = next(pieces, None)


def read_text(source: Source, decimal: str | None, notes: list[str]) -> Chunks:
    """`decimal` is "point" or "comma", or None to tell from the text. Remarks go to `notes`."""
    return _Reader(source, decimal).chunks(notes)


def values_in(text: str) -> NDArray[np.float64]:
    """A few values, as typed on a command line. Bits become -1 and +1."""
    if re.fullmatch(r"[01\s,;]*", text):
        return np.array([2.0 * int(letter) - 1 for letter in text if letter in "01"])
    fields = _fields(_tidied(text).replace(",", " "))
    if not all(map(NUMBER.fullmatch, fields)) or re.search(
        r"\d,\d.*[ ;]|[ ;].*\d,\d", text.strip()
    ):
        raise ValueError(f"{text[:40]!r} is neither bits, nor numbers with decimal points")
    return np.array(fields, float)
