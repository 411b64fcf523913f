# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings and outside vectors, from a folder `shared` beside the checkout, if there is one."""

import functools
import json
import runpy
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"
RECORDINGS = SHARED / "recordings"

needs_shared = pytest.mark.skipif(
    not (RECORDINGS / "manifest.json").exists(), reason="no ../shared folder with the recordings"
)


def cases(file, key, name):
    """The entries of a JSON file as parameters; one skipped case if it is absent."""
    if not (SHARED / file).exists():
        return [pytest.param(None, marks=pytest.mark.skip(reason=f"no ../shared/{file}"))]
    entries = json.loads((SHARED / file).read_text())[key]
    return [pytest.param(entry, id=entry[name]) for entry in entries]


@functools.cache
def _tools():
    return runpy.run_path(str(RECORDINGS / "frames.py"))


def manifest(name):
    return _tools()["recordings"]()[name]


def symbols(name):
    return _tools()["symbols"](name)


def frames_found(name, bits):
    """(found, listed) in a decoder's output."""
    return _tools()["frames_found"](name, np.asarray(bits), 0 if name == "cape3_ax5043" else 16)


def payloads(name):
    return [bytes.fromhex(frame["payload_hex"]) for frame in manifest(name)["frames"]]
