# SPDX-License-Identifier: GPL-3.0-or-later
"""A checked payload is a promise. benchmarks/verdicts.py runs these trials at length."""

import numpy as np
import pytest
from gnuradio import viterbi
from gnuradio.viterbi import Link
from links import frame_bits, modulated, noisy, payloads_of, random_payloads, sent
from mishaps import DAMAGE, SLIPS, faulty_sender_trial, trial
from signals import random_bits

CYCLIC = [Link(), Link(interleave=2, differential=True), Link(randomiser=None), Link(parity=16)]
TRIED = {
    "ccsds": Link(),
    "deep": Link(interleave=2, differential=True, modulation="qpsk"),
    "punctured": Link(code="ccsds_3_4", modulation="qpsk"),
    "weak": Link(parity=16),
}


@pytest.mark.parametrize("name", TRIED)
@pytest.mark.parametrize("kinds", [[DAMAGE], [DAMAGE, DAMAGE]], ids=["singly", "in pairs"])
def test_damage_costs_no_frame_that_plain_decoding_gets(rng, name, kinds):
    counts = trial(rng, TRIED[name], kinds, 6, "full", 100, "random")
    assert counts["plain"] > 250
    assert counts["lost"] == counts["wrong"] == counts["undecidable"] == 0


@pytest.mark.parametrize("name", TRIED)
@pytest.mark.parametrize("strikes", [1, 2])
def test_damage_to_real_traffic_gives_no_wrong_payload(rng, name, strikes):
    counts = trial(rng, TRIED[name], [DAMAGE] * strikes, 6, "full", 100)
    assert counts["plain"] > 250
    assert counts["lost"] < strikes  # the benchmark loses 1 frame in 1,000 to pairs
    assert counts["wrong"] == counts["undecidable"] == 0


@pytest.mark.parametrize("name", TRIED)
@pytest.mark.parametrize(
    ("kinds", "most_lost"),
    [([SLIPS], 3), ([DAMAGE, SLIPS], 15), ([SLIPS, SLIPS], 25)],
    ids=["singly", "with damage", "in pairs"],
)
def test_slips_give_no_wrong_payload(rng, name, kinds, most_lost):
    counts = trial(rng, TRIED[name], kinds, 6, "full", 100)
    assert counts["plain"] > 200
    assert counts["lost"] <= most_lost
    assert counts["wrong"] == 0
    assert counts["undecidable"] <= 1


@pytest.mark.parametrize("link", CYCLIC, ids=["plain", "deep", "unrandomised", "weak"])
@pytest.mark.parametrize(("ebn0_db", "effort"), [(2.2, "light"), (3, "none"), (9, "full")])
def test_a_faulty_sender_gives_no_wrong_payload(rng, link, ebn0_db, effort):
    counts = faulty_sender_trial(rng, link, ebn0_db, effort, 400)
    assert counts["right"] > 160
    assert counts["wrong"] == 0
    assert counts["undecidable"] <= 2


def test_the_undecidable_case_is_two_transmissions_with_the_same_bits(rng):
    """One loses its first two bytes and is followed by fill. The other has a bad end."""
    link, fill = Link(), np.zeros(16, np.uint8)
    first = frame_bits(link, rng.bytes(223))
    slipped = np.concatenate([first[:32], first[48:], fill])
    (frame,) = viterbi.decode_link(link, modulated(link, slipped))
    assert np.array_equal(np.append(frame_bits(link, frame.payload)[:-16], fill), slipped)


def test_idle_bytes_between_weak_frames(rng):
    link = Link()
    frames = random_payloads(rng, link, 1000)
    bits = np.concatenate([np.pad(frame_bits(link, frame), (0, 64)) for frame in frames])
    found = payloads_of(viterbi.decode_link(link, noisy(rng, link, modulated(link, bits), 2.5)))
    assert set(found) <= set(frames)
    assert len(found) >= 995


@pytest.mark.parametrize("link", CYCLIC[:3])
def test_each_marker_sent_twice(rng, link):
    frames = random_payloads(rng, link, 20)
    rows = [frame_bits(link, frame) for frame in frames]
    decoder = viterbi.LinkDecoder(link)
    values = modulated(link, np.concatenate([np.append(row[:32], row) for row in rows]))
    assert payloads_of(decoder.push(values) + decoder.flush()) == frames
    assert decoder.take_losses() == []


def test_a_phase_flip_behind_the_marker_inverts_no_payload(rng):
    frames = random_payloads(rng, Link(), 3)
    for place in range(4144, 4144 + 400, 7):
        values = sent(Link(), frames)
        values[place:] *= -1
        found = payloads_of(viterbi.decode_link("ccsds", values))
        # Reed-Solomon corrects up to 16 bytes of the other sign, and the flip spoils a few more.
        is_correctable = place < 4144 + 64 + 13 * 16
        assert found == frames or (found == frames[::2] and not is_correctable)


@pytest.mark.parametrize("link", [Link(), Link(randomiser=None), Link(interleave=4)])
@pytest.mark.filterwarnings("ignore:a frame is one repeated", "ignore:markers come")
def test_a_marker_before_a_carrier_or_silence_is_no_checked_frame(rng, link):
    marker = frame_bits(link, bytes(link.frame_bytes))[:32]
    for rest in np.zeros(20_000, np.uint8), np.tile(np.uint8([0, 1]), 10_000):
        values = modulated(link, np.append(marker, rest))
        for received in values, np.pad(values[:64], (0, 40_000)):
            assert not any(frame.checked for frame in viterbi.decode_link(link, received))


def test_idle_frames_of_the_right_length_are_checked():
    frames = viterbi.decode_link("ccsds", sent(Link(), [bytes(223)] * 3))
    assert [frame.checked for frame in frames] == [True] * 3


@pytest.mark.parametrize("size", [2, 30, 355])
def test_a_link_with_no_check_finds_nothing_in_noise_or_data(rng, size):
    link = Link(frame_bytes=size, parity=0)
    assert viterbi.decode_link(link, rng.standard_normal(3_000_000, np.float32)) == []
    assert viterbi.decode_link(link, modulated(link, random_bits(rng, 300_000))) == []


@pytest.mark.parametrize(
    ("truth", "given", "hint"),
    [
        ({"basis": "conventional"}, {}, 'basis="conventional"'),
        ({"interleave": 5}, {}, "interleave=5"),
        ({}, {"interleave": 4}, "interleave=1"),
        ({"frame_bytes": 100, "randomiser": None}, {"frame_bytes": 100}, "randomiser=None"),
        ({"randomiser": 131071}, {}, "randomiser=131071"),
        ({"parity": 16}, {}, "parity=16"),
        ({"frame_bytes": 114}, {}, "frame_bytes=114"),
    ],
)
def test_one_hint_names_the_wrong_setting(rng, truth, given, hint):
    link = Link(**truth)
    values = noisy(rng, link, sent(link, random_payloads(rng, link, 12)), 4)
    with pytest.warns(UserWarning, match=hint) as caught:
        assert viterbi.decode_link(Link(**given), values) == []
    assert len(caught) == 1


def test_a_randomiser_that_reed_solomon_cannot_see():
    values = sent(Link(), [b"Telemetry".ljust(223)] * 3)
    with pytest.warns(UserWarning, match="randomiser=255"):
        viterbi.decode_link(Link(randomiser=None), values)
