# SPDX-License-Identifier: GPL-3.0-or-later
"""The encoder's shift registers."""

import math
from typing import Any

from ..code import Code, CodeLike, as_code
from ..coders.textbook import digits
from ..files.source import FileName
from .canvas import ACCENT, BLUE, FAINT, FILL, INK, new_figure, save, title_of

# The sizes in this file are matters of layout: they change only how the picture looks.
ROW = 0.6  # between two outputs, in the widths of a register's cell
LEAD = 2.2  # room for an input's name and its feedback
MOST_CELLS = 48  # of all registers together
MOST_FLAGS = 16  # of a puncturer's row


def _adder(axes: Any, x: float, y: float, colour: str = INK) -> None:
    axes.plot(x, y, "o", markersize=13, color=colour, markerfacecolor="white", zorder=3)
    axes.plot(x, y, "+", markersize=13, color=colour, zorder=4)


def _arrow(
    axes: Any, start: tuple[float, float], end: tuple[float, float], colour: str = INK
) -> None:
    style = {"arrowstyle": "-|>", "color": colour, "shrinkA": 0, "shrinkB": 0, "linewidth": 1.3}
    axes.annotate("", end, start, arrowprops=style, zorder=2)


def _draw_register(axes: Any, code: Code, row: int, left: float) -> None:
    """Its taps are at left, left + 1 and so on, newest first."""
    length = code.constraint_lengths[row]
    axes.text(left - 1.25, 0, "in" if code.k == 1 else f"in {row + 1}", ha="right", va="center")
    axes.plot([left - 1.15, left + length - 1], [0, 0], color=INK, zorder=1)
    for age in range(1, length):
        box = {"boxstyle": "square,pad=0.45", "facecolor": FILL, "edgecolor": INK}
        axes.text(left + age - 0.5, 0, "D", ha="center", va="center", bbox=box, zorder=3)

    feedback = digits(code.feedback[row], length) if code.feedback else []
    fed_back = [left + age for age, tap in enumerate(feedback) if tap and age]
    if fed_back:
        axes.plot([left - 0.6, fed_back[-1]], [0.8, 0.8], color=ACCENT)
        axes.vlines(fed_back, 0, 0.8, color=ACCENT)
        _arrow(axes, (left - 0.6, 0.8), (left - 0.6, 0.15), ACCENT)
        for x, y in [(left - 0.6, 0.0), *((x, 0.8) for x in fed_back[:-1])]:
            _adder(axes, x, y, ACCENT)


def _draw_puncturer(axes: Any, code: Code, left: float) -> float:
    """A box with each output's row of the puncture matrix. Returns its right edge."""
    flags = (code.puncture or "") * code.n
    period = math.lcm(len(flags) // code.n, code.n)
    width = max(1.9, 0.3 * min(period // code.n, MOST_FLAGS + 1) + 0.5)
    top, bottom = -0.4 - ROW / 2, -0.4 - ROW * (code.n + 0.5)
    corners = [left, left + width, left + width, left], [top, top, bottom, bottom]
    axes.fill(*corners, facecolor=FILL, edgecolor=INK, zorder=3)
    axes.text(left + width / 2, top + 0.1, "puncturer\n1 sends, 0 drops", ha="center", color=BLUE)
    for output in range(code.n):
        row = flags[output : period : code.n]
        text = " ".join(row[:MOST_FLAGS]) + " ..." * (len(row) > MOST_FLAGS)
        place = left + width / 2, -0.4 - ROW * (output + 1)
        axes.text(*place, text, ha="center", va="center", family="monospace", zorder=4)
    return left + width


def _draw_inverter(axes: Any, x: float, y: float) -> None:
    style = {"color": INK, "markerfacecolor": "white", "zorder": 3}
    axes.plot(x, y, ">", markersize=14, gid="inverter", **style)
    axes.plot(x + 0.22, y, "o", markersize=6, **style)


def draw_encoder(code: CodeLike, path: FileName) -> None:
    """Draw an encoder's shift registers, with a line for each output that sums its taps.

    Parameters
    ----------
    code
        A `Code`, or text for `Code.parse` such as "ccsds" or "171,133".
    path
        The file to write. Its name must end in .svg or .png.

    Raises
    ------
    ValueError
        If the constraint lengths add up to more than 48.
    """
    code = as_code(code)
    if sum(code.constraint_lengths) > MOST_CELLS:
        raise ValueError(f"this code is too large to draw; the limit is {MOST_CELLS} taps in a row")
    lefts = [sum(code.constraint_lengths[:row]) + row * LEAD for row in range(code.k)]
    right = lefts[-1] + code.constraint_lengths[-1]
    figure, axes = new_figure(1, 1)
    end = right + 0.6 * any(code.invert)
    end = _draw_puncturer(axes, code, end) + 0.5 if code.puncture else end + 0.2
    figure.set_size_inches(0.65 * (end + 4.5), 0.65 * (ROW * code.n + 3))
    for row, left in enumerate(lefts):
        _draw_register(axes, code, row, left)

    for output, generators in enumerate(zip(*code.generators, strict=True)):
        y = -0.4 - ROW * (output + 1)
        taps = [
            left + age
            for left, generator, length in zip(
                lefts, generators, code.constraint_lengths, strict=True
            )
            for age, tap in enumerate(digits(generator, length))
            if tap
        ]
        axes.vlines(taps, y, 0, color=FAINT, zorder=0)
        axes.plot([*taps, taps[0]], [0] * len(taps) + [y], "o", markersize=4, color=INK)
        _arrow(axes, (taps[0], y), (end, y))
        if code.invert[output]:
            _draw_inverter(axes, right - 0.2, y)
        for x in taps[1:]:
            _adder(axes, x, y)
        label = f"out {output + 1}: {', '.join(f'{generator:o}' for generator in generators)}"
        axes.text(end + 0.1, y, label + (", inverted" if code.invert[output] else ""), va="center")

    axes.set(xlim=(-2, end + 2.5), ylim=(-0.9 - ROW * code.n, 1.2), title=title_of(code))
    axes.set_axis_off()
    save(figure, path)
