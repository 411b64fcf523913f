"""The trellis of a received sequence, with path weights and the surviving path."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._arguments import choice
from .._arrays import as_values, numbers, only_bits
from ..code import Code, CodeLike, as_code
from ..files.source import Place
from ..files.text import values_in
from ..textbook import Viterbi, disagreement
from .canvas import (
    ACCENT,
    FAINT,
    INK,
    binary,
    check_branches,
    new_figure,
    save,
    state_name,
    title_of,
)

MOST_STEPS = 40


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
    sent = np.resize([flag == "1" for flag in code.puncture or "1"], steps.shape)
    steps[sent] = np.nan_to_num(values, posinf=999, neginf=-999)
    return steps


def _spelled(values: NDArray[np.float64], are_bits: bool) -> str:
    if are_bits:
        return "".join("-" if value == 0 else str(int(value > 0)) for value in values)
    return "\n".join(f"{value:.2g}" for value in values)


def _draw_weights(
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


def draw_trellis(
    code: CodeLike, received: str | ArrayLike, path: Place, termination: str = "truncated"
) -> None:
    """Draw the search from state 0 through received bits or soft values.

    A node shows its survivor's weight: the Hamming distance, or for soft values the sum of the
    magnitudes overruled. The path ends in the best state, or for "zero_tail" in state 0.
    """
    code = as_code(code)
    ends_in_zero = choice("termination", termination, {"truncated": False, "zero_tail": True})
    check_branches(code, 128, "trellis")
    steps = _steps_of(code, received)
    search = Viterbi(code, len(steps), start_state=0)
    trellis, weights = search.trellis, [search.weights]
    for values in steps:
        search.advance(disagreement(values, trellis.patterns))
        weights.append(search.weights)
    end = 0 if ends_in_zero else int(search.weights.argmin())
    states, symbols = zip(*search.trace(end), strict=True)
    states += (end,)

    figure, axes = new_figure(0.9 * len(steps) + 2, 0.42 * code.states + 2)
    for time, decisions in enumerate(search.decisions):
        for (state, decision), left in np.ndenumerate(trellis.left):
            if np.isfinite(weights[time][left]):
                colour = INK if decision == decisions[state] else FAINT
                line = "--" if trellis.symbol[state, decision] else "-"
                axes.plot([time, time + 1], [left, state], line, color=colour, linewidth=0.9)
    axes.plot(states, color=ACCENT, linewidth=4, alpha=0.6, gid="surviving-path")
    for time, state in enumerate(states):
        _draw_weights(axes, code, time, weights[time], state)

    decoded = [binary(symbol, code.k) for symbol in symbols]
    are_bits = bool(np.isin(steps, (-1, 0, 1)).all())
    middles = np.arange(len(steps)) + 0.5
    top = axes.secondary_xaxis("top")
    top.set_xticks(middles, [_spelled(values, are_bits) for values in steps])
    top.set_xlabel("received")
    axes.set_xticks(middles, decoded, color=ACCENT)
    axes.set_yticks(range(code.states), [state_name(code, state) for state in range(code.states)])
    axes.set(xlim=(-0.4, len(steps) + 0.4), ylim=(code.states - 0.5, -0.5), title=title_of(code))
    axes.set_ylabel("state, newest bit on the left")
    axes.set_xlabel(
        f"decoded: {''.join(decoded)}\nblack: survivors; grey: discarded; dashed: nonzero input"
    )
    save(figure, path)
