# SPDX-License-Identifier: GPL-3.0-or-later
"""Our definitions inside GNU Radio's stock FEC blocks."""

import subprocess
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pmt
import pytest
from flowgraphs import (
    length_tags,
    log_of,
    pass_messages,
    pdu,
    run,
    run_tagged,
    same,
    source_of,
    split_frames,
    stored_pdus,
    wait_until,
)
from gnuradio import blocks, fec, gr, viterbi
from native import build_program
from shared_data import ROOT
from signals import TERMINATIONS, bipolar, random_bits, with_noise

NAMES = ["umts_1_3", "ccsds", "wifi_3_4", "ccsds_7_8", "m17_p1", "matlab_2_3"]


def test_sizes_and_rates():
    encoder, decoder = viterbi.fec_encoder("umts_1_3", 100), viterbi.fec_decoder("umts_1_3", 100)
    assert (encoder.get_input_size(), encoder.get_output_size()) == (100, 324)
    assert (decoder.get_input_size(), decoder.get_output_size()) == (324, 100)
    assert (encoder.rate(), decoder.rate()) == pytest.approx((3, 1 / 3))


@pytest.mark.parametrize("threading", [None, "capillary"])
@pytest.mark.parametrize("termination", TERMINATIONS)
@pytest.mark.parametrize("name", NAMES)
def test_extended(rng, name, termination, threading):
    def definitions(make):
        if threading:
            return [make(name, 240, termination) for _ in range(2)]
        return make(name, 240, termination)

    bits = random_bits(rng, (8, 240))
    encoder = fec.extended_encoder(definitions(viterbi.fec_encoder), threading, "11")
    coded = run(bits.ravel(), encoder)
    assert np.array_equal(coded, viterbi.encode(name, bits, termination).ravel())
    decoder = fec.extended_decoder(definitions(viterbi.fec_decoder), threading, None, "11")
    assert np.array_equal(run(100 * with_noise(rng, name, coded, 10), decoder), bits.ravel())


@pytest.mark.parametrize("termination", TERMINATIONS)
@pytest.mark.parametrize("name", NAMES)
def test_tagged(rng, name, termination):
    sizes = [240, 8, 16, 24, 1000, 240] + ([] if viterbi.Code.named(name).puncture else [102, 10])
    messages = [random_bits(rng, size) for size in sizes]
    expected = [viterbi.encode(name, message, termination) for message in messages]
    encoder = fec.extended_tagged_encoder(
        viterbi.fec_encoder(name, 240, termination), "11", "packet_len"
    )
    coded = run_tagged(np.concatenate(messages), encoder, tags=length_tags(messages))
    assert same(split_frames(*coded), expected)

    definition = viterbi.fec_decoder(name, 240, termination)
    decoder = fec.extended_tagged_decoder(definition, puncpat="11", lentagname="packet_len")
    decoded = run_tagged(bipolar(coded[0]), decoder, tags=length_tags(expected))
    assert same(split_frames(*decoded), messages)


@pytest.mark.parametrize("termination", TERMINATIONS)
@pytest.mark.parametrize("name", NAMES)
def test_async(rng, name, termination):
    messages = [random_bits(rng, 8 * size) for size in [*range(1, 70), 1400, 30]]
    expected = [viterbi.encode(name, message, termination) for message in messages]
    encoder = fec.async_encoder(viterbi.fec_encoder(name, 240, termination), False)
    coded = pass_messages(encoder, list(map(pdu, messages)), len(messages))
    assert same([bits for _, bits in coded], expected)

    decoder = fec.async_decoder(viterbi.fec_decoder(name, 240, termination), False)
    decoded = pass_messages(decoder, [pdu(bipolar(bits)) for bits in expected], len(messages))
    assert same([bits for _, bits in decoded], messages)


@pytest.mark.parametrize(("name", "most_extra"), [("ccsds", 0), ("umts_1_3", 1)])
def test_async_packed(rng, name, most_extra):
    frames = [rng.integers(0, 256, size, np.uint8) for size in (1, 30, 500, 7)]
    values = [pdu(bipolar(viterbi.encode(name, frame, packed=True))) for frame in frames]
    decoder = fec.async_decoder(viterbi.fec_decoder(name, 240), True, False)
    for frame, (_, data) in zip(frames, pass_messages(decoder, values, len(frames)), strict=True):
        assert np.array_equal(data[: len(frame)], frame)
        assert len(data) - len(frame) <= most_extra  # the stock block may count the tail in


def test_a_short_tagged_frame_is_dropped(rng, capfd):
    bits = random_bits(rng, 40)
    frames = [np.ones(6, np.float32), bipolar(viterbi.encode("ccsds", bits))]
    decoder = fec.tagged_decoder(viterbi.fec_decoder("ccsds", 240), 4, 1, "packet_len")
    assert np.array_equal(run(np.concatenate(frames), decoder, tags=length_tags(frames)), bits)
    assert "dropped" in log_of(capfd)


def test_ber_curve():
    levels = np.array([-2.0, 10.0])
    generator = fec.bercurve_generator(
        [[viterbi.fec_encoder("umts_1_3", 240)] for _ in levels],
        [[viterbi.fec_decoder("umts_1_3", 240)] for _ in levels],
        levels,
        threading="none",
    )
    graph, sinks = gr.top_block(), [blocks.vector_sink_b() for _ in range(4)]
    for port, sink in enumerate(sinks):
        graph.connect((generator, port), blocks.head(1, 3000), sink)
    graph.start()
    wait_until(lambda: min(len(sink.data()) for sink in sinks[2:]) > 0)
    graph.stop()
    graph.wait()
    size = min(len(sink.data()) for sink in sinks[2:])
    assert sinks[2].data()[:size] == sinks[3].data()[:size]


def through_a_block_that_may_refuse(block, message, expected):
    """Its PDUs. A stock block refuses by throwing, which ends its thread."""
    graph, sink = gr.top_block(), blocks.message_debug()
    graph.msg_connect(block, "out", sink, "store")
    block.to_basic_block()._post(pmt.intern("in"), message)
    graph.start()
    wait_until(lambda: block.nmsgs(pmt.intern("in")) == 0 and sink.num_messages() >= expected)
    graph.stop()
    graph.wait()
    assert sink.nmsgs(pmt.intern("store")) == 0
    return [data for _, data in stored_pdus(sink)]


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("size", [60, 99, 100, 101, 2000])
@pytest.mark.parametrize("name", ["ccsds", "m17_p1", "ccsds_7_8", "matlab_2_3"])
def test_async_frames_below_at_and_past_the_mtu(rng, name, size, packed):
    data = rng.integers(0, 256, size, np.uint8)
    message, coded = (
        data if packed else np.unpackbits(data),
        viterbi.encode(name, data, packed=True),
    )
    encoder = fec.async_encoder(viterbi.fec_encoder(name, 240), packed, False, False, 100)
    sent = through_a_block_that_may_refuse(encoder, pdu(message), size <= 100)
    assert same(sent, [np.packbits(coded) if packed else coded] * (size <= 100))
    decoder = fec.async_decoder(viterbi.fec_decoder(name, 240), packed, False, 100)
    found = through_a_block_that_may_refuse(decoder, pdu(bipolar(coded)), size < 100)
    assert same(found, [message] * (size < 100))  # the stock block's MTU must hold the tail too


@pytest.mark.parametrize("size", [60, 100, 101])
@pytest.mark.parametrize("name", ["ccsds", "m17_p1", "matlab_2_3"])
def test_tagged_frames_below_at_and_past_the_mtu(rng, name, size):
    bits = random_bits(rng, 8 * size)
    coded = viterbi.encode(name, bits)
    for block, given, expected in [
        (fec.tagged_encoder(viterbi.fec_encoder(name, 240), 1, 1, "packet_len", 100), bits, coded),
        (
            fec.tagged_decoder(viterbi.fec_decoder(name, 240), 4, 1, "packet_len", 101),
            bipolar(coded),
            bits,
        ),
    ]:
        graph, sink = gr.top_block(), blocks.vector_sink_b()
        graph.connect(source_of(given, length_tags([given])), block, sink)
        graph.start()
        if size > 100:  # the stock block throws, and its flowgraph never ends by itself
            time.sleep(0.2)
            graph.stop()
        graph.wait()
        assert np.array_equal(sink.data(), expected if size <= 100 else [])


@pytest.mark.parametrize("name", ["ccsds", "umts_1_3", "gsm_xcch", "wifi_3_4"])
def test_packed_async_encoder_to_packed_async_decoder(rng, name):
    frames = [rng.integers(0, 256, size, np.uint8) for size in [30] * 20 + [*range(1, 20)]]
    encoder = fec.async_encoder(viterbi.fec_encoder(name, 240), True, False, False)
    sent = [
        pdu(bipolar(np.unpackbits(data)))
        for _, data in pass_messages(encoder, map(pdu, frames), 39)
    ]
    found = pass_messages(fec.async_decoder(viterbi.fec_decoder(name, 240), True, False), sent, 39)
    most_extra = 0 if name == "ccsds" else 1  # the stock block counts the tail and the padding in
    for frame, (_, data) in zip(frames, found, strict=True):
        assert np.array_equal(data[: len(frame)], frame)
        assert len(data) - len(frame) <= most_extra


def test_a_users_look_changes_nothing():
    encoder, decoder = viterbi.fec_encoder("ccsds", 240), viterbi.fec_decoder("ccsds", 240)

    def look():
        for _ in range(3):
            assert (encoder.rate(), decoder.rate()) == (2, 0.5)
            assert encoder.set_frame_size(201) and decoder.set_frame_size(201)
            assert (encoder.get_output_size(), decoder.get_input_size()) == (414, 414)
            assert decoder.get_output_size() == 201

    look()
    with ThreadPoolExecutor() as pool:
        pool.submit(look).result()


def test_a_length_that_the_code_hides_is_reported(rng, capfd):
    """With k=3, messages of 7, 8 and 9 bits fill the same three steps."""
    code, bits = viterbi.Code.parse("3,1,0,0/0,3,1,0/0,0,3,1"), random_bits(rng, 8)
    decoder = fec.async_decoder(viterbi.fec_decoder(code, 240), False)
    ((_, found),) = pass_messages(decoder, [pdu(bipolar(viterbi.encode(code, bits)))], 1)
    assert np.array_equal(found, bits)
    assert "whole bytes are assumed; viterbi.pdu_decoder" in log_of(capfd)


def test_the_stock_blocks_of_other_releases(tmp_path):
    program = build_program(ROOT / "tests/cpp/stock_blocks.cc", tmp_path, blocks=True)
    subprocess.run([program], check=True)
