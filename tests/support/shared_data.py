# SPDX-License-Identifier: GPL-3.0-or-later
"""The facts in tests/data, and recordings from a folder `shared` beside the checkout."""

import functools
import json
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"
RECORDINGS = SHARED / "recordings"

needs_shared = pytest.mark.skipif(
    not (RECORDINGS / "manifest.json").exists(), reason="no ../shared folder with the recordings"
)


def facts(file):
    return json.loads((ROOT / "tests" / "data" / file).read_text())


def cases(file):
    """The entries of a file in tests/data, as parameters."""
    return [pytest.param(entry, id=entry["name"]) for entry in facts(file)]


@functools.cache
def manifest(name):
    return json.loads((RECORDINGS / "manifest.json").read_text())["recordings"][name]


def symbols(name):
    return np.fromfile(RECORDINGS / manifest(name)["file"], "<f4")


def _holds(bits, frame, correctable):
    """Whether the frame's best match, in either polarity, has few enough wrong bytes."""
    from scipy.signal import correlate  # slow to import, and few tests need it

    sent = np.frombuffer(bytes.fromhex(frame["hex"]), np.uint8)
    if len(bits) < 8 * len(sent):
        return False
    scores = correlate(bits - 0.5, np.unpackbits(sent) - 0.5, "valid")
    start = np.abs(scores).argmax()
    received = np.packbits(bits[start : start + 8 * len(sent)] != (scores[start] < 0))
    codewords = (received != sent).reshape(-1, frame["interleave"]).T
    return codewords.sum(axis=1).max() <= correctable


def frames_found(name, bits):
    """(found, listed): the frames in a Viterbi decoder's output that the outer code would pass."""
    frames, bits = manifest(name)["frames"], np.asarray(bits)
    if manifest(name)["differential"]:
        bits = np.diff(bits) != 0
    correctable = 0 if name == "cape3_ax5043" else 16  # that link has only a CRC
    return sum(_holds(bits, frame, correctable) for frame in frames), len(frames)


def payloads(name):
    return [bytes.fromhex(frame["payload_hex"]) for frame in manifest(name)["frames"]]
