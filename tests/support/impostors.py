# SPDX-License-Identifier: GPL-3.0-or-later
"""Signals that are no convolutional code, and random codes to find."""

import numpy as np
from gnuradio import viterbi
from gnuradio.viterbi import Code
from scipy.signal import lfilter
from signals import bipolar, noisy_stream, random_bits


def _keyed(rng, phase):
    points = np.exp(1j * (phase + rng.uniform(0, 7)))
    return points.view(float)[: len(phase)] if rng.integers(2) else points.real


def tone(rng, size):
    cycles = rng.choice([rng.uniform(-0.5, 0.5), rng.normal(0, 0.01), rng.integers(12) / 24])
    return _keyed(rng, 2 * np.pi * cycles * np.arange(size))


def chirp(rng, size):
    sweep = int(10 ** rng.uniform(2.3, 4.5))
    cycles = rng.uniform(-0.5, 0.5) + rng.uniform(0.02, 1) * (np.arange(size) % sweep) / sweep
    return _keyed(rng, 2 * np.pi * np.cumsum(cycles))


def pattern(rng, size):
    return np.resize(bipolar(random_bits(rng, int(10 ** rng.uniform(0.3, 3)))), size)


def biased(rng, size):
    return rng.standard_normal(size) + np.resize(rng.normal(0, 1, rng.integers(1, 3)), size)


def coloured(rng, size):
    radius, angle = rng.uniform(0.3, 0.99), rng.uniform(0, np.pi)
    poles = [1, -2 * radius * np.cos(angle), radius**2] if rng.integers(2) else [1, -radius]
    values = lfilter([1], poles, rng.standard_normal(size))
    return values / values.std()


def uncoded_frames(rng, size):
    length = int(rng.integers(8, 256))
    frames = rng.integers(0, 256, (size // 8 // length + 1, length), np.uint8)
    frames[:, :4] = 0x1A, 0xCF, 0xFC, 0x1D
    frames[:, 4 : rng.integers(4, length // 2 + 1)] = rng.choice([0, 0x55, 0x20])
    return bipolar(np.unpackbits(frames))[:size]


def interleaved(rng, size):
    rows, columns = rng.integers(8, 80, 2)
    values = noisy_stream(rng, "ccsds", size, 20)[1]
    blocks = values[: len(values) // (rows * columns) * rows * columns].reshape(-1, rows, columns)
    return blocks.transpose(0, 2, 1).ravel()[:size]


IMPOSTORS = [tone, chirp, pattern, biased, coloured, uncoded_frames, interleaved]


def impostor(seed, size=24_000):
    rng = np.random.default_rng(seed)
    values = IMPOSTORS[seed % len(IMPOSTORS)](rng, size)
    return values + rng.choice([0, 0.1, 0.4, 0.8]) * rng.standard_normal(size)


def locks(code, values, modulation="oqpsk"):
    decoder = viterbi.AutoDecoder(code, modulation=modulation, squelch=True)
    return len(decoder.push(values)) + len(decoder.flush()) > 0


def random_code(rng, length, n=2, puncture=None):
    while True:
        generators = rng.integers(1, 2**length, n).tolist()
        if max(generators) >> (length - 1) and any(generator % 2 for generator in generators):
            code = Code(length, generators, puncture=puncture)
            if not code.is_catastrophic() and not Code(length, generators).is_catastrophic():
                return code


def is_found(rng, code, size, ebn0_db):
    """Whether `identify` gives a code that sends the same sequences."""
    skipped = int(rng.integers(12))
    bits, values = noisy_stream(rng, code, int(size * code.rate) + 12, ebn0_db)
    matches = viterbi.identify(values[skipped:][:size], "bpsk")
    if not matches:
        return False
    decoder = viterbi.Decoder(matches[0].code)
    decoder.push(bipolar(viterbi.Encoder(code).push(bits))[skipped + matches[0].offset :])
    return decoder.channel_error_rate() == 0 and Code.parse(matches[0].code).rate == code.rate
