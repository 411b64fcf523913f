# SPDX-License-Identifier: GPL-3.0-or-later
"""Time our coders beside others, and write the table and the chart of docs/performance.md."""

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
from matplotlib.figure import Figure
from memory import memory_lines
from races import Race, all_races
from release import Release

DOCS = Path(__file__).resolve().parent.parent / "docs"
PEER = "peer"  # stands for the SIMD target of a coder that picks its own
NOISE_ONLY_DB = -10  # a race below this is on noise, and has no error rate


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


def rows_of(race: Race, entries: list[Entry], targets: list[str], has_gains: bool) -> list[str]:
    code, rows = viterbi.Code.parse(race.code), []
    for entry in entries:
        cells = [race.name if entry is entries[0] else "", entry.name]
        for target in targets:
            speed = entry.speed(target)
            shown = f"{speed:.0f}" if speed >= 100 else f"{speed:.3g}"
            ratio = "" if entry is entries[0] else f" ({speed / entries[0].speed(target):.3g})"
            cells.append(shown + ratio if PEER not in entry.speeds or target == targets[0] else "")
        if has_gains:
            gains = (statistics.median(entry.gains[target]) for target in targets if entry.gains)
            cells.append(", ".join(f"{gain:.2f}" for gain in gains if not math.isnan(gain)))
        picoseconds = 1e6 * code.k / entry.speed(targets[0]) / (code.states << code.k)
        cells.append(f"{picoseconds:.1f}" if entry.name == "Decoder.push" else "")
        cells.append("" if entry.error_rate is None else f"{entry.error_rate:.1e}")
        rows.append(f"| {' | '.join(cells)} |")
    return rows


def draw_chart(results: list[tuple[Race, list[Entry]]], target: str) -> None:
    bars = [
        (f"{race.title}: {entry.name}", entry.speed(target), entry.name in race.ours)
        for race, entries in results
        if race.peers
        for entry in entries
    ]
    labels, speeds, ours = zip(*bars, strict=True)
    figure = Figure(figsize=(9, 0.24 * len(bars) + 1), layout="constrained")
    axes = figure.subplots()
    drawn = axes.barh(labels, speeds, color=["#1f6fb2" if one else "#aaaaaa" for one in ours])
    axes.bar_label(
        drawn, [f"{speed:.0f}" if speed >= 10 else f"{speed:.2g}" for speed in speeds], padding=3
    )
    axes.set(xscale="log", xlabel=f"Mbit/s on one core; gr-viterbi ({target}) in blue")
    axes.margins(x=0.1, y=0.01)
    axes.invert_yaxis()
    figure.savefig(DOCS / "images" / "speed.png", dpi=90)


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
    lines = [
        f"{model[1] if model else 'Unknown CPU'}, GNU Radio {gr.version()}, "
        f"medians of {options.rounds} interleaved rounds.",
        "",
        f"| Race | Coder | {' | '.join(columns)} | ps a branch | Error rate |",
        "|---|---|" + "--:|" * (len(columns) + 2),
    ]
    races = all_races(Harness(options.harness))
    chosen = [race for race in races if re.search(options.only or "", race.name)]
    results = run_races(chosen, targets, options.rounds, release)
    for race, entries in results:
        lines += rows_of(race, entries, targets, has_gains=release is not None)
    if re.search(options.only or "", "Memory"):
        lines += ["", *memory_lines()]
    print(*lines, sep="\n")
    if not options.only:
        page = DOCS / "performance.md"
        before, _, after = page.read_text().split("<!-- table -->")
        page.write_text("<!-- table -->".join([before, "\n" + "\n".join(lines) + "\n", after]))
        draw_chart(results, targets[0])


if __name__ == "__main__":
    main()
