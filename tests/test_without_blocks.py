# SPDX-License-Identifier: GPL-3.0-or-later
"""What must hold with no blocks, as under `./run test-no-gnuradio`."""

import subprocess
import sys

import pytest
from command import output_of
from shared_data import RECORDINGS, needs_shared, payloads
from without_gnu_radio import HAS_BLOCKS


def last_error(source):
    """From a new Python, which has none of the tests' stand-ins."""
    result = subprocess.run([sys.executable, "-c", source], capture_output=True, text=True)
    return result.stderr.strip().rpartition("\n")[2]


@pytest.mark.parametrize(
    "source",
    [
        "from gnuradio import viterbi; viterbi.decoder('ccsds')",
        "from gnuradio import viterbi; viterbi.frame_sink",
        "from gnuradio.viterbi import decoder",
    ],
)
def test_naming_a_block_says_why_it_is_absent(source):
    error = last_error(source)
    if HAS_BLOCKS:
        assert error == ""
    else:
        assert "needs GNU Radio, and gr-viterbi was built without" in error


def test_all_that_is_listed_can_be_imported():
    assert last_error("from gnuradio.viterbi import *; decode, LinkDecoder") == ""


def test_a_misspelt_name_is_not_blamed_on_gnu_radio():
    assert "has no attribute 'decodr'" in last_error("from gnuradio import viterbi; viterbi.decodr")


@needs_shared
def test_the_command_gets_the_frames_of_a_pass():
    found = output_of("frames", "--output-format", "hex", RECORDINGS / "by70_1.f32", "-").split()
    assert len(found) == 27
    assert set(payloads("by70_1")) <= {bytes.fromhex(line.decode()) for line in found}
