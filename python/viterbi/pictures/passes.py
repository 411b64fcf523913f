# SPDX-License-Identifier: GPL-3.0-or-later
"""A pass: how each of its frames fared."""

from ..files.source import FileName
from ..jobs.passes import PassSummary
from ..link import Frame, LostFrame
from .canvas import ACCENT, new_figure, save


def plot_pass(summary: PassSummary, path: FileName, symbol_rate: float | None = None) -> None:
    """Plot the Eb/N0 and the corrected bytes of each frame in a pass, and mark the lost frames.

    Parameters
    ----------
    summary
        The result of `decode_link_file`.
    path
        The file to write. Its name must end in .svg or .png.
    symbol_rate
        The input items in a second, for a time axis in seconds. With None, the axis counts items.
    """
    figure, (level, corrections) = new_figure(9, 5.5, rows=2)
    rate = symbol_rate or 1
    frames = [event for event in summary.history if isinstance(event, Frame)]
    for name, style, chosen in [
        ("decoded", "C0.", [one for one in frames if one.checked and not one.recovered]),
        ("recovered", "C2D", [one for one in frames if one.recovered]),
        ("unchecked", "C1s", [one for one in frames if not one.checked and not one.recovered]),
    ]:
        if chosen:
            times = [one.offset / rate for one in chosen]
            level.plot(times, [one.ebn0_db for one in chosen], style, ms=5, label=name)
            corrections.plot(times, [one.corrected_bytes for one in chosen], style, ms=5)
    if lost := [event for event in summary.history if isinstance(event, LostFrame)]:
        times = [one.offset / rate for one in lost]
        level.plot(times, [one.ebn0_db for one in lost], "x", color=ACCENT, label="lost")
        for axes in level, corrections:
            axes.vlines(times, 0, 1, ACCENT, transform=axes.get_xaxis_transform(), alpha=0.2)
    title = f"{summary.link.name or 'Custom link'}: {summary.frames} frames, {summary.lost} lost"
    level.set(title=title, ylabel="Eb/N0, dB")
    corrections.set(
        xlabel="time, s" if symbol_rate else "time, in input items", ylabel="bytes corrected"
    )
    most = max([1, *(one.corrected_bytes for one in frames)])
    corrections.set_ylim(-0.05 * most, 1.05 * most)
    corrections.yaxis.get_major_locator().set_params(integer=True)
    for axes in level, corrections:
        axes.grid(alpha=0.4)
    if summary.history:
        level.legend(loc="upper left", bbox_to_anchor=(1, 1))
    save(figure, path)
