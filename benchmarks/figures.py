# SPDX-License-Identifier: GPL-3.0-or-later
"""Draw the error-rate plots and the diagrams that the docs show."""

from pathlib import Path

import numpy as np
from gnuradio import blocks, gr, viterbi
from matplotlib.figure import Figure

IMAGES = Path(__file__).resolve().parent.parent / "docs" / "images"
DEPTHS = [12, 18, 24, 35, 48, 72, 96, 144, 200, 288, 400]


def decoder_error_rate(name: str, ebn0_db: float, depth: int) -> float:
    settings = {"errors": 10**9, "max_bits": 20_000_000, "depth": depth}
    return float(next(viterbi.simulate(name, ebn0_db, **settings)).ber)


def sync_decoder_error_rate(name: str, ebn0_db: float, depth: int) -> float:
    rng = np.random.default_rng(0)
    bits = rng.integers(0, 2, 5_000_000, np.uint8)
    coded = viterbi.Encoder(name).push(bits)
    sigma = 10 ** (-ebn0_db / 20)  # at rate 1/2
    values = 2.0 * coded - 1 + sigma * rng.standard_normal(len(coded))
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    graph.connect(blocks.vector_source_f(values), viterbi.sync_decoder(name, depth=depth), sink)
    graph.run()
    return float(np.mean(sink.data()[depth:] != bits[:-depth]))


def draw_depths() -> None:
    figure = Figure(figsize=(10, 5), layout="constrained")
    axes = figure.subplots()
    for block, name, ebn0_db, rate_at in [
        ("sync_decoder", "ccsds", 3, sync_decoder_error_rate),
        ("decoder", "ccsds", 3, decoder_error_rate),
        ("decoder", "ccsds_3_4", 4.5, decoder_error_rate),
        ("decoder", "ccsds_7_8", 4.5, decoder_error_rate),
    ]:
        rates = [rate_at(name, ebn0_db, depth) for depth in DEPTHS]
        axes.loglog(DEPTHS, rates, "o-", label=f"{block}, {name} at {ebn0_db} dB")
        default = viterbi.Code.named(name).default_depth
        axes.plot(default, rates[DEPTHS.index(default)], "k*", markersize=13)
    axes.axvline(5.8 * 6, color="grey", linestyle="--", label="5.8 x memory")
    axes.plot([], [], "k*", markersize=13, label="default depth")
    axes.set_xticks(DEPTHS, list(map(str, DEPTHS)))
    axes.set_xticks([], minor=True)
    axes.set(xlabel="traceback depth, steps", ylabel="bit error rate")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
    figure.savefig(IMAGES / "depth.png", dpi=90)


if __name__ == "__main__":
    points = viterbi.simulate(
        "ccsds", np.arange(0, 6.1, 0.5), ["hard", "3-bit", "float"], max_bits=4 * 10**8
    )
    viterbi.plot_error_rates(points, IMAGES / "error_rates.png")
    viterbi.draw_trellis("15,13", "00 10 10 10 00 00 10 11", IMAGES / "trellis.png")
    viterbi.draw_encoder("7,5", IMAGES / "tutorial_encoder.png")
    viterbi.draw_trellis("7,5", None, IMAGES / "tutorial_trellis.png")
    viterbi.draw_trellis("7,5", "11 10 01 01 01 11", IMAGES / "tutorial_search.png", "zero_tail")
    losses = viterbi.simulate_link("ccsds", np.arange(1, 2.65, 0.2), max_bits=2 * 10**7)
    viterbi.plot_frame_losses(losses, IMAGES / "frame_losses.png")
    draw_depths()
