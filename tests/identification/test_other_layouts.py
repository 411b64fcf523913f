# SPDX-License-Identifier: GPL-3.0-or-later
"""Signals that are not one coder's stream with a CCSDS sync word."""

import shlex

import numpy as np
import pytest
from command import output_of
from conditions import traffic
from downlinks import convolved, nrzm, randomised, stream, with_parity
from gnuradio import viterbi
from gnuradio.viterbi import Link
from links import payloads_of


def soft(rng, bits, sigma):
    return np.float32(2.0 * np.ravel(bits) - 1 + rng.normal(0, sigma, np.size(bits)))


def identified(folder, values):
    """What the command prints, and the bits that its suggested command gives."""
    values.tofile(folder / "in.f32")
    printed = output_of("identify", "in.f32", cwd=folder).decode()
    (command,) = (line for line in printed.splitlines() if line.startswith("for its bits"))
    output_of(*shlex.split(command)[4:], cwd=folder)
    return printed, np.fromfile(folder / "OUT", np.uint8)


def test_a_coder_each_on_i_and_q(tmp_path, rng):
    messages = rng.integers(0, 2, (2, 20_000), np.uint8)
    values = soft(rng, np.transpose([convolved(one).ravel() for one in messages]), 0.3)
    printed, bits = identified(tmp_path, values)
    assert "I and Q have a coder each, of the code ccsds_uninverted" in printed
    # The phase ambiguity may swap the two, and invert either.
    lanes = [(lane ^ flip).tobytes() for lane in (bits[::2], bits[1::2]) for flip in (0, 1)]
    assert all(any(one[100:-100].tobytes() in lane for lane in lanes) for one in messages)


def m17_frames(messages, pattern):
    coded = [convolved(np.pad(one, (0, 4)), (0o23, 0o35)).ravel() for one in messages]
    return [one[np.resize(pattern, len(one))] for one in coded]


@pytest.mark.parametrize(("sigma", "sign"), [(0.1, 1), (0.4, 1), (0.4, -1)])
@pytest.mark.parametrize(("name", "size", "period"), [("m17_p2", 144, 12), ("m17_p3", 206, 8)])
def test_frames_whose_puncturing_restarts(tmp_path, rng, name, size, period, sigma, sign):
    messages = rng.integers(0, 2, (60, size), np.uint8)
    values = sign * soft(rng, m17_frames(messages, [True] * (period - 1) + [False]), sigma)[100:]
    printed, bits = identified(tmp_path, values)
    assert f"{name if sign > 0 else ''}, in frames of {size} bits" in printed
    assert np.array_equal(bits, messages[1:].ravel())
    assert viterbi.identify(values)[0].channel_error_rate < 0.01


def test_a_stream_of_that_code_is_not_taken_for_frames(rng):
    (coded,) = m17_frames(rng.integers(0, 2, (1, 9000)), [True] * 11 + [False])
    for sigma in 0.1, 0.6:
        (match,) = viterbi.identify(soft(rng, coded, sigma))
        assert (match.code, match.frame_bits) == ("m17_p2", None)


@pytest.mark.parametrize("is_differential", [False, True])
def test_an_unknown_sync_word_with_no_outer_code_is_found_and_called_a_guess(rng, is_differential):
    payloads = [rng.bytes(200) for _ in range(12)]
    bits = stream(payloads, bytes.fromhex("930b51de"))
    values = soft(rng, convolved(nrzm(bits) if is_differential else bits), 0.4)
    with pytest.warns(UserWarning, match="sync word's length and polarity are a guess"):
        link = viterbi.identify_link(values)
    assert (link.marker, link.differential) == ("930b51de", is_differential)
    assert payloads_of(viterbi.decode_link(link, values)) == payloads


@pytest.mark.parametrize("sync_word", ["1acffc1d", "faf320"])
@pytest.mark.parametrize("is_differential", [False, True])
def test_reed_solomon_with_no_inner_code(rng, sync_word, is_differential):
    payloads = traffic(rng, Link(interleave=2), 12)
    bits = stream((randomised(with_parity(one, 2)) for one in payloads), bytes.fromhex(sync_word))
    link = viterbi.identify_link(soft(rng, nrzm(bits) if is_differential else bits, 0.3))
    assert link == Link("none", sync_word, interleave=2, differential=is_differential)


@pytest.mark.parametrize("period", [40, 200, 1000])
def test_a_repeated_message_is_no_link(rng, period):
    bits = np.resize(rng.integers(0, 2, period), 30_000)
    assert viterbi.identify_link(soft(rng, convolved(bits), 0.3)) is None
