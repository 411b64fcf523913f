# SPDX-License-Identifier: GPL-3.0-or-later
"""A code's trellis: bare, or with a received sequence's path metrics and surviving path."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._arguments import choice
from .._arrays import as_values, numbers, only_bits
from ..code import Code, CodeLike, as_code
from ..coders.textbook import Trellis, Viterbi, disagreement
from ..files.source import FileName
from ..files.text import values_in
from .canvas import (
    ACCENT,
    BLUE,
    FAINT,
    INK,
    binary,
    check_branches,
    new_figure,
    save,
    state_name,
    title_of,
)

# Round limits, so that the picture stays legible.
MOST_STEPS = 40
MOST_BRANCHES = 128  # in a step
MOST_LABELLED = 16  # with more branches in a step, their labels would cover each other


def _sent(code: Code, steps: int) -> NDArray[np.bool_]:
    """For each step and output, whether the puncturer sends it."""
    return np.resize([flag == "1" for flag in code.puncture or "1"], (steps, code.n))


def _steps_of(code: Code, received: str | ArrayLike) -> NDArray[np.float64]:
    """A row of n soft values for each step, with 0 where none was sent."""
    if isinstance(received, str):
        values = values_in(received)
    else:
        values = as_values(numbers("received", received, 1) * 1, "float").astype(float)
        values = 2 * values - 1 if only_bits(values) else values
    fitting = [code.encoded_length(steps * code.k, "truncated") for steps in range(MOST_STEPS + 1)]
    if len(values) > fitting[-1]:
        raise ValueError(f"{len(values)} values are too many to draw; the limit is {fitting[-1]}")
    if len(values) == 0 or len(values) not in fitting:
        nearest = next(count for count in fitting if count > len(values))
        raise ValueError(f"{len(values)} received values are not whole steps; give {nearest}")
    steps = np.zeros((fitting.index(len(values)), code.n))
    steps[_sent(code, len(steps))] = np.nan_to_num(values, posinf=999, neginf=-999)
    return steps


def _received_label(values: NDArray[np.float64], are_bits: bool) -> str:
    if are_bits:
        return "".join("-" if value == 0 else str(int(value > 0)) for value in values)
    return "\n".join(f"{value:.2g}" for value in values)


def _draw_path_metrics(
    axes: Any, code: Code, time: int, weights: NDArray[np.float64], chosen: int
) -> None:
    for state in np.flatnonzero(np.isfinite(weights)):
        box = {
            "boxstyle": "round,pad=0.3",
            "facecolor": "white",
            "edgecolor": ACCENT if state == chosen else INK,
        }
        name = f"weight-{time}-{state_name(code, int(state))}"
        axes.text(
            time, state, f"{weights[state]:.3g}", ha="center", va="center", bbox=box, gid=name
        )


def _draw_branches(
    axes: Any, code: Code, trellis: Trellis, time: int, reached: Any, survivors: Any = None
) -> None:
    """Those of one step that leave the reached states."""
    sent = _sent(code, time + 1)[time]
    for (state, decision), left in np.ndenumerate(trellis.left):
        if not reached[left]:
            continue
        survives = survivors is None or decision == survivors[state]
        symbol = trellis.symbol[state, decision]
        line = "--" if symbol else "-"
        axes.plot([time, time + 1], [left, state], line, color=INK if survives else FAINT, lw=0.9)
        if trellis.left.size <= MOST_LABELLED:
            bits = np.where(sent, trellis.patterns[trellis.pattern[state, decision]], "-")
            label = f"{binary(symbol, code.k)}/" * (code.k > 1) + "".join(bits)
            along = 0.21 if code.k == 1 or symbol % 2 == 0 else 0.79  # short of the crossings
            axes.text(
                time + along,
                left + along * (state - left),
                label,
                ha="center",
                va="center",
                size=8,
                color=BLUE if survives else "#888888",
                bbox={"facecolor": "white", "linewidth": 0, "pad": 0.6},
                gid=f"branch-{time}-{left}-{symbol}",
            )


def _new_trellis(code: Code, steps: int) -> tuple[Any, Any]:
    is_labelled = code.states << code.k <= MOST_LABELLED
    step_width, row_height = (1.25, 0.75) if is_labelled else (0.9, 0.42)
    figure, axes = new_figure(max(step_width * steps + 2, 7), row_height * code.states + 2.4)
    axes.set_yticks(range(code.states), [state_name(code, state) for state in range(code.states)])
    axes.set(xlim=(-0.4, steps + 0.4), ylim=(code.states - 0.5, -0.5), title=title_of(code))
    axes.set_ylabel("state, newest bit on the left")
    return figure, axes


def _add_legend(figure: Any, axes: Any, code: Code, more: Sequence[tuple[str, Any]] = ()) -> None:
    nonzero = "input 1" if code.k == 1 else "any other input"
    entries = [("input 0", {"color": INK}), (nonzero, {"color": INK, "ls": "--"}), *more]
    if code.states << code.k <= MOST_LABELLED:
        meaning = "the bits that a branch sends" if code.k == 1 else "a branch's input/sent bits"
        entries.append((meaning, {"color": BLUE, "ls": "", "marker": "$01$", "ms": 11, "mew": 0}))
    lines = [axes.plot([], [], label=label, **style)[0] for label, style in entries]
    figure.legend(handles=lines, loc="upper center", bbox_to_anchor=(0.5, 0), ncol=3)


def _draw_bare(code: Code, path: FileName) -> None:
    """From state 0, until it repeats."""
    trellis, steps = Trellis(code), code.memory + 2
    figure, axes = _new_trellis(code, steps)
    reached = np.arange(code.states) == 0
    for time in range(steps + 1):
        axes.plot([time] * reached.sum(), np.flatnonzero(reached), "o", color=INK, zorder=3)
        if time < steps:
            _draw_branches(axes, code, trellis, time, reached)
        reached = reached[trellis.left].any(axis=1)
    axes.set_xticks(np.arange(steps) + 0.5, [f"step {time + 1}" for time in range(steps)])
    _add_legend(figure, axes, code)
    save(figure, path)


def draw_trellis(
    code: CodeLike, received: str | ArrayLike | None, path: FileName, termination: str = "truncated"
) -> None:
    """Draw a code's trellis, and the Viterbi algorithm's search through it from state 0.

    A node shows its survivor's path metric: the Hamming distance, or for soft values the sum of the
    magnitudes overruled.

    Parameters
    ----------
    code
        A `Code`, or text for `Code.parse` such as "ccsds" or "171,133".
    received
        Up to 40 steps of bits or soft values, as an array or as text such as "11 10 01". None draws
        every branch, with no search.
    path
        The file to write. Its name must end in .svg or .png.
    termination
        "truncated" ends the path in the best state, and "zero_tail" in state 0.

    Raises
    ------
    ValueError
        If the code has more than 128 branches in a step, or the values are not whole steps.
    """
    code = as_code(code)
    ends_in_zero = choice("termination", termination, {"truncated": False, "zero_tail": True})
    check_branches(code, MOST_BRANCHES, "trellis")
    if received is None:
        _draw_bare(code, path)
        return
    steps = _steps_of(code, received)
    search = Viterbi(code, len(steps), start_state=0)
    trellis, weights = search.trellis, [search.weights]
    for values in steps:
        search.advance(disagreement(values, trellis.patterns))
        weights.append(search.weights)
    end = 0 if ends_in_zero else int(search.weights.argmin())
    states, symbols = zip(*search.trace(end), strict=True)
    states += (end,)

    figure, axes = _new_trellis(code, len(steps))
    for time, decisions in enumerate(search.decisions):
        _draw_branches(axes, code, trellis, time, np.isfinite(weights[time]), decisions)
    axes.plot(states, color=ACCENT, linewidth=4, alpha=0.6, gid="surviving-path")
    for time, state in enumerate(states):
        _draw_path_metrics(axes, code, time, weights[time], state)

    decoded = [binary(symbol, code.k) for symbol in symbols]
    are_bits = bool(np.isin(steps, (-1, 0, 1)).all())
    middles = np.arange(len(steps)) + 0.5
    top = axes.secondary_xaxis("top")
    top.set_xticks(middles, [_received_label(values, are_bits) for values in steps])
    top.set_xlabel("received")
    axes.set_xticks(middles, decoded, color=ACCENT)
    axes.set_xlabel(f"decoded: {''.join(decoded)}")
    node = {"color": INK, "ls": "", "marker": "s", "ms": 11, "markerfacecolor": "white"}
    key = [
        ("discarded", {"color": FAINT}),
        ("the best path", {"color": ACCENT, "lw": 4, "alpha": 0.6}),
        ("the path metric of the survivor", node),
    ]
    _add_legend(figure, axes, code, key)
    save(figure, path)
