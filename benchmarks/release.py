# SPDX-License-Identifier: GPL-3.0-or-later
"""Time the same contestants on an older release, in a process of its own."""

import functools
import json
import math
import os
import subprocess
import sys
from pathlib import Path

from contestants import Harness, Signal, wake_memory
from gnuradio import gr, viterbi
from races import all_races


class Release:
    def __init__(self, build: Path) -> None:
        self._process = subprocess.Popen(
            [sys.executable, __file__, str(build / "benchmarks" / "libharness.so")],
            env=os.environ | {"PYTHONPATH": str(build / "python")},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )

    def seconds(self, race: str, contestant: str, target: str) -> float:
        """NaN if the release cannot run this contestant."""
        assert self._process.stdout
        print(json.dumps([race, contestant, target]), file=self._process.stdin, flush=True)
        return float(self._process.stdout.readline())


def _serve() -> None:
    gr.logging().set_default_level(gr.log_levels.warn)
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    races = {race.name: race for race in all_races(Harness(sys.argv[1]))}
    signal_for = functools.cache(Signal)
    for title, name, target in map(json.loads, sys.stdin):
        race = races[title]
        viterbi.set_simd_target(target)
        signal = signal_for(race.code, race.shape, race.ebn0_db)
        wake_memory(signal)
        try:
            seconds = race.ours[name](signal)[0]
        except (AttributeError, TypeError, ValueError):  # it lacks the name, argument or link
            seconds = math.nan
        print(seconds, flush=True)


if __name__ == "__main__":
    _serve()
