# SPDX-License-Identifier: GPL-3.0-or-later
import itertools

import numpy as np
import pytest
from flowgraphs import run, run_tagged, source_of, stored
from gnuradio import blocks, gr, viterbi
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from shared_data import frames_found, needs_shared, symbols
from signals import (
    VITERBI_NAMES,
    as_input,
    bipolar,
    codes,
    noisy_stream,
    random_bits,
    run_through,
    with_noise,
)

SHIFTS = range(-8, 40)


def errors_at_best_shift(decoded, bits, shifts=SHIFTS):
    """In either polarity, leaving out 100 bits at each end. Output i is bit i + shift."""
    assert abs(len(decoded) - len(bits)) < 40
    size = min(len(decoded), len(bits)) - 200
    counts = [np.sum(decoded[100 : 100 + size] != bits[100 + shift :][:size]) for shift in shifts]
    return min(min(counts), size - max(counts))


def holds(decoded, bits):
    """Whether the bits are all there, in either polarity."""
    return bits.tobytes() in decoded.tobytes() or (1 - bits).tobytes() in decoded.tobytes()


def noise(rng, size):
    return rng.standard_normal(size, np.float32)


@needs_shared
@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("by70_1_slip", "ccsds"),
        ("by70_1", "ccsds"),
        ("voyager1_0011", "nasa_dsn"),
        ("cape3_ax5043", "~23,35"),
    ],
)
@pytest.mark.parametrize("skipped", [0, 1])
def test_recordings(name, code, skipped):
    found, listed = frames_found(name, run(symbols(name)[skipped:], viterbi.auto_decoder(code)))
    assert found == listed > 0


@pytest.mark.parametrize(
    ("name", "ebn0_db", "period"), [("ccsds", 2, 2), ("ccsds_7_8", 4.5, 8), ("ccsds_2_3", 3, 3)]
)
@pytest.mark.parametrize("modulation", ["bpsk", "qpsk", "oqpsk"])
def test_it_locks_from_every_offset_rotation_and_swap(rng, name, ebn0_db, period, modulation):
    bits, values = noisy_stream(rng, name, 42_000, ebn0_db)
    # Paths that nearly tie fall either way in 8 bits, so even a decoder that is told the alignment
    # errs differently from another start or in the other polarity. Compare like with like.
    told = {
        start: [
            errors_at_best_shift(run_through(viterbi.Decoder(name), sign * values[start:]), bits)
            for sign in (1, -1)
        ]
        for start in (0, period)
    }
    views = [values, -values]
    if modulation != "bpsk":
        points = values.view(np.complex64)
        turned = [points * 1j**turn for turn in range(4)]
        views = [
            view.astype(np.complex64).view(np.float32)
            for view in turned + [np.conj(one) for one in turned]
        ]
    if modulation == "oqpsk":
        told[0] += told[period]  # a late Q costs the first step, as an offset does
        for view in views[:]:
            late = view.copy()
            late[1::2] = np.roll(view[1::2], 1)
            views.append(late)
    counts = []
    for view, offset in itertools.product(views, range(period)):
        decoder = viterbi.AutoDecoder(name, modulation=modulation)
        decoded = run_through(decoder, view[offset:])
        assert [change.locked for change in decoder.take_changes()] == [True]
        counts.append(errors_at_best_shift(decoded, bits))
        assert counts[-1] <= 1.05 * max(told[period if offset else 0]) + 5
    assert np.mean(counts) <= 1.05 * told[0][0] + 5


@pytest.mark.parametrize("name", VITERBI_NAMES)
def test_every_standard_code_locks(rng, name):
    bits, values = noisy_stream(rng, name, 12_000, 9)
    decoder = viterbi.AutoDecoder(name)
    # With several inputs, a flip that the code cannot see inverts only some of them.
    decoded = run_through(decoder, values[5:] * (-1 if viterbi.Code.named(name).k == 1 else 1))
    assert decoder.locked()
    assert holds(decoded, bits[100:-100])


def test_a_code_that_can_see_polarity_gets_it_right(rng):
    bits, values = noisy_stream(rng, "gsm_xcch", 5000, 8)
    decoder = viterbi.AutoDecoder("gsm_xcch")
    assert np.array_equal(run_through(decoder, -values), bits)
    assert decoder.hypothesis() == "offset 0, inverted"


@pytest.mark.parametrize("sign", [1, -1])
def test_nrz_m_resolves_a_flip(rng, sign):
    bits = random_bits(rng, 8000)
    coded = viterbi.Encoder("ccsds").push(np.bitwise_xor.accumulate(bits))
    decoder = viterbi.auto_decoder("ccsds", differential=True, packed=True)
    decoded = np.unpackbits(run(sign * with_noise(rng, "ccsds", coded, 7), decoder))
    assert np.array_equal(decoded[1:], bits[1:])


@pytest.mark.parametrize("kind", ["int8", "uint8", "hard", "complex"])
def test_other_input_kinds(rng, kind):
    bits, values = noisy_stream(rng, "ccsds", 20_000, 8)
    values = (1j * values.view(np.complex64)).astype(np.complex64)
    items = values if kind == "complex" else as_input(values.view(np.float32), kind)
    assert holds(run(items, viterbi.auto_decoder("ccsds", kind, "qpsk")), bits[20:-20])


def test_a_slip_costs_at_most_128_bits(rng):
    costs = []
    for trial in range(400):
        bits, values = noisy_stream(rng, "ccsds", 6000, 4)
        slip = int(rng.integers(5000, 7000))
        slipped = np.delete(values, slip) if trial % 2 else np.insert(values, slip, 1)
        decoded = run_through(viterbi.AutoDecoder("ccsds"), slipped)
        # The last right bit counted from before the slip, and the first counted from after it.
        first, last = slip // 2 - 200, slip // 2 + 200 - len(bits)
        sides = slice(first, first + 400), slice(last, last - 400, -1)
        good = [np.argmax(np.append(decoded[side] != bits[side], True)) for side in sides]
        costs.append(400 - sum(good))
    # Noise alone spoils one such stretch in 400 or so.
    assert np.sum(np.array(costs) > 128) <= 1
    assert np.mean(costs) < 10


@pytest.mark.parametrize("gaps", [(300, 1500), (2000, 20_000)])
@pytest.mark.parametrize("squelch", [False, True])
def test_bursts_in_noise(rng, gaps, squelch):
    bursts, pieces = random_bits(rng, (1000, 1000)), []
    for bits in bursts:
        level = np.float32(10 ** rng.uniform(-1, 1))
        values = with_noise(rng, "ccsds", viterbi.encode("ccsds", bits), 4)
        pieces += [level * 0.63 * noise(rng, rng.integers(*gaps)), level * values]

    def lost(decoder, stream):
        decoded = run_through(decoder, np.concatenate([*stream, pieces[0]])).tobytes()
        count = last_found = 0
        for bits in bursts:
            found = decoded.find(bits[8:-8].tobytes(), last_found, last_found + 100_000)
            count, last_found = count + (found < 0), max(found, last_found)
        return count

    lost_if_told = lost(viterbi.Decoder("ccsds"), [piece[len(piece) % 2 :] for piece in pieces])
    assert lost_if_told < 100
    assert lost(viterbi.AutoDecoder("ccsds", squelch=squelch), pieces) <= lost_if_told + 10


@pytest.mark.parametrize(("name", "modulation"), [("ccsds", "oqpsk"), ("ccsds_7_8", "bpsk")])
def test_no_lock_on_1e8_values_of_noise(rng, name, modulation):
    decoder = viterbi.AutoDecoder(name, modulation=modulation, squelch=True)
    for _ in range(100):
        assert len(decoder.push(noise(rng, 1_000_000))) == 0
    assert decoder.take_changes() == []


@pytest.mark.parametrize("name", ["ccsds", "ccsds_uninverted", "ccsds_3_4", "dstar", "lte", "dab"])
@pytest.mark.parametrize("modulation", ["bpsk", "qpsk"])
@pytest.mark.parametrize("pattern", [[0], [1], [-3], [1, -1], [1, 1, -1, -1], [np.nan], [np.inf]])
@pytest.mark.parametrize("noise_level", [0, 0.5, 1.5])
def test_no_lock_on_zeros_or_a_constant(rng, name, modulation, pattern, noise_level):
    decoder = viterbi.AutoDecoder(name, modulation=modulation)
    decoded = run_through(decoder, np.resize(pattern, 120_000) + noise_level * noise(rng, 120_000))
    assert len(decoded) == 120_000 * viterbi.Code.named(name).rate
    assert decoder.take_changes() == []


@pytest.mark.filterwarnings("ignore:.*catastrophic")
@settings(max_examples=40)
@given(
    st.one_of(st.sampled_from(["ccsds", "ccsds_3_4"]), codes(most_state_bits=6)),
    st.sampled_from(["bpsk", "qpsk"]),
    st.booleans(),
    st.integers(0, 2**32),
)
def test_output_is_the_same_for_any_chunking_and_target(code, modulation, squelch, seed):
    rng = np.random.default_rng(seed)
    pieces = []
    for _ in range(8):
        values = noisy_stream(rng, code, rng.integers(500, 6000), rng.uniform(2, 9))[1]
        pieces += [values[rng.integers(9) :], noise(rng, rng.choice([0, 300, 3000, 15_000]))]
    stream = np.concatenate(pieces)

    def outcome(cuts=()):
        decoder = viterbi.AutoDecoder(code, modulation=modulation, squelch=squelch)
        decoded = run_through(decoder, stream, cuts)
        changes = [(at, locked, str(alignment)) for at, locked, alignment in decoder.take_changes()]
        return decoded.tobytes(), changes

    try:
        expected = outcome()
    except ValueError as fault:
        assume("redundancy" not in str(fault) and "repeats only" not in str(fault))
        raise
    assert squelch or len(expected[0]) > 0.9 * len(stream) * viterbi.Code.parse(str(code)).rate
    for target in viterbi.simd_targets():
        viterbi.set_simd_target(target)
        assert outcome(rng.integers(0, len(stream), 300)) == expected, target


@pytest.mark.parametrize("squelch", [False, True])
def test_tags_mark_each_change_of_lock(rng, squelch):
    bits, values = noisy_stream(rng, "ccsds", 10_000, 6)
    stream = np.concatenate([noise(rng, 30_001), values, noise(rng, 30_000)])
    decoded, tags = run_tagged(stream, viterbi.auto_decoder("ccsds", squelch=squelch))
    assert holds(decoded, bits[10:-10])
    if squelch:
        assert tags == [(0, "lock", True)]
        assert len(decoded) < 11_200
    else:
        assert [tag[1:] for tag in tags] == [("lock", True), ("lock", False)]
        assert 14_400 < tags[0][0] <= 15_000
        assert 25_000 <= tags[1][0] < 25_600


def test_status_port_and_getters(rng):
    _, values = noisy_stream(rng, "ccsds", 50_000, 4)
    graph, decoder = gr.top_block(), viterbi.auto_decoder("ccsds")
    status, lamp = blocks.message_debug(), blocks.message_debug()
    graph.connect(source_of(values[1:]), decoder, blocks.null_sink(1))
    graph.msg_connect(decoder, "status", status, "store")
    graph.msg_connect(decoder, "locked", lamp, "store")
    assert (decoder.locked(), decoder.channel_error_rate()) == (False, 0.5)
    graph.run()
    assert (decoder.locked(), decoder.hypothesis()) == (True, "offset 1")
    assert decoder.channel_error_rate() == pytest.approx(0.0565, rel=0.1)
    last = stored(status)[-1]
    assert (last["locked"], last["hypothesis"], last["offset"]) == (True, "offset 1", 1)
    assert stored(lamp)[-1] == ("locked", True)


def test_a_short_stream_comes_out_whole(rng):
    decoder = viterbi.AutoDecoder("ccsds")
    for size in 0, 1, 100, 700:
        bits = random_bits(rng, size)
        assert np.array_equal(
            run_through(decoder, bipolar(viterbi.Encoder("ccsds").push(bits))), bits
        )


@pytest.mark.parametrize(
    ("code", "words"),
    [("7", "too little redundancy"), ("7,5:puncture=0" + "1" * 300, "limit of 256")],
)
def test_codes_that_cannot_be_synchronised(code, words):
    with pytest.raises(ValueError, match=words):
        viterbi.auto_decoder(code)
