# SPDX-License-Identifier: GPL-3.0-or-later
"""Draw the README's picture: frames received against Eb/N0, by us and by the stock blocks."""

import sys
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import analog, blocks, digital, fec, gr, viterbi
from gnuradio import filter as filters
from matplotlib.figure import Figure
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parent.parent
sys.path.append(str(ROOT / "tests" / "support"))
from libfec import libfec, pointer  # noqa: E402
from links import sequence  # noqa: E402
from passes import simulated  # noqa: E402

LEVELS_DB = np.arange(1, 3.3, 0.2)
FRAMES, SYMBOL_RATE, SPS, ROLLOFF = 400, 9600, 4, 0.35
# The stock blocks get the best of these at each level. The pass is as if corrected for Doppler
# shift, since they have no frequency search.
LOOP_BANDWIDTHS = [(clock, carrier) for clock in (0.001, 0.003) for carrier in (0.005, 0.01, 0.02)]
CENTRE_HZ, DRIFT = 10, -0.2
SYNC_WORD = 2.0 * np.unpackbits(np.frombuffer(bytes.fromhex("1acffc1d"), np.uint8)) - 1
MOST_SYNC_ERRORS = 8
CODEWORD_BYTES, PAYLOAD_BYTES = 255, 223


def stock_demodulator(sps: float, order: int, clock: float, carrier: float, rolloff: float) -> Any:
    """AGC, Symbol Sync with the matched filter in it, and Costas Loop, with these bandwidths."""
    taps = filters.firdes.root_raised_cosine(32, 32 * sps, 1, rolloff, int(11 * 32 * sps))
    detector, interpolator = digital.TED_SIGNAL_TIMES_SLOPE_ML, digital.IR_PFB_MF
    return (
        analog.agc_cc(1e-3, 1, 1),
        digital.symbol_sync_cc(detector, sps, clock, 1, 1, 0.01, 1, None, interpolator, 32, taps),
        digital.costas_loop_cc(carrier, order),
    )


def _output_of(*chain: Any) -> NDArray[Any]:
    graph = gr.top_block()
    graph.connect(*chain)
    graph.run()
    return np.array(chain[-1].data())


def _stock_bits(values: NDArray[Any]) -> NDArray[Any]:
    definition = fec.cc_decoder.make(2048, 7, 2, [79, -109], 0, -1, fec.CC_STREAMING)
    decoder = fec.extended_decoder(definition, None, None, "11")
    padded = np.pad(values / np.mean(abs(values)), (0, 8192))  # to flush the last frame
    return _output_of(blocks.vector_source_f(padded), decoder, blocks.vector_sink_b())


def _stock_payloads(values: NDArray[Any]) -> set[bytes]:
    """From gr-fec in both pairings of the values, a sync word of either sign, and libfec's RS."""
    payloads = set()
    for bits in _stock_bits(values), _stock_bits(values[1:]):
        scores = np.correlate(2.0 * bits[: -8 * CODEWORD_BYTES] - 1, SYNC_WORD)
        for start in np.flatnonzero(abs(scores) >= len(SYNC_WORD) - 2 * MOST_SYNC_ERRORS):
            word = bits[start + len(SYNC_WORD) :][: 8 * CODEWORD_BYTES] ^ (scores[start] < 0)
            block = np.packbits(word) ^ sequence(255, CODEWORD_BYTES)
            if libfec().decode_rs_ccsds(pointer(block), None, 0, 0) >= 0:
                payloads.add(block[:PAYLOAD_BYTES].tobytes())
    return payloads


def frames_at(ebn0_db: float) -> tuple[int, int, int]:
    """Those of `receive`, of the stock demodulator with our link decoder, and of stock blocks."""
    settings = {"centre": CENTRE_HZ, "drift": DRIFT, "rolloff": ROLLOFF}
    sent = simulated("bpsk", SYMBOL_RATE, SPS * SYMBOL_RATE, FRAMES, ebn0_db, **settings)
    mixed = stock = 0
    for clock, carrier in LOOP_BANDWIDTHS:
        chain = stock_demodulator(SPS, 2, clock, carrier, ROLLOFF)
        values = _output_of(blocks.vector_source_c(sent.samples), *chain, blocks.vector_sink_c())
        mixed = max(mixed, sent.count(viterbi.decode_link(sent.link, values.real)))
        stock = max(stock, len(_stock_payloads(values.real) & set(sent.payloads)))
    return sent.received(), mixed, stock


def main() -> None:
    counts = []
    for level in LEVELS_DB:
        counts.append(frames_at(level))
        print(f"{level:.1f} dB: {counts[-1]} of {FRAMES}", flush=True)
    figure = Figure(figsize=(8, 3.4), layout="constrained")
    axes = figure.subplots()
    curves = [
        ("gr-viterbi", {"color": "#1f6fb2", "marker": "o", "lw": 2.5}),
        ("stock demodulator and gr-viterbi", {"color": "#1f6fb2", "ls": "--"}),
        ("stock blocks and Reed-Solomon", {"color": "#777777", "marker": "s"}),
    ]
    for (label, style), shares in zip(curves, np.transpose(counts) / FRAMES, strict=True):
        axes.plot(LEVELS_DB, 100 * shares, label=label, **style)
        crossings = (np.interp(share, shares, LEVELS_DB) for share in (0.5, 0.9))
        print("{}: half at {:.2f} dB, and nine tenths at {:.2f} dB".format(label, *crossings))
    axes.set(xlabel="signal level, Eb/N0 in dB", ylabel="frames received, %")
    axes.set_title("A simulated CCSDS downlink, from I/Q samples to checked frames")
    axes.grid(alpha=0.4)
    axes.legend(loc="lower right")
    figure.savefig(ROOT / "docs" / "images" / "sensitivity.png", dpi=90)


if __name__ == "__main__":
    main()
