# SPDX-License-Identifier: GPL-3.0-or-later
"""Feed the reader of samples damaged files for SECONDS. Each must give samples or a FileError."""

import bz2
import gzip
import io
import lzma
import struct
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import soundfile
from gnuradio import viterbi
from gnuradio.viterbi.files.samples import read_samples, to_samples


def seeds(rng):
    pairs = rng.normal(0, 3000, (3000, 2)).astype("<i2")
    found = {"in.s16": pairs.tobytes(), "in.raw": pairs.astype("<f4").tobytes()}
    found["in.ziq"] = b"ZIQ_" + struct.pack("<?BQQ", False, 16, 48000, 2) + b"{}" + pairs.tobytes()
    for format in "WAV", "RF64", "W64", "FLAC", "CAF", "AU":
        soundfile.write(file := io.BytesIO(), pairs, 48000, format=format)
        found[f"in.{format}"] = file.getvalue()
    np.save(file := io.BytesIO(), pairs)
    return list((found | {"in.npy": file.getvalue()}).items())


def damaged(rng, data):
    data = np.frombuffer(data, np.uint8).copy()
    data[rng.integers(64, size=rng.integers(4)) % len(data)] = rng.choice(
        [0, 255, rng.integers(256)]
    )
    return data[: rng.choice([len(data), int(len(data) ** rng.random())])].tobytes()


def fuzz(rounds, seconds):
    rng, deadline, done = np.random.default_rng(1), time.monotonic() + seconds, 0
    files = seeds(rng)
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", UserWarning)
        while done < rounds and time.monotonic() < deadline:
            name, data = files[done % len(files)]
            data = damaged(rng, data)
            if pack := rng.choice([None, None, None, gzip, bz2, lzma]):
                data = damaged(rng, pack.compress(data))
            (path := Path(folder) / name).write_bytes(data)
            try:
                with read_samples(
                    path, rng.choice([None, None, "iq", "audio"]), 48000
                ) as recording:
                    assert all(np.isfinite(to_samples(one)).all() for one in recording.chunks)
            except viterbi.FileError:
                pass
            except Exception as fault:
                raise AssertionError(f"{name}, in round {done}: {data[:80]!r}") from fault
            done += 1
    return done


if __name__ == "__main__":
    print(f"Done {fuzz(10**12, float(sys.argv[1]))} files")
