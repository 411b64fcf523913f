# SPDX-License-Identifier: GPL-3.0-or-later
"""Scaling keeps the weights of the values, whatever their level."""

import ctypes

import numpy as np
import pytest
from flowgraphs import run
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


def with_hints(rng, code, coded, ebn0_db, share=5):
    values = with_noise(rng, code, coded, ebn0_db)
    return np.where(np.arange(coded.shape[-1]) % 48 < share, 1e4 * bipolar(coded), values)


def with_many_hints(rng, code, coded, ebn0_db):
    return with_hints(rng, code, coded, ebn0_db, share=28)


def with_notches(rng, code, coded, ebn0_db):
    values = with_noise(rng, code, coded, ebn0_db)
    width = 6 if viterbi.Code.named(code).n == 2 else 16  # more would erase whole error events
    notched = (np.arange(coded.shape[-1]) - 40) % 96 < width
    return np.where(notched, 1e-3 * rng.standard_normal(coded.shape), values)


def with_fades(rng, code, coded, ebn0_db):
    fades = rng.rayleigh(0.5**0.5, (len(coded), max(99, coded.shape[1] // 16 + 1)))
    gains = np.repeat(fades, 16, axis=1)[:, : coded.shape[1]]
    noise = noise_level(code, ebn0_db) * rng.standard_normal(coded.shape)
    return gains * (gains * bipolar(coded) + noise)


def with_a_jump(rng, code, coded, ebn0_db):
    is_late = np.arange(coded.shape[-1]) > coded.shape[-1] / 2
    return with_noise(rng, code, coded, ebn0_db) * np.where(is_late, 10, 1)


@pytest.mark.parametrize("name", ["gsm_xcch", "ccsds", "cdma2000_1_4"])
@pytest.mark.parametrize(
    ("channel", "ebn0_db"),
    [
        (with_hints, 0.5),
        (with_many_hints, -2),
        (with_notches, 3),
        (with_fades, 8),
        (with_a_jump, 2),
    ],
)
def test_frames_lose_no_more_than_a_float_search(rng, name, channel, ebn0_db):
    bits = random_bits(rng, (600, 200))
    rows = channel(rng, name, viterbi.encode(name, bits, "truncated"), ebn0_db)
    fewest = np.any(most_likely(name, rows) != bits, axis=1).sum()
    assert 20 < fewest < 540, "too few frames lost, or kept, to compare"
    assert np.any(viterbi.decode(name, rows, "truncated") != bits, axis=1).sum() <= 1.1 * fewest


def with_rare_hints(rng, code, coded, ebn0_db):
    values = with_noise(rng, code, coded, ebn0_db)
    return np.where(np.arange(coded.shape[-1]) % 100 == 99, 1e4 * bipolar(coded), values)


@pytest.mark.parametrize(
    ("channel", "ebn0_db"),
    [(with_noise, 2), (with_rare_hints, 2), (with_notches, 3), (with_fades, 8), (with_a_jump, 2)],
)
def test_long_frames_too_and_on_every_target(rng, channel, ebn0_db):
    bits = random_bits(rng, (40, 4500))
    rows = channel(rng, "ccsds", viterbi.encode("ccsds", bits, "truncated"), ebn0_db)
    fewest = np.sum(most_likely("ccsds", rows) != bits)
    assert fewest > 300, "too few errors to compare"
    decoded = viterbi.decode("ccsds", rows, "truncated")
    assert np.sum(decoded != bits) <= 1.1 * fewest
    for target in viterbi.simd_targets():
        viterbi.set_simd_target(target)
        assert np.array_equal(viterbi.decode("ccsds", rows, "truncated"), decoded)


@pytest.mark.parametrize(("channel", "ebn0_db"), [(with_hints, 1), (with_notches, 4)])
def test_streams_keep_the_weights_too(rng, channel, ebn0_db):
    bits = random_bits(rng, (64, 4000))
    rows = channel(rng, "lte", viterbi.encode("lte", bits, "truncated"), ebn0_db)
    fewest = np.sum(most_likely("lte", rows) != bits)
    assert fewest > 150
    decoder = viterbi.Decoder("lte", start_state=0)
    assert np.sum([run_through(decoder, row) for row in rows] != bits) <= 1.15 * fewest
    padded = np.pad(rows, [(0, 0), (0, 3 * decoder.depth)])
    stepped = [run(row, viterbi.sync_decoder("lte", start_state=0)) for row in padded]
    assert np.sum(np.array(stepped)[:, decoder.depth :] != bits) <= 1.15 * fewest


@pytest.mark.parametrize("scale", [1e-40, 1e-38, 1e37])
def test_the_ends_of_the_range_of_floats(rng, scale):
    bits, values = noisy_stream(rng, "ccsds", 5000, 7)
    values = (values.astype(float) * scale).astype(np.float32)
    assert np.array_equal(run_through(viterbi.Decoder("ccsds"), values), bits)
    assert np.array_equal(run_through(viterbi.AutoDecoder("ccsds"), values), bits)
    assert np.array_equal(viterbi.decode("ccsds", values, "truncated"), bits)


@pytest.mark.parametrize("decibels", [-80, -40, -20, -10, 10, 20, 40, 80])
def test_a_stream_follows_a_jump_and_a_ramp(rng, decibels):
    bits, values = noisy_stream(rng, "ccsds", 200_000, 2.5)
    steady = np.sum(run_through(viterbi.Decoder("ccsds"), values) != bits)
    ramp = np.abs(np.arange(len(values)) / 100_000 % 2 - 1)
    for shape in ramp, np.round(ramp):
        decoded = run_through(viterbi.Decoder("ccsds"), values * 10 ** (decibels * shape / 20))
        assert np.sum(decoded != bits) <= 1.15 * steady


@pytest.mark.parametrize("dead", [0, np.nan])
def test_a_dead_link_is_not_called_clean(rng, dead):
    decoder = viterbi.Decoder("ccsds")
    decoder.push(noisy_stream(rng, "ccsds", 50_000, 8)[1])
    decoder.push(np.full(200_000, dead))
    assert decoder.channel_error_rate() == 0.5


def test_a_long_pattern_is_judged_whole():
    # A search that is quadratic in the pattern's length would need hours for this.
    code = viterbi.Code.named("ccsds").punctured("11" * 60_000 + "10" * 60_000)
    assert not code.is_catastrophic()


def allocated_bytes():
    class Totals(ctypes.Structure):
        _fields_ = (("counts", ctypes.c_size_t * 10),)

    report = ctypes.CDLL(None).mallinfo2
    report.restype = Totals
    return report().counts[7]


@pytest.mark.parametrize("make", [viterbi.Decoder, viterbi.AutoDecoder])
def test_small_outputs_hold_no_spare_room(rng, make):
    decoder = make("ccsds")
    pieces = noisy_stream(rng, "ccsds", 128_000, 8)[1].reshape(-1, 256)
    decoder.push(pieces.ravel())  # its own buffers have their size now
    before = allocated_bytes()
    kept = [decoder.push(piece) for piece in pieces]
    assert sum(map(len, kept)) > 120_000
    assert 0 < allocated_bytes() - before < 1_000_000 + sum(map(len, kept))
