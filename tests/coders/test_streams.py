# SPDX-License-Identifier: GPL-3.0-or-later
"""Encoder and Decoder give the right bits, however they are run."""

import os
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from gnuradio import viterbi
from hypothesis import given
from hypothesis import strategies as st
from signals import (
    CODE_C,
    VITERBI_NAMES,
    as_input,
    bipolar,
    codes,
    noisy_stream,
    random_bits,
    run_through,
    textbook_encode,
)

pytestmark = pytest.mark.quick

seeds = st.integers(0, 2**32)
any_code = pytest.mark.filterwarnings("ignore:.*catastrophic")


@given(codes(most_state_bits=28), seeds)
@pytest.mark.filterwarnings("ignore:the message has bytes other")
def test_encoder_matches_the_textbook(code, seed):
    rng = np.random.default_rng(seed)
    bits = random_bits(rng, 24 * rng.integers(0, 12))
    expected = textbook_encode(code, bits)
    with_junk = bits | rng.integers(0, 128, len(bits), np.uint8) << 1
    cuts = rng.integers(0, len(bits) + 1, 9)
    assert np.array_equal(run_through(viterbi.Encoder(code), with_junk, cuts), expected)
    packed = run_through(viterbi.Encoder(code, packed=True), np.packbits(bits), cuts // 8)
    assert np.array_equal(packed, expected)


def test_encoder_takes_constraint_length_32(rng):
    code = viterbi.Code(32, [0xF2D05351, 0xE4613C47], feedback=0x80000057)
    bits = random_bits(rng, 200)
    assert np.array_equal(viterbi.Encoder(code).push(bits), textbook_encode(code, bits))


def test_encoder_pads_a_last_partial_symbol():
    coded = run_through(viterbi.Encoder("matlab_2_3"), np.array([1, 0, 1]))
    assert np.array_equal(coded, viterbi.Encoder("matlab_2_3").push([1, 0, 1, 0]))


@pytest.mark.parametrize("kind", ["float", "int8", "uint8", "hard"])
@pytest.mark.parametrize("name", [*VITERBI_NAMES, "133,071", "1,1,1"])
def test_every_code_decodes_a_clean_stream(rng, name, kind):
    bits = random_bits(rng, 1200)
    values = as_input(bipolar(viterbi.Encoder(name).push(bits)), kind)
    decoded = run_through(viterbi.Decoder(name, kind), values)
    assert np.array_equal(decoded, bits)


@pytest.mark.parametrize("name", ["ccsds", "ccsds_7_8", "matlab_2_3", "lte_umts_rsc"])
@pytest.mark.parametrize("kind", ["float", "hard"])
def test_n_bits_in_give_those_n_bits(rng, name, kind):
    encoder, decoder = viterbi.Encoder(name), viterbi.Decoder(name, kind)
    for steps in range(620):
        bits = random_bits(rng, steps * viterbi.Code.named(name).k)
        values = as_input(bipolar(run_through(encoder, bits)), kind)
        assert np.array_equal(run_through(decoder, values), bits)


@any_code
@given(codes(), seeds, st.sampled_from(["float", "int8", "uint8", "hard"]), st.booleans())
def test_bits_are_the_same_for_any_chunking_target_and_threads(code, seed, kind, packed):
    rng = np.random.default_rng(seed)
    _, values = noisy_stream(rng, code, rng.integers(1, 25_000), rng.uniform(-3, 5))
    values = as_input(values, kind)
    if kind == "float":
        values *= np.repeat(10 ** rng.uniform(-3, 3, 200), 1000)[: len(values)]
        values[rng.integers(0, len(values), 12)] = [np.nan, np.inf, -np.inf, 0, 3e38, 1e-44] * 2
    depth = rng.choice([None, 1, 30, 300])

    def decode(cuts=(), threads=1):
        decoder = viterbi.Decoder(code, kind, depth, packed=packed, threads=threads)
        return run_through(decoder, values, cuts)

    viterbi.set_simd_target("plain")
    expected = decode()
    assert len(expected) * (8 if packed else 1) >= len(values) * code.rate - 40 * code.k
    for target in viterbi.simd_targets()[:-1] or ["plain"]:
        viterbi.set_simd_target(target)
        assert np.array_equal(decode(), expected), target
        assert np.array_equal(decode(rng.integers(0, len(values), 40)), expected), target
        assert np.array_equal(decode(threads=3), expected), target


@pytest.mark.parametrize(
    "name", ["ccsds", "ccsds_7_8", "umts_1_3", "gsm_xcch", "matlab_2_3", "lte_umts_rsc"]
)
@pytest.mark.parametrize("ebn0_db", [-20, 3])
def test_lanes_and_threads_give_the_sequential_bits_on_a_long_stream(rng, name, ebn0_db):
    _, values = noisy_stream(rng, name, 900_000, ebn0_db)
    in_small_pieces = run_through(viterbi.Decoder(name), values, range(0, len(values), 300))
    assert len(in_small_pieces) == 900_000
    for threads in 1, 2, 5:
        decoded = run_through(viterbi.Decoder(name, threads=threads), values, [1_000_001])
        assert np.array_equal(decoded, in_small_pieces)


@pytest.mark.parametrize(
    "code", ["53,75", "ccsds", "lte", "dab", "247,371", "umts_1_3", "ccsds_3_4"]
)
@pytest.mark.parametrize("ebn0_db", [-20, 1])
def test_any_count_of_windows_gives_the_plain_bits(rng, code, ebn0_db):
    cuts = np.cumsum(np.arange(1, 40) * round(224 / viterbi.Code.parse(code).rate))
    _, values = noisy_stream(rng, code, 180_000, ebn0_db)
    viterbi.set_simd_target("plain")
    expected = run_through(viterbi.Decoder(code), values, [])
    for target in viterbi.simd_targets()[:-1] or ["plain"]:
        viterbi.set_simd_target(target)
        assert np.array_equal(run_through(viterbi.Decoder(code), values, cuts), expected), target


@pytest.mark.parametrize("name", ["cassini", "3345,3613", "mceliece_3_4_m9"])
def test_large_codes_are_the_same_on_every_target_at_full_scale(rng, name):
    values = rng.choice(np.array([-128, 127], np.int8), 3000)
    results = []
    for target in viterbi.simd_targets():
        viterbi.set_simd_target(target)
        results.append(run_through(viterbi.Decoder(name, "int8", start_state=0), values))
    assert len(results[-1]) == 3000 * viterbi.Code.parse(name).rate
    assert all(np.array_equal(result, results[-1]) for result in results)


@pytest.mark.parametrize("name", ["ccsds", "ccsds_7_8", "matlab_2_3", "dstar"])
def test_at_most_depth_plus_256_steps_are_held_back(rng, name):
    code = viterbi.Code.named(name)
    _, values = noisy_stream(rng, code, 3000, 5)
    decoder, given_bits = viterbi.Decoder(code, packed=True), 0
    for count, value in enumerate(values, 1):
        given_bits += 8 * len(decoder.push([value]))
        assert count * code.rate - given_bits <= (decoder.depth + 256) * code.k


@pytest.mark.parametrize("name", ["ccsds", "lte_umts_rsc", "matlab_2_3"])
def test_it_joins_a_stream_anywhere(rng, name):
    code = viterbi.Code.named(name)
    bits, values = noisy_stream(rng, code, 4000, 12)
    decoded = run_through(viterbi.Decoder(code), values[500 * code.n :])
    assert np.array_equal(decoded, bits[500 * code.k :])


def test_start_state_is_obeyed():
    # From state 10, a 0 sends 10; from state 00 that takes an error.
    assert run_through(viterbi.Decoder("7,5", start_state=2), np.array([1.0, -0.5])) == [0]
    assert run_through(viterbi.Decoder("7,5", start_state=0), np.array([1.0, -0.5])) == [1]


def test_reset_forgets_the_stream(rng):
    _, values = noisy_stream(rng, "ccsds", 3000, 1)
    decoder = viterbi.Decoder("ccsds", packed=True)
    expected = run_through(decoder, values)
    assert len(expected) == 3000 // 8
    decoder.push(1000 * values[:1235])
    decoder.reset()
    assert np.array_equal(run_through(decoder, values), expected)


def test_three_bit_input(rng):
    bits, values = noisy_stream(rng, "ccsds", 20_000, 5.5)
    levels = np.clip(np.floor(2.5 * values + 4), 0, 7).astype(np.uint8)
    assert np.array_equal(run_through(viterbi.Decoder("ccsds", "uint8", soft_bits=3), levels), bits)


@pytest.mark.parametrize("value", [np.nan, np.inf, -np.inf, 3e38, -1e30, 1e-45])
@pytest.mark.parametrize("width", [1, 40, 3000])
def test_no_value_spoils_the_bits_far_from_it(rng, value, width):
    bits, values = noisy_stream(rng, "ccsds", 10_000, 7)
    values[:width] = values[10_000 : 10_000 + width] = value
    wrong = np.flatnonzero(run_through(viterbi.Decoder("ccsds"), values) != bits)
    assert all(at < width / 2 + 50 or 4950 < at < 5050 + width / 2 for at in wrong)


def test_nan_is_an_erasure_and_infinity_the_strongest_value(rng):
    bits, values = noisy_stream(rng, "ccsds", 5000, 12)
    values[::7] = np.nan
    values[3::11] *= np.inf
    assert np.array_equal(run_through(viterbi.Decoder("ccsds"), values), bits)


def test_floats_of_0_and_1_give_one_warning(rng):
    values = viterbi.Encoder("ccsds").push(random_bits(rng, 2000)).astype(float)
    with pytest.warns(UserWarning, match='input="hard"') as caught:
        run_through(viterbi.Decoder("ccsds"), values, range(0, 4000, 50))
    assert len(caught) == 1


def test_clean_soft_values_give_no_warning(rng):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for values in np.zeros(500), np.ones(500), bipolar(random_bits(rng, 500)):
            assert len(run_through(viterbi.Decoder("ccsds"), values)) == 250


def test_a_catastrophic_code_works_with_one_warning(rng):
    bits = random_bits(rng, 3000)
    with pytest.warns(UserWarning, match="catastrophic") as caught:
        values = bipolar(viterbi.Encoder(CODE_C).push(bits))
        decoded = run_through(viterbi.Decoder(CODE_C), values, [100, 200])
    assert len(caught) == 1
    assert np.array_equal(decoded, bits)


def test_two_threads_may_share_a_decoder(rng):
    # Every piece is the same, so the order in which they arrive does not matter.
    bits = random_bits(rng, 5000)
    piece = bipolar(viterbi.encode("ccsds", bits))
    decoder = viterbi.Decoder("ccsds")
    with ThreadPoolExecutor(2) as pool:
        outputs = [*pool.map(decoder.push, [piece] * 400), decoder.flush()]
    assert sum(map(len, outputs)) == 400 * 5006
    assert sum(int(output.sum()) for output in outputs) == 400 * int(bits.sum())


@pytest.mark.parametrize("target", [*viterbi.simd_targets(), "mmx"])
def test_the_environment_forces_a_target(target):
    result = subprocess.run(
        [sys.executable, "-c", "from gnuradio import viterbi; print(viterbi.simd_target())"],
        env={**os.environ, "GR_VITERBI_SIMD": target.upper()},
        capture_output=True,
        text=True,
    )
    if target == "mmx":
        assert "GR_VITERBI_SIMD='MMX' is not a SIMD target" in result.stderr
    else:
        assert result.stdout.strip() == target
