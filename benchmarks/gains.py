# SPDX-License-Identifier: GPL-3.0-or-later
"""Measure the gains that docs/performance.md states: ./run python benchmarks/gains.py."""

import functools
import sys
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
from gnuradio import viterbi
from gnuradio.viterbi import Code, Crc, Link

SHARED = Path(__file__).resolve().parent.parent.parent / "shared"


def level_for(share: float, loss_at: Callable[[float], float], start: float, step: float) -> float:
    """The Eb/N0 at which the loss falls through `share`, between two measured points."""
    level, before = start, loss_at(start)
    assert before > share
    while (after := loss_at(level + step)) > share:
        level, before = level + step, after
    return level + step * float(np.log(before / share) / np.log(before / after))


def link_loss(link: Link, effort: str, frames: int, level: float) -> float:
    size = 8 * frames * link.payload_sizes[0]
    (point,) = viterbi.simulate_link(link, level, [effort], errors=300, max_bits=size)
    return float(point.fer)


def links() -> None:
    for name, link, frames in [
        ("ccsds", Link(), 2000),
        ("five codewords", Link(interleave=5), 500),
        ("114 bytes", Link(frame_bytes=114), 2000),
        ("usp", Link.named("usp"), 2000),
        ("ao40", Link.named("ao40"), 2000),
    ]:
        for effort in "none", "light", "full":
            level = level_for(0.1, functools.partial(link_loss, link, effort, frames), 1.4, 0.1)
            print(f"{name}, {effort}: a tenth lost at {level:.2f} dB")


def dvb_s() -> None:
    for rate, start in ("1_2", 1.2), ("3_4", 2.2), ("7_8", 3.2):
        for effort in "none", "full":
            loss = functools.partial(link_loss, Link.named(f"dvb_s_{rate}"), effort, 20_000)
            print(f"dvb_s_{rate}, {effort}: 1% lost at {level_for(0.01, loss, start, 0.1):.2f} dB")


def list_loss(name: str, crc: str, size: int, ending: str, paths: int, level: float) -> float:
    rng, check, lost, frames = np.random.default_rng(1), Crc.named(crc), 0, 30_000
    sigma = (2 * size / Code.parse(name).encoded_length(size, ending) * 10 ** (level / 10)) ** -0.5
    for _ in range(frames):
        bits = check.append(rng.integers(0, 2, size - check.width))
        sent = viterbi.encode(name, bits, ending)
        values = 2.0 * sent - 1 + sigma * rng.standard_normal(len(sent))
        if not np.array_equal(viterbi.decode(name, values, ending), bits):
            found = viterbi.decode_checked(name, values, check, paths, ending)
            lost += found is None or not np.array_equal(found, bits[: -check.width])
    return lost / frames


def lists() -> None:
    for frame, start in [
        (("m17_p1", "m17", 240, "zero_tail"), 2.5),
        (("lte", "lte_16", 40, "tail_biting"), 0.5),
        (("171,133", "crc32", 256, "zero_tail"), 1.75),
        (("171,133", "crc32", 1024, "zero_tail"), 2.25),
    ]:
        listed = level_for(0.01, functools.partial(list_loss, *frame, 32), start, 0.25)
        plain = level_for(0.01, functools.partial(list_loss, *frame, 1), start + 1.25, 0.25)
        print(f"{frame}: 1% lost at {plain:.2f} dB; 32 paths gain {plain - listed:.2f} dB")


def sequential() -> None:
    rng, variance, frames = np.random.default_rng(1), 0.5 * 10**0.1, 10_000
    right = wrong = from_noise = 0
    for bits in rng.integers(0, 2, (frames, 50)):
        values = 2.0 * viterbi.encode("wspr", bits) - 1 + rng.normal(0, variance**0.5, 162)
        if (found := viterbi.decode_sequential("wspr", viterbi.to_llrs(values))) is not None:
            right, wrong = right + np.array_equal(found, bits), wrong + bool(np.any(found != bits))
    for values in rng.normal(0, (1 + variance) ** 0.5, (frames // 5, 162)):
        from_noise += viterbi.decode_sequential("wspr", 2 * values / variance) is not None
    print(f"wspr at Es/N0 = -1 dB: {right} right and {wrong} wrong of {frames}")
    print(f"wspr: {from_noise} messages from {frames // 5} frames of noise")


def modulation() -> None:
    (point,) = viterbi.simulate("8psk_8", 7)
    print(f"8psk_8 at 7 dB: {point.ber:.1e}, in {point.bits} bits")


def recordings() -> None:
    clean = np.fromfile(SHARED / "recordings" / "by70_1.f32", np.float32)
    noises = [np.random.default_rng(seed).normal(0, 0.525, len(clean)) for seed in range(20)]
    meteor = np.fromfile(SHARED / "links" / "meteor_lrpt_80k.s", np.int8)
    for effort in "none", "full":
        counts = [len(viterbi.decode_link("by70_1", clean + one, effort=effort)) for one in noises]
        frames = viterbi.decode_link("meteor_lrpt_80k", meteor, "int8", effort)
        print(f"{effort}: by70_1 in noise {np.mean(counts):.1f}; meteor_lrpt_80k {len(frames)}")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for trial in [links, dvb_s, lists, sequential, modulation] + [recordings] * SHARED.exists():
        if trial.__name__ in (sys.argv[1:] or [trial.__name__]):
            trial()
