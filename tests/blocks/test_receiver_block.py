# SPDX-License-Identifier: GPL-3.0-or-later
"""The `receiver` block, and that every way into the receiver gives the same frames."""

import json

import numpy as np
import pmt
import pytest
from command import gr_viterbi
from conditions import TRAFFIC, neighbour, noise, through_dongle
from flowgraphs import stored
from gnuradio import blocks, gr, viterbi
from gnuradio.viterbi import Link
from hypothesis import given, settings
from hypothesis import strategies as st
from passes import simulated

RATE = 96_000
BY70_1 = Link.named("by70_1")


def through_block(samples, *arguments, ports=("frames",), **options):
    graph, block = gr.top_block(), viterbi.receiver(RATE, *arguments, **options)
    graph.connect(blocks.vector_source_c(samples), block)
    sinks = {port: blocks.message_debug() for port in ports}
    for port, sink in sinks.items():
        graph.msg_connect(block, port, sink, "store")
    graph.run()
    return sinks


def frames_in(sink):
    return [(facts["offset"], bytes(payload)) for facts, payload in stored(sink)]


@st.composite
def scenes(draw):
    """A pass, some noise before it, and perhaps a stronger neighbour and a cheap radio."""
    modulation, seed = draw(st.sampled_from(["bpsk", "qpsk", "fsk"])), draw(st.integers(0, 999))
    centre, kind = draw(st.integers(10_000, 30_000)), draw(st.sampled_from(list(TRAFFIC)[1:7]))
    level = 15 if modulation == "fsk" else 8
    sent = simulated(modulation, 9600, RATE, 8, level, seed, link=BY70_1, centre=centre, kind=kind)
    sigma = sent.samples[:2000].std()
    samples = np.append(sigma * noise(draw(st.sampled_from([0, 30_000])), seed), sent.samples)
    samples += draw(st.sampled_from([0, 4])) * neighbour(len(samples), RATE, -22_000, 8000)
    samples = through_dongle(samples, sigma) if draw(st.booleans()) else samples
    return sent._replace(samples=samples, waveform=sent.waveform.replace(centre=centre))


@settings(max_examples=3)
@given(scenes())
def test_the_array_the_file_the_pipe_and_the_block_give_the_same_frames(tmp_path_factory, sent):
    frames = [(one.offset, one.payload) for one in viterbi.receive(sent.samples, RATE)]
    assert [payload for _, payload in frames] == sent.payloads
    assert frames_in(through_block(sent.samples)["frames"]) == frames
    sent.samples.tofile(path := tmp_path_factory.mktemp("scene") / "in.cf32")
    flags = "receive", "--sample-rate", RATE, "--output-format", "json"
    for result in (
        gr_viterbi(*flags, path, "-"),
        gr_viterbi(*flags, "-", "-", input=path.read_bytes()),
    ):
        rows = map(json.loads, result.stdout.splitlines())
        assert [(row["offset"], bytes.fromhex(row["payload"])) for row in rows] == frames


@settings(max_examples=12)
@given(scenes(), st.sampled_from([None, "centre", "no centre"]), st.sampled_from([None, BY70_1]))
def test_a_true_fact_never_costs_frames(sent, stated, link):
    waveform = stated and sent.waveform.replace(**({} if stated == "centre" else {"centre": None}))
    frames = viterbi.receive(sent.samples, RATE, waveform, link)
    assert [frame.payload for frame in frames] == sent.payloads


@pytest.mark.parametrize("live", [False, True])
def test_it_says_what_it_found_and_how_the_signal_is(live):
    sent = simulated("bpsk", 9600, RATE, 12, 8, link=BY70_1, centre=11_000, drift=0)
    ports = "frames", "found", "frequency", "locked", "status"
    sinks = through_block(sent.samples, None, "by70_1", ports=ports, live=live)
    assert [payload for _, payload in frames_in(sinks["frames"])] == sent.payloads
    assert stored(sinks["found"]) == [
        ("found", "--modulation bpsk --symbol-rate 9600 --link by70_1")
    ]
    assert stored(sinks["frequency"])[0] == ("frequency", pytest.approx(11_000, abs=5))
    assert stored(sinks["locked"])[0] == ("locked", True)
    assert pmt.to_python(sinks["status"].get_message(0))["state"] == "receiving"


def test_a_source_a_receiver_and_a_file_sink_are_a_station(tmp_path):
    sent = simulated("bpsk", 9600, 48000, 6, 9, link=BY70_1, centre=11_000)
    graph, block = gr.top_block(), viterbi.receiver(48000, input="float")
    graph.connect(blocks.vector_source_f(sent.samples.real), block)
    graph.msg_connect(block, "frames", viterbi.frame_sink(BY70_1, tmp_path / "out"), "frames")
    graph.run()
    assert (tmp_path / "out").read_bytes() == b"".join(sent.payloads)


def test_noise_gives_nothing_and_the_flowgraph_ends():
    assert through_block(noise(50_000, 1))["frames"].num_messages() == 0


def test_the_name_still_leads_to_the_package():
    assert viterbi.receiver.receive is viterbi.receive
    assert viterbi.receiver.Wanted("bpsk").modulation == "bpsk"
