# SPDX-License-Identifier: GPL-3.0-or-later
"""`identify_waveform` and `receive`, when little or nothing is stated."""

import itertools

import numpy as np
import pytest
from conditions import noise, tone
from gnuradio import viterbi
from gnuradio.viterbi import Link, Waveform, identify_waveform, receive
from gnuradio.viterbi.receiver import Receiver, Wanted
from passes import LEAD, OFF_AIR, off_air, simulated
from shared_data import needs_shared

# Random payloads cannot show the randomiser of a full-length code.
pytestmark = pytest.mark.filterwarnings("ignore:the randomiser is a guess")
BY70_1 = Link.named("by70_1")


@pytest.mark.parametrize(
    ("modulation", "rate", "frames"),
    [("bpsk", 9600, 20), ("qpsk", 72000, 10), ("oqpsk", 72000, 10)],
)
def test_a_weak_pass_with_only_the_sample_rate_given(modulation, rate, frames):
    sent = simulated(modulation, rate, 4 * rate, frames, 1.9, is_stock=True)
    assert sent.count(receive(sent.samples, sent.sample_rate)) >= 0.9 * frames


@pytest.mark.parametrize(
    ("modulation", "ebn0_db"), [("bpsk", 4), ("qpsk", 9), ("oqpsk", 9), ("fsk", 14)]
)
def test_the_waveform_is_identified(modulation, ebn0_db):
    sent = simulated(modulation, 7350, 48000, 4, ebn0_db, link=Link(), centre=-8000, drift=0)
    found = identify_waveform(sent.samples, 48000)
    assert found.modulation == modulation
    assert found.symbol_rate == pytest.approx(7350, rel=3e-4)
    assert found.centre == pytest.approx(-8000, abs=200)


def sweeps(count, period):
    return np.exp(0.4j * np.pi * np.cumsum(np.arange(count) % period / period - 0.5))


COUNT = 1 << 16
IMPOSTORS = {
    "noise": 0,
    "tones": 30 * tone(COUNT, 0.1) + 30 * tone(COUNT, 0.13),
    "chirp": 3 * tone(COUNT, 0.05, 0.3 / COUNT),
    "sweeps": 30 * sweeps(COUNT, 1000),
}


@pytest.mark.parametrize("part", [np.asarray, np.real], ids=["iq", "audio"])
@pytest.mark.parametrize("name", IMPOSTORS)
def test_nothing_is_found_in(name, part):
    samples = part(IMPOSTORS[name] + noise(COUNT, 1))
    assert identify_waveform(samples, 48000) is None
    assert receive(samples[: COUNT // 2], 48000, Waveform("bpsk", 9600), "by70_1") == []


def test_a_late_signal_is_received_from_its_first_frame_however_the_stream_is_cut(rng):
    sent = simulated("bpsk", 2400, 12000, 8, 6, link=BY70_1, drift=-5)
    late = 190_000
    samples = np.append(sent.samples[:1500].std() * noise(late, 2), sent.samples)
    frames = receive(samples, 12000)
    assert [frame.payload for frame in frames] == sent.payloads
    starts = late + 5 * (LEAD + 2400 * np.arange(8))
    assert [frame.offset for frame in frames] == pytest.approx(starts, abs=8)

    receiver = Receiver(12000, Wanted(), None, "full")
    cuts = np.sort([0, *rng.integers(0, len(samples), 30), len(samples)])
    events = [one for a, b in itertools.pairwise(cuts) for one in receiver.push(samples[a:b])]
    assert events + receiver.flush() == frames


def test_a_stronger_signal_with_no_link_does_not_hide_one_with_frames(rng):
    sent = simulated("bpsk", 4800, 48000, 4, 6, link=BY70_1, centre=-12000)
    other = Waveform("qpsk", 9600, 10000).modulate(rng.integers(0, 2, len(sent.samples)), 48000)
    samples = sent.samples + 5 * other[: len(sent.samples)]
    assert identify_waveform(samples, 48000).modulation == "qpsk"
    assert sent.count(receive(samples, 48000, link="by70_1")) == 4


@pytest.mark.quick
def test_a_wrong_symbol_rate_gets_the_right_one_named():
    sent = simulated("bpsk", 9600, 48000, 6, 6, link=BY70_1)
    with pytest.warns(UserWarning, match="no BPSK of 4,800 Bd, but they hold BPSK of 9,600 Bd"):
        assert sent.received(symbol_rate=4800) == 0


def test_no_samples_give_no_frames():
    assert receive([], 48000) == receive([], 48000, Waveform("bpsk", 9600), "ccsds") == []
    assert identify_waveform([], 48000) is None


@needs_shared
@pytest.mark.parametrize("name", OFF_AIR)
def test_a_recording_gives_all_its_frames_with_nothing_stated(name):
    recording = off_air(name)
    frames = viterbi.receive(recording.samples, recording.sample_rate)
    assert len(frames) == OFF_AIR[name].frames
    assert all(frame.checked for frame in frames)
    assert set(recording.payloads) <= {frame.payload for frame in frames}
