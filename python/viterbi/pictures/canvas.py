# SPDX-License-Identifier: GPL-3.0-or-later
"""What all pictures share."""

from pathlib import Path
from typing import Any

from .._optional import require
from ..code import Code
from ..files.output import replacing
from ..files.source import FileError, Place

INK, FAINT, ACCENT, BLUE = "#222222", "#b8b8b8", "#c8321e", "#1f6fb2"


def picture_format(path: Place) -> str:
    format = Path(path).suffix.lower().removeprefix(".")
    if format not in ("svg", "png"):
        raise FileError(path, "its name must end in .svg or .png, which picks the format")
    return format


def new_figure(width: float, height: float) -> tuple[Any, Any]:
    """A Matplotlib figure, in inches, and its axes."""
    figure = require("matplotlib.figure", "drawing").Figure((width, height), layout="constrained")
    return figure, figure.subplots()


def save(figure: Any, path: Place) -> None:
    format = picture_format(path)
    keeps_text = require("matplotlib", "drawing").rc_context({"svg.fonttype": "none"})
    with keeps_text, replacing(path) as stream:
        figure.savefig(stream, format=format, dpi=110, bbox_inches="tight")


def title_of(code: Code) -> str:
    text = str(code)
    return f"Code {text if len(text) <= 60 else text[:57] + '...'}, rate {code.rate}"


def binary(number: int, width: int) -> str:
    return f"{number:0{width}b}" if width else "-"


def state_name(code: Code, state: int) -> str:
    """With the newest bit on the left."""
    return binary(state, code.states.bit_length() - 1)


def check_branches(code: Code, most: int, picture: str) -> None:
    if code.states << code.k > most:
        raise ValueError(
            f"this code, with {code.states} states and {code.states << code.k} branches, is "
            f"too large for a {picture}; the limit is {most} branches. Draw its encoder instead"
        )
