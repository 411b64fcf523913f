# SPDX-License-Identifier: GPL-3.0-or-later
"""Every option of a link, against frames built with libfec."""

import pickle

import numpy as np
import pmt
import pytest
from command import complaint_of, output_of
from flowgraphs import pdu, source_of, stored, wait_until
from gnuradio import blocks, gr, viterbi
from gnuradio.viterbi import Link
from links import frame_bits, modulated, noisy, payloads_of, random_payloads, sent, sequence, turned
from signals import as_input, bipolar

OPTIONS = [
    {},
    {"basis": "conventional"},
    {"parity": 16},
    {"parity": 16, "basis": "conventional", "interleave": 3, "frame_bytes": 300},
    {"interleave": 8},
    {"frame_bytes": 1},
    {"randomiser": None},
    {"randomiser": 131071, "interleave": 2},
    {"differential": True},
    {"marker": "eb90"},
    {"marker": "034776c7272895b0"},
    {"marker": "faf320a"},
    {"crc": "ccsds"},
    {"parity": 0, "frame_bytes": 40, "crc": "crc32"},
    {"parity": 0, "frame_bytes": 3000},
    {"code": "ccsds_7_8"},
    {"code": "m17_p1", "differential": True},
    {"code": "umts_1_3"},
    {"code": "7,5", "differential": True},
    {"code": "matlab_2_3", "frame_bytes": 100, "marker": "faf320a"},
    {"code": "mceliece_3_4_m5", "differential": True},
    {"code": "lte_umts_rsc", "differential": True},
]


@pytest.mark.quick
@pytest.mark.parametrize("fields", OPTIONS, ids=str)
def test_each_option_sends_and_receives_as_libfec_does(rng, fields):
    link = Link(**fields)
    frames = random_payloads(rng, link, 7)
    values = sent(link, frames)
    assert np.array_equal(bipolar(link.encode(frames)), values)
    received = np.append(
        rng.standard_normal(333), -noisy(rng, link, values, 7 + 8 * (fields == OPTIONS[5]))
    )
    found = viterbi.decode_link(link, received)
    assert payloads_of(found) == frames
    assert {frame.checked for frame in found} == {bool(link.parity or link.crc)}
    assert found[0].offset == 333


def test_the_long_randomiser_starts_as_the_standard_says():
    assert sequence(131071, 5).tobytes().hex() == "1c71b91ba9"


@pytest.mark.parametrize("target", viterbi.simd_targets())
@pytest.mark.parametrize(("parity", "size"), [(32, 223), (32, 20), (16, 239), (16, 100)])
def test_reed_solomon_corrects_up_to_its_limit(rng, target, parity, size):
    viterbi.set_simd_target(target)
    link = Link(parity=parity, frame_bytes=size)
    counts = [*range(parity // 2 + 3), 0]
    frames = random_payloads(rng, link, len(counts))
    rows = np.array([np.packbits(frame_bits(link, frame)) for frame in frames])
    for row, count in zip(rows, counts, strict=True):
        row[8 + rng.choice(len(row) - 12, count, False)] ^= rng.integers(1, 256, count, np.uint8)
    decoder = viterbi.LinkDecoder(link, effort="none")
    found = decoder.push(modulated(link, np.unpackbits(rows))) + decoder.flush()
    assert [(frame.payload, frame.corrected_bytes) for frame in found] == [
        (frame, count) for frame, count in zip(frames, counts, strict=True) if 2 * count <= parity
    ]
    lost = [loss.offset / (16 * rows.shape[1]) for loss in decoder.take_losses()]
    assert lost == [parity // 2 + 1, parity // 2 + 2]


@pytest.mark.parametrize("code", ["ccsds", "ccsds_3_4", "ccsds_5_6", "wifi_5_6", "k7_r13"])
@pytest.mark.parametrize("differential", [False, True])
def test_the_marker_settles_every_rotation(rng, code, differential):
    link = Link(code, modulation="qpsk", differential=differential)
    frames = random_payloads(rng, link, 6)
    values = np.append(sent(link, frames), np.zeros(9))
    for turns in range(4):
        for swapped in False, True:
            points = turned(values, turns, swapped).view(np.complex64)
            assert payloads_of(viterbi.decode_link(link, points, "complex")) == frames


@pytest.mark.parametrize("late", [-1, 1])
@pytest.mark.parametrize("swapped", [False, True])
def test_offset_qpsk(rng, late, swapped):
    link = Link.named("meteor_lrpt_nrzm")
    frames = random_payloads(rng, link, 3)
    values = np.pad(sent(link, frames), 10)
    values[1::2] = np.roll(values[1::2], late)
    assert payloads_of(viterbi.decode_link(link, turned(values, 1, swapped))) == frames


@pytest.mark.parametrize("name", Link.names())
@pytest.mark.parametrize("kind", ["float", "int8", "uint8", "hard"])
def test_each_named_link_receives_what_it_sends(rng, name, kind):
    link = Link.named(name)
    frames = [b"G" + rng.bytes(size - 1) for size in 2 * link.payload_sizes]  # "G" for DVB-S
    found = viterbi.decode_link(name, as_input(bipolar(link.encode(frames)), kind), kind)
    assert payloads_of(found) == frames
    assert found[0].offset == (8 if name == "meteor_lrpt_80k" else 0)
    assert pickle.loads(pickle.dumps(link)) == link
    assert link.name == name


def test_frames_below_the_level_of_a_parity_lock_and_their_level(rng):
    link = Link("cassini", frame_bytes=40, parity=0, crc="crc32")
    frames = random_payloads(rng, link, 3)
    found = viterbi.decode_link(link, 1e-5 * noisy(rng, link, sent(link, frames), 2), effort="none")
    assert payloads_of(found) == frames
    assert np.mean([frame.ebn0_db for frame in found]) == pytest.approx(2, abs=0.7)


@pytest.mark.parametrize(
    ("name", "size", "cuts"),
    [("ccsds", 223, [0, 64]), ("usp", 48, [0, 64, 128]), ("by70_1", 114, [64])],
)
def test_frames_that_are_cut_out(rng, name, size, cuts):
    payload = rng.bytes(size)
    values = noisy(rng, Link.named(name), bipolar(Link.named(name).encode([payload])), 5)
    assert [viterbi.decode_frame(name, values[cut:]).payload for cut in cuts] == [payload] * len(
        cuts
    )
    assert viterbi.decode_frame(name, rng.standard_normal(len(values))) is None
    with pytest.raises(ValueError, match="without its sync word"):
        viterbi.decode_frame(name, values[:500])


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"marker": "1a"}, "4 to 16 digits"),
        ({"marker": "marker"}, "hex"),
        ({"marker": "5555"}, "is periodic"),
        ({"marker": "eb90", "code": "46321,51271"}, "longer sync word"),
        ({"parity": 8}, "use 32"),
        ({"parity": 0}, "give frame_bytes"),
        ({"parity": 0, "frame_bytes": 65537}, "65536"),
        ({"parity": 0, "frame_bytes": 8, "interleave": 2}, "needs Reed-Solomon"),
        ({"parity": 16, "frame_bytes": 240}, "up to 239"),
        ({"randomiser": 511}, "255, 131071"),
        ({"crc": "gsm_3"}, "whole bytes"),
        ({"crc": "crc33"}, "crc32"),
        ({"framing": "ao40"}, "fixes every field"),
    ],
)
def test_impossible_links_are_refused(fields, words):
    with pytest.raises(ValueError, match=words):
        Link(**fields)


def test_a_payload_must_fit_the_link():
    with pytest.raises(ValueError, match="223 or 48"):
        Link.named("usp").encode([b"short"])
    with pytest.raises(ValueError, match="does not end with its CRC"):
        Link(crc="ccsds").encode([bytes(223)])
    assert Link(crc="ccsds").encode([bytes(221)]).size == 16 * 259


def test_the_encoder_block_sends_what_the_link_does(rng):
    link, graph, sink = Link.named("ao40"), gr.top_block(), blocks.vector_sink_b()
    frames, encoder = random_payloads(rng, link, 3), viterbi.link_encoder(link)
    graph.connect(encoder, sink)
    for frame in frames:
        encoder.to_basic_block()._post(pmt.intern("frames"), pdu(np.frombuffer(frame, np.uint8)))
    graph.start()
    wait_until(lambda: sink.nitems_read(0) == 3 * 5200)
    graph.stop()
    graph.wait()
    assert np.array_equal(sink.data(), link.encode(frames))


@pytest.mark.parametrize("make", [viterbi.ccsds_decoder, viterbi.link_decoder])
def test_frames_and_status_into_one_block(rng, make):
    frames = random_payloads(rng, Link(), 200)
    values = bipolar(Link().encode(frames))
    for _ in range(5):
        graph, sink, decoder = gr.top_block(), blocks.message_debug(), make("ccsds")
        graph.connect(source_of(values), decoder)
        for port in "frames", "status":
            graph.msg_connect(decoder, port, sink, "store")
        graph.run()
        messages = map(sink.get_message, range(sink.num_messages()))
        assert sum(pmt.is_u8vector(pmt.cdr(message)) for message in messages) == 200
        assert (decoder.locked(), decoder.channel_error_rate()) == (True, 0)


def test_the_lock_goes_with_the_signal(rng):
    values = np.append(sent(Link(), random_payloads(rng, Link(), 80)), rng.standard_normal(600_000))
    graph, sink, decoder = gr.top_block(), blocks.message_debug(), viterbi.link_decoder("ccsds")
    graph.connect(source_of(values), decoder)
    graph.msg_connect(decoder, "locked", sink, "store")
    graph.run()
    assert ("locked", True) in stored(sink)
    assert (decoder.locked(), decoder.channel_error_rate()) == (False, 0.5)


def test_the_commands_formats(tmp_path):
    payload = b"\xc0\xdb" + b"=" * 46
    bipolar(Link.named("usp").encode([payload] * 2)).tofile(tmp_path / "in.f32")
    expected = {
        "bin": payload,
        "kiss": b"\xc0\x00\xdb\xdc\xdb\xdd" + b"=" * 46 + b"\xc0",
        "hex": payload.hex().encode() + b"\n",
    }
    for extension, content in expected.items():
        output_of("frames", "--link", "usp", "in.f32", f"out.{extension}", cwd=tmp_path)
        assert (tmp_path / f"out.{extension}").read_bytes() == 2 * content
    assert "meteor_lrpt" in complaint_of("frames", "--link", "meteor", "in.f32", "-", cwd=tmp_path)
    assert set(output_of("links").decode().split()) >= set(Link.names())
