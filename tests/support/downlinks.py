# SPDX-License-Identifier: GPL-3.0-or-later
"""Transmitters of the weather satellites, from NumPy and libfec alone.

Their formats are those that SatDump's pipelines and decoders expect.
"""

import warnings

import numpy as np
from conditions import traffic
from gnuradio.viterbi import Link, identify_link
from libfec import parity_of
from links import noisy, sequence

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
    "ccsds_rs": lambda payloads: cadus(payloads, 1),
    "lilacsat1": lambda payloads: convolved(
        nrzm(stream(map(randomised, payloads))), inverted=(0, 1)
    ),
    "goes_lrit": _plain,
    "gk2a_lrit": _plain,
    "gk2a_hrit": _plain,
    "elektro_lrit": _plain,
    "elektro_hrit": _plain,
    "metop_ahrpt": lambda payloads: three_quarters(cadus(payloads), [0, 1, 4, 3]),
    "npp_hrd": lambda payloads: convolved(nrzm(cadus(payloads))),
    "jpss_hrd": lambda payloads: convolved(nrzm(cadus(payloads, 5))),
    "fengyun3_ahrpt": fengyun3,
    "terra_db": terra,
    "coriolis_db": lambda payloads: convolved(stream(payloads, bytes.fromhex("352ef853"))),
}
"""For each link, a function from payloads to channel bits."""


def downlink(rng, name, count=8, kind="telemetry"):
    """Payloads of this kind of traffic, and their values with no noise."""
    payloads = traffic(rng, Link.named(name), count, kind)
    return payloads, 2 * np.ravel(TRANSMITTERS[name](payloads)).astype(np.float32) - 1


def identification_verdict(rng, name, kind):
    """Say "right", "none" or "wrong" of a signal at 6 dB, in which ten frames or more carry data.

    Random bytes cannot show a randomiser. If only that is wrong, and with a warning, say "guess".
    """
    link = Link.named(name)
    count = {"dvb_s": 100, "meteor_80k": 160}.get(link.framing, 40)
    values = noisy(rng, link, 2.0 * link.encode(traffic(rng, link, count, kind)) - 1, 6)
    with warnings.catch_warnings(record=True) as caveats:
        warnings.simplefilter("always")
        found = identify_link(values[2 * rng.integers(100) :])
    if found is None:
        return "none"
    if found.replace(modulation=link.modulation) == link:
        return "right"
    is_warned_of = any("the randomiser is a guess" in str(one.message) for one in caveats)
    plain = [one.replace(randomiser=None, framing="stream") for one in (found, link)]
    return "guess" if is_warned_of and plain[0] == plain[1] else "wrong"
