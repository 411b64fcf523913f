# SPDX-License-Identifier: GPL-3.0-or-later
"""Frames built without the product's sender, the recordings of links, and things that go wrong."""

import functools
import json

import numpy as np
from conditions import traffic
from gnuradio import viterbi
from libfec import parity_of
from shared_data import SHARED, payloads, symbols
from signals import bipolar, bits_of

LINKS = SHARED / "links"
RECORDED = {
    "meteor_lrpt.cf32": "meteor_lrpt",
    "meteor_lrpt_nrzm.hard": "meteor_lrpt_nrzm",
    "meteor_lrpt_80k.s": "meteor_lrpt_80k",
    "bluewalker3.f32": viterbi.Link(frame_bytes=355, parity=0),
    "usp.f32": "usp",
    "ao40.f32": "ao40",
    "ao40_short.f32": "ao40_short",
    "by70_1.f32": "by70_1",
    "by70_1_slip.f32": "by70_1",
}


def path_of(name):
    return (SHARED / "recordings" if name.startswith("by70") else LINKS) / name


def recording(name):
    """Its real values, and its listed payloads."""
    stem, kind = name.split(".")
    if stem.startswith("by70"):
        return symbols(stem), payloads(stem)
    listed = list(map(bytes.fromhex, json.loads((LINKS / "payloads.json").read_text())[name]))
    items = np.fromfile(LINKS / name, {"hard": np.uint8, "s": np.int8}.get(kind, np.float32))
    return (bipolar(np.unpackbits(items)) if kind == "hard" else items.astype(np.float32)), listed


@functools.cache
def sequence(period, size):
    bits = [1] * 8 if period == 255 else list(np.unpackbits(np.uint8([0x1C, 0x71, 0xB9])))
    while len(bits) < 8 * size:
        bits.append(sum(bits[-back] for back in ([1, 3, 5, 8] if period == 255 else [3, 17])) % 2)
    return np.packbits(bits[: 8 * size]) if period else np.zeros(size, np.uint8)


def codeblock(link, payload):
    """As it is sent, with libfec's parity."""
    rows = np.frombuffer(payload, np.uint8).reshape(-1, link.interleave)
    if link.parity:
        rows = np.vstack(
            [rows, np.transpose([parity_of(w, link.parity, link.basis) for w in rows.T])]
        )
    return rows.ravel() ^ sequence(link.randomiser, rows.size)


def frame_bits(link, payload):
    marker = bits_of(f"{int(link.marker, 16):0{4 * len(link.marker)}b}")
    return np.concatenate([marker, np.unpackbits(codeblock(link, payload))])


def modulated(link, bits):
    levels = np.cumsum(bits, dtype=np.uint8) % 2 if link.differential else bits
    encoder = viterbi.Encoder(link.code)
    return bipolar(np.append(encoder.push(levels), encoder.flush()))


def sent(link, frames):
    return modulated(link, np.concatenate([frame_bits(link, frame) for frame in frames]))


def noisy(rng, link, values, ebn0_db):
    sigma = (2 * link.rate * 10 ** (ebn0_db / 10)) ** -0.5
    return values + np.float32(sigma) * rng.standard_normal(len(values), np.float32)


def random_payloads(rng, link, count):
    """For tests that tell frames apart by their payloads."""
    return traffic(rng, link, count, "random")


def turned(values, quarter_turns, swapped=False):
    points = np.array(values[: len(values) // 2 * 2], np.float32).view(np.complex64)
    points = (1j * points.conj() if swapped else points) * 1j**quarter_turns
    return points.astype(np.complex64).view(np.float32)


def payloads_of(frames):
    return [frame.payload for frame in frames]


def counter_of(payload):
    return int.from_bytes(payload[2:5], "big")


def check_recorded(name, found):
    listed = recording(name)[1]
    if name != "meteor_lrpt_80k.s":
        assert found == listed
        return
    # The list stops where the file does; the deinterleaver then still holds more.
    counters = list(map(counter_of, found))
    assert [payload for payload in found if payload in listed] == listed
    assert counters == sorted(set(counters))
    assert counters[-1] - counters[0] < 125
    assert {payload[:2] for payload in found} == {listed[0][:2]}
