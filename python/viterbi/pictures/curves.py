"""Error-rate curves."""

import contextlib
from collections.abc import Iterable

import numpy as np

from ..analysis import uncoded_error_rate, union_bound
from ..files.source import Place
from ..simulation import Point
from .canvas import INK, new_figure, save


def plot_error_rates(points: Iterable[Point], path: Place) -> None:
    """Plot points with their intervals, uncoded BPSK, and the union bounds.

    A point with no errors is a triangle at the top of its interval.
    """
    curves: dict[tuple[str, str], list[Point]] = {}
    for point in points:
        curves.setdefault((point.code, point.decisions), []).append(point)
    if not curves:
        raise ValueError("there are no points to plot")
    every = [point for curve in curves.values() for point in curve]
    levels = [point.ebn0_db for point in every]
    grid = np.linspace(min(levels) - 0.25, max(levels) + 0.25, 200)

    figure, axes = new_figure(8, 5.5)
    axes.semilogy(grid, uncoded_error_rate(grid), color=INK, label="uncoded BPSK")
    for index, ((code, decisions), curve) in enumerate(curves.items()):
        colour, name = f"C{index}", f"{code[:40]}, {decisions}"
        ebn0_db, ber, low, high = np.array(
            sorted((p.ebn0_db, p.ber, p.low, p.high) for p in curve)
        ).T
        seen = ber > 0
        spread = [(ber - low)[seen], (high - ber)[seen]]
        axes.errorbar(
            ebn0_db[seen], ber[seen], spread, fmt="o-", ms=4, capsize=3, color=colour, label=name
        )
        axes.plot(ebn0_db[~seen], high[~seen], "v", color=colour)
        if decisions != "3-bit":
            with contextlib.suppress(ValueError):  # a catastrophic code has no bound
                bound = union_bound(code, grid, hard=decisions == "hard")
                shown = np.where(bound < 0.05, bound, np.nan)
                axes.plot(
                    grid, shown, "--", color=colour, linewidth=1, label=f"{name}: union bound"
                )
    floor = min(point.ber or point.high for point in every) / 5
    axes.set(xlabel="Eb/N0, dB", ylabel="bit error rate, with 95% intervals", ylim=(floor, 0.6))
    axes.grid(which="major", alpha=0.4)
    axes.legend(loc="lower left", fontsize="small")
    save(figure, path)
