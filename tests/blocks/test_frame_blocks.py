# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pmt
import pytest
from flowgraphs import (
    length_tags,
    log_of,
    pass_messages,
    pdu,
    run_tagged,
    same,
    split_frames,
    tag,
    to_bipolar,
)
from gnuradio import viterbi
from signals import TERMINATIONS, bipolar, random_bits

pytestmark = pytest.mark.quick


@pytest.mark.parametrize("termination", TERMINATIONS)
@pytest.mark.parametrize("name", ["ccsds", "wifi_3_4", "m17_p1", "matlab_2_3"])
def test_tagged_frames_keep_their_exact_lengths(rng, name, termination):
    messages = [random_bits(rng, size) for size in (240, 8, 14, 12_000, 240, 200_000, 10)]
    bits, tags = np.concatenate(messages), length_tags(messages, "frame")
    coded = run_tagged(bits, viterbi.tagged_encoder(name, termination, "frame"), tags=tags)
    expected = [viterbi.encode(name, message, termination) for message in messages]
    assert same(split_frames(*coded, "frame"), expected)

    decoder = viterbi.tagged_decoder(name, termination, "frame")
    decoded = run_tagged(bipolar(coded[0]), decoder, tags=length_tags(expected, "frame"))
    assert same(split_frames(*decoded, "frame"), messages)


def test_tags_pass_through_and_errors_are_counted(rng):
    bits = random_bits(rng, 200)
    tags = [*length_tags([bits[:100]] * 2), tag(0, "time", 1.5), tag(130, "mark", 7)]
    coded, found = run_tagged(bits, viterbi.tagged_encoder("ccsds"), tags=tags)
    assert found == [
        (0, "packet_len", 212),
        (0, "time", 1.5),
        (212, "packet_len", 212),
        (272, "mark", 7),
    ]

    values = bipolar(coded)
    values[[5, 90, 170]] *= -1
    values[300] = 0
    tags = [*(tag(*one) for one in found), tag(211, "in_tail", 0)]
    decoded, found = run_tagged(values, viterbi.tagged_decoder("ccsds"), tags=tags)
    assert np.array_equal(decoded, bits)
    assert found == [
        (0, "packet_len", 100),
        (0, "corrected_errors", 3),
        (0, "time", 1.5),
        (99, "in_tail", 0),
        (100, "packet_len", 100),
        (100, "corrected_errors", 0),
        (130, "mark", 7),
    ]


def test_packed_tagged_frames(rng):
    frames = [rng.integers(0, 256, size, np.uint8) for size in (1, 2, 3, 1500)]
    chain = (
        viterbi.tagged_encoder("mceliece_3_4_m5", packed=True),
        *to_bipolar(),
        viterbi.tagged_decoder("mceliece_3_4_m5", packed=True),
    )
    decoded = run_tagged(np.concatenate(frames), *chain, tags=length_tags(frames))
    assert same(split_frames(*decoded), frames)


@pytest.mark.parametrize(
    ("items", "length", "words"),
    [
        (0, 0, "empty"),
        (10, 10, "too short"),
        (31, 31, "no message gives"),
        (50, 2**24 + 2, "limit"),
        (50, -3, "count of its items"),
        (50, "many", "count of its items"),
        (50, 80, "30 of its items missing"),
        (50, None, "no tag"),
    ],
)
def test_a_bad_tagged_frame_is_dropped(rng, capfd, items, length, words):
    bits = random_bits(rng, 20)
    good = bipolar(viterbi.encode("ccsds", bits))
    values = np.concatenate([good, np.ones(max(items, 1), np.float32), good])
    tags = [tag(0, "packet_len", 52), tag(len(values) - 52, "packet_len", 52)]
    if length is not None:
        tags.append(tag(52, "packet_len", length))
    decoded = run_tagged(values, viterbi.tagged_decoder("ccsds"), tags=tags)
    assert same(split_frames(*decoded), [bits, bits])
    log = log_of(capfd)
    assert words in log
    assert log.count("dropped") == 1


@pytest.mark.parametrize("name", ["ccsds", "umts_1_3", "wifi_5_6", "mceliece_3_4_m5"])
def test_pdus_of_1_to_1500_bytes(rng, name):
    frames = [rng.integers(0, 256, size, np.uint8) for size in [*range(1, 40), 255, 1499, 1500]]
    messages = [pdu(frame, number=index) for index, frame in enumerate(frames)]
    coded = pass_messages(viterbi.pdu_encoder(name, packed=True), messages, len(frames))
    assert same(
        [bits for _, bits in coded], [viterbi.encode(name, np.unpackbits(one)) for one in frames]
    )

    received = []
    for metadata, bits in coded:
        bits[3] ^= 1
        received.append(pdu(bipolar(bits), **metadata))
    decoded = pass_messages(viterbi.pdu_decoder(name, packed=True), received, len(frames))
    assert same([data for _, data in decoded], frames)
    assert [facts for facts, _ in decoded] == [
        {"number": index, "corrected_errors": 1} for index in range(len(frames))
    ]


@pytest.mark.parametrize(
    ("message", "words"),
    [
        (pmt.cons(pmt.PMT_NIL, pmt.make_f32vector(0, 0)), "empty"),
        (pdu(np.ones(4, np.float32)), "too short"),
        (pdu(np.ones(41, np.float32)), "no message gives"),
        (pdu(np.ones(40, np.uint8)), "wrong type"),
        (pdu(np.ones(40, np.complex64)), "wrong type"),
        (pmt.intern("hello"), "not a PDU"),
        (pmt.PMT_NIL, "not a PDU"),
        (pmt.cons(pmt.from_long(1), pmt.make_f32vector(40, 1)), "not a PDU"),
        (
            pmt.cons(
                pmt.cons(pmt.cons(pmt.PMT_T, pmt.PMT_T), pmt.PMT_T), pmt.make_f32vector(40, 1)
            ),
            "dropped",
        ),
    ],
    ids=range(9),
)
def test_a_bad_pdu_is_dropped_and_the_next_decodes(capfd, message, words):
    good = pdu(bipolar(viterbi.encode("ccsds", [1, 0, 1])))
    decoded = pass_messages(viterbi.pdu_decoder("ccsds"), [message, good], 1)
    assert [bits.tolist() for _, bits in decoded] == [[1, 0, 1]]
    assert words in log_of(capfd)


def test_warnings_are_rate_limited(capfd):
    messages = [pdu(np.ones(3, np.float32))] * 2000 + [pdu(np.ones(3, np.uint8))]
    assert len(pass_messages(viterbi.pdu_encoder("ccsds"), messages, 1)) == 1
    assert 1 <= log_of(capfd).count("dropped") < 100


def test_blocks_take_the_length_where_it_is_ambiguous(capfd):
    code = viterbi.Code.named("lte").punctured("111111000")
    coded = viterbi.encode(code, [1, 0, 1, 1, 0])
    decoder = viterbi.pdu_decoder(code, input="hard", length=5)
    assert pass_messages(decoder, [pdu(coded)], 1)[0][1].tolist() == [1, 0, 1, 1, 0]
    decoder = viterbi.tagged_decoder(code, input="hard")
    assert len(run_tagged(coded, decoder, tags=length_tags([coded]))[0]) == 0
    assert "length=" in log_of(capfd)
