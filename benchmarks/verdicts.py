# SPDX-License-Identifier: GPL-3.0-or-later
"""Count the link decoder's two kinds of error: ./run python benchmarks/verdicts.py [TRIAL...].

It drops some frames that the plain receiver gets, and it passes some wrong payloads. The plain
receiver is `Decoder`, and then Reed-Solomon at the true position. The traffic is the mixed kind of
tests/support/conditions.py. All the trials take 20 minutes.
"""

import collections
import importlib
import itertools
import sys
import warnings
from pathlib import Path

import numpy as np
from gnuradio import viterbi
from gnuradio.viterbi import Link

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tests" / "support"))
mishaps = importlib.import_module("mishaps")
signals = importlib.import_module("links")
conditions = importlib.import_module("conditions")

Counts = collections.Counter[str]
BATCH = 600  # frames that are decoded together
LINKS = {
    "ccsds": Link(),
    "RS(255,239)": Link(parity=16),
    "depth 2, NRZ-M, QPSK": Link(interleave=2, differential=True, modulation="qpsk"),
    "rate 3/4, QPSK": Link(code="ccsds_3_4", modulation="qpsk"),
    "by70_1": Link.named("by70_1"),
}
UNRANDOMISED = {
    "no randomiser": Link(randomiser=None),
    "no randomiser, depth 2, NRZ-M": Link(randomiser=None, interleave=2, differential=True),
}
FADES = ["dropout", "burst"]
EDGES = ["cut tail", "loud gap"]
KINDS = {
    "one dropout or burst": [FADES],
    "two dropouts or bursts": [FADES, FADES],
    "one cut tail or loud gap": [EDGES],
    "a cut tail or loud gap, and damage": [EDGES, mishaps.DAMAGE],
    "one slip": [mishaps.SLIPS],
    "a slip and damage": [mishaps.DAMAGE, mishaps.SLIPS],
    "two slips": [mishaps.SLIPS, mishaps.SLIPS],
}
LEVELS_DB = 4, 6, 12


def report(name: str, counts: Counts) -> Counts:
    print(f"{name}: " + ", ".join(f"{count} {key}" for key, count in counts.items()), flush=True)
    return counts


def channel(rng: np.random.Generator) -> Counts:
    """Every third frame is struck, at an edge or inside. 252,000 frames in all."""
    total = Counts()
    for kind, kinds in KINDS.items():
        of_kind = Counts()
        for name, link in LINKS.items():
            counts = Counts()
            for level in 4 * LEVELS_DB:
                counts.update(
                    mishaps.trial(rng, link, kinds, level, "full", BATCH // mishaps.GROUP)
                )
            of_kind.update(report(f"  {name}", counts))
        total.update(report(kind, of_kind))
    return total


def long_slips(rng: np.random.Generator) -> Counts:
    """One buffer of any length is lost, repeated or zeroed. The traffic is mostly idle."""
    total = Counts()
    for name, link in (LINKS | UNRANDOMISED).items():
        counts = Counts()
        for kind in "mixed", "padded", *conditions.IDLE:
            for level in LEVELS_DB:
                counts.update(mishaps.long_slip_trial(rng, link, kind, level, 200))
        total.update(report(f"  {name}", counts))
    return report("a long slip", total)


def unrandomised(rng: np.random.Generator) -> Counts:
    """Single faults on links whose zeros go on the air as they are."""
    counts = Counts()
    for link, kinds in itertools.product(UNRANDOMISED.values(), (mishaps.DAMAGE, mishaps.SLIPS)):
        for level in 4 * LEVELS_DB:
            counts.update(mishaps.trial(rng, link, [kinds], level, "full", BATCH // mishaps.GROUP))
    return report("one fault, with no randomiser", counts)


def sender(rng: np.random.Generator) -> Counts:
    counts = Counts()
    for name in "ccsds", "RS(255,239)", "depth 2, NRZ-M, QPSK":
        for level in 2 * LEVELS_DB:
            counts.update(mishaps.faulty_sender_trial(rng, LINKS[name], level, "full", BATCH))
    return report("a faulty sender", counts)


def weak(rng: np.random.Generator) -> Counts:
    total = Counts()
    for name, link, level, batches, gain in [
        ("noise behind sync words", Link(), 2, 30, 0),
        ("ccsds at 1.6 dB", Link(), 1.6, 50, 1),
        ("RS(255,239) at 1.7 dB", Link(parity=16), 1.7, 30, 1),
    ]:
        counts = Counts()
        for _ in range(batches):
            payloads = conditions.traffic(rng, link, BATCH)
            rows = (2 * link.encode(payloads).astype(np.float32) - 1).reshape(BATCH, -1)
            rows[:, 64:] *= gain
            frames = viterbi.decode_link(link, signals.noisy(rng, link, rows.ravel(), level))
            counts.update(sent=BATCH, given=len(frames))
            starts = rows.shape[1] * np.arange(BATCH)
            counts.update(mishaps.sort_frames(frames, payloads, starts)[1])
        total.update(report(name, counts))
    return total


def dvb_s(_: np.random.Generator) -> Counts:
    counts = Counts()
    for effort, level in ("none", 1.5), ("full", 1.5):
        (point,) = viterbi.simulate_link(
            "dvb_s_1_2", level, effort, errors=10**6, max_bits=3 * 10**8
        )
        counts.update(sent=point.frames, given=point.frames - point.lost, wrong=point.wrong)
    return report("dvb_s_1_2, at 1.5 dB, where most packets are lost", counts)


def noise(rng: np.random.Generator) -> Counts:
    decoder = viterbi.LinkDecoder(Link(frame_bytes=30, parity=0))
    found = sum(len(decoder.push(rng.standard_normal(10**6, np.float32))) for _ in range(100))
    return report("a link with no check, in 1e8 values of noise", Counts(wrong=found))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    names = sys.argv[1:]
    every = channel, long_slips, unrandomised, sender, weak, dvb_s, noise
    trials = [one for one in every if not names or one.__name__ in names]
    sys.exit(sum(trial(np.random.default_rng(1))["wrong"] for trial in trials) > 0)
