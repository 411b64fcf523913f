# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from flowgraphs import (
    live_source,
    log_of,
    run,
    run_tagged,
    source_of,
    stored,
    tag,
    to_bipolar,
    wait_until,
)
from gnuradio import blocks, gr, viterbi
from hypothesis import given, settings
from hypothesis import strategies as st
from shared_data import frames_found, needs_shared, symbols
from signals import (
    CODE_A,
    CODE_B,
    CODE_C,
    as_input,
    bipolar,
    bits_of,
    codes,
    noisy_stream,
    random_bits,
    run_through,
)

pytestmark = pytest.mark.quick

STEP_ENCODERS = [viterbi.sync_encoder, viterbi.python_encoder]
STEP_DECODERS = [viterbi.sync_decoder, viterbi.python_decoder]


@needs_shared
@pytest.mark.parametrize(
    ("name", "code", "frames"), [("by70_1", "ccsds", 27), ("voyager1_0011", "nasa_dsn", 5)]
)
def test_a_satellite_pass(name, code, frames):
    assert frames_found(name, run(symbols(name), viterbi.decoder(code))) == (frames, frames)


@pytest.mark.parametrize("encoder", [viterbi.encoder, *STEP_ENCODERS])
@pytest.mark.parametrize(
    ("code", "message", "coded"),
    [
        (CODE_A, "10011", "11 10 01 00 01"),
        (CODE_A, "10111 000", "11 10 10 10 00 00 10 11"),
        (CODE_B, "00 10 11 00 01 00 00", "000 110 001 111 010 011 001"),
        (CODE_C, "110110110", "11 10 00 00 00 00 00 00 00"),
    ],
)
def test_published_encodings(encoder, code, message, coded):
    items = bits_of(message)
    if encoder is not viterbi.encoder and code.k == 2:
        items = items.reshape(-1, 2) @ [2, 1]
    assert np.array_equal(run(items, encoder(code)), bits_of(coded))


@pytest.mark.parametrize("decoder", [viterbi.decoder, *STEP_DECODERS])
def test_published_decoding(decoder):
    received = bits_of("00 10 10 10 00 00 10 11" + "00" * 20)
    decoded = run(received, decoder(CODE_A, "hard", depth=20, start_state=0))
    delay = 0 if decoder is viterbi.decoder else 20
    assert decoded[: delay + 8].tolist() == [0] * delay + [1, 0, 1, 1, 1, 0, 0, 0]


@pytest.mark.parametrize("name", ["ccsds", "ccsds_3_4", "matlab_2_3"])
def test_a_finite_stream_comes_out_whole(rng, name):
    for steps in [*range(12), 295, 296, 297, 8192, 100_001]:
        bits = random_bits(rng, steps * viterbi.Code.named(name).k)
        decoded = run(bits, viterbi.encoder(name), *to_bipolar(), viterbi.decoder(name))
        assert np.array_equal(decoded, bits)


def test_packed_bytes_and_a_last_partial_one(rng):
    data = rng.integers(0, 256, 3001, np.uint8)
    chain = (
        viterbi.encoder("ccsds_5_6", packed=True),
        viterbi.decoder("ccsds_5_6", "hard", packed=True),
    )
    assert np.array_equal(run(data, *chain), data)
    chain = viterbi.encoder("ccsds"), viterbi.decoder("ccsds", "hard", packed=True)
    assert run([1] * 11, *chain).tolist() == [0xFF, 0xE0]


@pytest.mark.parametrize("kind", ["float", "int8", "uint8", "hard"])
@pytest.mark.parametrize("most_items", [1, 37, 10**8])
def test_the_block_gives_the_array_decoders_bits(rng, kind, most_items):
    values = as_input(noisy_stream(rng, "ccsds_3_4", 20_000, 2)[1], kind)
    decoded = run(values, viterbi.decoder("ccsds_3_4", kind, threads=2), most_items=most_items)
    assert len(decoded) == 20_000
    assert np.array_equal(decoded, run_through(viterbi.Decoder("ccsds_3_4", kind), values))


def test_a_paused_input_holds_little_back(rng):
    bits, values = noisy_stream(rng, "ccsds", 30_000, 8)
    graph, source, sink = gr.top_block(), live_source(values), blocks.vector_sink_b()
    decoder = viterbi.decoder("ccsds")
    graph.connect(source, decoder, sink)
    graph.start()
    try:
        for steps in 329, 1000, 20_447:
            source.allowed = 2 * steps
            wait_until(lambda steps=steps: len(sink.data()) >= steps - decoder.depth() - 256)
    finally:
        source.allowed = len(values)
        graph.wait()
    assert np.array_equal(sink.data(), bits)


@pytest.mark.parametrize(
    ("make", "dtype", "offsets", "expected"),
    [
        (lambda: viterbi.encoder("ccsds"), np.uint8, [0, 7, 4999], [0, 14, 9998]),
        (lambda: viterbi.encoder("ccsds_3_4", True), np.uint8, [0, 1, 3], [0, 11, 32]),
        (lambda: viterbi.encoder("matlab_2_3"), np.uint8, [2, 3, 4], [3, 3, 6]),
        (lambda: viterbi.decoder("ccsds"), np.float32, [0, 15, 4999], [0, 7, 2499]),
        (lambda: viterbi.decoder("ccsds_3_4"), np.float32, [1, 2, 3, 4000], [0, 1, 2, 3000]),
        (lambda: viterbi.decoder("ccsds", packed=True), np.float32, [15, 16], [0, 1]),
        (lambda: viterbi.auto_decoder("ccsds"), np.float32, [0, 15, 4999], [0, 7, 2499]),
        (lambda: viterbi.sync_encoder("lte"), np.uint8, [0, 7], [0, 21]),
        (lambda: viterbi.python_encoder("lte"), np.uint8, [0, 7], [0, 21]),
        (lambda: viterbi.sync_decoder("dstar", depth=9), np.float32, [0, 15], [9, 16]),
        (lambda: viterbi.python_decoder("dstar", depth=9), np.float32, [0, 15], [9, 16]),
    ],
)
def test_a_tag_comes_out_on_its_item(make, dtype, offsets, expected):
    tags = [tag(offset, "mark", offset) for offset in offsets]
    _, found = run_tagged(np.zeros(5000, dtype), make(), tags=tags, most_items=100)
    assert found == [(at, "mark", offset) for at, offset in zip(expected, offsets, strict=True)]


@settings(max_examples=40)
@given(
    codes(most_state_bits=6, punctured=False),
    st.sampled_from(["int8", "uint8", "hard"]),
    st.sampled_from([1, 5, None]),
    st.integers(0, 2**32),
)
def test_sync_and_python_blocks_agree_bit_for_bit(code, kind, depth, seed):
    rng = np.random.default_rng(seed)
    message = rng.integers(0, 256, 400)
    coded = run(message, viterbi.sync_encoder(code))
    assert np.array_equal(run(message, viterbi.python_encoder(code)), coded)

    values = as_input(bipolar(coded) + rng.standard_normal(len(coded)), kind)
    start = rng.choice([None, int(rng.integers(code.states))])
    expected = run(values, viterbi.python_decoder(code, kind, depth, start))
    assert len(expected) == len(message)
    for target in viterbi.simd_targets():
        viterbi.set_simd_target(target)
        decoded = run(values, viterbi.sync_decoder(code, kind, depth, start), most_items=77)
        assert np.array_equal(decoded, expected), target


def test_sync_decoder_keeps_bytes_exact_where_16_bits_cannot(rng):
    code = viterbi.Code(5, [0o23, 0o35, 0o27, 0o37] * 4)
    values = rng.integers(0, 256, 16 * 300)
    expected = run(values, viterbi.python_decoder(code, "uint8"))
    assert len(expected) == 300
    assert np.array_equal(run(values, viterbi.sync_decoder(code, "uint8")), expected)


@pytest.mark.parametrize("decoder", STEP_DECODERS)
@pytest.mark.parametrize("gain", [1e-6, 1, 1e6])
def test_step_decoders_take_any_float(rng, decoder, gain):
    bits, values = noisy_stream(rng, "ccsds", 2000, 6)
    values[1000::31] = np.nan
    values[1001::301] = bipolar(viterbi.Encoder("ccsds").push(bits))[1001::301] * np.inf
    block = decoder("ccsds")
    decoded = run(gain * values, block, most_items=13)
    assert block.delay() == 72
    assert np.array_equal(decoded, np.concatenate([np.zeros(72), bits[:-72]]))


def test_python_decoder_takes_your_own_metric(rng):
    bits, values = noisy_stream(rng, "dstar", 300, 9)
    # This metric is for a channel that inverts everything.
    block = viterbi.python_decoder(
        "dstar", depth=15, metric=lambda received, sent: np.sum((received + 2 * sent - 1) ** 2)
    )
    assert np.array_equal(run(-values, block)[15:], bits[:-15])


@pytest.mark.parametrize("block", [*STEP_ENCODERS, *STEP_DECODERS])
def test_step_blocks_refuse_punctured_codes(block):
    with pytest.raises(ValueError, match=r"punctured.*use (en|de)coder"):
        block("ccsds_3_4")


@pytest.mark.parametrize("decoder", [viterbi.decoder, viterbi.auto_decoder, *STEP_DECODERS])
def test_warnings_come_once(rng, capfd, decoder):
    run(random_bits(rng, 3000).astype(np.float32), decoder(CODE_C), most_items=100)
    log = log_of(capfd)
    assert (log.count("is catastrophic"), log.count('input="hard"')) == (1, 1)


def test_decoder_reports_the_channel_error_rate(rng):
    _, values = noisy_stream(rng, "ccsds", 100_000, 3)
    graph, decoder = gr.top_block(), viterbi.decoder("ccsds")
    status, pairs = blocks.message_debug(), blocks.message_debug()
    graph.connect(source_of(values), decoder, blocks.null_sink(1))
    graph.msg_connect(decoder, "status", status, "store")
    graph.msg_connect(decoder, "error_rate", pairs, "store")
    graph.run()
    assert decoder.channel_error_rate() == pytest.approx(0.0789, rel=0.05)
    assert stored(status)[0]["channel_error_rate"] == pytest.approx(0.0789, rel=0.25)
    assert stored(pairs)[0] == ("channel_error_rate", stored(status)[0]["channel_error_rate"])
