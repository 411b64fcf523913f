"""The blocks under everything that GNU Radio's scheduler and its users do to them."""

import time

import numpy as np
import pytest
from flowgraphs import live_source, run_tagged, source_of, tag, to_bipolar, wait_until
from gnuradio import blocks, gr, viterbi
from signals import bipolar, noisy_stream, random_bits, run_through

DECODERS = [viterbi.decoder, viterbi.auto_decoder, viterbi.sync_decoder]


def expected_from(block, bits):
    delay = block.delay() if hasattr(block, "delay") else 0
    return np.concatenate([np.zeros(delay, np.uint8), bits[: len(bits) - delay]])


@pytest.mark.parametrize(
    ("encoder", "decoder"),
    [
        (viterbi.encoder, viterbi.decoder),
        (viterbi.encoder, viterbi.auto_decoder),
        (viterbi.sync_encoder, viterbi.sync_decoder),
        (viterbi.python_encoder, viterbi.python_decoder),
    ],
)
def test_a_second_run_is_a_new_stream(rng, encoder, decoder):
    bits = np.append(random_bits(rng, 3001), [1] * 6)
    graph, source = gr.top_block(), source_of(bits)
    sender, receiver = encoder("ccsds"), decoder("ccsds", "hard")
    coded, decoded = blocks.vector_sink_b(), blocks.vector_sink_b()
    graph.connect(source, sender, receiver, decoded)
    graph.connect(sender, coded)
    for _ in range(2):
        graph.run()
        assert np.array_equal(coded.data(), viterbi.Encoder("ccsds").push(bits))
        assert np.array_equal(decoded.data(), expected_from(receiver, bits))
        source.rewind()
        coded.reset()
        decoded.reset()


@pytest.mark.parametrize("decoder", DECODERS)
def test_stop_and_start_in_mid_stream(rng, decoder):
    bits, values = noisy_stream(rng, "ccsds", 20_000, 9)
    graph, source, sink = gr.top_block(), live_source(values), blocks.vector_sink_b()
    block = decoder("ccsds")
    graph.connect(source, block, sink)
    source.allowed = 30_001
    graph.start()
    wait_until(lambda: len(sink.data()) > 10_000)
    graph.stop()
    graph.wait()
    sink.reset()
    source.given, source.allowed = 0, len(values)
    graph.run()
    assert np.array_equal(sink.data(), expected_from(block, bits))


@pytest.mark.parametrize("decoder", [*DECODERS, viterbi.python_decoder])
def test_lock_and_unlock_lose_nothing(rng, decoder):
    bits, values = noisy_stream(rng, "ccsds", 30_000, 9)
    graph, source, sink = gr.top_block(), live_source(values), blocks.vector_sink_b()
    block = decoder("ccsds")
    graph.connect(source, block, sink)
    graph.start()
    for allowed in range(20_002, len(values), 20_002):
        source.allowed = allowed
        # GNU Radio itself drops what is in its buffers, so let them empty.
        wait_until(lambda: source.given == source.allowed and block.nitems_read(0) == 20_002)
        time.sleep(0.2)
        graph.lock()
        graph.unlock()
    source.allowed = len(values)
    graph.wait()
    assert np.array_equal(sink.data(), expected_from(block, bits))


@pytest.mark.parametrize("decoder", DECODERS)
def test_a_head_downstream_ends_an_endless_flowgraph(rng, decoder):
    bits = random_bits(rng, 1000)
    graph, sink, block = gr.top_block(), blocks.vector_sink_b(), decoder("ccsds")
    chain = viterbi.encoder("ccsds"), *to_bipolar(), block, blocks.head(1, 123_457)
    graph.connect(source_of(bits, repeat=True), *chain, sink)
    graph.run()
    assert np.array_equal(sink.data(), expected_from(block, np.resize(bits, 123_457)))


@pytest.mark.parametrize("decoder", DECODERS)
@pytest.mark.parametrize("items", [1, 1 << 22])
def test_tiny_and_huge_buffers(rng, decoder, items):
    bits = random_bits(rng, 30_000 if items == 1 else 1_500_000)
    graph, sink, block = gr.top_block(), blocks.vector_sink_b(), decoder("ccsds", "hard")
    chain = source_of(bits), viterbi.encoder("ccsds"), block
    for part in chain:
        (part.set_max_output_buffer if items == 1 else part.set_min_output_buffer)(max(items, 4096))
    graph.connect(*chain, sink)
    graph.run(items)
    assert np.array_equal(sink.data(), expected_from(block, bits))


@pytest.mark.parametrize("decoder", [viterbi.decoder, viterbi.auto_decoder])
def test_a_tag_on_every_item(rng, decoder):
    bits = random_bits(rng, 20_000)
    tags = [tag(index, "index", index) for index in range(len(bits))]
    chain = viterbi.encoder("ccsds_3_4"), decoder("ccsds_3_4", "hard")
    decoded, found = run_tagged(bits, *chain, tags=tags)
    assert np.array_equal(decoded, bits)
    assert [one for one in found if one[1] == "index"] == [
        (i, "index", i) for i in range(len(bits))
    ]


def test_eight_different_decoders_share_nothing(rng):
    names = [
        "ccsds",
        "ccsds_7_8",
        "lte",
        "umts_1_2",
        "dstar",
        "matlab_2_3",
        "m17_p1",
        "lte_umts_rsc",
    ]
    graph, checks = gr.top_block(), []
    for index, name in enumerate(names):
        _, values = noisy_stream(rng, name, 200_000, 4)
        block, alone = (
            (viterbi.decoder, viterbi.Decoder)
            if index % 2
            else (viterbi.auto_decoder, viterbi.AutoDecoder)
        )
        checks.append((blocks.vector_sink_b(), run_through(alone(name), values)))
        graph.connect(source_of(values), block(name), checks[-1][0])
    graph.run()
    for sink, expected in checks:
        assert np.array_equal(sink.data(), expected)


def test_getters_may_be_polled_while_the_flowgraph_runs(rng):
    values = bipolar(viterbi.encode("ccsds", random_bits(rng, 5000), "tail_biting"))
    values[::50] *= -1
    graph, source = gr.top_block(), source_of(values, repeat=True)
    plain, automatic = viterbi.decoder("ccsds"), viterbi.auto_decoder("ccsds")
    graph.connect(source, plain, blocks.null_sink(1))
    graph.connect(source, automatic, blocks.null_sink(1))
    graph.start()
    try:
        for block in plain, automatic:
            wait_until(lambda block=block: abs(block.channel_error_rate() - 0.02) < 0.001)
        assert automatic.locked()
    finally:
        graph.stop()
        graph.wait()
