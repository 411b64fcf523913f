# SPDX-License-Identifier: GPL-3.0-or-later
"""What all pictures share."""

from pathlib import Path
from typing import Any

from .._optional import require
from ..code import Code
from ..files.output import replacing
from ..files.source import FileError, FileName

INK, FAINT, ACCENT, BLUE = "#222222", "#b8b8b8", "#c8321e", "#1f6fb2"
FILL = "#e8f0f8"


def picture_format(path: FileName) -> str:
    """The format that a file's name asks for: "svg" or "png"."""
    format = Path(path).suffix.lower().removeprefix(".")
    if format not in ("svg", "png"):
        raise FileError(path, "its name must end in .svg or .png, which picks the format")
    return format


def new_figure(width: float, height: float, rows: int = 1) -> tuple[Any, Any]:
    """A Matplotlib figure, in inches, and its axes. Several `rows` of them share their x axis."""
    figure = require("matplotlib.figure", "drawing").Figure((width, height), layout="constrained")
    return figure, figure.subplots(rows, sharex=True)


def save(figure: Any, path: FileName) -> None:
    """Write a figure whole or not at all. An SVG's text stays text."""
    format = picture_format(path)
    keeps_text = require("matplotlib", "drawing").rc_context({"svg.fonttype": "none"})
    with keeps_text, replacing(path) as stream:
        figure.savefig(stream, format=format, dpi=110, bbox_inches="tight")


def title_of(code: Code) -> str:
    """The code's spelling, cut short if need be, and its rate."""
    text = str(code)
    return f"Code {text if len(text) <= 60 else text[:57] + '...'}, rate {code.rate}"


def binary(number: int, width: int) -> str:
    """A number as `width` binary digits, or a dash for none."""
    return f"{number:0{width}b}" if width else "-"


def state_name(code: Code, state: int) -> str:
    """A state's bits, with the newest on the left."""
    return binary(state, code.states.bit_length() - 1)


def check_branches(code: Code, most: int, picture: str) -> None:
    """Raise ValueError if a step has more branches than this kind of picture can show."""
    if code.states << code.k > most:
        raise ValueError(
            f"this code, with {code.states} states and {code.states << code.k} branches, is "
            f"too large for a {picture}; the limit is {most} branches. Draw its encoder instead"
        )
