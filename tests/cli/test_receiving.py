# SPDX-License-Identifier: GPL-3.0-or-later
"""The subcommands `receive` and `demodulate`."""

import json
import re
import shlex
import signal
import subprocess

import numpy as np
import pytest
import soundfile
from command import COMMAND, complaint_of, gr_viterbi, output_of
from conditions import noise
from flowgraphs import wait_until
from gnuradio import viterbi
from passes import LEAD, OFF_AIR, simulated
from shared_data import SHARED, needs_shared

BY70_1 = viterbi.Link.named("by70_1")


@pytest.fixture(scope="module")
def sent():
    return simulated("bpsk", 9600, 48000, 6, 9, link=BY70_1, centre=11000)


@pytest.fixture
def wav(tmp_path, sent):
    soundfile.write(tmp_path / "pass.wav", sent.samples.real / 8, 48000)
    return tmp_path / "pass.wav"


def as_cu8(samples):
    return np.rint(samples.view(np.float32) * 15 + 127.5).clip(0, 255).astype(np.uint8).tobytes()


@pytest.mark.quick
def test_a_wav_gives_frames_a_plot_and_the_flags_that_skip_the_search(tmp_path, wav, sent):
    result = gr_viterbi("receive", wav, tmp_path / "frames.json", "--plot", tmp_path / "pass.svg")
    frames = list(map(json.loads, (tmp_path / "frames.json").read_text().splitlines()))
    assert [bytes.fromhex(frame["payload"]) for frame in frames] == sent.payloads
    assert frames[0]["offset"] == pytest.approx(5 * LEAD, abs=5)
    found, summary = result.stderr.decode().splitlines()
    assert re.fullmatch(
        r"found --modulation bpsk --symbol-rate 9600 --centre 109\d0 --link by70_1", found
    )
    assert summary.startswith("1.6 s at 48,000 Hz in, 6 frames out; 0 lost; Eb/N0")
    picture = (tmp_path / "pass.svg").read_text()
    for words in "BPSK at 9,600 Bd, by70_1: 6 frames", "carrier", "Constellation", "Es/N0":
        assert words in picture

    again = gr_viterbi("receive", *shlex.split(found)[1:], wav, "-")
    assert again.stdout == b"".join(sent.payloads)
    assert b"found" not in again.stderr


def test_the_flags_of_an_unnamed_qpsk_link_below_the_centre_work_too(tmp_path):
    link = viterbi.Link(interleave=2, frame_bytes=300)
    sent = simulated("qpsk", 9600, 48000, 5, 7, link=link, centre=-7000)
    sent.samples.tofile(path := tmp_path / "pass.cf32")
    first = gr_viterbi("receive", "--sample-rate", "48k", path, "-")
    flags = shlex.split(first.stderr.decode().splitlines()[0])[1:]
    assert first.stdout == output_of("receive", "--sample-rate", "48e3", *flags, path, "-")
    assert first.stdout == b"".join(sent.payloads)


def test_demodulate_gives_what_frames_reads(tmp_path, wav, sent):
    output_of("demodulate", wav, tmp_path / "soft.f32")
    assert output_of("frames", tmp_path / "soft.f32", "-") == b"".join(sent.payloads)


def test_a_radio_on_a_pipe_gives_frames_before_it_ends(tmp_path, sent):
    target = tmp_path / "frames.bin"
    command = [*COMMAND, "receive", "--sample-rate", "48000", "-", target]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        try:
            process.stdin.write(as_cu8(np.append(sent.samples, 1.2 * noise(250_000, 2))))
            process.stdin.flush()
            wait_until(lambda: target.exists() and target.stat().st_size == 6 * 114)
            process.send_signal(signal.SIGTERM)
            assert process.wait(60) == 0
            assert b"6 frames out" in process.stderr.read()
        finally:
            process.kill()
    assert target.read_bytes() == b"".join(sent.payloads)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("frames", "a WAV recording; give it to `gr_viterbi receive`"),
        ("receive --symbol-rate 4800", "no signal of 4,800 Bd, but they hold BPSK of 9,600 Bd"),
        ("receive --symbol-rate 40k", "at least 1.3 samples per symbol"),
        ("receive --sample-rate 2.4", "for megahertz, give 2.4M"),
        ("receive --sample-rate 1e308", "above the limit"),
        ("receive --symbol-rate 1e-3", "samples per symbol, so check both rates"),
        ("receive --centre 437.5M", "not the radio frequency"),
        ("demodulate --modulation qpsk", "no QPSK, but they hold BPSK of 9,600 Bd"),
    ],
)
def test_a_mistake_is_explained_and_keeps_the_old_output(tmp_path, wav, arguments, message):
    (target := tmp_path / "old").write_text("kept")
    assert message in complaint_of(*arguments.split(), wav, target)
    assert target.read_text() == "kept"


def test_a_file_with_no_signal_or_no_link(tmp_path, rng):
    path, flags = tmp_path / "in.cu8", ("receive", "--sample-rate", 48000)
    path.write_bytes(as_cu8(samples := noise(50_000, 1)))
    assert "no BPSK, QPSK, OQPSK or FSK signal" in complaint_of(*flags, path, "-")
    samples += viterbi.Waveform("qpsk", 9600).modulate(rng.integers(0, 2, 20_000), 48000)
    path.write_bytes(as_cu8(samples))
    complaint = complaint_of(*flags, path, "-")
    assert re.search("qpsk --symbol-rate 9600 .* but no link was found", complaint)


@pytest.mark.parametrize("flags", [[], ["--link", "by70_1"]])
def test_frames_points_to_receive_on_raw_samples(tmp_path, sent, flags):
    sent.samples[:20_000].tofile(path := tmp_path / "pass.cf32")
    assert b"give it to `gr_viterbi receive`" in gr_viterbi("frames", *flags, path, "-").stderr


@needs_shared
def test_meteor_from_a_gzipped_file():
    path = SHARED / OFF_AIR["meteor_lrpt"].path
    assert len(output_of("receive", "--sample-rate", "300k", path, "-")) == 14 * 892
