# SPDX-License-Identifier: GPL-3.0-or-later
"""Time our coders beside others, print every result, and put the main ones in the manual."""

import argparse
import functools
import math
import os
import re
import statistics
import sys
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from contestants import ALL_CORES, Harness, Signal, wake_memory
from gnuradio import gr, viterbi
from memory import memory_lines
from races import HEADLINES, Race, all_races
from release import Release

DOCS = Path(__file__).resolve().parent.parent / "docs"
PEER = "peer"  # stands for the SIMD target of a coder that picks its own
NOISE_ONLY_DB = -10  # a race below this is on noise, and has no error rate
TABLE_MARK = "<!-- table -->"
LEGEND = """
A figure in brackets is the ratio to the first row of its race. "ps a branch" is the time of a
trellis step divided by its branches, to compare codes of different sizes. Error rates are of the
first 524,288 bits at most. "Add-compare-select alone" is the inner loop with nothing around it,
which is the ceiling for Decoder.push. "Lost at full effort" is a LinkDecoder on frames that it
tries to recover and cannot. With --against, "Over release" is the speed over that of the same
coder in that version, for each SIMD target in the order of the columns."""


@dataclass
class Entry:
    """One coder in one race. Its speeds are by SIMD target, or for a peer under PEER."""

    name: str
    speeds: dict[str, list[float]] = field(default_factory=dict)
    gains: dict[str, list[float]] = field(default_factory=dict)
    """Its speed over the release's, in each round."""
    error_rate: float | None = None

    def speed(self, target: str) -> float:
        """The median, in Mbit/s."""
        return statistics.median(self.speeds.get(PEER) or self.speeds[target])


def run_round(
    race: Race, signal: Signal, entries: list[Entry], targets: list[str], release: Release | None
) -> None:
    for entry in entries:
        contestant = {**race.peers, **race.ours}[entry.name]
        for target in targets if entry.name in race.ours else [PEER]:
            viterbi.set_simd_target(targets[0] if target == PEER else target)
            wake_memory(signal)
            seconds, bits = contestant(signal)
            entry.speeds.setdefault(target, []).append(signal.bits.size / seconds / 1e6)
            if release and target != PEER:
                gain = release.seconds(race.name, entry.name, target) / seconds
                entry.gains.setdefault(target, []).append(gain)
            if bits is not None and race.ebn0_db > NOISE_ONLY_DB:
                size = min(bits.size, 1 << 19)  # a flowgraph gives back only the start
                entry.error_rate = np.mean(bits.flat[:size] != signal.bits.flat[:size])


def run_races(
    races: list[Race], targets: list[str], rounds: int, release: Release | None
) -> list[tuple[Race, list[Entry]]]:
    """Each round runs every race, so that a busy spell of the machine hits them all alike."""
    signal_for = functools.cache(Signal)
    results = [(race, [Entry(name) for name in [*race.peers, *race.ours]]) for race in races]
    for done in range(rounds):
        print(f"round {done + 1} of {rounds}", file=sys.stderr)
        for race, entries in results:
            run_round(
                race, signal_for(race.code, race.shape, race.ebn0_db), entries, targets, release
            )
    return results


def shown(speed: float) -> str:
    return f"{speed:.0f}" if speed >= 100 else f"{speed:.3g}"


def rows_of(race: Race, entries: list[Entry], targets: list[str], has_gains: bool) -> list[str]:
    code, rows = viterbi.Code.parse(race.code), []
    for entry in entries:
        cells = [race.name if entry is entries[0] else "", entry.name]
        for target in targets:
            speed = entry.speed(target)
            ratio = "" if entry is entries[0] else f" ({speed / entries[0].speed(target):.3g})"
            is_shown = PEER not in entry.speeds or target == targets[0]
            cells.append(shown(speed) + ratio if is_shown else "")
        if has_gains:
            gains = (statistics.median(entry.gains[target]) for target in targets if entry.gains)
            cells.append(", ".join(f"{gain:.2f}" for gain in gains if not math.isnan(gain)))
        picoseconds = 1e6 * code.k / entry.speed(targets[0]) / (code.states << code.k)
        cells.append(f"{picoseconds:.1f}" if entry.name == "Decoder.push" else "")
        cells.append("" if entry.error_rate is None else f"{entry.error_rate:.1e}")
        rows.append(f"| {' | '.join(cells)} |")
    return rows


def headline_table(results: list[tuple[Race, list[Entry]]], targets: list[str]) -> list[str]:
    """The table of the manual, in which each row has the fastest peer of its race."""
    by_name = {race.name: entries for race, entries in results}
    rows = [
        f"| Work, in Mbit/s | {' | '.join(targets)} | Fastest peer | Its speed |",
        f"|---|{'--:|' * len(targets)}---|--:|",
    ]
    for label, race, coder in HEADLINES:
        (ours,) = (entry for entry in by_name[race] if entry.name == coder)
        peers = [entry for entry in by_name[race] if PEER in entry.speeds]
        peer = max(peers, key=lambda entry: entry.speed(PEER), default=None)
        cells = [label, *(shown(ours.speed(target)) for target in targets)]
        cells += [peer.name, shown(peer.speed(PEER))] if peer else ["", ""]
        rows.append(f"| {' | '.join(cells)} |")
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("harness", help="the library built from harness.cc; ./run bench gives it")
    parser.add_argument("--older-build", type=Path, help="./run bench --against COMMIT gives it")
    parser.add_argument("--older-name", help="what the table calls that version")
    parser.add_argument("--only", help="run the races whose title matches, and write nothing")
    parser.add_argument("--rounds", type=int, default=7)
    options = parser.parse_args()

    gr.logging().set_default_level(gr.log_levels.warn)
    folder = tempfile.TemporaryDirectory()
    os.environ["BENCH_FOLDER"] = folder.name
    release = Release(options.older_build) if options.older_build else None
    os.sched_setaffinity(0, {max(ALL_CORES)})
    usable = viterbi.simd_targets()
    targets = [name for name in usable[usable.index(viterbi.simd_target()) :] if name != "plain"]
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    columns = [f"Mbit/s, {name}" for name in targets]
    columns += [f"Over release {options.older_name}"] if release else []
    method = (
        f"The processor is {model[1] if model else 'unknown'}, with GNU Radio {gr.version()}. "
        f"Each figure is the median of {options.rounds} interleaved rounds."
    )
    lines = [
        f"| Race | Coder | {' | '.join(columns)} | ps a branch | Error rate |",
        "|---|---|" + "--:|" * (len(columns) + 2),
    ]
    races = all_races(Harness(options.harness))
    chosen = [race for race in races if re.search(options.only or "", race.name)]
    results = run_races(chosen, targets, options.rounds, release)
    for race, entries in results:
        lines += rows_of(race, entries, targets, has_gains=release is not None)
    memory = memory_lines() if re.search(options.only or "", "Memory") else []
    print(method, "", *lines, "", *memory, LEGEND, sep="\n")
    if not options.only:
        page = DOCS / "performance.md"
        before, _, after = page.read_text().split(TABLE_MARK)
        table = ["", method, "", *headline_table(results, targets), "", *memory, "", ""]
        page.write_text(TABLE_MARK.join([before, "\n".join(table), after]))


if __name__ == "__main__":
    main()
