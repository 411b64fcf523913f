# SPDX-License-Identifier: GPL-3.0-or-later
"""`frames` on a pipe that pauses, fails or is ended by a signal."""

import contextlib
import fcntl
import os
import signal
import subprocess
import termios
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from command import COMMAND, complaint_of, gr_viterbi
from gnuradio import viterbi
from links import noisy, random_payloads, sent

LINK = viterbi.Link()
FLAGS = pytest.mark.parametrize("flags", [["--link", "ccsds"], []], ids=["named", "found"])
SIGNALS = [signal.SIGINT, signal.SIGTERM, signal.SIGHUP]


@pytest.fixture
def burst(rng):
    """Five payloads, and their values with a little noise behind them."""
    payloads = random_payloads(rng, LINK, 5)
    values = np.append(sent(LINK, payloads), np.zeros(1000, np.float32))
    return b"".join(payloads), noisy(rng, LINK, values, 8).tobytes()


@contextlib.contextmanager
def receiving(flags, target, ignored=()):
    def set_signals():
        for number in SIGNALS:
            signal.signal(number, signal.SIG_IGN if number in ignored else signal.SIG_DFL)

    command = [*COMMAND, "frames", *flags, "--format", "float32", "-", target]
    pipes = {"stdin": subprocess.PIPE, "stderr": subprocess.PIPE, "bufsize": 0}
    with subprocess.Popen(command, preexec_fn=set_signals, **pipes) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_for(path, content):
    deadline = time.monotonic() + 120
    while not (path.exists() and path.read_bytes() == content):
        assert time.monotonic() < deadline, "the frames did not reach the output"
        time.sleep(0.05)


@FLAGS
@pytest.mark.parametrize("number", SIGNALS, ids=lambda number: number.name)
def test_frames_come_out_in_a_pause_and_outlast_a_signal(tmp_path, burst, flags, number):
    payloads, data = burst
    target = tmp_path / "pass.bin"
    with receiving(flags, target) as process:
        process.stdin.write(data)
        wait_for(target, payloads)
        process.send_signal(number)
        assert process.wait(120) == 0
        assert b"5 frames out" in process.stderr.read()
    assert list(tmp_path.iterdir()) == [target]
    assert target.read_bytes() == payloads


@pytest.fixture
def short_burst(rng):
    """Two payloads, and their values: well under what a file's format is judged by."""
    payloads = random_payloads(rng, LINK, 2)
    values = np.append(sent(LINK, payloads), np.zeros(1000, np.float32))
    return b"".join(payloads), noisy(rng, LINK, values, 8).tobytes()


@FLAGS
def test_a_short_first_burst_comes_out_in_a_pause(tmp_path, short_burst, flags):
    payloads, data = short_burst
    with receiving(flags, tmp_path / "pass.bin") as process:
        process.stdin.write(data)
        wait_for(tmp_path / "pass.bin", payloads)
        process.stdin.write(data)
        wait_for(tmp_path / "pass.bin", 2 * payloads)


@FLAGS
def test_a_short_first_burst_outlasts_a_signal_that_comes_before_any_pause(
    tmp_path, short_burst, flags
):
    payloads, data = short_burst
    with receiving(flags, tmp_path / "pass.bin") as process:
        process.stdin.write(data)
        while fcntl.ioctl(process.stdin, termios.FIONREAD, bytes(4)) != bytes(4):
            time.sleep(0.01)
        time.sleep(0.1)
        process.send_signal(signal.SIGTERM)
        assert process.wait(120) == 0
        assert b"2 frames out" in process.stderr.read()
    assert (tmp_path / "pass.bin").read_bytes() == payloads


@pytest.mark.parametrize("start", [b"\0\0", bytes(4000)], ids=["half a value", "silence"])
def test_a_pause_does_not_have_a_format_judged_by_too_little(tmp_path, short_burst, start):
    data = start.ljust(4, b"\0") + short_burst[1]
    os.mkfifo(tmp_path / "pipe")

    def write():
        with (tmp_path / "pipe").open("wb", 0) as pipe:
            pipe.write(start)
            time.sleep(0.7)
            pipe.write(data[len(start) :])

    with ThreadPoolExecutor() as pool:
        pool.submit(write)
        with viterbi.read_symbols(tmp_path / "pipe") as symbols:
            assert np.concatenate(list(symbols.chunks)).tobytes() == data


def test_an_ignored_hangup_stays_ignored(tmp_path, burst):
    payloads, data = burst
    target = tmp_path / "pass.bin"
    with receiving(["--link", "ccsds"], target, [signal.SIGHUP]) as process:
        process.stdin.write(data)
        wait_for(target, payloads)
        process.send_signal(signal.SIGHUP)
        process.stdin.write(data)
        wait_for(target, 2 * payloads)


@pytest.mark.parametrize("link", ["ccsds", None])
@pytest.mark.parametrize("fault", [KeyboardInterrupt, OSError])
def test_what_was_read_before_a_fault_is_decoded(tmp_path, monkeypatch, burst, link, fault):
    def failing(_, chunks, __):
        yield from chunks
        raise fault

    monkeypatch.setattr("gnuradio.viterbi.jobs.passes.with_progress", failing)
    payloads, data = burst
    (tmp_path / "in.f32").write_bytes(data[:-4000])
    (tmp_path / "out").write_bytes(bytes(9999))
    with pytest.raises(fault):
        viterbi.decode_link_file(link, tmp_path / "in.f32", tmp_path / "out")
    assert (tmp_path / "out").read_bytes() == payloads


@FLAGS
@pytest.mark.parametrize("name", ["missing/out", "x" * 300, "dangling"], ids=lambda name: name[:8])
def test_a_bad_output_is_refused_before_any_input_is_read(tmp_path, burst, flags, name):
    (tmp_path / "dangling").symlink_to("missing/out")
    (tmp_path / "in").write_bytes(burst[1])
    with (tmp_path / "in").open("rb") as stream:
        assert name in complaint_of("frames", *flags, "-", name, stdin=stream, cwd=tmp_path)
        assert os.lseek(stream.fileno(), 0, os.SEEK_CUR) == 0


def test_a_failure_before_the_first_frame_changes_no_file(tmp_path, rng):
    noise = rng.standard_normal(5000, np.float32).tobytes()
    (tmp_path / "in.f32").write_bytes(noise)
    (tmp_path / "old").write_bytes(b"kept")
    for target, words in ("old", "no link"), ("new", "no link"), ("in.f32", "also the input"):
        with pytest.raises(ValueError, match=words):
            viterbi.decode_link_file(None, tmp_path / "in.f32", tmp_path / target)
    files = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    assert files == {"in.f32": noise, "old": b"kept"}


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")  # noqa: PTH110
def test_a_full_disk_is_one_clear_error(burst):
    result = gr_viterbi("frames", "--link", "ccsds", "-", "/dev/full", input=burst[1])
    assert result.returncode == 1
    assert result.stderr == b"gr_viterbi: /dev/full: No space left on device\n"
