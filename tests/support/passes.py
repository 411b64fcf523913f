# SPDX-License-Identifier: GPL-3.0-or-later
"""Simulated passes, from our modulator or from GNU Radio's, and the off-air waveforms."""

import gzip
import json
from typing import NamedTuple

import numpy as np
from conditions import noise, tone, traffic
from gnuradio import viterbi
from scipy.io import wavfile
from shared_data import SHARED, payloads

CLOCK_ERROR = 40e-6
PHASE_NOISE = 1e-5  # rad^2 that the carrier's phase wanders by in a symbol
LEAD = 333.3  # symbols of noise before the signal


class Pass(NamedTuple):
    samples: np.ndarray
    sample_rate: float
    waveform: viterbi.Waveform
    """As a user would state it: with no centre, and the usual roll-off."""
    link: viterbi.Link
    payloads: list

    def count(self, frames):
        """Of the frames, which must all have been sent."""
        assert all(frame.payload in self.payloads for frame in frames)
        return len(frames)

    def received(self, samples=None, **stated):
        """The number of frames that come through, with the waveform and the link named."""
        samples = self.samples if samples is None else samples
        waveform = self.waveform.replace(**stated)
        return self.count(viterbi.receive(samples, self.sample_rate, waveform, self.link))


def _through(source, *chain):
    from gnuradio import blocks, gr

    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(source, *chain, sink)
    graph.run()
    return np.array(sink.data(), np.complex64)


def _stock_samples(modulation, bits, sps, rolloff):
    """From gr-digital's modulators, and through the clock error of gr-channels' model."""
    from gnuradio import blocks, channels, digital

    source = blocks.vector_source_b(np.packbits(np.pad(bits, (0, 256))).tolist())
    if modulation == "fsk":
        samples = _through(source, digital.gmsk_mod(sps, 0.5))
    else:
        points = [-1, 1] if modulation == "bpsk" else [-1 - 1j, -1 + 1j, 1 - 1j, 1 + 1j]
        shape = digital.constellation_calcdist(points, [], len(points), 1).base()
        samples = _through(source, digital.generic_mod(shape, False, sps, False, rolloff))
    if modulation == "oqpsk":
        samples.imag = np.roll(samples.imag, sps // 2)
    channel = channels.channel_model(0, 0, 1 + CLOCK_ERROR, [1])
    samples = _through(blocks.vector_source_c(samples), channel)
    return samples / np.sqrt(np.mean(abs(samples) ** 2))


def simulated(
    modulation,
    symbol_rate,
    sample_rate,
    frames,
    ebn0_db,
    seed=1,
    *,
    link=None,
    centre=None,
    drift=-40.0,
    rolloff=0.35,
    is_stock=False,
    kind="mixed",
):
    """A pass with an offset, a drift in Hz/s, phase noise, a clock error and white noise.

    `is_stock` has GNU Radio modulate it, which needs an even number of samples a symbol. `kind` is
    that of its traffic.
    """
    rng, sps = np.random.default_rng(seed), sample_rate / symbol_rate
    bits_a_symbol = 2 if "qpsk" in modulation else 1
    link = link or viterbi.Link(interleave=bits_a_symbol**2)
    sent = traffic(rng, link, frames, kind)
    if is_stock:
        samples = _stock_samples(modulation, link.encode(sent), round(sps), rolloff)
    else:
        waveform = viterbi.Waveform(modulation, symbol_rate * (1 + CLOCK_ERROR), None, rolloff)
        samples = waveform.modulate(link.encode(sent), sample_rate)
    samples = np.pad(samples, round(LEAD * sps))
    centre = 0.13 * symbol_rate if centre is None else centre
    samples *= tone(len(samples), centre / sample_rate, drift / sample_rate**2)
    samples *= np.exp(1j * np.cumsum(rng.normal(0, (PHASE_NOISE / sps) ** 0.5, len(samples))))
    esn0 = 10 ** (ebn0_db / 10) * link.rate * bits_a_symbol
    samples += noise(len(samples), rng) * np.float32((sps / esn0) ** 0.5)
    return Pass(samples, sample_rate, viterbi.Waveform(modulation, symbol_rate), link, sent)


class OffAir(NamedTuple):
    path: str
    waveform: viterbi.Waveform
    link: str
    frames: int
    reaches: dict
    """The mean number of frames that must come through each level of added noise, in dB."""


OFF_AIR = {
    "by70_1": OffAir(
        "recordings/by70_1.wav", viterbi.Waveform("bpsk", 9600), "by70_1", 27, {-1.5: 26, 1.5: 20}
    ),
    "meteor_lrpt": OffAir(
        "waveforms/meteor_lrpt.cu8.gz", viterbi.Waveform("qpsk", 72000), "meteor_lrpt", 14, {1: 13}
    ),
    "ao73": OffAir("waveforms/ao73.wav", viterbi.Waveform("dbpsk", 1200), "ao40", 1, {9: 0.8}),
    "smog_p_long": OffAir(
        "waveforms/smog_p_long.wav", viterbi.Waveform("fsk", 1250), "ao40", 3, {7: 2.6}
    ),
    "usp": OffAir("waveforms/usp.wav", viterbi.Waveform("fsk", 9600), "usp", 3, {4: 2}),
}


def off_air(name):
    """A recording as a Pass, with the payloads that other decoders found in it."""
    entry = OFF_AIR[name]
    if name == "meteor_lrpt":
        rate = 300_000
        items = np.frombuffer(gzip.decompress((SHARED / entry.path).read_bytes()), np.uint8)
        items = items.reshape(-1, 2) - 127.5
    else:
        rate, items = wavfile.read(SHARED / entry.path)
    samples = items.astype(np.float32)
    samples = samples if samples.ndim == 1 else samples.view(np.complex64)[:, 0]
    lists = json.loads((SHARED / "links/payloads.json").read_text())
    listed = lists.get(f"{name}.cf32") or lists.get(f"{name}.f32")
    known = list(map(bytes.fromhex, listed)) if listed else payloads(name)
    return Pass(samples, rate, entry.waveform, viterbi.Link.named(entry.link), known)


def with_noise(samples, level_db, seed):
    """White noise is added to each channel, at this level over the samples' own deviation."""
    parts = samples.view(np.float32)
    added = np.random.default_rng(seed).normal(0, parts.std() * 10 ** (level_db / 20), len(parts))
    return (parts + added).astype(np.float32).view(samples.dtype)
