# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pmt
import pytest
from flowgraphs import log_of, pdu, source_of, stored_pdus, wait_until
from gnuradio import blocks, gr, viterbi
from gnuradio.pdu import pdu_remove
from libfec import libfec, pointer
from shared_data import needs_shared, payloads, symbols
from signals import bipolar, random_bits, with_noise

pytestmark = pytest.mark.quick

MARKER = bytes.fromhex("1ACFFC1D")


def random_frames(rng, count, size):
    return [rng.bytes(size) for _ in range(count)]


def send(frames, code="ccsds", good=None, **layout):
    """The coded bits of the frames, of which `good` have the right size."""
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    encoder, sender = viterbi.ccsds_encoder(code, **layout), pdu_remove(pmt.intern("nothing"))
    graph.msg_connect(sender, "pdus", encoder, "frames")
    graph.connect(encoder, sink)
    graph.start()
    for frame in frames:
        message = pdu(np.frombuffer(frame, np.uint8))
        sender.to_basic_block()._post(pmt.intern("pdus"), message)
    size = len(frames[-1]) + 32 * layout.get("interleave", 1) + 4
    total = viterbi.Code.parse(code).encoded_length(8 * size * (good or len(frames)), "truncated")
    wait_until(lambda: sink.nitems_read(0) >= total)
    graph.stop()
    graph.wait()
    return np.array(sink.data(), np.uint8)


def framed(frames, **layout):
    """The bytes ahead of the inner code, a row for each frame."""
    return np.packbits(send(frames, "1,1", **layout)[::2]).reshape(len(frames), -1)


def receive(values, code="ccsds", **layout):
    graph, sink = gr.top_block(), blocks.message_debug()
    decoder = viterbi.ccsds_decoder(code, **layout)
    graph.connect(source_of(values), decoder)
    graph.msg_connect(decoder, "frames", sink, "store")
    graph.run()
    received = stored_pdus(sink)
    return [data.tobytes() for _, data in received], [facts for facts, _ in received]


def receive_bytes(rows, **layout):
    return receive(bipolar(viterbi.Encoder("ccsds", packed=True).push(np.ravel(rows))), **layout)


@needs_shared
@pytest.mark.parametrize("name", ["by70_1", "by70_1_slip"])
def test_by70_1(name):
    layout = {"frame_bytes": 114, "basis": "conventional", "differential": True}
    assert receive(symbols(name), **layout)[0] == payloads(name)


@pytest.mark.parametrize(
    ("basis", "function"), [("dual", "encode_rs_ccsds"), ("conventional", "encode_rs_8")]
)
@pytest.mark.parametrize(("size", "interleave"), [(223, 1), (100, 1), (223, 5), (17, 8)])
def test_parity_matches_libfec(rng, basis, function, size, interleave):
    frame = rng.bytes(size * interleave)
    (row,) = framed(
        [frame], frame_bytes=len(frame), interleave=interleave, basis=basis, randomiser=False
    )
    assert row[: 4 + len(frame)].tobytes() == MARKER + frame
    for codeword in row[4:].reshape(-1, interleave).T:
        parity = np.zeros(32, np.uint8)
        getattr(libfec(), function)(pointer(codeword[:size].copy()), pointer(parity), 223 - size)
        assert np.array_equal(codeword[size:], parity)


def test_the_randomiser_is_the_standards():
    (row,) = framed([bytes(223)])
    assert row[:9].tobytes() == MARKER + bytes.fromhex("FF480EC09A")


@pytest.mark.parametrize("code", ["ccsds", "k7_r13", "ccsds_3_4", "ccsds_7_8"])
@pytest.mark.parametrize(
    "layout",
    [
        {},
        {"interleave": 8, "frame_bytes": 800, "differential": True},
        {"randomiser": False, "frame_bytes": 60},
    ],
)
def test_a_link_of_unknown_offset_and_polarity(rng, code, layout):
    frames = random_frames(rng, 12, layout.get("frame_bytes", 223))
    values = -with_noise(rng, code, send(frames, code, **layout), 6)
    assert receive(np.append(rng.standard_normal(777), values), code, **layout)[0] == frames


def test_1000_of_1000_frames_at_2_8_db(rng):
    frames = random_frames(rng, 1000, 1115)
    inner_db = 2.8 + 10 * np.log10(1115 / 1279)
    values = with_noise(rng, "ccsds", send(frames, interleave=5), inner_db)
    assert receive(values, interleave=5)[0] == frames


def test_corrections_are_counted_and_a_hopeless_frame_is_withheld(rng):
    frames = random_frames(rng, 4, 223)
    rows = framed(frames)
    rows[0, 1] ^= 0b10101
    rows[1, 50:66] ^= 0xFF
    rows[2, 50:67] ^= 0xFF
    received, facts = receive_bytes(rows ^ 0xFF)
    assert received == [frames[0], frames[1], frames[3]]
    assert facts == [
        {"corrected_bytes": corrected, "marker_errors": wrong, "inverted": True}
        for corrected, wrong in [(0, 3), (16, 0), (0, 0)]
    ]


def test_a_wrecked_marker_next_to_a_good_frame(rng):
    frames = random_frames(rng, 4, 223)
    rows = framed(frames)
    rows[[0, 2], :2] ^= 0xFF
    assert receive_bytes(rows)[0] == frames


@pytest.mark.parametrize("randomiser", [False, True])
@pytest.mark.parametrize("gap", [1, 5, 700])
def test_idle_bytes_between_frames_give_no_false_frames(rng, randomiser, gap):
    frames = random_frames(rng, 8, 223)
    rows = np.pad(framed(frames, randomiser=randomiser), [(0, 0), (gap, 0)])
    assert receive_bytes(rows, randomiser=randomiser)[0] == frames


def test_random_bits_give_no_frames(rng):
    coded = viterbi.Encoder("ccsds").push(random_bits(rng, 2_000_000))
    assert receive(bipolar(coded), frame_bytes=10)[0] == []


def test_a_pdu_of_the_wrong_size_is_dropped(rng, capfd):
    frames = random_frames(rng, 3, 223)
    assert receive(bipolar(send([b"short", *frames], good=3)))[0] == frames
    assert "frame_bytes=223" in log_of(capfd)


@pytest.mark.parametrize("block", [viterbi.ccsds_encoder, viterbi.ccsds_decoder])
@pytest.mark.parametrize(
    ("layout", "words"),
    [
        ({"interleave": 9}, "1 to 8"),
        ({"frame_bytes": 255}, "up to 223"),
        ({"frame_bytes": 101, "interleave": 2}, "multiple of 2"),
        ({"basis": "berlekamp"}, '"dual"'),
    ],
)
def test_bad_layouts_are_refused(block, layout, words):
    with pytest.raises(ValueError, match=words):
        block(**layout)
