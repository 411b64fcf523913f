# SPDX-License-Identifier: GPL-3.0-or-later
"""Measure the receiver for the manual: ./run python benchmarks/receiving.py [PART ...]."""

import itertools
import os
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import blocks, gr, viterbi
from memory import peak_megabytes
from sensitivity import stock_demodulator

sys.path.append(str(Path(__file__).resolve().parent.parent / "tests" / "support"))
from conditions import noise, through_dongle, tone
from passes import OFF_AIR, off_air, simulated, with_noise
from shared_data import SHARED

SEEDS = range(10)


def recordings() -> None:
    """Frames with nothing stated, and the mean in added noise with the waveform and link named."""
    if not SHARED.exists():
        print("skipped, as there is no ../shared folder")
        return
    for name, entry in OFF_AIR.items():
        sent = off_air(name)
        clean = [frame.payload for frame in viterbi.receive(sent.samples, sent.sample_rate)]
        print(f"{name}: {len(clean)} of {entry.frames} frames")
        sent = sent._replace(payloads=clean)
        for level in entry.reaches:
            counts = [sent.received(with_noise(sent.samples, level, seed)) for seed in SEEDS]
            print(f"    noise at {level} dB: {np.mean(counts):.1f}")


def depth() -> None:
    """Frames of 100 at the edge of what the link can decode."""
    for modulation, rate in ("bpsk", 9600), ("qpsk", 72000), ("oqpsk", 72000):
        for is_stock in False, True:
            named = blind = 0
            for seed in range(4):
                settings = modulation, rate, 4 * rate, 25
                named += simulated(*settings, 1.85, seed, is_stock=is_stock).received()
                sent = simulated(*settings, 1.9, seed, is_stock=is_stock)
                blind += sent.count(viterbi.receive(sent.samples, sent.sample_rate))
            maker = "GNU Radio's" if is_stock else "our"
            print(f"{modulation}, {maker} modulator: {named} at 1.85 dB; {blind} blind at 1.9 dB")


def impostors() -> None:
    """Waveforms and frames that are found in what holds none."""
    count, found, frames, trials = 1 << 17, 0, 0, 0
    for seed in range(5):
        rng = np.random.default_rng(seed)
        one, other = rng.uniform(0.02, 0.4, 2)
        period = int(10 ** rng.uniform(1.5, 4.5))
        for signal in (
            0,
            tone(count, one),
            tone(count, one) + tone(count, other),
            tone(count, one, 10 ** rng.uniform(-3, -0.5) / count),
            np.exp(2j * np.pi * one * np.cumsum(np.arange(count) % period / period)),
        ):
            samples = 10 ** rng.uniform(-0.5, 1.5) * signal + noise(count, seed)
            for items in samples, samples.real:
                trials += 1
                found += viterbi.identify_waveform(items, 48000) is not None
                values = viterbi.demodulate(viterbi.Waveform("bpsk", 9600), items, 48000)
                frames += len(viterbi.decode_link("by70_1", values))
    print(f"{found} waveforms and {frames} frames in {trials} files of noise, tones and chirps")


def _cpu_seconds(work: Callable[..., Any], *arguments: Any) -> float:
    start = time.process_time()
    work(*arguments)
    return time.process_time() - start


def _stock_receiver(path: str, sps: float, order: int) -> None:
    graph = gr.top_block()
    graph.connect(
        blocks.file_source(gr.sizeof_gr_complex, path),
        *stock_demodulator(sps, order, 0.01, 0.01, 0.5),
        blocks.null_sink(gr.sizeof_gr_complex),
    )
    graph.run()


def speed() -> None:
    """Processor time a symbol, beside the stock blocks on the same samples; the best of three."""
    for modulation, rate, sample_rate, frames in [
        ("bpsk", 927_000, 2_400_000, 600),
        ("qpsk", 72_000, 288_000, 120),
        ("bpsk", 9600, 48_000, 150),
    ]:
        sent = simulated(modulation, rate, sample_rate, frames, 4, centre=0.002 * rate, drift=-4)
        sps, order = sample_rate / rate, 2 if modulation == "bpsk" else 4
        with tempfile.NamedTemporaryFile() as file:
            sent.samples.tofile(file.name)
            times = [
                (
                    _cpu_seconds(viterbi.demodulate, sent.waveform, sent.samples, sample_rate),
                    _cpu_seconds(_stock_receiver, file.name, sps, order),
                )
                for _ in range(3)
            ]
        ours, stock = np.min(times, axis=0) * 1e9 * sps / len(sent.samples)
        print(f"{modulation} {rate} Bd: {ours:.0f} ns a symbol, and the stock blocks {stock:.0f}")


def command() -> None:
    """The whole command on GOES HRIT from a radio's unsigned bytes, at two lengths."""
    link, rate = viterbi.Link.named("goes_hrit"), 2_400_000
    sent = simulated("bpsk", 927_000, rate, 340, 4, link=link, centre=2000, drift=0, rolloff=0.5)
    parts = sent.samples.view(np.float32)
    data = np.rint(127.5 + 32 * parts / parts.std()).clip(0, 255).astype(np.uint8).tobytes()
    for copies, flags in itertools.product((1, 10), (["--link", "goes_hrit"], [])):
        with (
            tempfile.NamedTemporaryFile(suffix=".cu8") as file,
            tempfile.NamedTemporaryFile() as out,
        ):
            Path(file.name).write_bytes(data * copies)
            words = ["receive", "--sample-rate", str(rate), *flags, file.name, out.name]
            before = os.times()
            peak = peak_megabytes(words)
            seconds = sum(os.times()[2:4]) - sum(before[2:4])
            frames = Path(out.name).stat().st_size // 892
        duration = copies * len(sent.samples) / rate
        print(
            f"{duration:.0f} s, {' '.join(flags) or 'no flags'}: {frames} of {340 * copies} frames "
            f"on {seconds / duration:.2f} of a core, in {peak:.0f} MB"
        )


def waiting() -> None:
    """What a cheap radio's noise costs, before a pass begins."""
    for rate, link in (2_400_000, None), (1_024_000, "meteor_lrpt_nrzm"):
        samples = through_dongle(noise(10 * rate, 1))
        seconds = _cpu_seconds(viterbi.receive, samples, rate, None, link)
        print(f"{rate:,} Hz, {link or 'no link named'}: {seconds / 10:.2f} of a core")


PARTS = {part.__name__: part for part in (recordings, depth, impostors, speed, command, waiting)}

if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    for name in sys.argv[1:] or PARTS:
        PARTS[name]()
