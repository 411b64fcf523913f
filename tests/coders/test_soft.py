# SPDX-License-Identifier: GPL-3.0-or-later
"""Soft output and lists, against exhaustive searches and gr-trellis."""

import itertools
import zlib

import numpy as np
import pytest
from flowgraphs import (
    length_tags,
    pass_messages,
    pdu,
    run_tagged,
    same,
    source_of,
    split_frames,
    tag,
)
from gnuradio import blocks, gr, trellis, viterbi
from gnuradio.viterbi import Crc
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.special import logsumexp
from signals import TERMINATIONS, bipolar, codes, noise_level, noisy_stream, random_bits, with_noise

pytestmark = pytest.mark.quick


def every_frame(code, termination):
    size = code.k * max(8 // code.k, code.memory if termination == "tail_biting" else 0)
    assume(size <= 12)
    messages = np.array(list(itertools.product([0, 1], repeat=size)), np.uint8)
    try:
        coded = viterbi.encode(code, messages, termination)
        viterbi.decode_soft(code, coded[0] * 1.0, termination)
    except ValueError:  # no such frame, or its length is ambiguous
        assume(False)
    return messages, coded


def summed(bits, scores, exact):
    join = logsumexp if exact else np.max
    return [
        join(np.where(column, scores, -1e30)) - join(np.where(column, -1e30, scores))
        for column in bits.T
    ]


@given(codes(6), st.sampled_from(TERMINATIONS), st.booleans(), st.integers(0, 999))
def test_soft_output_is_the_sum_over_all_messages(code, termination, exact, seed):
    rng = np.random.default_rng(seed)
    messages, coded = every_frame(code, termination)
    llrs, prior = rng.normal(0, 3, coded.shape[1]), rng.normal(0, 1, messages.shape[1])
    scores = coded @ llrs + messages @ prior - 1e30 * (1 - messages[:, 0] + messages[:, 3])
    prior[[0, 3]] = np.inf, -np.inf
    expected = [summed(bits, scores, exact) for bits in (messages, coded)]
    for target in viterbi.simd_targets():
        viterbi.set_simd_target(target)
        found = viterbi.decode_soft(code, llrs, termination, prior, exact, coded=True)
        for ours, theirs in zip(found, expected, strict=True):
            assert np.allclose(np.clip(ours, -1e6, 1e6), np.clip(theirs, -1e6, 1e6), atol=2e-3)
        assert (found[0][0], found[0][3]) == (np.inf, -np.inf)


@given(codes(6), st.sampled_from(TERMINATIONS), st.sampled_from([1, 7, 300]), st.integers(0, 999))
def test_a_list_is_the_ranking_of_all_messages(code, termination, size, seed):
    messages, coded = every_frame(code, termination)
    values = np.random.default_rng(seed).normal(0, 1e-3, coded.shape[1])
    costs = (coded != (values > 0)) @ np.abs(values)
    listed, found = viterbi.decode_list(code, values, size, termination)
    assert np.allclose(found, np.sort(costs)[:size], atol=1e-7)
    numbers = listed @ (1 << np.arange(messages.shape[1]))[::-1]
    assert len(set(numbers)) == len(numbers)
    assert np.allclose(costs[numbers], found, atol=1e-7)


def floats_through(values, block, tags=(), most_items=100_000_000):
    graph, sink = gr.top_block(), blocks.vector_sink_f()
    graph.connect(source_of(values, tags), block, sink)
    graph.run(most_items)
    return np.array(sink.data(), np.float32), sink.tags()


@pytest.mark.parametrize("exact", [False, True])
def test_a_long_frame_matches_gr_trellis(rng, exact):
    llrs = 2.5 * with_noise(rng, "171,133", viterbi.encode("171,133", random_bits(rng, 2994)), 1)
    costs = -llrs.reshape(-1, 2) @ np.array([[0, 0, 1, 1], [0, 1, 0, 1]])
    kind = trellis.TRELLIS_SUM_PRODUCT if exact else trellis.TRELLIS_MIN_SUM
    peer = trellis.siso_f(trellis.fsm(1, 2, [0o171, 0o133]), 3000, 0, 0, True, False, kind)
    graph, sink = gr.top_block(), blocks.vector_sink_f()
    graph.connect(source_of(np.zeros(6000)), peer, sink)
    graph.connect(source_of(costs.ravel()), (peer, 1))
    graph.run()
    theirs = -np.diff(np.reshape(sink.data(), (-1, 2)))[:2994, 0]
    assert np.allclose(viterbi.decode_soft("171,133", llrs, exact=exact), theirs, atol=0.01)


@pytest.mark.parametrize("name", ["ccsds", "lte", "umts_1_2", "matlab_2_3", "dstar"])
@pytest.mark.parametrize("scale", [0.5, 4, 12, 100])
def test_probabilities_give_the_llrs_of_logarithms_or_give_way_to_them(rng, name, scale):
    bits = random_bits(rng, 2600)
    llrs = scale * with_noise(rng, name, viterbi.encode(name, bits), 3)
    llrs[2000:2100] *= 10
    prior = np.where(np.arange(2600) % 100 < 8, np.inf * (2.0 * bits - 1), 0)
    prior[2300:2400] *= -1
    viterbi.set_simd_target("plain")  # which has only logarithms
    expected = viterbi.decode_soft(name, llrs, prior=prior)
    for target in viterbi.simd_targets():
        viterbi.set_simd_target(target)
        found = viterbi.decode_soft(name, llrs, prior=prior)
        assert np.allclose(found, expected, rtol=1e-4, atol=2e-3), target


def test_a_batch_and_a_long_circle(rng):
    bits = random_bits(rng, (3, 1500))
    llrs = 2 * with_noise(rng, "lte", viterbi.encode("lte", bits, "tail_biting"), 2)
    found = viterbi.decode_soft("lte", llrs, "tail_biting")
    turned = viterbi.decode_soft("lte", np.roll(llrs[1], 3 * 700), "tail_biting")
    assert np.allclose(np.roll(found[1], 700), turned, atol=0.01)
    assert np.mean((found > 0) != bits) < 0.01


@pytest.mark.parametrize("scale", [1e-20, 1, 1e4])
@pytest.mark.parametrize("ebn0_db", [1, 6])
def test_llrs_follow_the_level(rng, scale, ebn0_db):
    values = noisy_stream(rng, "ccsds", 40_000, ebn0_db)[1]
    gains = np.repeat([scale, 30 * scale], 40_000)
    ratios = viterbi.to_llrs(values * gains) / (2 * values / noise_level("ccsds", ebn0_db) ** 2)
    for part in ratios[:38_000], ratios[42_000:]:
        assert np.median(part) == pytest.approx(1, abs=0.08)
    assert viterbi.to_llrs([np.nan, np.inf, 0]).tolist() == [0, np.inf, 0]


@pytest.mark.parametrize("code", ["ccsds", "ccsds_3_4", "matlab_2_3"])
def test_the_block_gives_a_frames_llrs_for_any_chunking(rng, code):
    bits, values = noisy_stream(rng, code, 6000, 4)
    whole, tags = floats_through(
        values, viterbi.soft_decoder(code, start_state=0), [tag(600, "a", 1)]
    )
    assert np.allclose(whole, viterbi.decode_soft(code, values, "truncated"), atol=1e-3)
    assert [one.offset for one in tags] == [600 * viterbi.Code.parse(code).rate]
    runs = [
        floats_through(1e-3 * values, viterbi.soft_decoder(code, estimate=True), most_items=most)[0]
        for most in (7, 10**6)
    ]
    assert np.array_equal(*runs)
    assert np.mean((runs[0] > 0) != bits) < 0.003
    assert np.median(np.abs(runs[0])) > 5


# From Greg Cook's catalogue of CRCs, and the M17 specification.
CHECK_VALUES = {
    "ccsds": 0x29B1,
    "m17": 0x772B,
    "lte_8": 0xEA,
    "lte_16": 0x31C3,
    "lte_24a": 0xCDE703,
    "lte_24b": 0x23EF52,
    "gsm_3": 0x4,
    "gsm_16": 0xCE3C,
    "gsm_40": 0xD4164FC646,
    "galileo": 0xCDE703,
    "crc8": 0xF4,
    "xmodem": 0x31C3,
    "x25": 0x906E,
    "kermit": 0x2189,
    "arc": 0xBB3D,
    "dstar": 0x906E,
    "cc1101": 0xAEE7,
    "crc32": 0xCBF43926,
    "crc32c": 0xE3069283,
    "wifi": 0xCBF43926,
}


@pytest.mark.parametrize("name", Crc.names())
def test_published_check_values(name):
    crc = Crc.named(name)
    assert crc.of(b"123456789") == CHECK_VALUES[name]
    assert Crc.named(str(crc)) == crc
    bits = crc.append(b"123456789")
    assert crc.passes(bits)
    assert not crc.passes(bits ^ (np.arange(len(bits)) == 5))


def test_crc32_follows_as_zlib_writes_it():
    check = zlib.crc32(b"frame").to_bytes(4, "little")
    assert np.packbits(Crc.named("crc32").append(b"frame")).tobytes() == b"frame" + check


def checked_frames(rng, code, crc, size, count, ebn0_db, termination="zero_tail"):
    messages = random_bits(rng, (count, size - Crc.named(crc).width))
    coded = viterbi.encode(code, list(map(Crc.named(crc).append, messages)), termination)
    return messages, with_noise(rng, code, coded, ebn0_db)


def test_a_list_recovers_frames_and_passes_no_silence(rng):
    messages, rows = checked_frames(rng, "lte", "lte_16", 40, 500, 0.9, "tail_biting")
    lost = []
    for size in 1, 32:
        found = [viterbi.decode_checked("lte", row, "lte_16", size, "tail_biting") for row in rows]
        lost.append(sum(not np.array_equal(*pair) for pair in zip(found, messages, strict=True)))
    assert lost[0] > 30
    assert lost[1] < 12
    assert viterbi.decode_checked("lte", np.zeros(120), "lte_16", 32, "tail_biting") is None


def test_the_frame_blocks_pass_only_what_checks(rng):
    messages, rows = checked_frames(rng, "m17", "m17", 240, 30, 3)
    assert not np.array_equal(viterbi.decode("m17", rows)[:, :224], messages)
    rows[4] = rng.standard_normal(rows.shape[1])
    expected = [
        found for row in rows if (found := viterbi.decode_checked("m17", row, "m17")) is not None
    ]
    assert 27 <= len(expected) <= 29
    block = viterbi.pdu_decoder("m17", crc="m17", packed=True)
    pdus = pass_messages(block, map(pdu, rows), len(expected))
    assert same([data for _, data in pdus], np.packbits(expected, axis=1))
    block = viterbi.tagged_decoder("m17", crc="m17", list_size=32)
    assert same(split_frames(*run_tagged(rows.ravel(), block, tags=length_tags(rows))), expected)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: viterbi.decode_list("7,5", np.ones(10), 4097), "4096"),
        (lambda: viterbi.decode_list("ccsds", np.ones(2_000_000), 4096), "256 MB"),
        (lambda: viterbi.decode_soft("100001,177777", np.ones(99)), "16384"),
        (lambda: viterbi.decode_soft("7,5", np.ones(10), prior=[1]), r"give \(3,\)"),
        (lambda: viterbi.decode_checked("7,5", bipolar(np.ones(10)), "crc32"), "no longer than"),
        (lambda: viterbi.pdu_decoder("7,5", list_size=4), "give crc"),
        (lambda: Crc(16, 0x11021), "highest term"),
        (lambda: Crc(16, 0x8408), "highest bit first"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(ValueError, match=words):
        call()
