# SPDX-License-Identifier: GPL-3.0-or-later
"""A signal that is not alone, or not there all the time."""

import numpy as np
import pytest
import soundfile
from command import gr_viterbi
from conditions import in_bursts, neighbour, noise, tone, traffic
from gnuradio import viterbi
from gnuradio.viterbi import Link, Waveform
from links import payloads_of
from passes import simulated
from scipy import signal

BY70_1, METEOR = Link.named("by70_1"), Link.named("meteor_lrpt_nrzm")


def sending(rng, waveform, rate, count, link=BY70_1):
    payloads = traffic(rng, link, count, "telemetry")
    lead = rng.integers(0, 2, 600)
    return payloads, waveform.modulate(np.r_[lead, link.encode(payloads), lead], rate)


@pytest.mark.parametrize("waveform", [None, METEOR.waveform], ids=["link", "link and waveform"])
def test_a_stated_fact_does_not_hand_the_pass_to_a_stronger_neighbour(waveform):
    sent = simulated("oqpsk", 72000, 512_000, 8, 7, link=METEOR, centre=2000)
    samples = sent.samples + 8 * neighbour(len(sent.samples), 512_000, -170_000)
    assert payloads_of(viterbi.receive(samples, 512_000, waveform, METEOR)) == sent.payloads


@pytest.mark.parametrize("link", [None, METEOR])
def test_the_dc_spike_is_removed_though_a_neighbour_has_stronger_lines(link):
    sent = simulated("oqpsk", 72000, 1_024_000, 8, 4, link=METEOR, centre=20_000)
    samples = sent.samples + 1.5 + 15 * neighbour(len(sent.samples), 1_024_000, -280_000)
    assert payloads_of(viterbi.receive(samples, 1_024_000, link=link)) == sent.payloads


def test_a_named_link_behind_two_stronger_signals_that_carry_none(rng):
    payloads, samples = sending(rng, Waveform("bpsk", 9600, 50_000), 192_000, 6, Link())
    for rate, centre in (12_000, -60_000), (16_000, -10_000):
        other = Waveform("bpsk", rate, centre).modulate(rng.integers(0, 2, 50_000), 192_000)
        samples += 2 * other[: len(samples)]
    frames = viterbi.receive(samples + noise(len(samples), 1), 192_000, link="ccsds")
    assert payloads_of(frames) == payloads


@pytest.mark.parametrize("link", [None, "by70_1"])
@pytest.mark.parametrize("gap", [100_000, 600_000], ids=["soon", "later"])
@pytest.mark.parametrize("second", [(9600, 25_000), (4800, -25_000)], ids=["frequency", "rate"])
def test_the_link_is_followed_to_another_signal(rng, second, gap, link):
    waveforms = Waveform("bpsk", 9600, -25_000), Waveform("bpsk", *second)
    (first, one), (rest, other) = (sending(rng, each, 96_000, 6) for each in waveforms)
    samples = np.concatenate([one, np.zeros(gap), other])
    frames = viterbi.receive(samples + noise(len(samples), 1), 96_000, link=link)
    assert payloads_of(frames) == first + rest


def test_the_output_keeps_to_the_link_with_most_frames_and_the_summary_names_the_other(
    tmp_path, rng
):
    _, few = sending(rng, Waveform("bpsk", 9600, -25_000), 96_000, 2)
    payloads, samples = sending(rng, Waveform("bpsk", 9600, 25_000), 96_000, 5, Link())
    samples[: len(few)] += 2 * few
    (samples + 0.7 * noise(len(samples), 1)).tofile(path := tmp_path / "in.cf32")
    result = gr_viterbi("receive", "--sample-rate", "96k", path, "-")
    assert result.stdout == b"".join(payloads)
    other = "also holds --modulation bpsk --symbol-rate 9600 --centre -25000 --link by70_1"
    assert other in result.stderr.decode()


def test_one_stray_frame_does_not_choose_the_link_of_a_signal(rng):
    waveform = Waveform("bpsk", 9600, 3000)
    (_, stray), (payloads, rest) = (
        sending(rng, waveform, 48000, 1),
        sending(rng, waveform, 48000, 8, Link()),
    )
    samples = np.concatenate([stray, rest])
    assert (
        payloads_of(viterbi.receive(samples + noise(len(samples), 1), 48000, waveform)) == payloads
    )


@pytest.mark.parametrize("size", [1e12, 1e30])
@pytest.mark.parametrize("rate", [48_000, 768_000])
def test_a_few_huge_samples(size, rate):
    sent = simulated("bpsk", 9600, rate, 5, 8, link=BY70_1)
    sent.samples[rate // 7 :: rate // 2] = size
    assert sent.count(viterbi.receive(sent.samples, rate)) == sent.received() == 5


@pytest.mark.parametrize("centre", [23_860, 23_900, 23_940])
def test_a_carrier_that_drifts_across_half_the_sample_rate(centre):
    sent = simulated("bpsk", 9600, 48000, 8, 10, link=BY70_1, centre=centre, drift=120)
    assert sent.count(viterbi.receive(sent.samples, 48000)) == 8


@pytest.mark.parametrize("seed", range(6))
def test_strong_oqpsk_at_0_hz_between_seconds_of_noise(seed):
    rng = np.random.default_rng(seed)
    payloads, clean = sending(rng, METEOR.waveform, 288_000, 30, METEOR)
    samples = in_bursts([clean], int(rng.integers(300_000, 600_000)))
    samples = samples + 0.8 * noise(len(samples), rng)
    assert payloads_of(viterbi.receive(samples, 288_000, link=METEOR)) == payloads


@pytest.mark.parametrize("turn", [1j, "turning"])
def test_complex_symbols_as_an_array_may_have_any_phase(rng, turn):
    payloads = traffic(rng, Link(), 8)
    levels = 2.0 * Link().encode(payloads) - 1
    symbols = levels * (tone(len(levels), 3e-4) if turn == "turning" else turn)
    frames = viterbi.decode_link("ccsds", symbols + 0.5 * noise(len(levels), 1), "complex")
    assert payloads_of(frames) == payloads


def test_noise_with_a_named_link_is_not_called_a_signal(tmp_path):
    noise(3_000_000, 1).tofile(path := tmp_path / "in.cf32")
    result = gr_viterbi("receive", "--sample-rate", "288k", "--link", METEOR.name, path, "-")
    assert b"signal was found" in result.stderr
    assert not result.stderr.startswith(b"found")


@pytest.mark.parametrize("link", [None, METEOR])
@pytest.mark.parametrize("rate", [140_000, 96_000])
def test_meteor_at_the_low_rates_of_rtl_fm(rate, link):
    sent = simulated("oqpsk", 72000, 288_000, 8, 7, link=METEOR, centre=1500, rolloff=0.6)
    samples = signal.resample_poly(sent.samples, rate // 4000, 72)
    assert sent.count(viterbi.receive(samples, rate, link=link)) == 8


@pytest.mark.parametrize("flags", [[], ["--modulation", "bpsk"], ["--link", "by70_1"]])
def test_clean_bpsk_at_0_hz_in_a_wav(tmp_path, rng, flags):
    payloads, samples = sending(rng, Waveform("bpsk", 9600), 48000, 4)
    soundfile.write(tmp_path / "in.wav", samples.view(np.float32).reshape(-1, 2) / 3, 48000)
    assert gr_viterbi("receive", *flags, tmp_path / "in.wav", "-").stdout == b"".join(payloads)
