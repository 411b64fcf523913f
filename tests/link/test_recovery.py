# SPDX-License-Identifier: GPL-3.0-or-later
"""Frames that Viterbi and Reed-Solomon alone lose."""

import numpy as np
import pytest
from command import output_of
from gnuradio import viterbi
from gnuradio.viterbi import Link
from links import noisy, payloads_of, random_payloads, recording, sent
from shared_data import needs_shared
from test_ccsds import receive


@pytest.mark.parametrize(
    ("link", "ebn0_db", "count"),
    [(Link(), 1.75, 300), (Link(interleave=5), 1.75, 60), (Link(frame_bytes=114), 1.9, 300)],
)
def test_at_most_a_tenth_is_lost_where_the_plain_way_loses_half(rng, link, ebn0_db, count):
    frames = random_payloads(rng, link, count)
    values = 1e-4 * noisy(rng, link, sent(link, frames), ebn0_db)
    plain, light, full = (
        viterbi.decode_link(link, values, effort=e) for e in ("none", "light", "full")
    )
    assert len(plain) < 0.6 * count
    assert len(plain) < len(light) <= len(full)
    assert len(full) >= 0.9 * count
    assert set(payloads_of(full)) <= set(frames)
    assert [frame for frame in full if not frame.recovered] == plain


@pytest.mark.quick
@pytest.mark.parametrize(
    ("link", "ebn0_db"),
    [
        (Link(parity=16, differential=True), 1.9),
        (Link("ccsds_3_4", frame_bytes=100), 2.9),
        (Link("mceliece_2_3_m5", frame_bytes=100, differential=True), 2.7),
        (Link("lte_umts_rsc", frame_bytes=100, differential=True), 2.8),
        (Link("umts_1_2", frame_bytes=60), 2.3),
        (Link(frame_bytes=64, parity=0, crc="crc32"), 2),
    ],
    ids=["weak", "punctured", "two inputs", "recursive", "K=9", "CRC alone"],
)
def test_other_links_gain_too(rng, link, ebn0_db):
    frames = random_payloads(rng, link, 80)
    values = noisy(rng, link, sent(link, frames), ebn0_db)
    plain, full = (
        payloads_of(viterbi.decode_link(link, values, effort=e)) for e in ("none", "full")
    )
    assert set(full) <= set(frames)
    assert 80 - len(full) < (80 - len(plain)) / 2 > 5


@pytest.mark.parametrize(("name", "ebn0_db"), [("usp", 2.1), ("ao40", 2.25)])
def test_bursts_gain_more_than_a_third_of_a_decibel(name, ebn0_db):
    (plain,) = viterbi.simulate_link(name, ebn0_db, "none", errors=40)
    (full,) = viterbi.simulate_link(name, ebn0_db - 0.35, "full", errors=15, max_bits=600_000)
    assert full.fer < plain.fer
    assert full.wrong == 0


def test_recovered_frames_do_not_depend_on_chunking(rng):
    values = noisy(rng, Link(), sent(Link(), random_payloads(rng, Link(), 40)), 1.4)
    decoder = viterbi.LinkDecoder("ccsds")
    pieces = [frame for piece in np.array_split(values, 999) for frame in decoder.push(piece)]
    whole = viterbi.decode_link("ccsds", values)
    assert pieces + decoder.flush() == whole
    assert sum(frame.recovered for frame in whole) > 10
    assert 0 < len(decoder.take_losses()) < 25


def test_noise_behind_true_markers_gives_nothing(rng):
    rows = sent(Link(), random_payloads(rng, Link(), 300)).reshape(300, -1)
    rows[:, 64:] = 0
    assert viterbi.decode_link("ccsds", noisy(rng, Link(), rows.ravel(), 2)) == []


def test_ccsds_decoder_recovers_only_if_asked(rng):
    values = noisy(rng, Link(), sent(Link(), random_payloads(rng, Link(), 30)), 1.75)
    assert len(receive(values)[0]) < 22 < len(receive(values, effort="full")[0])


@needs_shared
def test_by70_1_in_more_noise():
    values, listed = recording("by70_1.f32")
    found = []
    for seed in range(20):
        noise = 0.525 * np.random.default_rng(seed).standard_normal(len(values))
        found += payloads_of(viterbi.decode_link("by70_1", values + noise))
    assert set(found) <= set(listed)
    assert len(found) >= 21 * 20


@needs_shared
def test_meteor_frames_while_the_deinterleaver_fills():
    frames = viterbi.decode_link(
        "meteor_lrpt_80k", recording("meteor_lrpt_80k.s")[0], effort="light"
    )
    assert {1706862, 1706864} <= {int.from_bytes(one.payload[2:5], "big") for one in frames}


def test_the_command_simulates_each_effort(tmp_path):
    flags = ["--ebn0", "1.8", "--max-bits", "1e5", "--plot", tmp_path / "plot.svg"]
    header, *rows = output_of("ber", "--link", "ccsds", *flags).decode().splitlines()
    assert header == "link,effort,ebn0_db,frames,lost,wrong,fer,low,high"
    lost = [int(row.split(",")[4]) for row in rows]
    assert lost[0] > lost[1] > lost[2]
    assert "effort full" in (tmp_path / "plot.svg").read_text()


def test_a_frame_at_both_ends_of_its_stream_is_recovered_too(rng):
    link = Link.named("by70_1")
    frames = random_payloads(rng, link, 200)
    found = [viterbi.decode_link(link, noisy(rng, link, sent(link, [one]), 2.1)) for one in frames]
    assert sum(map(len, found)) >= 190
