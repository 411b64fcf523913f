# SPDX-License-Identifier: GPL-3.0-or-later
"""Error-rate curves."""

import contextlib
from collections.abc import Iterable
from typing import Any

import numpy as np

from ..analysis.bounds import uncoded_error_rate, union_bound
from ..code import Tcm
from ..files.source import FileName
from ..simulation.bit_errors import Point
from ..simulation.frame_errors import FramePoint
from .canvas import INK, new_figure, save

UNCODED = {1: ("BPSK", "-"), 2: ("QPSK", "-"), 3: ("8PSK", ":")}
"""By bits a symbol: the constellation that a curve is held against, and its line."""
HIGHEST_BOUND = 0.05  # the union bound diverges at low Eb/N0, and is not drawn above this


def _uncoded_rate(bits_per_symbol: int, ebn0_db: Any) -> Any:
    """With Gray labels. QPSK is BPSK twice; 8PSK counts the steps to a neighbour, a bit each."""
    if bits_per_symbol <= 2:
        return uncoded_error_rate(ebn0_db)
    return 2 / 3 * uncoded_error_rate(ebn0_db + 10 * np.log10(3 * np.sin(np.pi / 8) ** 2))


def _draw_curve(
    axes: Any, rows: list[tuple[float, float, float, float]], colour: str, name: str
) -> None:
    """Each row is Eb/N0, a rate, and its interval."""
    ebn0_db, rate, low, high = np.array(sorted(rows)).T
    seen = rate > 0
    spread = [(rate - low)[seen], (high - rate)[seen]]
    axes.errorbar(
        ebn0_db[seen], rate[seen], spread, fmt="o-", ms=4, capsize=3, color=colour, label=name
    )
    axes.plot(ebn0_db[~seen], high[~seen], "v", color=colour)


def _finish(figure: Any, axes: Any, has_empty_points: bool, path: FileName) -> None:
    if has_empty_points:
        axes.plot([], [], "v", color=INK, label="no errors seen: the top of the interval")
    axes.set(xlabel="Eb/N0, dB", yscale="log")
    axes.grid(which="major", alpha=0.4)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), fontsize="small")  # it hides no curve
    save(figure, path)


def plot_frame_losses(points: Iterable[FramePoint], path: FileName) -> None:
    """Plot frame error rates against Eb/N0, with a curve for each link and effort.

    Parameters
    ----------
    points
        The results of `simulate_link`.
    path
        The file to write. Its name must end in .svg or .png.

    Raises
    ------
    ValueError
        If there are no points.
    """
    every = list(points)
    if not every:
        raise ValueError("there are no points to plot")
    figure, axes = new_figure(10, 5.5)
    for index, key in enumerate(dict.fromkeys(point[:2] for point in every)):
        rows = [(p.ebn0_db, p.fer, p.low, p.high) for p in every if p[:2] == key]
        _draw_curve(axes, rows, f"C{index}", f"{key[0]}, effort {key[1]}")
    axes.set(ylabel="frames lost, with 95% intervals")
    _finish(figure, axes, any(point.lost == 0 for point in every), path)


def plot_error_rates(points: Iterable[Point], path: FileName) -> None:
    """Plot bit error rates against Eb/N0, beside the uncoded rates and the union bounds.

    Each point has its confidence interval. One with no errors is a triangle at the top of it.

    Parameters
    ----------
    points
        The results of `simulate`.
    path
        The file to write. Its name must end in .svg or .png.

    Raises
    ------
    ValueError
        If there are no points.
    """
    curves: dict[tuple[str, str], list[Point]] = {}
    for point in points:
        curves.setdefault((point.code, point.decisions), []).append(point)
    if not curves:
        raise ValueError("there are no points to plot")
    every = [point for curve in curves.values() for point in curve]
    levels = [point.ebn0_db for point in every]
    grid = np.linspace(min(levels) - 0.25, max(levels) + 0.25, 200)

    figure, axes = new_figure(10, 5.5)
    widths = {Tcm.named(code).bits_per_symbol if code in Tcm.names() else 1 for code, _ in curves}
    for width in sorted(widths):
        name, line = UNCODED[width]
        axes.semilogy(grid, _uncoded_rate(width, grid), line, color=INK, label=f"uncoded {name}")
    for index, ((code, decisions), curve) in enumerate(curves.items()):
        colour, name = f"C{index}", f"{code[:40]}, {decisions}"
        _draw_curve(axes, [(p.ebn0_db, p.ber, p.low, p.high) for p in curve], colour, name)
        if decisions != "3-bit" and code not in Tcm.names():
            with contextlib.suppress(ValueError):  # a catastrophic code has no bound
                bound = union_bound(code, grid, hard=decisions == "hard")
                shown = np.where(bound < HIGHEST_BOUND, bound, np.nan)
                axes.plot(
                    grid, shown, "--", color=colour, linewidth=1, label=f"{name}: union bound"
                )
    floor = min(point.ber or point.high for point in every) / 5
    axes.set(ylabel="bit error rate, with 95% intervals", ylim=(floor, 0.6))
    _finish(figure, axes, any(point.errors == 0 for point in every), path)
