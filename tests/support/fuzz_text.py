# SPDX-License-Identifier: GPL-3.0-or-later
"""Feed the text readers mutated files for SECONDS. Each must give values or a FileError."""

import random
import sys
import tempfile
import time
import warnings
from pathlib import Path

from gnuradio import viterbi
from gnuradio.viterbi.files.symbols import read_received

SEEDS = [
    "0110\n1001\n",
    "I,Q\n" + "1.5,-0.5\n" * 9,
    ",0\n0,1.0\n1,-1.0\n",
    "(1+2j)\n(-1-2j)\n",
    "0x1a cf\n",
    "1,5;-2,5\n",
]
WORDS = [
    *"0123456789,;.-+eij()[]\"'# \t\n\rx%",
    "nan",
    "inf",
    "1e999",
    '""',
    "\0",
    "\ufeff",
    "\u0663",
    "\u2212",
    "²",
    "#N/A",
    "time",
    "EMPTY",
]
OPTIONS = {
    "format": [None, None, "hex"],
    "decimal": [None, None, "point", "comma"],
    "columns": [None, None, None, "1", "2,1", "I", "²"],
    "skip_rows": [None, None, 0, 1, 99],
    "soft_bits": [None, None, None, 3],
}


def fuzz(rounds, seconds):
    rng, deadline = random.Random(1), time.monotonic() + seconds
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.filterwarnings("ignore", ".*it was cut short", UserWarning)
        path, done = Path(folder) / "in.csv", 0
        while done < rounds and time.monotonic() < deadline:
            letters = list(rng.choice(SEEDS) * rng.choice([1, 1, 9]))
            for _ in range(rng.choice([1, 2, 9])):
                place = rng.randrange(len(letters) + 1)
                letters[place : place + rng.choice([0, 1, 5])] = rng.choices(
                    WORDS, k=rng.randrange(4)
                )
            path.write_bytes("".join(letters).encode(rng.choice(["utf-8", "utf-8", "utf-16"])))
            options = {name: rng.choice(values) for name, values in OPTIONS.items()}
            try:
                with read_received(path, **options) as symbols:
                    assert sum(map(len, symbols.chunks)) > 0
            except viterbi.FileError:
                pass
            except Exception as fault:
                raise AssertionError(f"{path.read_bytes()!r} with {options}") from fault
            done += 1
    return done


if __name__ == "__main__":
    print(f"Done {fuzz(10**12, float(sys.argv[1]))} files")
