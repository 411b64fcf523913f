# SPDX-License-Identifier: GPL-3.0-or-later
"""Locked and identified are promises. benchmarks/identifying.py runs these trials at length."""

import json
import shlex

import numpy as np
import pmt
import pytest
from command import gr_viterbi, output_of
from flowgraphs import run
from gnuradio import viterbi
from gnuradio.viterbi import Link
from gnuradio.viterbi.identification.variants import standards
from impostors import impostor, is_found, locks, random_code, tone
from links import (
    LINKS,
    RECORDED,
    check_recorded,
    noisy,
    path_of,
    payloads_of,
    random_payloads,
    recording,
    sent,
    turned,
)
from shared_data import needs_shared
from signals import bipolar, noisy_stream, random_bits, run_through


@pytest.mark.parametrize("seed", range(28))
def test_no_code_locks_on_an_impostor(seed):
    values = impostor(seed)
    assert len(standards()) > 20
    assert [code for code in standards() if locks(code, values)] == []


@pytest.mark.parametrize("seed", range(7))
def test_no_match_for_an_impostor(seed):
    assert viterbi.identify(impostor(seed)) == []


@pytest.mark.parametrize(
    ("sender", "receiver"), [("15,17", "tetra"), ("lte", "k7_r13"), ("dab", "lte")]
)
def test_a_kindred_code_gives_no_lock(rng, sender, receiver):
    assert not locks(receiver, noisy_stream(rng, sender, 30_000, 30)[1])


def test_a_tone_that_follows_a_signal_ends_the_lock(rng):
    for _ in range(12):
        decoder = viterbi.AutoDecoder("ccsds", modulation="qpsk")
        decoder.push(noisy_stream(rng, "ccsds", 10_000, 5)[1])
        assert decoder.locked()
        decoder.push(tone(rng, 200_000))
        assert not decoder.locked()


def test_a_repeated_text_still_locks():
    assert locks(
        "ccsds", bipolar(viterbi.Encoder("ccsds", packed=True).push(b"Hello, world" * 200))
    )


def test_a_lock_is_held_where_it_is_too_weak_to_find(rng):
    values = np.append(
        noisy_stream(rng, "ccsds", 5000, 4)[1], noisy_stream(rng, "ccsds", 400_000, 0.7)[1]
    )
    decoder = viterbi.AutoDecoder("ccsds", squelch=True)
    assert len(run_through(decoder, values)) == 405_000
    assert [change.locked for change in decoder.take_changes()] == [True]


@pytest.mark.parametrize("code", standards(), ids=lambda code: standards()[code][0])
def test_each_rotation_gives_the_message_or_states_its_ambiguity(rng, code):
    bits, values = noisy_stream(rng, code, 1500 if code.states > 2000 else 6000, 12)
    decoder = viterbi.AutoDecoder(code, modulation="qpsk")
    for index in range(8):
        received, readings = turned(values, index % 4, index >= 4)[index % 3 :], []
        while not readings or len(readings) <= len(decoder.ambiguities()):
            decoder.choose(len(readings))
            readings.append(run_through(decoder, received).tobytes())
        assert any(bits[100:-100].tobytes() in reading for reading in readings)


def test_the_block_steps_through_the_ambiguity(rng):
    bits, values = noisy_stream(rng, "dvb_5_6", 6000, 20)
    found = []
    for steps in range(4):
        block = viterbi.auto_decoder("dvb_5_6", modulation="qpsk")
        for _ in range(steps):
            block.to_basic_block()._post(pmt.intern("choose"), pmt.PMT_T)
        found.append(bits[50:-50].tobytes() in run(turned(values, 1), block).tobytes())
        assert len(block.ambiguities()) == 3
        assert block.hypothesis() not in block.ambiguities()
    assert sum(found) == 1


def test_a_choice_takes_effect_while_running_and_nrz_m_leaves_none(rng):
    bits, values = noisy_stream(rng, "ccsds", 20_000, 9)
    decoder = viterbi.AutoDecoder("ccsds")
    first = decoder.push(values[:20_000])
    assert decoder.ambiguities() == ["offset 0, inverted"]
    decoder.choose(1)
    rest = run_through(decoder, values[20_000:])
    assert len(first) > 5000
    assert np.array_equal(first, bits[: len(first)])
    assert np.array_equal(rest[-9000:], 1 - bits[-9000:])
    differential = viterbi.AutoDecoder("ccsds", differential=True)
    differential.push(values)
    assert (differential.locked(), differential.ambiguities()) == (True, [])


@pytest.mark.parametrize(
    "code", ["15,17", "23,31", "53,75", "7,7,5", "5,7", "15,13", "117,~155,127"]
)
def test_a_code_outside_the_catalogue_is_named_plainly(rng, code):
    (match,) = viterbi.identify(bipolar(viterbi.Encoder(code).push(random_bits(rng, 20_000))))
    assert (match.code, match.channel_error_rate) == (code, 0)
    assert {"5,7": "5,~7", "15,13": "15,13:feedback=13"}.get(code) in (None, *match.twins)


@pytest.mark.parametrize(
    ("length", "n", "puncture", "size", "ebn0_db"),
    [
        (6, 2, None, 16_000, 2),
        (9, 2, None, 16_000, 2),
        (15, 2, None, 50_000, 5),
        (9, 3, None, 30_000, 4),
        (8, 4, None, 40_000, 5),
        (7, 2, "1101", 30_000, 5),
        (6, 2, "110110", 30_000, 5),
    ],
)
def test_blind_recovery(rng, length, n, puncture, size, ebn0_db):
    assert is_found(rng, random_code(rng, length, n, puncture), size, ebn0_db)


def test_bits_are_identified_as_bits(rng):
    assert viterbi.identify(viterbi.encode("ccsds", random_bits(rng, 5000)))[0].code == "ccsds"


@needs_shared
@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("dscs3.f32", {"code": "1000,1631"}),
        ("aero_c_channel.f32", {"code": "wifi_2_3"}),
        ("lilacsat1.f32", {"code": "ccsds", "offset": 0, "slips": 1}),
        ("meteor_lrpt.cf32", {"modulation": "qpsk", "link": "--link meteor_lrpt"}),
    ],
)
def test_recordings_are_identified_and_the_printed_command_works(tmp_path, name, expected):
    (match,) = json.loads(output_of("identify", LINKS / name, "--json"))
    assert match.items() >= expected.items()
    result = gr_viterbi(*shlex.split(match["command"])[1:], cwd=tmp_path)
    assert b"; locked" in result.stderr


@needs_shared
def test_interleaved_symbols_fit_nothing():
    assert viterbi.identify(recording("meteor_lrpt_80k.s")[0][:100_000]) == []


@needs_shared
@pytest.mark.parametrize("name", RECORDED)
def test_frames_with_no_flags(name):
    lines = output_of("frames", "--output-format", "hex", path_of(name), "-").decode().split()
    check_recorded(name, list(map(bytes.fromhex, lines)))


@pytest.mark.parametrize(
    "fields",
    [
        {"code": "nasa_dsn", "interleave": 5, "differential": True},
        {"code": "ccsds_3_4", "parity": 16, "basis": "conventional", "frame_bytes": 200},
        {"randomiser": 131071, "interleave": 2, "modulation": "qpsk", "code": "ccsds_uninverted"},
        {"code": "23,31", "marker": "930b51de", "frame_bytes": 60, "randomiser": None},
        {"marker": "eb90", "frame_bytes": 100, "differential": True},
        {"marker": "034776c7272895b0", "frame_bytes": 400, "interleave": 2},
    ],
    ids=str,
)
def test_an_unknown_link(rng, fields):
    link = Link(**fields)
    frames = [b"\x40\x05" + frame[2:] for frame in random_payloads(rng, link, 24)]
    values = -noisy(rng, link, sent(link, frames), 6)
    is_qpsk = link.modulation == "qpsk"
    items, kind = (
        (turned(values, 1).view(np.complex64), "complex") if is_qpsk else (values, "float")
    )
    found = viterbi.identify_link(items, kind)
    assert found == link
    assert payloads_of(viterbi.decode_link(found, items, kind)) == frames


def test_a_randomiser_that_only_the_payloads_show():
    link = Link(randomiser=None)
    assert (
        viterbi.identify_link(sent(link, [f"frame {i}".encode() * 31 + bytes(6) for i in range(9)]))
        == link
    )


def test_no_link_in_noise_or_a_bare_stream(rng):
    assert viterbi.identify_link(rng.standard_normal(50_000)) is None
    assert viterbi.identify_link(noisy_stream(rng, "ccsds", 50_000, 5)[1]) is None


@pytest.mark.parametrize("turn", [1, 1j])
def test_complex_bpsk_after_loud_noise(tmp_path, rng, turn):
    bits, values = noisy_stream(rng, "ccsds", 5000, 8)
    points = 0.3 * rng.standard_normal(620_000).view(complex)
    points[:300_000] *= 5
    points[300_000:] += turn * values
    points.astype(np.complex64).tofile(tmp_path / "in.cf32")
    assert viterbi.identify_file(tmp_path / "in.cf32")[0].code == "ccsds"
    viterbi.decode_file("ccsds", tmp_path / "in.cf32", tmp_path / "out", auto_sync=True)
    assert bits[50:-50].tobytes() in (tmp_path / "out").read_bytes()


@pytest.mark.parametrize("ebn0_db", [2, 30])
def test_decode_says_when_its_bits_mean_nothing(tmp_path, rng, ebn0_db):
    noisy_stream(rng, "ccsds", 9000, ebn0_db)[1].tofile(tmp_path / "in.f32")
    for code, is_wrong in ("ccsds", False), ("wifi_1_2", True), ("ccsds_3_4", True), ("lte", True):
        result = gr_viterbi("decode", "--code", code, tmp_path / "in.f32", tmp_path / "out")
        assert (result.returncode, b"pure noise gives" in result.stderr) == (0, is_wrong)


def test_a_code_that_barely_fits_a_chirp_is_no_match():
    assert viterbi.identify(impostor(400)) == []
