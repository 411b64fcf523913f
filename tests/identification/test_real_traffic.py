# SPDX-License-Identifier: GPL-3.0-or-later
"""Padding, fill and preambles choose no link. benchmarks/identifying.py tries every pair."""

import numpy as np
import pytest
from command import gr_viterbi, output_of
from conditions import IDLE, TRAFFIC, traffic
from downlinks import identification_verdict
from gnuradio import viterbi
from gnuradio.viterbi import Link
from links import noisy, sent
from shared_data import SHARED, needs_shared

NAMES = list({Link.named(name): name for name in Link.names()}.values())
BUSY = [kind for kind in TRAFFIC if kind not in (*IDLE, "random", "headers")]


@pytest.mark.parametrize(("turn", "name"), enumerate(NAMES), ids=NAMES)
def test_each_named_link_is_found_when_ten_frames_carry_data(rng, turn, name):
    assert identification_verdict(rng, name, BUSY[turn % len(BUSY)]) == "right"


@pytest.mark.parametrize("name", ["ccsds", "goes_lrit", "by70_1", "ccsds_rs", "usp"])
@pytest.mark.parametrize("kind", IDLE)
def test_idle_frames_show_the_right_link_or_none(rng, name, kind):
    assert identification_verdict(rng, name, kind) in ("right", "none")


@pytest.mark.parametrize("seed", range(4))
def test_usp_is_not_taken_for_the_plain_link_whose_codes_it_shares(seed):
    assert identification_verdict(np.random.default_rng(seed), "usp", "telemetry") == "right"


def test_the_link_that_explains_most_is_chosen_and_not_the_first(rng):
    first, most = Link.named("by70_1"), Link("nasa_dsn", interleave=2)
    parts = [sent(first, traffic(rng, first, 2, "text")), sent(most, traffic(rng, most, 8, "text"))]
    assert viterbi.identify_link(noisy(rng, most, np.concatenate(parts), 6)) == most


def test_a_link_with_no_randomiser_is_found_through_its_long_runs_of_zeros(rng):
    link = Link("ccsds_uninverted", interleave=3, randomiser=None)
    values = noisy(rng, link, sent(link, traffic(rng, link, 24, "fill")), 6)
    assert viterbi.identify_link(values) == link


@pytest.mark.parametrize("period", [2, 4, 4.02, 37.3, 411])
def test_a_tone_or_a_preamble_makes_up_no_link(rng, period):
    tone = np.sign(np.sin(2 * np.pi * (np.arange(60_000) + 0.3) / period))
    assert viterbi.identify_link(tone + 0.4 * rng.standard_normal(len(tone))) is None


def test_frames_says_so_and_writes_nothing_when_all_is_idle(tmp_path, rng):
    link = Link.named("goes_lrit")
    noisy(rng, link, sent(link, traffic(rng, link, 12, "only zeros")), 8).tofile(tmp_path / "i.f32")
    result = gr_viterbi("frames", tmp_path / "i.f32", "-")
    assert (result.returncode, result.stdout) == (1, b"")
    assert b"no link was found" in result.stderr


def test_identify_names_no_inner_code_for_the_padding_of_a_link_that_has_none(tmp_path, rng):
    link = Link("none", interleave=2)
    noisy(rng, link, sent(link, traffic(rng, link, 12)), 9).tofile(tmp_path / "in.f32")
    lines = output_of("identify", tmp_path / "in.f32").decode().splitlines()
    assert [line.split()[0] for line in lines] == ["link", "for"]
    assert link.flags() in lines[1]


@needs_shared
def test_the_coded_padding_of_trisat_is_no_uncoded_frame():
    path = SHARED / "links/trisat.f32"
    assert viterbi.decode_link("ccsds_rs", np.fromfile(path, np.float32)) == []
    assert b"frames --code nasa_dsn" in output_of("identify", path)


@needs_shared
def test_bluewalker_keeps_its_whole_frames_and_is_told_of_its_outer_code():
    values = np.fromfile(SHARED / "links/bluewalker3.f32", np.float32)
    with pytest.warns(UserWarning, match="passes its frames with --frame-bytes 290 --interleave 2"):
        assert viterbi.identify_link(values) == Link(frame_bytes=355, parity=0)
    frames = viterbi.decode_link(Link(frame_bytes=290, interleave=2), values)
    assert [frame.checked for frame in frames] == [True] * 11
