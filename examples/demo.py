# SPDX-License-Identifier: GPL-3.0-or-later
"""Send a text through a noisy flowgraph, recover weak frames, and receive a pass from a WAV file.

Usage: demo.py [FOLDER], where the WAV file is then kept.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import soundfile
from gnuradio import analog, blocks, digital, gr, viterbi
from numpy.typing import NDArray

Bytes = NDArray[np.uint8]
Floats = NDArray[np.float32]
TEXT = b"Hello from far away: one symbol in eighteen arrives wrong, and this still reads."
COPIES = 4000
EBN0_DB = 4.0
FRAMES = 200
WEAK_EBN0_DB = 1.75
PASS_FRAMES = 40
AUDIO_RATE, BAUD = 48_000, 9600
DOPPLER_HZ = 600  # to each side; what is left when a station's tracking is a little late
HORIZON_EBN0_DB, ZENITH_EBN0_DB = 2.5, 8.0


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


def record_pass(path: Path) -> list[bytes]:
    """Write what an SSB receiver hears as a satellite rises and sets, and return the payloads."""
    link, rng = viterbi.Link.named("by70_1"), np.random.default_rng(1)
    texts = (f"Frame {number} of a pass" for number in range(1, PASS_FRAMES + 1))
    payloads = [text.encode().ljust(link.payload_sizes[0]) for text in texts]
    signal = viterbi.Waveform("bpsk", BAUD, 12_000).modulate(link.encode(payloads), AUDIO_RATE)
    signal = np.pad(signal, AUDIO_RATE // 2)
    course = np.linspace(-1, 1, len(signal))
    doppler = np.exp(-2j * np.pi * np.cumsum(DOPPLER_HZ * np.tanh(2 * course)) / AUDIO_RATE)
    ebn0_db = ZENITH_EBN0_DB - (ZENITH_EBN0_DB - HORIZON_EBN0_DB) * course**2
    amplitude = np.sqrt(4 * 10 ** (ebn0_db / 10) * link.rate * BAUD / AUDIO_RATE)
    audio = amplitude * (signal * doppler).real + rng.standard_normal(len(signal))
    soundfile.write(path, audio / 8, AUDIO_RATE)
    return payloads


def receive_pass(folder: Path) -> None:
    wav, output = folder / "pass.wav", folder / "frames.hex"
    payloads = record_pass(wav)
    print(f"\nA pass:             {len(payloads)} frames in noise, on a carrier that drifts")
    print(f"$ gr_viterbi receive {wav} {output}", flush=True)
    subprocess.run([sys.executable, "-m", "gnuradio.viterbi", "receive", wav, output], check=True)
    received = list(map(bytes.fromhex, output.read_text().split()))
    right = sum(payload in payloads for payload in received)
    print(f"Received:           {right} right, {len(received) - right} wrong")
    print(f"The first says:     {received[0].decode(errors='replace').strip()}")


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
    with tempfile.TemporaryDirectory() as scratch:
        receive_pass(Path(sys.argv[1] if sys.argv[1:] else scratch))


if __name__ == "__main__":
    main()
