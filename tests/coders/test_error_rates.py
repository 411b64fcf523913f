# SPDX-License-Identifier: GPL-3.0-or-later
"""The stream decoder against a whole-stream floating-point decode of the same noise."""

import numpy as np
import pytest
from gnuradio import viterbi
from signals import (
    bipolar,
    most_likely,
    noise_level,
    noisy_stream,
    random_bits,
    run_through,
    with_noise,
)


def sent_rows(rng, code, shape):
    bits = random_bits(rng, shape)
    return bits, viterbi.encode(code, bits, "truncated")


def errors(code, rows, bits):
    decoder = viterbi.Decoder(code, start_state=0)
    return sum(
        np.sum(run_through(decoder, row) != sent) for row, sent in zip(rows, bits, strict=True)
    )


def fewest_errors(code, rows, bits):
    count = np.sum(most_likely(code, rows) != bits)
    assert count > 300, "too few errors to compare"
    return count


@pytest.mark.parametrize("name", ["gsm_xcch", "ccsds", "umts_1_2"])
def test_within_5_percent_at_any_gain(rng, name):
    bits, coded = sent_rows(rng, name, (64, 5000))
    rows = with_noise(rng, name, coded, 2)
    best = fewest_errors(name, rows, bits)
    for gain in 1e-6, 0.01, 1, 100, 1e6:
        assert errors(name, rows * gain, bits) <= 1.05 * best


@pytest.mark.parametrize(
    ("name", "ebn0_db"),
    [("ccsds_3_4", 3), ("ccsds_7_8", 4), ("matlab_2_3", 2.5), ("lte", 1.5), ("lte_umts_rsc", 3)],
)
def test_the_default_depth_suits_other_rates(rng, name, ebn0_db):
    bits, coded = sent_rows(rng, name, (48, 4200))
    rows = with_noise(rng, name, coded, ebn0_db)
    assert errors(name, rows, bits) <= 1.05 * fewest_errors(name, rows, bits)


@pytest.mark.parametrize("fade_length", [1, 20, 500])
def test_within_15_percent_under_rayleigh_fading(rng, fade_length):
    bits, coded = sent_rows(rng, "ccsds", (48, 5000))
    gains = np.repeat(rng.rayleigh(0.5**0.5, (48, 10_000 // fade_length)), fade_length, axis=1)
    noise = noise_level("ccsds", 4 if fade_length == 1 else 8) * rng.standard_normal(coded.shape)
    rows = gains * (gains * bipolar(coded) + noise)
    assert errors("ccsds", rows, bits) <= 1.15 * fewest_errors("ccsds", rows, bits)


def test_within_15_percent_when_the_level_jumps_40_db(rng):
    bits, coded = sent_rows(rng, "ccsds", (8, 40_000))
    rows = with_noise(rng, "ccsds", coded, 2)
    levels = np.repeat([1, 100, 1, 100], 20_000)
    assert errors("ccsds", rows * levels, bits) <= 1.15 * fewest_errors("ccsds", rows, bits)


def test_errors_are_flat_over_ten_million_bits_and_within_a_block(rng):
    bits, values = noisy_stream(rng, "ccsds", 10_035_200, 2)
    wrong = run_through(viterbi.Decoder("ccsds"), values) != bits
    for rates in wrong.reshape(10, -1).mean(axis=1), wrong.reshape(-1, 28, 8).mean(axis=(0, 2)):
        assert rates.min() > 0.85 * wrong.mean()
        assert rates.max() < 1.15 * wrong.mean() < 0.008


@pytest.mark.parametrize("make", [viterbi.Decoder, viterbi.AutoDecoder])
@pytest.mark.parametrize(
    ("name", "ebn0_db"),
    [
        ("ccsds", 2),
        ("ccsds", 4),
        ("ccsds", 7),
        ("ccsds_3_4", 4),
        ("matlab_2_3", 4),
        ("13,15:feedback=13", 4),
    ],
)
def test_channel_error_rate_is_within_10_percent(rng, make, name, ebn0_db):
    coded = viterbi.Encoder(name).push(random_bits(rng, 300_000))
    values = with_noise(rng, name, coded, ebn0_db)
    decoder = make(name)
    run_through(decoder, values)
    true_rate = np.mean((values > 0) != coded)
    assert decoder.channel_error_rate() == pytest.approx(true_rate, rel=0.1)
