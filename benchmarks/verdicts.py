# SPDX-License-Identifier: GPL-3.0-or-later
"""Count wrong payloads over long runs: ./run python benchmarks/verdicts.py. It takes minutes."""

import importlib
import sys
import warnings
from pathlib import Path

import numpy as np
from gnuradio import viterbi
from gnuradio.viterbi import Link

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tests/support"))
trials = importlib.import_module("links")
BATCH = 1000


def count(name: str, frames: int, link: Link, ebn0_db: float, kind: str) -> int:
    rng, right, wrong = np.random.default_rng([frames, round(10 * ebn0_db)]), 0, 0
    for _ in range(frames // BATCH):
        if kind == "mishaps":
            payloads, values = trials.troubled_stream(rng, link, BATCH, ebn0_db)
        else:
            payloads = trials.random_payloads(rng, link, BATCH)
            rows = (2 * link.encode(payloads).astype(np.float32) - 1).reshape(BATCH, -1)
            rows[:, 64:] *= kind != "noise behind markers"
            values = trials.noisy(rng, link, rows.ravel(), ebn0_db)
        sent = set(payloads)
        found = [
            frame.payload in sent for frame in viterbi.decode_link(link, values) if frame.checked
        ]
        right, wrong = right + sum(found), wrong + len(found) - sum(found)
    print(f"{kind}, {name}, {ebn0_db} dB: {frames} sent, {right} right, {wrong} wrong", flush=True)
    return wrong


def main() -> int:
    warnings.simplefilter("ignore")
    links = {
        "ccsds": Link(),
        "no randomiser": Link(randomiser=None),
        "RS(255,239)": Link(parity=16),
        "depth 2 with NRZ-M": Link(interleave=2, differential=True),
    }
    runs = [
        (name, 10_000, link, db, "mishaps") for name, link in links.items() for db in (2.2, 4, 9)
    ]
    runs += [("ccsds", 20_000, Link(), 2, "noise behind markers")]
    runs += [("ccsds", 150_000, Link(), 1.6, "marginal")]
    runs += [("RS(255,239)", 50_000, Link(parity=16), 1.7, "marginal")]
    wrong = sum(count(*run) for run in runs if run[-1] in (sys.argv[1:] or run))

    rng, decoder = np.random.default_rng(0), viterbi.LinkDecoder(Link(frame_bytes=30, parity=0))
    found = sum(len(decoder.push(rng.standard_normal(10**6, np.float32))) for _ in range(100))
    print(f"a link with no check, in 1e8 values of noise: {found} frames")
    return int(wrong + found > 0)


if __name__ == "__main__":
    sys.exit(main())
