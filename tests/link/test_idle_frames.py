# SPDX-License-Identifier: GPL-3.0-or-later
"""Idle and padded frames pass Reed-Solomon at many shifts. They come only where they were sent."""

import numpy as np
import pytest
from conditions import IDLE, TRAFFIC, traffic
from gnuradio import viterbi
from gnuradio.viterbi import Link
from links import noisy, payloads_of, sent, sequence
from mishaps import long_slip_trial

LINKS = {
    "ccsds": Link(),
    "deep": Link(interleave=2, differential=True, modulation="qpsk"),
    "shortened": Link.named("by70_1"),
    "unrandomised": Link(randomiser=None),
}
pytestmark = pytest.mark.filterwarnings("ignore:a frame is one repeated", "ignore:sync words come")


@pytest.mark.parametrize("name", LINKS)
@pytest.mark.parametrize("kind", TRAFFIC)
def test_every_kind_of_traffic_is_delivered_and_checked(rng, name, kind):
    link = LINKS[name]
    payloads = traffic(rng, link, 17, kind)
    frames = viterbi.decode_link(link, noisy(rng, link, sent(link, payloads), 4))
    assert payloads_of(frames) == payloads
    assert all(frame.checked for frame in frames)


@pytest.mark.parametrize("shift", [1, 8, 100])
def test_a_payload_that_is_a_shift_of_the_randomiser_is_delivered(rng, shift):
    payloads = [np.packbits(np.unpackbits(sequence(255, 255))[shift:])[:223].tobytes()] * 5
    frames = viterbi.decode_link("ccsds", noisy(rng, Link(), sent(Link(), payloads), 4))
    assert payloads_of(frames) == payloads


@pytest.mark.parametrize("name", ["ccsds", "deep", "shortened"])
@pytest.mark.parametrize("kind", ["padded", *IDLE])
def test_one_lost_or_repeated_buffer_costs_no_whole_frame_and_makes_no_wrong_one(rng, name, kind):
    counts = long_slip_trial(rng, LINKS[name], kind, 6, 60)
    assert counts["whole"] > 200
    assert counts["lost"] == counts["wrong"] == 0


@pytest.mark.parametrize("lost", [-2, 2])
def test_a_fill_frame_that_slips_by_one_bit_behind_its_sync_word_is_not_misread(rng, lost):
    link = LINKS["deep"]
    for _ in range(40):
        payloads = traffic(rng, link, int(rng.integers(3, 300)), "only fill")[-3:]
        values = noisy(rng, link, sent(link, payloads), 8)
        place = len(values) // 3 + 2 * int(rng.integers(26, 40))
        slipped = np.concatenate([values[:place], values[place + lost :]])
        assert set(payloads_of(viterbi.decode_link(link, slipped))) <= set(payloads)
