# SPDX-License-Identifier: GPL-3.0-or-later
"""Real links, through the function, the block and the command."""

import json

import numpy as np
import pytest
from command import gr_viterbi, output_of
from companion import compile_flowgraph, run_script
from flowgraphs import pass_messages, pdu, source_of, stored_pdus
from gnuradio import blocks, gr, viterbi
from links import (
    LINKS,
    RECORDED,
    check_recorded,
    codeblock,
    path_of,
    payloads_of,
    recording,
    sequence,
    turned,
)
from shared_data import ROOT, manifest, needs_shared, symbols

pytestmark = needs_shared


@pytest.mark.parametrize("name", RECORDED)
def test_from_every_rotation_and_offset(name):
    link, values = viterbi.link.as_link(RECORDED[name]), recording(name)[0]
    is_bpsk = link.modulation == "bpsk"
    for index, turns in enumerate([0, 2] if is_bpsk else range(4)):
        for swapped in [False] if is_bpsk else [False, True]:
            changed = np.append(np.zeros(index + 2 * swapped), turned(values, turns, swapped))
            check_recorded(name, payloads_of(viterbi.decode_link(link, changed, effort="light")))


@pytest.mark.parametrize("name", RECORDED)
def test_any_chunking_gives_the_same_frames(rng, name):
    values, decoder = recording(name)[0], viterbi.LinkDecoder(RECORDED[name])
    whole = decoder.push(values) + decoder.flush()
    check_recorded(name, payloads_of(whole))
    assert {frame.checked for frame in whole} == {name != "bluewalker3.f32"}
    pieces = np.split(values, np.sort(rng.integers(len(values), size=len(values) // 150)))
    assert [frame for piece in pieces for frame in decoder.push(piece)] + decoder.flush() == whole


@pytest.mark.parametrize("name", RECORDED)
def test_the_block(name):
    graph, sink = gr.top_block(), blocks.message_debug()
    decoder = viterbi.link_decoder(RECORDED[name])
    graph.connect(source_of(recording(name)[0]), decoder)
    graph.msg_connect(decoder, "frames", sink, "store")
    graph.run()
    check_recorded(name, [data.tobytes() for _, data in stored_pdus(sink)])
    assert {*stored_pdus(sink)[0][0], "payload"} == set(viterbi.Frame._fields)


@pytest.mark.parametrize("name", RECORDED)
def test_the_command(name):
    link = RECORDED[name]
    flags = ["--link", link] if isinstance(link, str) else ["--frame-bytes", 355, "--parity", 0]
    lines = output_of("frames", *flags, "--output-format", "json", path_of(name), "-").splitlines()
    check_recorded(name, [bytes.fromhex(json.loads(line)["payload"]) for line in lines])


def test_a_cadu_is_the_marker_and_the_derandomised_codeblock(tmp_path):
    link, (_, listed) = viterbi.Link.named("meteor_lrpt"), recording("meteor_lrpt.cf32")
    out, plot = tmp_path / "pass.cadu", tmp_path / "pass.svg"
    result = gr_viterbi(
        "frames", "--link=meteor_lrpt", LINKS / "meteor_lrpt.cf32", out, "--plot", plot
    )
    assert "14 frames out; 0 lost; Eb/N0 12." in result.stderr.decode()
    blocks_sent = [codeblock(link, payload) ^ sequence(255, 1020) for payload in listed]
    assert out.read_bytes() == b"".join(b"\x1a\xcf\xfc\x1d" + b.tobytes() for b in blocks_sent)
    assert "meteor_lrpt: 14 frames, 0 lost" in plot.read_text()


def test_the_meteor_example(tmp_path):
    script, out = compile_flowgraph(ROOT / "examples/meteor.grc", tmp_path), tmp_path / "out.cadu"
    run_script(script, "--soft", LINKS / "meteor_lrpt_80k.s", "--cadu", out)
    cadus = np.fromfile(out, np.uint8).reshape(-1, 1024)
    check_recorded("meteor_lrpt_80k.s", [row[4:896].tobytes() for row in cadus])


@pytest.mark.parametrize(("first", "last"), [(28_689, 28_944), (20_669, 20_796)])
@pytest.mark.parametrize("effort", ["none", "full"])
def test_lost_samples_give_no_wrong_payload(first, last, effort):
    values, listed = recording("meteor_lrpt.cf32")
    points = np.delete(values.view(np.complex64), slice(first, last + 1))
    found = payloads_of(viterbi.decode_link("meteor_lrpt", points, "complex", effort))
    assert set(found) <= set(listed)
    assert len(found) >= 12


def test_idle_zeros_under_the_wrong_link_are_not_called_checked():
    with pytest.warns(UserWarning, match="marked as unchecked"):
        frames = viterbi.decode_link("ccsds", recording("bluewalker3.f32")[0])
    assert frames
    assert not any(frame.checked for frame in frames)


def test_a_frame_that_another_tool_cut_out():
    values = symbols("ao73").astype(np.float32)
    payload = bytes.fromhex(manifest("ao73")["frames"][0]["payload_hex"])
    assert viterbi.decode_frame("ao40", values).payload == payload
    messages = [pdu(values[:99]), pdu(values[::-1].copy()), pdu(values, number=3)]
    ((facts, data),) = pass_messages(viterbi.link_pdu_decoder("ao40"), messages, 1)
    assert (data.tobytes(), facts["number"], facts["checked"]) == (payload, 3, True)


def test_usp_to_kiss_gives_the_ax25_packets():
    kiss = output_of("frames", "--link=usp", "--output-format=kiss", LINKS / "usp.f32", "-")
    packets = [frame[1:] for frame in kiss.split(b"\xc0") if frame]
    assert list(map(len, packets)) == [90, 27, 27]
    for packet in packets:
        assert bytes(byte >> 1 for byte in packet[:6] + packet[7:13]) == b"R2ANF RS00S "
