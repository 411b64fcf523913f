# SPDX-License-Identifier: GPL-3.0-or-later
"""Send a text through noise in a flowgraph, and then frames that are too weak for the plain way."""

import time

import numpy as np
from gnuradio import analog, blocks, digital, gr, viterbi
from numpy.typing import NDArray

Bytes = NDArray[np.uint8]
Floats = NDArray[np.float32]
TEXT = b"Hello from far away: one symbol in eighteen arrives wrong, and this still reads."
COPIES = 4000
EBN0_DB = 4.0
FRAMES = 200
WEAK_EBN0_DB = 1.75


def transmit(code: viterbi.Code, message: Bytes) -> tuple[Bytes, Floats]:
    """The coded bits, and the noisy BPSK symbols that carry them."""
    graph = gr.top_block()
    encoder, noisy = viterbi.encoder(code, packed=True), blocks.add_ff()
    sent, received = blocks.vector_sink_b(), blocks.vector_sink_f()
    sigma = (2 * code.rate * 10 ** (EBN0_DB / 10)) ** -0.5
    graph.connect(blocks.vector_source_b(message), encoder, sent)
    graph.connect(encoder, digital.chunks_to_symbols_bf([-1, 1]), noisy, received)
    graph.connect(analog.noise_source_f(analog.GR_GAUSSIAN, sigma, 1), (noisy, 1))
    graph.run()
    return np.array(sent.data(), np.uint8), np.array(received.data(), np.float32)


def receive(code: viterbi.Code, symbols: Floats) -> tuple[Bytes, float]:
    """The decoded bytes, and the seconds that they took."""
    graph, decoded = gr.top_block(), blocks.vector_sink_b()
    graph.connect(blocks.vector_source_f(symbols), viterbi.decoder(code, packed=True), decoded)
    start = time.perf_counter()
    graph.run()
    seconds = time.perf_counter() - start
    return np.array(decoded.data(), np.uint8), seconds


def compare_efforts() -> None:
    link, rng = viterbi.Link.named("ccsds"), np.random.default_rng(1)
    payloads = [rng.bytes(223) for _ in range(FRAMES)]
    sent = 2.0 * link.encode(payloads) - 1
    sigma = (2 * link.rate * 10 ** (WEAK_EBN0_DB / 10)) ** -0.5
    symbols = sent + sigma * rng.standard_normal(len(sent))
    print(f"\nFrames sent:        {FRAMES}, on the link ccsds at Eb/N0 = {WEAK_EBN0_DB:g} dB")
    for label, effort in ("The plain way:", "none"), ("With recovery:", "full"):
        frames = viterbi.decode_link(link, symbols, effort=effort)
        right = sum(frame.payload in payloads for frame in frames)
        print(f"{label:19} {right} received, {len(frames) - right} wrong")


def main() -> None:
    code = viterbi.Code.named("ccsds")
    message = np.frombuffer(TEXT * COPIES, np.uint8)
    sent, symbols = transmit(code, message)
    decoded, seconds = receive(code, symbols)
    print(f"Code:               ccsds ({code}), at Eb/N0 = {EBN0_DB:g} dB")
    print(f"Sent:               {TEXT.decode()}")
    print(f"Decoded:            {decoded[: len(TEXT)].tobytes().decode(errors='replace')}")
    print(f"Channel error rate: {np.mean((symbols > 0) != sent):.1e}")
    print(f"Decoded error rate: {np.unpackbits(decoded ^ message).mean():.1e}")
    print(f"Speed:              {8 * len(decoded) / seconds / 1e6:.0f} Mbit/s in a flowgraph")
    print(f"SIMD target:        {viterbi.simd_target()}")
    compare_efforts()


if __name__ == "__main__":
    main()
