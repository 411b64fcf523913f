# SPDX-License-Identifier: GPL-3.0-or-later
"""Trellis-coded modulation, against Ungerboeck's table, exhaustive search and gr-trellis."""

import itertools
import pickle

import numpy as np
import pytest
from command import output_of
from flowgraphs import run, run_tagged, source_of, tag
from gnuradio import blocks, digital, gr, trellis, viterbi
from gnuradio.viterbi import Tcm
from signals import random_bits

UNGERBOECK = {
    "8psk_4": (0o5, 0o2, 0, 4.000),
    "8psk_8": (0o11, 0o02, 0o04, 4.586),
    "8psk_16": (0o23, 0o04, 0o16, 5.172),
    "8psk_32": (0o45, 0o16, 0o34, 5.757),
    "8psk_64": (0o103, 0o030, 0o066, 6.343),
    "8psk_128": (0o277, 0o054, 0o122, 6.586),
    "8psk_256": (0o435, 0o072, 0o130, 7.515),
}
PSK8 = np.exp(2j * np.pi * np.arange(8) / 8)
QAM64 = (np.arange(64) // 8 * 2 - 7) + 1j * (np.arange(64) % 8 * 2 - 7)
EVERY = {
    **{name: Tcm.named(name) for name in Tcm.names()},
    "recursive, on QPSK": Tcm("13,15:feedback=13", digital.constellation_qpsk()),
    "inverted, on 8PSK": Tcm("~15,17", PSK8, 1, systematic=True),
    "16 subsets of 64QAM": Tcm("mceliece_3_4_m3", QAM64, 2),
}


def with_noise(rng, tcm, points, ebn0_db):
    sigma = (2 * tcm.bits_per_symbol * 10 ** (ebn0_db / 10)) ** -0.5
    return (points + sigma * rng.standard_normal(2 * len(points)).view(complex)).astype("c8")


def noisy(rng, name, symbols, ebn0_db):
    tcm = EVERY[name]
    bits = random_bits(rng, symbols * tcm.bits_per_symbol)
    return tcm, bits, with_noise(rng, tcm, tcm.encode(bits), ebn0_db)


def ungerboeck_machine(name):
    """The systematic encoder with feedback, from the parity checks, as gr-trellis's tables."""
    h0, h1, h2, _ = UNGERBOECK[name]
    rows = list(itertools.product(range(1 << h0.bit_length() - 1), range(4)))
    after = [(state ^ state % 2 * h0 ^ z % 2 * h1 ^ z // 2 * h2) >> 1 for state, z in rows]
    return trellis.fsm(4, len(rows) // 4, 8, after, [2 * z + state % 2 for state, z in rows])


def k7_machine(tcm):
    inner, count = trellis.fsm(1, 2, [0o171, 0o133]), 2 << tcm.uncoded_bits
    rows = [(2 * state + z % 2, z // 2) for state in range(64) for z in range(count)]
    after, outputs = inner.NS(), inner.OS()
    sent = [4 * uncoded + outputs[row] for row, uncoded in rows]
    return trellis.fsm(count, 64, 2 * count, [after[row] for row, _ in rows], sent)


def machine_of(name):
    return ungerboeck_machine(name) if name in UNGERBOECK else k7_machine(EVERY[name])


@pytest.mark.parametrize("name", UNGERBOECK)
def test_free_distances_match_the_table(name):
    assert Tcm.named(name).free_distance() == pytest.approx(UNGERBOECK[name][3], abs=5e-4)
    assert Tcm.named(name).code.states == int(name[5:])


def test_a_code_on_qpsk_has_twice_its_hamming_distance():
    assert Tcm("171,133", [-1 - 1j, -1 + 1j, 1 - 1j, 1 + 1j]).free_distance() == pytest.approx(20)
    assert Tcm.named("16qam_k7").free_distance() == pytest.approx(1.6)


@pytest.mark.parametrize("name", Tcm.names())
def test_it_sends_and_errs_as_gr_trellis_does(rng, name):
    tcm, bits, samples = noisy(rng, name, 30_000, 4 if "psk" in name else 6)
    width, machine = tcm.bits_per_symbol, machine_of(name)
    points = PSK8 if name in UNGERBOECK else np.array(tcm.constellation)
    symbols = bits.reshape(-1, width) @ (1 << np.arange(width)[::-1])
    assert np.allclose(tcm.encode(bits), points[run(symbols, trellis.encoder_bb(machine, 0))])
    settings = machine, len(samples), 0, -1, 1, points.tolist(), digital.TRELLIS_EUCLIDEAN
    theirs = run(samples, trellis.viterbi_combined_cb(*settings))
    errors = np.sum(np.unpackbits(theirs[:, None], axis=1)[:, -width:].ravel() != bits)
    assert errors > 100
    assert np.sum(tcm.decode(37 * samples) != bits) <= 1.05 * errors


@pytest.mark.parametrize("name", EVERY)
def test_short_frames_match_an_exhaustive_search(rng, name):
    tcm = EVERY[name]
    size = 10 // tcm.bits_per_symbol * tcm.bits_per_symbol
    sent = np.array([tcm.encode(bits) for bits in itertools.product([0, 1], repeat=size)])
    for points in rng.choice(sent, 60):
        samples = with_noise(rng, tcm, points, 4)
        found = tcm.encode(tcm.decode(samples, level=1))
        least = np.sum(np.abs(sent - samples) ** 2, axis=1).min()
        assert np.sum(np.abs(found - samples) ** 2) < least + 0.01
        assert np.array_equal(tcm.encode(tcm.decode(points)), points)


def test_8psk_8_at_7_db(rng):
    tcm, bits, samples = noisy(rng, "8psk_8", 2_000_000, 7)
    assert 0 < np.mean(tcm.decode(samples) != bits) < 1e-4


@pytest.mark.parametrize("name", EVERY)
def test_the_same_bits_on_every_target_and_in_any_chunks(rng, name):
    tcm, _, samples = noisy(rng, name, 20_011, 4)
    expected = tcm.decode(samples)
    assert len(expected) == 20_011 * tcm.bits_per_symbol
    for most_items in 7, 1000:
        decoder = viterbi.tcm_decoder(tcm, start_state=0)
        assert np.array_equal(run(samples, decoder, most_items=most_items), expected)
    for target in viterbi.simd_targets():
        viterbi.set_simd_target(target)
        assert np.array_equal(tcm.decode(samples), expected)


@pytest.mark.parametrize("name", ["8psk_8", "16qam_k7"])
@pytest.mark.parametrize("level", [1e-30, 0.1, 0.7, 1.4, 3, 1e30])
def test_it_follows_a_level_that_jumps(rng, name, level):
    tcm, bits, samples = noisy(rng, name, 20_000, 11)
    samples[10_000:] *= np.float32(level)
    wrong = np.flatnonzero(tcm.decode(samples) != bits) // tcm.bits_per_symbol
    assert np.all(np.abs(wrong - 10_000) < 300)


@pytest.mark.parametrize("bit", [0, 1])
def test_a_constant_message_is_no_jump(rng, bit):
    tcm, bits = Tcm.named("16qam_k7"), random_bits(rng, 30_000)
    bits[9000:21_000] = bit
    assert np.array_equal(tcm.decode(5 * with_noise(rng, tcm, tcm.encode(bits), 15)), bits)


@pytest.mark.parametrize("odd", [np.nan, np.inf, complex(0, np.nan)])
def test_erasures(rng, odd):
    tcm, bits, samples = noisy(rng, "8psk_64", 5000, 12)
    samples[25::50] = odd
    assert np.array_equal(tcm.decode(samples), bits)


def test_an_impulse_spoils_only_its_own_place(rng):
    tcm, bits, samples = noisy(rng, "16qam_k7", 5000, 12)
    samples[2500] = 1e20
    assert np.all(np.abs(np.flatnonzero(tcm.decode(samples) != bits) // 3 - 2500) < 30)


def test_what_a_phase_rotation_does(rng):
    tcm, bits, samples = noisy(rng, "8psk_8", 5000, 20)
    assert np.mean(tcm.decode(samples * PSK8[1]) != bits) > 0.2
    tcm, bits, samples = noisy(rng, "8psk_k7", 5000, 20)
    assert np.array_equal(tcm.decode(-samples), bits ^ np.tile([1, 0], 5000))


def test_blocks_carry_tags_and_flush(rng):
    bits, tags = random_bits(rng, 3001), [tag(600, "here", 1), tag(2999, "last", 2)]
    encoder, decoder = viterbi.tcm_encoder("16qam_k7"), viterbi.tcm_decoder("16qam_k7")
    found, carried = run_tagged(bits, encoder, decoder, tags=tags)
    assert np.array_equal(found, [*bits, 0, 0])
    assert carried == [(600, "here", 1), (2997, "last", 2)]
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(source_of(bits), viterbi.tcm_encoder("8psk_8"), sink)
    graph.run()
    assert np.array_equal(sink.data(), Tcm.named("8psk_8").encode(bits))


def test_a_stream_is_joined_anywhere(rng):
    _, bits, samples = noisy(rng, "8psk_32", 3000, 12)
    assert np.array_equal(run(samples[777:], viterbi.tcm_decoder("8psk_32"))[40:], bits[1594:])


@pytest.mark.parametrize("name", EVERY)
def test_it_is_a_value(name):
    assert {pickle.loads(pickle.dumps(EVERY[name]))} == {EVERY[name]}
    assert np.mean(np.abs(EVERY[name].constellation) ** 2) == pytest.approx(1)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Tcm("7,5", PSK8), "need 4; change .* uncoded_bits"),
        (lambda: Tcm("7,5", [1, 1j, -1, 1]), "points 0 and 3"),
        (lambda: Tcm("7,5", [0] * 4), "are the same"),
        (lambda: Tcm("7,5", [1, 1j, -1, np.nan]), "point 3 .* not finite"),
        (lambda: Tcm("7,5", PSK8, 40), "limit of 256"),
        (lambda: Tcm("ccsds_3_4", PSK8[::2]), "without puncturing"),
        (lambda: Tcm("2,5", PSK8[::2], systematic=True), "put others first"),
        (lambda: Tcm.named("8psk"), "8psk_4, 8psk_8"),
        (lambda: viterbi.tcm_decoder("8psk_8", level=0), "root mean square"),
        (lambda: viterbi.tcm_encoder(5), "is not a Tcm"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(ValueError, match=words):
        call()


def test_ber_plots_it_against_the_uncoded_constellation(tmp_path):
    plot = tmp_path / "plot.svg"
    output = output_of("ber", "8psk_8", "16qam_k7", "--ebn0", "5", "--plot", plot)
    rows = [line.split(",") for line in output.decode().splitlines()[1:]]
    assert [row[:2] for row in rows] == [["8psk_8", "float"], ["16qam_k7", "float"]]
    assert 1e-3 < float(rows[0][5]) < 1e-2
    assert all(name in plot.read_text() for name in ("uncoded QPSK", "uncoded 8PSK"))
