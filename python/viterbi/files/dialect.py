# SPDX-License-Identifier: GPL-3.0-or-later
"""How a text writes its values: headings, separators and decimal marks."""

import re
import unicodedata
from collections import Counter

NUMBER = re.compile(r"[-+]?((\d+(?:\.\d*)?|\.\d+)(e[-+]?\d+)?|nan|inf|infinity)", re.IGNORECASE)
MISSING = re.compile(r"#[A-Z/0]+[!?]|#?n/?a|null|none", re.IGNORECASE)  # a spreadsheet's words
COMMENT = re.compile(r"(#(?![A-Z/0]+[!?]|N/A)|^[ \t]*%|//).*", re.MULTILINE)
MAGNITUDE = r"(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?|nan|inf)"
COMPLEX = re.compile(
    rf"(?<![\w.])(?:([-+]?{MAGNITUDE}) ?(?=[-+]))?\+?(-?) ?({MAGNITUDE})[ij](?!\w)", re.I
)
EMPTY_CELL = "EMPTY"
PLAIN_SIGNS = str.maketrans(
    {"\N{MINUS SIGN}": "-", "\N{EN DASH}": "-"} | dict.fromkeys("\"'[]\x1a\ufeff", " ")
)
SAMPLED_ROWS, SAMPLED_CHARACTERS = 400, 4096
FEWEST_BITS = 16  # below a first line of 0, for that line to be in doubt
# Counts of minus signs that show decimal commas: all before a comma, or all at a field's start.
MINUSES_BEFORE_COMMAS, LEADING_MINUSES = 8, 4


class Ambiguous(Exception):
    """The text can be read in two ways."""


def tidied(text: str) -> str:
    """Remove comments, quotes and brackets. A comma by a quote or a blank becomes a semicolon."""
    text = COMMENT.sub("", unicodedata.normalize("NFKC", text))
    text = re.sub(r'(?m)^""$(?=[\s"]*[^\s"])', EMPTY_CELL, text) if '""' in text else text
    text = re.sub(r'" *, *"?|, *"|, ', ";", text).translate(PLAIN_SIGNS)
    # Brackets round one number stay, and are refused: an accountant means a minus by them.
    return re.sub(r"(\([\d.]+\))|[()]", lambda found: found[1] or " ", text)


def fields_of(text: str) -> list[str]:
    """Split a text at semicolons and white space."""
    return text.replace(";", " ").split()


def is_heading(line: str) -> bool:
    """Tell whether a line ahead of the values is a title or a header, and not mistyped values."""
    cells = [cell.strip() for cell in re.split(r"[,;\t]", line)]
    if line == EMPTY_CELL or any(map(COMPLEX.fullmatch, cells + line.split())):
        return False
    if any(NUMBER.fullmatch(cell) or MISSING.fullmatch(cell) for cell in cells):
        return False
    fields = fields_of(line.replace(",", " "))
    numbers = [field for field in fields if NUMBER.fullmatch(field)]
    words = [field for field in fields if field not in numbers and field[0].isalpha()]
    if not words:
        return not re.search(r"\d", line) and not numbers
    return len(numbers) <= len(words) + 1 and not re.search(r"[01]{8}", line)


def is_numbered_header(line: str, rest: str) -> bool:
    """Tell whether a first line is the 0, 1, ... with which pandas heads unnamed columns."""
    cells = [cell.strip() for cell in re.split(r"[,;\t]", line)]
    numbers = cells[cells[0] == "" :]
    if numbers != list(map(str, range(len(numbers)))) or not numbers:
        return False
    lines = rest.split("\n", SAMPLED_ROWS)[:SAMPLED_ROWS]
    rows = [re.split(r"[,;\t]", row.strip()) for row in lines if row.strip()]
    if cells[0] == "":
        return [row[0] for row in rows[:2]] == ["0", "1"]
    values = [cell.strip() for row in rows for cell in row]
    whole = [value for value in values if re.fullmatch(r"[-+]?\d+", value)]
    if rows and not whole:
        return True
    is_only_zero = "0" not in values and len(set(values)) <= 2
    # Most codes send an even count of bits, so a column of bits with one over is in doubt too.
    is_one_over = cells == ["0"] and set(values) == {"0", "1"} and len(rest.split()) % 2 == 0
    if len(whole) == len(values) >= FEWEST_BITS and (is_only_zero or is_one_over):
        raise Ambiguous(
            "its first line may be a header, or a value; say which with "
            "--skip-rows 1 or --skip-rows 0"
        )
    return False


def has_complex_numbers(text: str) -> bool:
    """Tell whether the start of a text has a number such as 1+2j."""
    return COMPLEX.search(text[:SAMPLED_CHARACTERS]) is not None


def as_pairs(text: str) -> str:
    """Replace each complex number by its two parts."""
    return COMPLEX.sub(lambda found: f"{found[1] or 0} {found[2]}{found[3]}", text)


def _minus_signs(texts: list[str]) -> int:
    return sum(text.startswith("-") for text in texts)


def has_decimal_commas(text: str) -> bool:
    """Tell whether commas are decimal marks or separators, or raise `Ambiguous`."""
    fields = fields_of(text)
    with_commas = [field for field in fields if field.strip(",").count(",")]
    if any(re.fullmatch(r"-?\d{1,3}(,\d{3})+\.\d+", field) for field in with_commas):
        raise Ambiguous(
            "its commas may separate thousands or values; save it without thousands separators"
        )
    if not with_commas or "." in text:
        return False
    parts = fields_of(text.replace(",", " "))
    if set(parts) <= {"0", "1"} and not all(field[1:] == ",0" for field in fields):
        return False

    # Of two values, the second is sometimes negative, and is not written with a leading 0.
    has_fractions = re.search(r",0\d|-0,", text) or (
        _minus_signs(parts[::2]) >= MINUSES_BEFORE_COMMAS and _minus_signs(parts[1::2]) == 0
    )
    if all(re.fullmatch(r"[-+]?\d+,\d+(e[-+]?\d+)?", field, re.I) for field in with_commas):
        has_semicolons = re.search(r"\d *; *[-+\d]", text)
        if has_fractions or has_semicolons or _minus_signs(fields) >= LEADING_MINUSES:
            return True
    elif not has_fractions:
        return False
    raise Ambiguous(
        f"the comma in {with_commas[0][:20]!r} may be a decimal comma, or may separate two values; "
        "say which with --decimal comma or --decimal point"
    )


def standardised(text: str, decimal_commas: bool) -> str:
    """Rewrite a text with decimal points, and a semicolon between cells."""
    return text.replace(",", "." if decimal_commas else ";").replace("\t", ";")


def line_with_empty_cell(text: str) -> int | None:
    """Return the first line, from 0, with a gap between values or fewer values than its like."""
    if gap := re.search(r"[^\s;] *; *;[; ]*[^\s;]", text):
        return text.count("\n", 0, gap.start())
    if ";" not in text:
        return None
    shapes = [(line.count(";"), len(fields_of(line))) for line in text.rstrip("\n; ").split("\n")]
    usual = {cells: count for (cells, count), _ in reversed(Counter(shapes).most_common()) if count}
    short = (cells > 0 and 0 < count < usual[cells] for cells, count in shapes[:-1])
    return next((index for index, is_short in enumerate(short) if is_short), None)
