# SPDX-License-Identifier: GPL-3.0-or-later
"""Transmitters of the weather satellites, from NumPy and libfec alone.

Their formats are those that SatDump's pipelines and decoders expect.
"""

import numpy as np
from libfec import parity_of
from links import sequence

ASM = bytes.fromhex("1acffc1d")


def with_parity(payload, depth):
    rows = np.frombuffer(payload, np.uint8).reshape(-1, depth)
    return np.vstack([rows, np.transpose([parity_of(word, 32, "dual") for word in rows.T])]).ravel()


def randomised(block, clear=0):
    block = np.frombuffer(bytes(block), np.uint8)
    return block ^ np.pad(sequence(255, len(block) - clear), (clear, 0))


def stream(blocks, sync_word=ASM):
    return np.unpackbits(np.frombuffer(b"".join(sync_word + bytes(one) for one in blocks), "u1"))


def cadus(payloads, depth=4):
    return stream(randomised(with_parity(payload, depth)) for payload in payloads)


def nrzm(bits):
    return np.cumsum(bits) % 2


def convolved(bits, generators=(0o171, 0o133), inverted=(0, 0)):
    """A row for each step, with a column for each generator."""
    length = max(generators).bit_length()
    taps = [[one >> shift & 1 for shift in reversed(range(length))] for one in generators]
    return (np.transpose([np.convolve(bits, one)[: len(bits)] for one in taps]) + inverted) % 2


def three_quarters(bits, order):
    """Of each three steps' six bits, those at the places in `order`."""
    return convolved(np.pad(bits, (0, -len(bits) % 3))).reshape(-1, 6)[:, order].ravel()


def fengyun3(payloads):
    # Its receiver takes the changes of I and Q, and swaps the two where I and Q differ.
    levels = [(0, 0)]
    for first, second in cadus(payloads).reshape(-1, 2):
        i, q = levels[-1]
        straight, crossed = (i ^ first, q ^ second), (i ^ second, q ^ first)
        levels.append(straight if straight[0] == straight[1] else crossed)
    return np.transpose([three_quarters(one, [0, 1, 3, 4]) for one in np.transpose(levels[1:])])


def terra(payloads):
    blocks = (with_parity(randomised(payload, 6).tobytes(), 4) for payload in payloads)
    return convolved(nrzm(stream(blocks)), inverted=(0, 1))


def _plain(payloads):
    return convolved(cadus(payloads))


TRANSMITTERS = {
    "ccsds_rs": (223, lambda payloads: cadus(payloads, 1)),
    "lilacsat1": (
        116,
        lambda payloads: convolved(nrzm(stream(map(randomised, payloads))), inverted=(0, 1)),
    ),
    "goes_lrit": (892, _plain),
    "gk2a_lrit": (892, _plain),
    "gk2a_hrit": (892, _plain),
    "elektro_lrit": (892, _plain),
    "elektro_hrit": (892, _plain),
    "metop_ahrpt": (892, lambda payloads: three_quarters(cadus(payloads), [0, 1, 4, 3])),
    "npp_hrd": (892, lambda payloads: convolved(nrzm(cadus(payloads)))),
    "jpss_hrd": (1115, lambda payloads: convolved(nrzm(cadus(payloads, 5)))),
    "fengyun3_ahrpt": (892, fengyun3),
    "terra_db": (892, terra),
    "coriolis_db": (1020, lambda payloads: convolved(stream(payloads, bytes.fromhex("352ef853")))),
}
"""For each link, its payload's size, and a function from payloads to channel bits."""


def telemetry(rng, size, count):
    """Payloads with a primary header that counts frames, and samples that vary little."""
    samples = rng.normal(100, 6, (count, size - 6)).astype(np.uint8)
    return [
        bytes([0x4A, 0x9E, 0, 0, number, 0]) + row.tobytes() for number, row in enumerate(samples)
    ]


def downlink(rng, name, count=8):
    """Payloads, and their values with no noise."""
    size, send = TRANSMITTERS[name]
    payloads = telemetry(rng, size, count)
    return payloads, 2 * np.ravel(send(payloads)).astype(np.float32) - 1
