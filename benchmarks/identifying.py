# SPDX-License-Identifier: GPL-3.0-or-later
"""Count false and missed verdicts: ./run python benchmarks/identifying.py. It takes minutes."""

import collections
import importlib
import sys
from pathlib import Path

import numpy as np
from gnuradio import viterbi
from gnuradio.viterbi.identification.variants import standards

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tests/support"))
trials = importlib.import_module("impostors")
downlinks = importlib.import_module("downlinks")
conditions = importlib.import_module("conditions")
CASES = 1001


def false_locks() -> None:
    false = []
    for seed in range(CASES):
        values = trials.impostor(seed)
        false += [
            (seed, names[0]) for code, names in standards().items() if trials.locks(code, values)
        ]
    print(f"{CASES} impostors, each against {len(standards())} codes: locks {false}", flush=True)


def false_matches() -> None:
    found = ((seed, viterbi.identify(trials.impostor(seed))) for seed in range(CASES))
    false = [(seed, matches[0].code) for seed, matches in found if matches]
    print(f"{CASES} impostors: matches {false}", flush=True)


def blind() -> None:
    rng = np.random.default_rng(1)
    for lengths, n, puncture, size, ebn0_db, count in [
        (range(3, 10), 2, None, 16_000, 2, 70),
        ([15], 2, None, 50_000, 5, 20),
        (range(3, 10), 3, None, 30_000, 4, 21),
        (range(3, 10), 4, None, 40_000, 5, 21),
        (range(3, 8), 2, "1101", 30_000, 5, 20),
        (range(3, 8), 2, "110110", 30_000, 5, 20),
    ]:
        codes = [trials.random_code(rng, int(k), n, puncture) for k in np.resize(lengths, count)]
        missed = [str(code) for code in codes if not trials.is_found(rng, code, size, ebn0_db)]
        print(f"rate {codes[0].rate}, K to {max(lengths)}, {size} values at {ebn0_db} dB:", end=" ")
        print(f"{count - len(missed)} of {count} found; missed {missed}", flush=True)


def links() -> None:
    """Every named link under every kind of traffic."""
    rng = np.random.default_rng(1)
    names = {viterbi.Link.named(name): name for name in viterbi.Link.names()}.values()
    for kind in conditions.TRAFFIC:
        verdicts = {name: downlinks.identification_verdict(rng, name, kind) for name in names}
        counts = dict(collections.Counter(verdicts.values()))
        allowed = ("right", "none") if kind in conditions.IDLE else ("right",)
        faults = {name: verdict for name, verdict in verdicts.items() if verdict not in allowed}
        print(f"{kind}: {counts}; {faults}", flush=True)


if __name__ == "__main__":
    for trial in links, false_locks, blind, false_matches:
        if trial.__name__ in (sys.argv[1:] or [trial.__name__]):
            trial()
