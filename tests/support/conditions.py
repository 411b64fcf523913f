# SPDX-License-Identifier: GPL-3.0-or-later
"""Real conditions: the traffic that spacecraft send, and what a cheap radio makes of it.

Random payloads in white noise are the easiest case for every verdict. Real frames are mostly zeros,
and real noise has a shape, so the tests and benchmarks draw both from here.
"""

import itertools

import numpy as np
from scipy import signal

HEADER_BYTES = 6
WORDS = ["battery", "bus", "mode", "nominal", "panel", "safe", "temp", "uptime", "=", "7.9V", "21C"]


def _header(channel, number):
    """That of a CCSDS AOS frame: the spacecraft, its virtual channel, and a counter."""
    return bytes([0x4A, 0x80 | channel]) + number.to_bytes(3, "big") + bytes(1)


def _random(rng, size, _number):
    return rng.bytes(size)


def _compressed(rng, size, number):
    return _header(5, number) + rng.bytes(size)


def _telemetry(rng, size, number):
    return _header(5, number) + rng.normal(100, 6, size).astype(np.uint8).tobytes()


def _padded(rng, size, number):
    return _header(1, number) + rng.bytes(int(size ** rng.uniform(0.3, 0.9)))


def _text(rng, size, number):
    return f"{number} {' '.join(rng.choice(WORDS, size))}".encode()


def _fill(_rng, _size, number):
    return _header(63, number)


def _beacon(_rng, size, _number):
    return _padded(np.random.default_rng(size), size, 0)


def _constant(byte):
    return lambda _rng, size, _number: bytes([byte]) * size


_ZEROS, _ALTERNATING, _ONES = map(_constant, (0, 0x55, 0xFF))
# Each kind of traffic sends its frames in this order, over and over. Zeros fill what they leave.
TRAFFIC = {
    "random": [_random],
    "headers": [_compressed],
    "telemetry": [_telemetry],
    "padded": [_padded],
    "text": [_text],
    "repeated": [_beacon],
    "fill": [_fill, _fill, _fill, _compressed],
    "zeros": [_ZEROS, _ZEROS, _ZEROS, _padded],
    "0x55": [_ALTERNATING, _ALTERNATING, _ALTERNATING, _compressed],
    "only fill": [_fill],
    "only zeros": [_ZEROS],
    "only 0x55": [_ALTERNATING],
    # Its period is prime, so that damage at any spacing strikes every kind of frame.
    "mixed": [
        *(_compressed, _padded, _fill, _fill, _text, _ZEROS, _ZEROS, _ZEROS, _telemetry),
        *(_beacon, _beacon, _ALTERNATING, _ALTERNATING, _random, _padded, _ONES, _fill),
    ],
}
IDLE = [kind for kind in TRAFFIC if kind.startswith("only")]
"""The kinds that carry no data. In the others, at least one frame in four does."""


def traffic(rng, link, count, kind="mixed"):
    """Payloads for a link, of one kind of TRAFFIC."""
    start = b"\x47" if link.framing == "dvb_s" else b""
    size = link.payload_sizes[0] - (link.crc.width // 8 if link.crc else 0)
    makers = zip(range(count), itertools.cycle(TRAFFIC[kind]))
    bodies = [(start + make(rng, size, n))[:size].ljust(size, b"\0") for n, make in makers]
    return [np.packbits(link.crc.append(body)).tobytes() if link.crc else body for body in bodies]


def noise(count, seed):
    """White and complex, with a power of 1."""
    parts = np.random.default_rng(seed).standard_normal(2 * count, np.float32)
    return parts.view(np.complex64) * np.float32(0.5**0.5)


def tone(count, frequency, drift=0.0):
    """In cycles a sample, and a sample squared."""
    times = np.arange(count)
    return np.exp(2j * np.pi * (frequency + drift / 2 * times) * times).astype(np.complex64)


def through_dongle(samples, noise_level=1.0):
    """With a cheap radio's band edges, DC spike and spurs, for noise of that deviation."""
    shaped = signal.fftconvolve(samples, signal.firwin(25, 0.84), "same")
    lines = {0: 0.45, -0.27: 0.07, 0.09: 0.07, 0.34: 0.07}  # cycles a sample: amplitude
    for frequency, amplitude in lines.items():
        shaped += noise_level * amplitude * tone(len(samples), frequency)
    return shaped.astype(np.complex64)


def neighbour(count, sample_rate, centre, deviation=17e3):
    """An FM station with a power of 1. By default it is like a weather satellite's APT."""
    subcarrier = np.sin(2 * np.pi * deviation / 7 / sample_rate * np.arange(count))
    return (np.exp(7j * subcarrier) * tone(count, centre / sample_rate)).astype(np.complex64)


def in_bursts(bursts, gap):
    """These signals in turn, with `gap` zeros before, between and after them."""
    return np.pad(np.concatenate([np.pad(burst, (gap, 0)) for burst in bursts]), (0, gap))


def squelched(received, clean, hang=200):
    """Exact zeros wherever the clean signal is more than `hang` samples away."""
    is_open = signal.fftconvolve(np.float32(clean != 0), np.ones(2 * hang + 1), "same") > 0.5
    return np.where(is_open, received, 0).astype(received.dtype)


def fm_audio(samples, sample_rate, bandwidth):
    """An FM receiver's audio. Where no carrier quiets it, its noise is louder than any signal."""
    channel = signal.fftconvolve(samples, signal.firwin(65, bandwidth / sample_rate), "same")
    return np.angle(channel[1:] * channel[:-1].conj()).astype(np.float32)
