# SPDX-License-Identifier: GPL-3.0-or-later
"""`receive` on the traffic and the radios of tests/support/conditions.py."""

import numpy as np
import pytest
from command import gr_viterbi
from conditions import (
    fm_audio,
    in_bursts,
    neighbour,
    noise,
    squelched,
    through_dongle,
    tone,
    traffic,
)
from gnuradio import viterbi
from gnuradio.viterbi import Link, Waveform
from links import payloads_of
from passes import simulated
from shared_data import SHARED, needs_shared

RATE = 48000


@pytest.mark.parametrize("kind", ["padded", "only fill"])
def test_zeros_with_no_randomiser_are_not_removed_as_interference(kind):
    sent = simulated("bpsk", 9600, RATE, 20, 7, link=Link(randomiser=None), kind=kind)
    assert sent.received(sent.samples) == 20


def test_a_stray_carrier_among_such_zeros_is_still_removed():
    sent = simulated("bpsk", 9600, RATE, 20, 7, link=Link(randomiser=None), kind="padded")
    assert sent.received(sent.samples + 2 * tone(len(sent.samples), 0.06)) == 20


@pytest.mark.parametrize("is_stated", [True, False])
def test_a_pass_through_a_dongle_beside_a_neighbour(is_stated):
    sent = simulated("bpsk", 9600, 192_000, 17, 5, centre=30_000)
    level = sent.samples[:1000].std()
    samples = sent.samples + 3 * level * neighbour(len(sent.samples), 192_000, -45_000)
    stated = (sent.waveform.replace(centre=30_000), sent.link) if is_stated else ()
    frames = viterbi.receive(through_dongle(samples, level), 192_000, *stated)
    assert payloads_of(frames) == sent.payloads


def test_bursts_behind_a_squelch(rng):
    link, waveform = Link(), Waveform("bpsk", 9600, 3000)
    payloads = traffic(rng, link, 6, "padded")
    lead = rng.integers(0, 2, 400)
    bursts = [waveform.modulate(np.r_[lead, link.encode(one), lead], RATE) for one in payloads]
    clean = in_bursts(bursts, 20_000)
    samples = squelched(clean + noise(len(clean), 1), clean)
    assert payloads_of(viterbi.receive(samples, RATE, waveform, link)) == payloads


def test_strong_beacons_between_long_preambles_in_fm_noise(rng):
    link = Link.named("goes_lrit")
    payloads, preamble = traffic(rng, link, 2, "padded"), np.resize([0, 0, 1, 1], 9000)
    bits = [np.r_[preamble, link.encode(one), preamble] for one in payloads]
    clean = in_bursts([Waveform("fsk", 9600).modulate(one, RATE) for one in bits], RATE)
    audio = fm_audio(clean + 0.03 * noise(len(clean), 1), RATE, 30_000)
    assert payloads_of(viterbi.receive(audio, RATE)) == payloads


@pytest.mark.filterwarnings("ignore:the randomiser is a guess")
def test_gmsk_in_the_audio_of_an_ssb_receiver_gives_no_wrong_frame(rng):
    payloads, preamble = traffic(rng, Link(), 4, "headers"), np.resize([0, 1], 256)
    waveform = Waveform("fsk", 9600, 12_000)
    bursts = [waveform.modulate(np.r_[preamble, Link().encode(one)], RATE) for one in payloads]
    clean = in_bursts(bursts, 10_000)
    frames = viterbi.receive((clean + 0.5 * noise(len(clean), 1)).real, RATE)
    assert set(payloads_of(frames)) <= set(payloads)


@needs_shared
def test_the_hint_for_astrocast_names_no_setting_that_only_padding_passes():
    flags = "--modulation", "fsk", "--symbol-rate", 9600, "--code", "none"
    result = gr_viterbi("receive", *flags, SHARED / "waveforms/astrocast_9k6.wav", "-")
    assert b"interleave 4" not in result.stderr.replace(b"=", b" ")
    assert result.stdout == b""
