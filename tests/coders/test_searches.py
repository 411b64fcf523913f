# SPDX-License-Identifier: GPL-3.0-or-later
"""Any costs against exhaustive search, and sequential decoding."""

import itertools

import numpy as np
import pytest
from command import gr_viterbi, output_of
from flowgraphs import pass_messages, pdu
from gnuradio import viterbi
from gnuradio.viterbi import Code
from signals import TERMINATIONS, bipolar, random_bits

CODES = ["7,5", "ccsds", "lte", "13,15:feedback=13", "mceliece_2_3_m3", "23,35,33,27,31"]
WSPR_MESSAGE = np.unpackbits(np.frombuffer(bytes.fromhex("F70C238B0D1940"), np.uint8))[:50]
WSPR_SENT = "EF8E4D54AB8DB1F9FEEAD511781FDA8CF6D558D3C0"


def patterns_of(name, messages, termination):
    n = Code.parse(name).n
    sent = viterbi.encode(name, messages, termination)
    return sent.reshape(*sent.shape[:-1], -1, n) @ (1 << np.arange(n)[::-1])


@pytest.mark.parametrize("target", viterbi.simd_targets())
@pytest.mark.parametrize("pinned_cost", [None, 1e3, 1e30, np.inf])
@pytest.mark.parametrize("termination", TERMINATIONS)
@pytest.mark.parametrize("name", CODES)
def test_costs_match_an_exhaustive_search(rng, name, termination, pinned_cost, target):
    viterbi.set_simd_target(target)
    messages = np.array(list(itertools.product([0, 1], repeat=10)), np.uint8)
    paths = patterns_of(name, messages, termination)
    steps = np.arange(paths.shape[1])
    for _ in range(5):
        costs = 1e-3 * rng.integers(-9, 9, (len(steps), 1 << Code.parse(name).n))
        if pinned_cost:
            is_barred = rng.random(costs.shape) < 0.4
            is_barred[steps, rng.choice(paths)] = False
            costs[is_barred] = pinned_cost
        found = patterns_of(name, viterbi.decode_costs(name, costs, termination), termination)
        assert costs[steps, found].sum() == pytest.approx(costs[steps, paths].sum(axis=1).min())


@pytest.mark.parametrize("termination", TERMINATIONS)
@pytest.mark.parametrize("name", CODES)
def test_costs_of_a_long_frame(rng, name, termination):
    bits = random_bits(rng, 50_000)
    sent = patterns_of(name, bits, termination)
    costs = rng.random((len(sent), 1 << Code.parse(name).n)) + 1
    costs[np.arange(len(sent)), sent] -= 1
    assert np.array_equal(viterbi.decode_costs(name, costs, termination), bits)


@pytest.mark.parametrize(
    ("name", "costs", "words"),
    [
        ("7,5", np.zeros((9, 2)), "row of 4"),
        ("7,5", np.zeros(8), "row of 4"),
        ("7,5", np.zeros((2, 4)), "too short"),
        ("7,5", np.full((9, 4), np.nan), "equal costs"),
        ("7,5", [[np.inf, 0, np.inf, np.inf]] * 9, "every path"),
        ("ccsds_3_4", np.zeros((9, 4)), "without its puncturing"),
    ],
)
def test_bad_costs_are_refused(name, costs, words):
    with pytest.raises(ValueError, match=words):
        viterbi.decode_costs(name, costs)


def test_the_wspr_vector():
    sent = viterbi.encode("wspr", WSPR_MESSAGE)
    assert np.packbits(sent).tobytes().hex().upper() == WSPR_SENT
    assert np.array_equal(viterbi.decode_sequential("wspr", bipolar(sent)), WSPR_MESSAGE)


def wspr_frames(rng, count, es_n0_db):
    """Messages, and their true LLRs."""
    messages, variance = random_bits(rng, (count, 50)), 0.5 * 10 ** (-es_n0_db / 10)
    values = bipolar(viterbi.encode("wspr", messages)) + rng.normal(0, variance**0.5, (count, 162))
    return messages, (2 * values / variance).astype(np.float32)


@pytest.mark.parametrize("scaled", [lambda llrs: llrs, viterbi.to_llrs])
def test_wspr_decodes_at_minus_one_db(rng, scaled):
    messages, rows = wspr_frames(rng, 400, -1)
    found = [viterbi.decode_sequential("wspr", scaled(row)) for row in rows]
    assert sum(map(np.array_equal, found, messages)) == sum(one is not None for one in found) >= 396


def test_a_signal_too_weak_gives_the_message_or_none(rng):
    messages, rows = wspr_frames(rng, 100, -4.5)
    found = [viterbi.decode_sequential("wspr", row, max_nodes=100_000) for row in rows]
    assert 5 < sum(map(np.array_equal, found, messages)) == sum(x is not None for x in found) < 95


@pytest.mark.parametrize("name", ["wspr", "ccsds", "7,5"])
@pytest.mark.parametrize("scale", [0, 0.3, 3, 100, np.nan])
def test_noise_gives_none_at_any_scale(rng, name, scale):
    for row in scale * rng.standard_normal((40, 162)):
        assert viterbi.decode_sequential(name, row, max_nodes=20_000) is None


@pytest.mark.parametrize("termination", ["zero_tail", "truncated"])
@pytest.mark.parametrize("name", ["ccsds", "13,15:feedback=13", "ccsds_3_4", "lte", "wspr"])
def test_any_code_with_one_input(rng, name, termination):
    bits = random_bits(rng, 300)
    llrs = 5 * bipolar(viterbi.encode(name, bits, termination))
    llrs[20:200:40] *= -1
    llrs[7], llrs[9] = np.nan, llrs[9] * np.inf
    assert np.array_equal(viterbi.decode_sequential(name, llrs, termination), bits)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: viterbi.decode("wspr", np.ones(162)), "decode_sequential"),
        (lambda: viterbi.Decoder("wspr"), "decode_sequential"),
        (lambda: viterbi.decoder("wspr"), "pdu_decoder"),
        (lambda: viterbi.AutoDecoder("wspr"), "decode_sequential"),
        (lambda: viterbi.decode_soft("wspr", np.ones(162)), "decode_sequential"),
        (lambda: viterbi.decode_list("wspr", np.ones(162), 2), "decode_sequential"),
        (lambda: viterbi.decode_sequential("matlab_2_3", np.ones(162)), "one input"),
        (lambda: viterbi.decode_sequential("wspr", np.ones(162), "tail_biting"), "zero_tail"),
        (lambda: viterbi.decode_sequential("wspr", np.ones(162), max_nodes=10**9), "limit of"),
    ],
)
def test_refusals_name_the_way(call, words):
    with pytest.raises(ValueError, match=words):
        call()


def test_the_pdu_decoder_passes_frames_and_drops_noise(rng):
    messages, rows = wspr_frames(rng, 20, 0)
    noise = rng.standard_normal(162, np.float32)
    found = pass_messages(viterbi.pdu_decoder("wspr"), map(pdu, [noise, *(1e-6 * rows)]), 20)
    assert np.array_equal([bits for _, bits in found], messages)
    wrong_signs = np.sum((rows > 0) != viterbi.encode("wspr", messages), axis=1)
    assert [facts["corrected_errors"] for facts, _ in found] == wrong_signs.tolist()


def test_a_long_code_with_a_crc_and_hard_bits(rng):
    bits = random_bits(rng, 64)
    sent = viterbi.encode("wspr", viterbi.Crc.named("m17").append(bits))
    sent[::25] ^= 1
    assert np.array_equal(viterbi.decode_checked("wspr", sent, "m17", input="hard"), bits)
    assert viterbi.decode_checked("wspr", sent, "crc32", input="hard") is None


def test_the_command_says_what_it_left_out(rng, tmp_path):
    messages, rows = wspr_frames(rng, 3, 0)
    rows[1] = rng.standard_normal(162)
    for name, values in {"all": rows, "one": rows[0], "noise": rows[1]}.items():
        values.tofile(tmp_path / f"{name}.f32")
    assert output_of("decode", "--code", "wspr", tmp_path / "one.f32", "-") == messages[0].tobytes()
    result = gr_viterbi("decode", "--code", "wspr", tmp_path / "all.f32", "-", "--frame-bits", "50")
    assert result.stdout == messages[::2].tobytes()
    assert b"left out 1 of 3 frames" in result.stderr
    result = gr_viterbi("decode", "--code", "wspr", tmp_path / "noise.f32", tmp_path / "out")
    assert result.returncode != 0
    assert not (tmp_path / "out").exists()
