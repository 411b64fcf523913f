# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks under everything that GNU Radio's scheduler and its users do to them."""

import gc
import time
from pathlib import Path

import numpy as np
import pmt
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
        assert len(expected) >= 200_000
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


def test_python_blocks_that_nothing_else_holds(rng):
    bits, graph, sink = random_bits(rng, 300), gr.top_block(), blocks.vector_sink_b()
    graph.connect(
        source_of(bits), viterbi.python_encoder("7,5"), viterbi.python_decoder("7,5", "hard"), sink
    )
    gc.collect()
    graph.run()
    assert np.array_equal(sink.data()[24:], bits[:-24])


@pytest.mark.parametrize(
    ("decoder", "coder"),
    [(viterbi.decoder, viterbi.Decoder), (viterbi.auto_decoder, viterbi.AutoDecoder)],
)
def test_a_head_beside_the_decoder_leaves_a_correct_prefix(rng, decoder, coder):
    bits, values = noisy_stream(rng, "ccsds_3_4", 300_000, 12)
    # GNU Radio may end the decoder while the source still runs, and so before it can flush.
    fewest = len(coder("ccsds_3_4").push(values[:20_000]))
    assert fewest > 5000
    for _ in range(10):
        graph, source, sink = gr.top_block(), source_of(values), blocks.vector_sink_b()
        source.set_max_noutput_items(1001)
        graph.connect(source, decoder("ccsds_3_4"), sink)
        graph.connect(source, blocks.head(4, 20_000), blocks.null_sink(4))
        graph.run()
        assert len(sink.data()) >= fewest
        assert np.array_equal(sink.data(), bits[: len(sink.data())])


class buffer_gauge(gr.sync_block):
    """Finds the items in the buffer that it reads, which is a memory mapping of its own.

    GNU Radio 3.10.5 reports that size as max_output_buffer(), but 3.10.12 does not.
    """

    def __init__(self, dtype):
        super().__init__("buffer_gauge", [dtype], None)
        self.items = 0

    def work(self, input_items, _):
        (items,) = input_items
        for line in Path("/proc/self/maps").read_text().splitlines():
            start, end = (int(address, 16) for address in line.split()[0].split("-"))
            if start <= items.ctypes.data < end:
                self.items = (end - start) // items.itemsize
        return len(items)


def buffers_in_two_runs(block):
    graph, source = gr.top_block(), source_of(np.ones(1000))
    before, after = buffer_gauge(np.float32), buffer_gauge(np.uint8)
    graph.connect(source, before)
    graph.connect(source, block, *[after] * block.output_signature().max_streams())
    sizes = []
    for _ in range(2):
        source.set_max_output_buffer(0, -1)  # GNU Radio 3.10.5 sets it to the size that it made
        source.rewind()
        before.items = after.items = 0
        graph.run()
        assert before.items > 0
        sizes.append((before.items, after.items))
    assert sizes[0] == sizes[1]
    return sizes[0]


@pytest.mark.parametrize(
    "decoder", [viterbi.decoder, viterbi.auto_decoder, viterbi.link_decoder, viterbi.ccsds_decoder]
)
def test_large_buffers_in_each_run_unless_latency_matters(decoder):
    assert buffers_in_two_runs(decoder("ccsds"))[0] >= 1 << 18
    assert max(buffers_in_two_runs(decoder("ccsds", low_latency=True))) <= 1 << 16


@pytest.mark.parametrize(("setter", "size"), [("max", 8192), ("min", 1 << 17), ("min", 1 << 20)])
def test_the_users_output_buffer_is_obeyed(setter, size):
    block = viterbi.decoder("ccsds")
    getattr(block, f"set_{setter}_output_buffer")(size)
    assert buffers_in_two_runs(block)[1] == size


@pytest.mark.parametrize("by_message", [False, True])
@pytest.mark.parametrize("decoder", [viterbi.decoder, viterbi.auto_decoder])
def test_the_code_changes_while_running_and_nothing_is_lost(rng, decoder, by_message):
    first, second = noisy_stream(rng, "ccsds", 5001, 12), noisy_stream(rng, "gsm_xcch", 6000, 12)
    graph, sink, block = gr.top_block(), blocks.vector_sink_b(), decoder("ccsds")
    source = live_source(np.append(first[1], second[1]))
    graph.connect(source, block, sink)
    source.allowed = len(first[1])
    graph.start()
    wait_until(lambda: block.nitems_read(0) == source.allowed)
    with pytest.raises(ValueError, match="octal"):
        block.set_code("9,9")
    if by_message:
        for text in "no such code", "gsm_xcch":
            block.to_basic_block()._post(pmt.intern("code"), pmt.intern(text))
    else:
        block.set_code("gsm_xcch")
    wait_until(lambda: len(sink.data()) == 5001)
    source.allowed = len(source.items)
    graph.wait()
    assert np.array_equal(sink.data(), np.append(first[0], second[0]))


def test_an_encoder_takes_a_new_code_and_a_start_state(rng):
    bits, block = random_bits(rng, 99), viterbi.encoder("ccsds", start_state=3)
    block.set_code("7,5")
    coded, tags = run_tagged(bits, block, tags=[tag(10, "a", 1)])
    assert np.array_equal(coded, viterbi.Encoder("7,5", start_state=3).push(bits))
    assert tags == [(20, "a", 1)]
