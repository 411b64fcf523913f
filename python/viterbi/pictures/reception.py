# SPDX-License-Identifier: GPL-3.0-or-later
"""A received pass: its spectrogram and carrier, its constellation, and its level and frames."""

from typing import Any

import numpy as np

from .._optional import require
from ..files.source import FileName
from ..jobs.receiving import Outcome
from ..link import Frame, LostFrame
from ..receiver.history import BINS
from ..waveform.dsp import TINY, bin_frequencies
from .canvas import ACCENT, BLUE, save

SHOWN_WIDTH = 2.0  # symbol rates, to each side of the carrier's track
NO_SIGNAL_DB = -8.0  # an Es/N0 below which the track is not drawn


def _draw_spectrogram(axes: Any, outcome: Outcome) -> None:
    waterfall, trace, waveform = outcome.waterfall, outcome.trace, outcome.waveform
    assert waterfall and trace and waveform
    rate = outcome.sample_rate
    track = np.where(trace.marks[:, 2] > NO_SIGNAL_DB, trace.marks[:, 1], np.nan)
    known = track[np.isfinite(track)] if np.isfinite(track).any() else np.zeros(1)
    margin = max(SHOWN_WIDTH * waveform.symbol_rate, 8 * rate / BINS)
    hertz = bin_frequencies(BINS) * rate
    lowest = max(known.min() - margin, 0 if waterfall.is_real else -np.inf)
    is_shown = (lowest <= hertz) & (hertz <= known.max() + margin)
    if waterfall.rows and is_shown.any():
        levels = 10 * np.log10(np.array(waterfall.rows)[:, is_shown].T + TINY)
        seconds = len(waterfall.rows) * waterfall.row_samples / rate
        extent = 0, seconds, *hertz[is_shown][[0, -1]] / 1e3
        low, high = np.quantile(levels, [0.15, 0.999])
        axes.imshow(
            levels, "Greys", aspect="auto", origin="lower", extent=extent, vmin=low, vmax=high
        )
    axes.plot(trace.marks[:, 0] / rate, track / 1e3, color=ACCENT, label="carrier")
    axes.set(ylabel="frequency, kHz")
    axes.legend(loc="upper right")


def _draw_level(axes: Any, outcome: Outcome) -> None:
    assert outcome.trace and outcome.summary
    marks, history = outcome.trace.marks, outcome.summary.history
    axes.plot(marks[:, 0] / outcome.sample_rate, marks[:, 2], color=BLUE, lw=1)
    frames = [event for event in history if isinstance(event, Frame)]
    for name, style, offsets in [
        ("decoded", "C2|", [one.offset for one in frames if not one.recovered]),
        ("recovered", "C1|", [one.offset for one in frames if one.recovered]),
        ("lost", "C3x", [one.offset for one in history if isinstance(one, LostFrame)]),
    ]:
        times = np.divide(offsets, outcome.sample_rate)
        along_foot = axes.get_xaxis_transform()
        axes.plot(times, [0.06] * len(times), style, ms=9, label=name, transform=along_foot)
    axes.set(xlabel="time, s", ylabel="Es/N0, dB")
    axes.margins(y=0.2)
    axes.grid(alpha=0.4)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), title="frames")


def plot_reception(outcome: Outcome, path: FileName) -> None:
    """Plot what `receive_file` kept with `is_plotted`, into a .svg or .png file."""
    assert outcome.trace and outcome.summary and outcome.waveform
    figure = require("matplotlib.figure", "drawing").Figure((11, 6), layout="constrained")
    axes = figure.subplot_mosaic("SSC;SSC;LL.")
    axes["L"].sharex(axes["S"])
    _draw_spectrogram(axes["S"], outcome)
    _draw_level(axes["L"], outcome)
    axes["L"].get_legend().set_in_layout(False)
    axes["S"].set_xlim(0, outcome.samples / outcome.sample_rate)
    points = outcome.trace.constellation
    if points.dtype.kind == "c":
        axes["C"].plot(points.real, points.imag, ".", color=BLUE, ms=2, alpha=0.5)
        axes["C"].set(xlim=(-2.2, 2.2), ylim=(-2.2, 2.2), aspect="equal", xlabel="I", ylabel="Q")
    else:
        axes["C"].hist(points, 60, color=BLUE)
        axes["C"].set(xlabel="frequency", ylabel="symbols")
    axes["C"].set_title("Constellation at its best")
    summary, waveform = outcome.summary, outcome.waveform
    axes["S"].set_title(
        f"{waveform.modulation.upper()} at {waveform.symbol_rate:,.10g} Bd, "
        f"{summary.link.name or 'custom link'}: {summary.frames} frames, {summary.lost} lost"
    )
    save(figure, path)
