# SPDX-License-Identifier: GPL-3.0-or-later
"""Each limit, in a process that may have 2 GB of memory and little CPU time."""

import os
import subprocess
import sys

import pytest
from without_gnu_radio import need_blocks

PREAMBLE = """
import resource, warnings
resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))
import numpy as np
from gnuradio.viterbi import *
warnings.simplefilter("ignore")
rng = np.random.default_rng(1)
LARGEST = Code([5] * 4, rng.integers(1, 32, (4, 16)).tolist())
K17 = Code(17, [0o247153, 0o326715])
def allow_seconds(seconds):
    used = resource.getrusage(resource.RUSAGE_SELF)
    resource.setrlimit(resource.RLIMIT_CPU, (int(used.ru_utime + used.ru_stime + 1 + seconds), -1))
"""


def run_capped(source):
    return subprocess.run(
        [sys.executable, "-c", PREAMBLE + source],
        env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
        capture_output=True,
        text=True,
    )


@pytest.mark.parametrize(
    ("call", "limit"),
    [
        ("Decoder(Code(18, [1, 3]))", "65536"),
        ("decoder(Code(32, [1, 3]))", "65536"),
        ("python_decoder(Code(32, [1, 3]))", "65536"),
        ("auto_decoder(Code([9, 10], [[1, 3, 1], [3, 1, 0]]))", "65536"),
        ("decode(Code(32, [1, 3]), np.ones(100))", "65536"),
        ("Code(32, [1, 3]).free_distance()", "65536"),
        ("Code([2] * 5, [[1] * 6] * 5)", "limit of 4"),
        ("Code(3, [7] * 17)", "limit of 16"),
        ("Code(33, [1, 3])", "limit of 32"),
        ("Code(10**9, [1, 3])", "limit of 32"),
        ("Decoder('ccsds', depth=4097)", "4096"),
        ("sync_decoder('ccsds', depth=10**9)", "4096"),
        ("decode('ccsds', np.broadcast_to(1.0, 2**24 + 2))", "16777216"),
        ("decode('ccsds', np.broadcast_to(1.0, 2**40))", "16777216"),
        ("encode('ccsds', np.broadcast_to(1, 2**23))", "16777216"),
        ("encode('ccsds', np.broadcast_to(1, 2**40))", "16777216"),
        ("Link(parity=0, frame_bytes=65537)", "65536"),
        ("Link(K17.punctured('0' + '1' * 10**6))", "4096"),
        ("decode_list('ccsds', np.ones(100), 4097)", "4096"),
        ("decode_list('cassini', np.ones(6_000_000), 2)", "256 MB"),
        ("decode_soft(K17, np.ones(100))", "16384"),
        ("soft_decoder(K17)", "16384"),
        ("decode_soft('ccsds', np.broadcast_to(1.0, 2**40))", "16777216"),
        ("decode_list('ccsds', np.broadcast_to(1.0, 2**40), 2)", "16777216"),
        ("decode_sequential('21262405517,74217103047', np.ones(162))", "limit of 32"),
        ("decode_sequential('wspr', np.broadcast_to(1.0, 2**40))", "16777216"),
        ("decode_costs('7,5', np.broadcast_to(1.0, (2**36, 4)))", "16777216"),
        ("Tcm('7,5', np.broadcast_to(1.0, 2**40))", "256"),
        ("fec_decoder('ccsds', 2**40)", "16777216"),
        ("decode_bytes('ccsds', b'ab', 2**62)", "16777216"),
        ("K17.punctured('0' + '1' * 10**6).spectrum(3)", "16777216"),
    ],
)
def test_past_a_limit_comes_a_refusal(call, limit):
    if "decoder(" in call:
        need_blocks()
    last_line = run_capped(f"allow_seconds(1)\n{call}").stderr.splitlines()[-1]
    assert last_line.startswith("ValueError")
    assert limit in last_line


@pytest.mark.parametrize(
    "source",
    [
        "code, size, settings = LARGEST, 400, dict(depth=4096)",
        "code, size, settings = K17, 9000, dict(depth=4096, threads=64)",
        "code, size, settings = Code.named('ccsds'), 3_000_000, dict(depth=4096, threads=64)",
        "code, size, settings = Code(10, [0o1167, 0o1545] * 8), 200_000, dict(depth=4096)",
    ],
)
def test_streams_just_inside_the_limits(source):
    result = run_capped(
        f"{source}\n"
        "bits = rng.integers(0, 2, size, np.uint8)\n"
        "coder = Decoder(code, 'hard', start_state=0, **settings)\n"
        "decoded = np.append(coder.push(Encoder(code).push(bits)), coder.flush())\n"
        "print(np.array_equal(decoded, bits))"
    )
    assert result.stdout == "True\n", result.stderr


@pytest.mark.parametrize(
    ("code", "size"), [("'ccsds'", 2**23 - 6), ("'cassini'", 1_100_000), ("LARGEST", 200)]
)
def test_frames_just_inside_the_limits(code, size):
    # Were its decisions kept whole, the K=15 frame would need 2.2 GB.
    result = run_capped(
        f"bits = rng.integers(0, 2, {size}, np.uint8)\n"
        f"print(np.array_equal(decode({code}, encode({code}, bits), input='hard'), bits))"
    )
    assert result.stdout == "True\n", result.stderr
