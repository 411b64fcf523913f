# SPDX-License-Identifier: GPL-3.0-or-later
"""Each real recording gives every frame that a release or another receiver has got from it."""

import collections
import hashlib
import json
from pathlib import PurePath

import pytest
from command import gr_viterbi
from shared_data import SHARED, needs_shared

NAMED = {
    "recordings/by70_1.f32": "--link by70_1",
    "recordings/by70_1_slip.f32": "--link by70_1",
    "recordings/by70_1.wav": "--link by70_1",
    "links/ao40.f32": "--link ao40",
    "links/ao40_short.f32": "--link ao40_short",
    "links/bluewalker3.f32": "--frame-bytes 355 --parity 0",
    "links/lilacsat1.f32": "--link lilacsat1",
    "links/usp.f32": "--link usp",
    "links/meteor_lrpt.cf32": "--link meteor_lrpt",
    "links/meteor_lrpt_80k.s": "--link meteor_lrpt_80k",
    "links/meteor_lrpt_nrzm.hard": "--link meteor_lrpt_nrzm",
    "links/trisat.f32": "--code nasa_dsn",
    "waveforms/ao73.wav": "--link ao40",
    "waveforms/smog_p_long.wav": "--link ao40",
    "waveforms/usp.wav": "--link usp",
    "waveforms/trisat.wav": "--code nasa_dsn",
    "waveforms/meteor_lrpt.cu8.gz": "--link meteor_lrpt",
    "waveforms/ks_1q.wav": "--link ccsds",
    "waveforms/astrocast_9k6.wav": "--code none --interleave 5",
    "waveforms/aausat_4.wav": "--link aausat4",
}
"""The flags that name each recording's link."""
NOT_YET = {
    "waveforms/ks_1q.wav": "the FSK demodulator loses one of its short bursts in FM noise",
    "waveforms/astrocast_9k6.wav": "its waveform is not found",
    "waveforms/aausat_4.wav": "there is no link for its format",
}

pytestmark = needs_shared


def corpus():
    return {
        one["file"]: one for one in json.loads((SHARED / "corpus.json").read_text())["recordings"]
    }


def case(file):
    marks = [pytest.mark.xfail(reason=NOT_YET[file], strict=True)] if file in NOT_YET else []
    return pytest.param(file, marks=marks, id=PurePath(file).name)


def test_every_recording_of_the_corpus_is_tried():
    assert set(corpus()) == set(NAMED)


@pytest.mark.parametrize("is_named", [False, True], ids=["no flags", "named"])
@pytest.mark.parametrize("file", map(case, NAMED))
def test_a_recording_gives_its_listed_frames_and_no_other(file, is_named):
    entry, flags = corpus()[file], NAMED[file].split() * is_named
    result = gr_viterbi(*entry["command"], *flags, "--output-format", "hex", SHARED / file, "-")
    payloads = map(bytes.fromhex, result.stdout.decode().split())
    got = collections.Counter(hashlib.sha256(one).hexdigest()[:12] for one in payloads)
    listed = collections.Counter(entry["frames"])
    assert not listed - got, result.stderr.decode()
    assert not got - listed - collections.Counter(entry.get("also_right", []))
