# SPDX-License-Identifier: GPL-3.0-or-later
"""DVB-S, with gr-dtv's DVB-T blocks as the transmitter. They make the same stream."""

import itertools
import json
import shutil
import subprocess

import numpy as np
import pytest
from command import complaint_of, gr_viterbi, output_of
from conditions import noise
from gnuradio import viterbi
from gnuradio.viterbi import Link
from links import noisy, payloads_of, turned
from signals import bipolar

RATES = {"1_2": 4.0, "2_3": 4.5, "3_4": 5.0, "5_6": 5.5, "7_8": 6.0}  # a level that loses nothing
HALF = Link.named("dvb_s_1_2")
ROW = 2 * 8 * 204  # values at rate 1/2


def packets_of(rng, count):
    return [b"G" + rng.bytes(187) for _ in range(count)]


def sent_by_gr_dtv(packets, rate):
    """Channel bits. The blocks hold some back, so 64 more packets follow."""
    dtv = pytest.importorskip("gnuradio.dtv")
    from gnuradio import blocks, gr

    graph, sink = gr.top_block(), blocks.vector_sink_b(1512)
    graph.connect(
        blocks.vector_source_b(list(b"".join(packets + [b"G" * 188] * 64))),
        dtv.dvbt_energy_dispersal(1),
        dtv.dvbt_reed_solomon_enc(2, 8, 0x11D, 255, 239, 8, 51, 8),
        dtv.dvbt_convolutional_interleaver(136, 12, 17),
        dtv.dvbt_inner_coder(1, 1512, dtv.MOD_QPSK, dtv.NH, getattr(dtv, f"C{rate}")),
        sink,
    )
    graph.run()
    return np.unpackbits(np.uint8(sink.data())[:, None], axis=1)[:, 6:].ravel()


def received(values, link=HALF, effort="full"):
    decoder = viterbi.LinkDecoder(link, effort=effort)
    return decoder.push(values) + decoder.flush(), decoder.take_losses()


@pytest.mark.parametrize("rate", RATES)
def test_the_encoder_sends_what_gr_dtv_does(rng, rate):
    packets = packets_of(rng, 40)
    link = Link.named(f"dvb_s_{rate}")
    count = int(40 * 188 * 8 / link.rate)
    assert np.array_equal(link.encode(packets)[:count], sent_by_gr_dtv(packets, rate)[:count])


@pytest.mark.parametrize("rate", RATES)
def test_a_stream_that_is_cut_anywhere_and_turned_any_way(tmp_path, rng, rate):
    link, packets = Link.named(f"dvb_s_{rate}"), packets_of(rng, 50)
    row = 188 * 8 / link.rate
    clean = -bipolar(sent_by_gr_dtv(packets, rate))[: int(61 * row) + 2]
    for turns, swapped in itertools.product(range(4), (False, True)):
        cut = int(rng.integers(0, 9 * row))
        values = noisy(rng, link, turned(clean, turns, swapped), RATES[rate])[cut:]
        frames, losses = received(values, link)
        assert payloads_of(frames) == packets[-len(frames) :]
        assert len(frames) >= 50 - cut / row - 1
        assert frames[-1].offset == pytest.approx(49 * row - cut, abs=3)
        assert frames[-1].ebn0_db == pytest.approx(RATES[rate], abs=1)
        assert losses == []
    values.tofile(tmp_path / "in.f32")
    summary = viterbi.decode_link_file(None, tmp_path / "in.f32", tmp_path / "out.ts")
    assert summary.link.name == link.name
    assert (tmp_path / "out.ts").read_bytes() == b"".join(payloads_of(frames))


@pytest.mark.quick
def test_recovery_gets_packets_that_reed_solomon_loses_and_each_loss_is_counted(rng):
    packets = packets_of(rng, 400)
    values = noisy(rng, HALF, bipolar(HALF.encode(packets)), 1.9)
    (plain, plain_losses), (frames, losses) = (received(values, HALF, e) for e in ("none", "full"))
    assert len(plain) < 360
    assert len(frames) >= 398
    assert set(payloads_of(plain)) == {frame.payload for frame in frames if not frame.recovered}
    for given, lost in (plain, plain_losses), (frames, losses):
        assert all(frame.payload == packets[frame.offset // ROW] for frame in given)
        places = sorted(event.offset // ROW for event in given + lost)
        assert places == list(range(places[0], places[-1] + 1))
        assert len(places) >= 398


MISHAPS = {
    "a dropout": (lambda tail: np.r_[np.zeros(1000), tail[1000:]], 0),
    "a fade": (lambda tail: np.r_[np.zeros(30 * ROW), tail[30 * ROW :]], 42),
    "a quarter turn": (lambda tail: turned(tail, 1), 12),
    "a half turn": (lambda tail: -tail, 12),
    "a lost symbol": (lambda tail: tail[2:], 12),
    "three whole rows lost": (lambda tail: tail[3 * ROW :], 15),
    "a repeated buffer": (lambda tail: np.r_[tail[:8192], tail], 12),
}


@pytest.mark.parametrize("mishap", MISHAPS)
def test_a_mishap_costs_only_the_packets_that_it_strikes(rng, mishap):
    change, most_lost = MISHAPS[mishap]
    packets = packets_of(rng, 130)
    clean, place = bipolar(HALF.encode(packets)), 50 * ROW + 1234
    values = noisy(rng, HALF, np.r_[clean[:place], change(clean[place:])].astype("f4"), 5)
    frames, losses = received(values)
    numbers = [packets.index(frame.payload) for frame in frames]
    assert numbers == sorted(set(numbers))
    assert 130 - most_lost <= len(frames)
    assert len(frames) + len(losses) == pytest.approx(130, abs=3)

    decoder, pieces = (
        viterbi.LinkDecoder(HALF),
        np.split(values, np.sort(rng.choice(len(values), 300))),
    )
    assert [one for piece in pieces for one in decoder.push(piece)] + decoder.flush() == frames


def test_two_inverted_sync_bytes_do_not_misplace_a_lone_packet_in_its_group(rng):
    packets = packets_of(rng, 70)
    rows = np.packbits(viterbi.Decoder("dvb_1_2", "hard").push(HALF.encode(packets))[: 80 * 1632])
    rows = rows.reshape(-1, 204)
    for lost in {*range(20, 50)} - {33}:
        rows[lost + 5, 5::12] ^= 0x5A
    rows[34, [1, 13, 25]] ^= 1
    rows[[39, 40], 0] ^= 0xFF
    frames, _ = received(
        bipolar(viterbi.Encoder("dvb_1_2").push(np.unpackbits(rows))), HALF, "none"
    )
    assert len(frames) >= 39
    assert set(payloads_of(frames)) <= set(packets)


def test_a_packet_comes_out_soon_after_its_last_byte(rng):
    packets, decoder = packets_of(rng, 40), viterbi.LinkDecoder(HALF)
    frames = decoder.push(bipolar(HALF.encode(packets))[: 31 * ROW + ROW // 2])
    assert payloads_of(frames) == packets[:20]
    assert decoder.locked()
    assert decoder.channel_error_rate() == 0


@pytest.mark.parametrize("rate", RATES)
def test_noise_silence_and_another_rate_give_nothing(rng, rate):
    other = Link.named("dvb_s_3_4" if rate == "1_2" else "dvb_s_1_2")
    signals = noise(100_000, 1).real, np.zeros(99_000), bipolar(other.encode(packets_of(rng, 40)))
    for values in signals:
        assert received(values, f"dvb_s_{rate}") == ([], [])


def test_what_dvb_s_cannot_do_is_refused(tmp_path):
    with pytest.raises(ValueError, match="does not start with the sync byte 0x47"):
        HALF.encode([bytes(188)])
    with pytest.raises(ValueError, match="cannot be cut out"):
        viterbi.decode_frame(HALF, np.ones(ROW))
    with pytest.raises(ValueError, match="no room for a CRC"):
        HALF.replace(crc="crc32")
    with pytest.raises(ValueError, match="fixes every field"):
        HALF.replace(code="7,5")
    with pytest.raises(ValueError, match=r"end the output's name in \.ts"):
        viterbi.decode_link_file(HALF, tmp_path / "in.f32", tmp_path / "out.cadu")
    assert HALF.replace(code="dvb_7_8").name == "dvb_s_7_8"


@pytest.mark.filterwarnings("ignore:.*no whole packet")
@pytest.mark.parametrize(
    ("before", "after", "cut"), [(0, 0, 0), (4, 0, 0), (0, 16, 0), (0, 0, 100), (4, 0, 7)]
)
def test_transport_streams_as_recorders_write_them(tmp_path, rng, before, after, cut):
    packets = packets_of(rng, 1500)
    data = b"".join(bytes(before) + packet + bytes(after) for packet in packets)
    (tmp_path / "in.ts").write_bytes(data[cut : len(data) - cut])
    viterbi.encode_link_file(HALF, tmp_path / "in.ts", tmp_path / "out.bits")
    whole = packets[1:-1] if cut else packets
    assert np.array_equal(np.fromfile(tmp_path / "out.bits", np.uint8), HALF.encode(whole))


def test_a_file_that_is_no_transport_stream(tmp_path, rng):
    (path := tmp_path / "in.mp4").write_bytes(rng.bytes(9000))
    assert "ffmpeg" in complaint_of("encode", "--link", "dvb_s_1_2", path, tmp_path / "out")
    path.write_bytes(b"".join(packets_of(rng, 900)) + bytes(400))
    assert "byte 169,200" in complaint_of("encode", "--link", "dvb_s_1_2", path, tmp_path / "out")
    assert "--frame-bits" in complaint_of("encode", "--link", "ccsds", "--frame-bits", 8, path, "-")
    assert not (tmp_path / "out").exists()


@pytest.mark.skipif(not shutil.which("ffmpeg"), reason="ffmpeg is not installed")
def test_a_video_survives_the_trip_through_receive(tmp_path):
    source = "-f lavfi -i testsrc=duration=1:size=160x120:rate=25 -b:v 200k in.ts"
    subprocess.run(["ffmpeg", "-v", "error", *source.split()], cwd=tmp_path, check=True)
    output_of("encode", "--link", "dvb_s_3_4", "in.ts", "sent.bits", cwd=tmp_path)
    bits = np.fromfile(tmp_path / "sent.bits", np.uint8)
    samples = np.pad(viterbi.Waveform("qpsk", 250e3, 31e3, 0.35).modulate(bits, 1e6), 20_000)
    es_over_n0 = 2 * Link.named("dvb_s_3_4").rate * 10**0.45
    samples += noise(len(samples), 1) * np.float32((4 / es_over_n0) ** 0.5)
    samples.tofile(tmp_path / "pass.cf32")

    result = gr_viterbi("receive", "--sample-rate", "1M", "pass.cf32", "out.ts", cwd=tmp_path)
    assert b"--link dvb_s_3_4" in result.stderr
    assert (tmp_path / "out.ts").read_bytes() == (tmp_path / "in.ts").read_bytes()
    probe = "ffprobe -v error -count_frames -show_streams -of json out.ts"
    (stream,) = json.loads(subprocess.check_output(probe.split(), cwd=tmp_path))["streams"]
    assert (stream["width"], stream["nb_read_frames"]) == (160, "25")
