# SPDX-License-Identifier: GPL-3.0-or-later
"""The block `demodulator`."""

import numpy as np
import pytest
from flowgraphs import stored
from gnuradio import blocks, gr, viterbi
from passes import simulated


@pytest.mark.parametrize(("modulation", "input"), [("qpsk", "complex"), ("bpsk", "float")])
def test_it_gives_the_values_of_demodulate_to_the_last_and_reports_the_signal(modulation, input):
    sent = simulated(modulation, 9600, 48000, 3, 10, centre=11000, drift=0, kind="random")
    samples = sent.samples if input == "complex" else sent.samples.real
    source = (blocks.vector_source_c if input == "complex" else blocks.vector_source_f)(samples)
    graph, block = gr.top_block(), viterbi.demodulator(sent.waveform, 48000, input)
    values, points = blocks.vector_sink_f(), blocks.vector_sink_c()
    graph.connect(source, block, values)
    graph.connect((block, 1), points)
    sinks = {port: blocks.message_debug() for port in ("frequency", "level", "locked")}
    for port, sink in sinks.items():
        graph.msg_connect(block, port, sink, "store")
    graph.run()

    expected, bits = viterbi.demodulate(sent.waveform, samples, 48000), 1 + (modulation == "qpsk")
    assert np.array_equal(values.data(), expected)
    assert np.array_equal(np.real(points.data()) > 0, expected[::bits] > 0)
    first = {port: stored(sink)[0] for port, sink in sinks.items()}
    # The real part has half the signal's power, and the same density of noise on that side.
    esn0_db = 10 + 10 * np.log10(sent.link.rate * bits / (1 + (input == "float")))
    assert first == {
        "frequency": ("frequency", pytest.approx(11000, abs=3)),
        "level": ("level", pytest.approx(esn0_db, abs=1)),
        "locked": ("locked", True),
    }


def test_it_feeds_the_link_decoder_and_runs_again():
    sent = simulated("bpsk", 9600, 48000, 4, 4)
    graph, source, sink = (
        gr.top_block(),
        blocks.vector_source_c(sent.samples),
        blocks.message_debug(),
    )
    decoder = viterbi.link_decoder(sent.link)
    graph.connect(source, viterbi.demodulator(sent.waveform, 48000), decoder)
    graph.msg_connect(decoder, "frames", sink, "store")
    graph.run()
    source.rewind()
    graph.run()
    payloads = [payload.tobytes() for _, payload in stored(sink)]
    assert payloads == 2 * sent.payloads


def test_bad_arguments():
    with pytest.raises(ValueError, match="is not a Waveform"):
        viterbi.demodulator("bpsk", 48000)
    with pytest.raises(ValueError, match="input="):
        viterbi.demodulator(viterbi.Waveform("bpsk", 9600), 48000, "int8")
