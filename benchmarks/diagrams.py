# SPDX-License-Identifier: GPL-3.0-or-later
"""Draw the figures of docs/how-it-works.md. All but that of the lanes show a real decoding."""

import itertools
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import viterbi
from gnuradio.viterbi.coders.textbook import Viterbi, disagreement
from gnuradio.viterbi.pictures.canvas import ACCENT, BLUE, FAINT, FILL, INK, new_figure, save
from numpy.typing import NDArray

IMAGES = Path(__file__).resolve().parent.parent / "docs" / "images"
LINK = viterbi.Link.named("ccsds")
SYNC_BITS, MEMORY = 32, 6


def _noisy(bits: NDArray[Any], ebn0_db: float, rate: float, seed: int) -> NDArray[np.float64]:
    deviation = (2 * rate * 10 ** (ebn0_db / 10)) ** -0.5
    return np.asarray(2.0 * bits - 1 + np.random.default_rng(seed).normal(0, deviation, len(bits)))


def _span(axes: Any, start: float, end: float, height: float, text: str) -> None:
    axes.annotate("", (start, height), (end, height), arrowprops={"arrowstyle": "<->"})
    axes.annotate(
        text, ((start + end) / 2, height), (0, 4), textcoords="offset points", ha="center"
    )


def draw_traceback() -> None:
    code, steps, depth = viterbi.Code.parse("7,5"), 24, 12
    coded = viterbi.encode(code, np.random.default_rng(3).integers(0, 2, steps), "truncated")
    search = Viterbi(code, steps, start_state=0)
    for values in _noisy(coded, 2, 0.5, seed=3).reshape(steps, 2):
        search.advance(disagreement(values, search.trellis.patterns))
    figure, axes = new_figure(9, 2.9)
    for step, state in itertools.product(range(steps), range(code.states)):
        for left in search.trellis.left[state]:
            axes.plot([step, step + 1], [left, state], color="#e4e4e4", lw=0.8, zorder=0)
    for rank, state in enumerate(np.argsort(search.weights)):
        path = [*(left for left, _ in search.trace(state)), state]
        label = {0: "the survivor with the best path metric", 1: "the other survivors"}.get(rank)
        style = {"color": ACCENT, "lw": 1.3} if rank else {"color": BLUE, "lw": 2.5, "zorder": 3}
        axes.plot(path, "o-", ms=4, label=label, **style)
    axes.axvspan(0, steps - depth, color=FILL, zorder=-1)
    _span(axes, 0, steps - depth, -0.4, "these bits are output")
    _span(axes, steps - depth, steps, -0.4, "traceback depth")
    axes.set_yticks(range(code.states), [f"{state:02b}" for state in range(code.states)])
    axes.set(xlabel="step", ylabel="state", ylim=(4.1, -1), xlim=(-0.3, steps + 0.3))
    axes.legend(loc="lower center", ncol=2, frameon=False)
    save(figure, IMAGES / "traceback.png")


def draw_lanes() -> None:
    lanes, length, warm_up, depth = 4, 10, 2.2, 2.6
    figure, axes = new_figure(9, 3.3)

    def box(start: float, width: float, row: float, text: str, colour: str) -> None:
        axes.barh(row, width, 0.75, start, color=colour, edgecolor=INK, lw=0.8)
        axes.text(start + width / 2, row, text, ha="center", va="center")

    scale, start = 0.45, 1.5  # the stream is drawn smaller, so that it fits above the lanes
    axes.text(-0.3, 0, "the stream", ha="right", va="center")
    for lane, colour in enumerate(["#cfe2f3", "#d9ead3", "#fff2cc", "#f4cccc"]):
        name, row = f"stretch {lane + 1}", 2 + lane
        box(lane * length * scale, length * scale, 0, name, colour)
        axes.text(-0.3, row, f"lane {lane + 1}", ha="right", va="center")
        box(start, warm_up, row, "warm-up", "white")
        box(start + warm_up, length, row, name, colour)
        box(start + warm_up + length, depth, row, "traceback", "white")
    axes.plot([6, 6], [1.45, lanes + 1.55], color=ACCENT, lw=3)
    axes.text(6, 1.3, "one instruction updates a state in every lane", color=ACCENT, ha="center")
    end = start + warm_up + length
    for x, row in (end, lanes), (start + warm_up, lanes + 1):
        axes.plot(x, row, "o", color=BLUE, ms=9)
    note = (
        "A lane's work is kept if its path metrics after the warm-up equal those with which the\n"
    )
    note += "lane before it ends. The two dots mark such a pair."
    axes.text(start, lanes + 1.9, note, color=BLUE, va="top")
    axes.set(ylim=(lanes + 3, -0.6), xlim=(-2.4, 18.2))
    axes.axis("off")
    save(figure, IMAGES / "lanes.png")


def draw_sync() -> None:
    rng, count = np.random.default_rng(1), 6
    sent = LINK.encode([rng.bytes(223) for _ in range(count)])
    pattern = 2.0 * sent[2 * MEMORY : 2 * SYNC_BITS] - 1  # the part that no data affects
    values = np.concatenate([rng.normal(0, 1.2, 1500), _noisy(sent, 3, LINK.rate, seed=2)])
    faded = 1500 + 3 * 2 * (SYNC_BITS + 8 * 255)
    values[faded : faded + 2 * SYNC_BITS] = rng.normal(0, 0.75, 2 * SYNC_BITS)
    energy = np.correlate(values**2, np.ones(len(pattern)))
    scores = abs(np.correlate(values, pattern) / np.sqrt(energy))[2 * MEMORY :]
    starts = [frame.offset for frame in viterbi.decode_link(LINK, values)]
    assert len(starts) == count
    figure, axes = new_figure(9, 3)
    axes.plot(scores, color=BLUE, lw=0.6)
    axes.plot(starts, [7.2] * count, "v", color=INK, label="start of a frame that was received")
    arrow = {"arrowstyle": "->", "color": ACCENT}
    words = "no peak, but a frame is due here"
    axes.annotate(words, (faded, 3.2), (faded, 5.4), color=ACCENT, ha="center", arrowprops=arrow)
    axes.set(xlabel="position, in soft values", ylabel="normalised correlation", ylim=(0, 9))
    axes.margins(x=0)
    axes.legend(loc="upper right", frameon=False)
    save(figure, IMAGES / "sync.png")


def draw_recovery() -> None:
    payload = np.random.default_rng(1).bytes(223)
    sent = LINK.encode([payload] * 2)
    block = slice(SYNC_BITS, SYNC_BITS + 8 * 255)
    true_bits = viterbi.decode(LINK.code, sent, "truncated", "hard")[block]
    for seed in itertools.count():  # until a frame is well past Reed-Solomon's reach, and recovered
        values = _noisy(sent, 1.6, LINK.rate, seed)
        bits = viterbi.decode(LINK.code, values, "truncated")[block]
        is_wrong = (bits != true_bits).reshape(-1, 8).any(axis=1)
        frames = viterbi.decode_link(LINK, values)
        if is_wrong.sum() > 22 and frames and frames[0].offset == 0:
            break
    assert frames[0].recovered and frames[0].payload == payload
    llrs = viterbi.decode_soft(LINK.code, viterbi.to_llrs(values), "truncated")[block]
    reliabilities = abs(llrs).reshape(-1, 8).min(axis=1)
    figure, axes = new_figure(9, 3)
    axes.bar(np.flatnonzero(~is_wrong), reliabilities[~is_wrong], 1, color=FAINT, label="right")
    wrong = f"wrong after Viterbi decoding ({is_wrong.sum()} bytes)"
    axes.plot(np.flatnonzero(is_wrong), reliabilities[is_wrong], "x", color=ACCENT, label=wrong)
    axes.set(xlabel="byte of the codeword", ylabel="reliability, as an LLR")
    axes.set_title("A frame at Eb/N0 = 1.6 dB that Reed-Solomon alone loses, and that is recovered")
    axes.set(xlim=(-1, 255), ylim=(-1, 1.25 * reliabilities.max()))
    axes.legend(loc="upper right", ncol=2, frameon=False)
    save(figure, IMAGES / "recovery.png")


if __name__ == "__main__":
    for draw in draw_traceback, draw_lanes, draw_sync, draw_recovery:
        draw()
