# SPDX-License-Identifier: GPL-3.0-or-later
"""frame_sink keeps what it was given, and says so when it cannot."""

import signal
import subprocess
import sys

import pmt
import pytest
from flowgraphs import pdu, source_of
from gnuradio import gr, viterbi
from signals import bipolar
from without_gnu_radio import need_blocks

need_blocks()  # some tests make their blocks in another process

PAYLOADS = [bytes(range(first, first + 223)) for first in range(4)]

# An endless pass. Its arguments are the sink's link, the path, and a statement to run first.
PROGRAM = """
import resource, signal, sys
from gnuradio import blocks, gr, viterbi
bits = viterbi.Link().encode([bytes(range(first, first + 223)) for first in range(4)])
graph, decoder = gr.top_block(), viterbi.link_decoder("ccsds")
sink = viterbi.frame_sink(*sys.argv[1:3])
graph.connect(blocks.vector_source_f(2.0 * bits - 1, True), blocks.throttle(4, 2e5), decoder)
graph.msg_connect(decoder, "frames", sink, "frames")
def as_grc(*_):
    graph.stop()
    graph.wait()
    sys.exit(0)
signal.signal(signal.SIGINT, signal.default_int_handler)
exec(sys.argv[3])
graph.run()
"""


def error_of(link, path, first=""):
    command = [sys.executable, "-c", PROGRAM, link, path, first]
    result = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert result.returncode != 0
    (line,) = result.stderr.splitlines()
    return line


def graph_into(sink):
    graph, decoder = gr.top_block(), viterbi.link_decoder("ccsds")
    graph.connect(source_of(bipolar(viterbi.Link().encode(PAYLOADS))), decoder)
    graph.msg_connect(decoder, "frames", sink, "frames")
    return graph


def post(sink, payload):
    sink.to_basic_block()._post(pmt.intern("frames"), pdu(memoryview(payload)))


@pytest.mark.parametrize(
    ("name", "words"),
    [("nowhere/x.cadu", "folder does not exist"), (".", "is a folder"), ("link", "does not exist")],
)
def test_a_bad_path_is_refused_when_the_block_is_made(tmp_path, name, words):
    (tmp_path / "link").symlink_to(tmp_path / "nowhere" / "x.cadu")
    with pytest.raises(viterbi.FileError, match=words):
        viterbi.frame_sink("ccsds", tmp_path / name)


def test_a_file_in_the_home_folder_is_replaced_only_by_a_run(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    (tmp_path / "x.bin").write_bytes(b"precious")
    graph = graph_into(viterbi.frame_sink("ccsds", "~/x.bin"))
    assert (tmp_path / "x.bin").read_bytes() == b"precious"
    graph.run()
    assert (tmp_path / "x.bin").read_bytes() == b"".join(PAYLOADS)


@pytest.mark.parametrize(
    "first",
    ["", "signal.signal(signal.SIGINT, as_grc)", "signal.signal(signal.SIGINT, signal.SIG_IGN)"],
)
def test_a_full_disk_ends_the_program(first):
    assert "/dev/full: No space left" in error_of("ccsds", "/dev/full", first)


def test_a_disk_that_fills_keeps_whole_frames(tmp_path):
    # The limit would also hold for GNU Radio's buffers, so it comes once they are made.
    limit = "resource.setrlimit(resource.RLIMIT_FSIZE, (9000, 9000))"
    first = f"graph.start(); {limit}; graph.run = graph.wait"
    assert "after 8,920 bytes" in error_of("ccsds", tmp_path / "x.bin", first)
    assert (tmp_path / "x.bin").read_bytes() == 10 * b"".join(PAYLOADS)


def test_a_folder_that_goes_before_the_start_ends_the_program(tmp_path):
    (folder := tmp_path / "passes").mkdir()
    first = f"import os; os.rmdir({str(folder)!r}); signal.signal(signal.SIGINT, as_grc)"
    assert "x.cadu: No such file" in error_of("ccsds", folder / "x.cadu", first)


def test_another_link_than_the_decoders_ends_the_program(tmp_path):
    assert "same link as the decoder" in error_of("meteor_lrpt", tmp_path / "x.cadu")


def test_frames_outlast_a_killed_process(tmp_path):
    path = tmp_path / "x.bin"
    program = PROGRAM.replace("1, True)", "1)") + "signal.raise_signal(signal.SIGKILL)"
    program = program.replace("exec(sys.argv[3])", "sink.stop = lambda: True")
    result = subprocess.run([sys.executable, "-c", program, "ccsds", path], timeout=120)
    assert result.returncode == -signal.SIGKILL
    assert path.read_bytes() == b"".join(PAYLOADS)


def test_frames_still_queued_at_the_stop_are_written(tmp_path):
    sink = viterbi.frame_sink("ccsds", tmp_path / "x.bin")
    sink.start()
    for payload in PAYLOADS:
        post(sink, payload)
    sink.stop()
    assert (tmp_path / "x.bin").read_bytes() == b"".join(PAYLOADS)


def test_a_stray_message_among_frames_is_only_dropped(tmp_path, capfd):
    sink = viterbi.frame_sink("ccsds", tmp_path / "x.cadu")
    sink.start()
    for payload in PAYLOADS[0], b"stray", PAYLOADS[1]:
        post(sink, payload)
    sink.stop()
    assert (tmp_path / "x.cadu").stat().st_size == 2 * 259
    assert "dropped a frame" in "".join(capfd.readouterr())


def test_usp_to_kiss_has_no_header_and_no_padding(tmp_path):
    sink = viterbi.frame_sink("usp", tmp_path / "x.kiss")
    sink.start()
    post(sink, b"\x08\xff\x03\x00a\xc0\x00".ljust(48, b"\0"))
    post(sink, b"\x08\xff\x2d\x00".ljust(48, b"="))  # a length that does not fit
    sink.stop()
    whole = b"\xc0\x00" + b"\x08\xff\x2d\x00".ljust(48, b"=") + b"\xc0"
    assert (tmp_path / "x.kiss").read_bytes() == b"\xc0\x00a\xdb\xdc\x00\xc0" + whole
