# SPDX-License-Identifier: GPL-3.0-or-later
"""Threads give the same frames as one, and a live receiver trades effort for time."""

import re
import subprocess

import numpy as np
import pmt
import pytest
from command import COMMAND, complaint_of
from gnuradio import blocks, gr, viterbi
from gnuradio.viterbi import Link
from links import noisy, payloads_of, random_payloads, sent

DEEP = Link(interleave=4)


def events_of(decoder, values, cuts=()):
    frames = [frame for piece in np.split(values, cuts) for frame in decoder.push(piece)]
    return frames + decoder.flush(), [loss.offset for loss in decoder.take_losses()]


def through_block(values, link, **settings):
    graph, sink = gr.top_block(), blocks.message_debug()
    block = viterbi.link_decoder(link, **settings)
    graph.connect(blocks.vector_source_f(values), block)
    graph.msg_connect(block, "frames", sink, "store")
    graph.run()
    messages = map(sink.get_message, range(sink.num_messages()))
    return [bytes(pmt.to_python(message)[1]) for message in messages], block.skipped_frames()


def through_command(values, source, *flags):
    command = [*COMMAND, "frames", "--interleave=4", "--format=float32", *flags, source, "-"]
    data = values.astype(np.float32).tobytes() if source == "-" else b""
    result = subprocess.run(command, input=data, capture_output=True, check=True)
    return result.stdout, result.stderr.decode()


@pytest.mark.parametrize(
    ("link", "ebn0_db"),
    [
        (Link(), 1.3),
        (Link(interleave=2, modulation="qpsk", differential=True), 1.6),
        (Link("ccsds_3_4", frame_bytes=100, parity=16), 2.6),
        (Link(frame_bytes=64, parity=0, crc="crc32"), 1.5),
    ],
    ids=["ccsds", "qpsk", "punctured", "crc"],
)
def test_threads_give_the_same_frames_and_losses_through_slips_and_fades(rng, link, ebn0_db):
    clean = sent(link, random_payloads(rng, link, 150))
    clean[len(clean) // 2 :] *= -1
    clean[len(clean) // 4 :][: len(clean) // 15] = 0
    clean = np.delete(clean, rng.integers(0, len(clean), 4))
    values = noisy(rng, link, clean, ebn0_db)
    expected = events_of(viterbi.LinkDecoder(link), values)
    assert sum(frame.recovered for frame in expected[0]) > 10
    assert expected[1]
    for threads in 2, 5:
        decoder = viterbi.LinkDecoder(link, threads=threads)
        assert events_of(decoder, values) == expected
        assert events_of(decoder, values, np.sort(rng.integers(0, len(values), 9))) == expected


def test_the_block_and_the_command_take_threads(rng, tmp_path):
    values = noisy(rng, DEEP, sent(DEEP, random_payloads(rng, DEEP, 50)), 1.6)
    expected = payloads_of(viterbi.decode_link(DEEP, values))
    assert 20 < len(expected) < 50
    assert through_block(values, DEEP, threads=2) == (expected, 0)
    assert through_command(values, "-", "--threads=2")[0] == b"".join(expected)
    assert "from 1 to 64" in complaint_of("frames", "--threads=0", tmp_path / "in", "-")
    with pytest.raises(ValueError, match="threads=65 is out of range"):
        viterbi.LinkDecoder(DEEP, threads=65)


@pytest.mark.parametrize(
    ("name", "share", "effort"),
    [
        ("ccsds", 0.24, "full"),
        ("ccsds", 0.25, "light"),
        ("ccsds", 1, "none"),
        ("dvb_s_1_2", 0.5, "none"),
    ],
)
def test_a_backlog_lowers_the_effort_and_counts_the_losses(rng, name, share, effort):
    link = Link.named(name)
    payloads = [b"G" + payload[1:] for payload in random_payloads(rng, link, 200)]
    values = noisy(rng, link, 2.0 * link.encode(payloads) - 1, 1.9)
    decoder = viterbi.LinkDecoder(link)
    decoder.set_backlog(share)
    if effort == "full":
        frames, losses = events_of(decoder, values)
    else:
        with pytest.warns(UserWarning, match="less effort"):
            frames, losses = events_of(decoder, values)
    assert frames == viterbi.decode_link(link, values, effort=effort)
    assert (0 < decoder.skipped_frames() <= len(losses)) == (effort != "full")
    decoder.set_backlog(0)
    assert events_of(decoder, values)[0] == viterbi.decode_link(link, values)
    with pytest.raises(ValueError, match="from 0 to 1"):
        decoder.set_backlog(25)


@pytest.fixture
def flood(rng):
    """Weak frames with a strong one in every ten, far more than any backlog holds."""
    payloads = random_payloads(rng, DEEP, 500)
    clean = sent(DEEP, payloads).reshape(500, -1)
    clean[::10] *= 2
    return noisy(rng, DEEP, clean.ravel(), 1.3), payloads


def test_a_live_block_skips_recovery_and_keeps_the_plain_frames(flood):
    values, payloads = flood
    frames, skipped = through_block(values, DEEP, live=True)
    plain = payloads_of(viterbi.decode_link(DEEP, values, effort="none"))
    assert len(plain) >= 45
    assert set(plain) <= set(frames)
    assert frames == [payload for payload in payloads if payload in frames]
    assert 100 < skipped <= len(payloads) - len(frames)


def test_a_live_pipe_skips_recovery_but_a_file_does_not(flood, tmp_path):
    values, payloads = flood
    written, report = through_command(values, "-", "--live")
    assert sum(payload in written for payload in payloads[::10]) >= 45
    assert int(re.search(r"(\d+) skipped recovery to keep up", report)[1]) > 50

    values[: len(values) // 4].astype(np.float32).tofile(tmp_path / "pass.f32")
    written, report = through_command(values, tmp_path / "pass.f32", "--live")
    expected = viterbi.decode_link(DEEP, values[: len(values) // 4])
    assert written == b"".join(payloads_of(expected))
    assert "skipped" not in report
