# SPDX-License-Identifier: GPL-3.0-or-later
"""Links that are found with no flags, from signals that invite a wrong answer."""

import json
import shlex

import numpy as np
import pytest
from command import gr_viterbi, output_of
from conditions import traffic
from gnuradio import viterbi
from gnuradio.viterbi import Link
from gnuradio.viterbi.identification.modulation import real_values
from gnuradio.viterbi.identification.randomiser import with_likeliest_randomiser
from links import noisy, payloads_of, random_payloads, sent, sequence, turned


def decoded(folder, items, link=None):
    """The payloads and the summary that `frames` gives."""
    np.save(folder / "in.npy", items)
    summary = viterbi.decode_link_file(link, folder / "in.npy", folder / "out.hex")
    return list(map(bytes.fromhex, (folder / "out.hex").read_text().split())), summary


@pytest.mark.parametrize("swapped", [False, True])
@pytest.mark.parametrize("turns", range(4))
def test_the_usual_marker_in_any_alignment_beats_another(tmp_path, rng, turns, swapped):
    link = Link(code="wifi_3_4", interleave=4, modulation="qpsk")
    payloads = traffic(rng, link, 8, "headers")
    values = turned(noisy(rng, link, sent(link, payloads), 8)[2000:], turns, swapped)
    assert decoded(tmp_path, values)[0] == payloads[1:]


@pytest.mark.quick
@pytest.mark.parametrize("randomiser", [255, None])
@pytest.mark.parametrize(
    "fields",
    [{}, {"interleave": 5, "parity": 16}, {"parity": 0, "frame_bytes": 1020}],
    ids=str,
)
def test_the_header_decides_the_randomiser(rng, fields, randomiser):
    link = Link(randomiser=randomiser, **fields)
    values = noisy(rng, link, sent(link, traffic(rng, link, 8, "headers")), 8)
    assert viterbi.identify_link(values) == link


def test_a_randomiser_that_nothing_decides_is_called_a_guess(tmp_path, rng):
    values = sent(Link(), random_payloads(rng, Link(), 6))
    with pytest.warns(UserWarning, match="randomiser is a guess"):
        assert viterbi.identify_link(values) == Link()
    assert "randomiser is a guess" in decoded(tmp_path, values)[1].notes[-1]
    assert b"but the randomiser is a guess" in output_of("identify", tmp_path / "in.npy")


@pytest.mark.parametrize("count", [1, 3, 20])
def test_random_payloads_decide_no_randomiser(rng, count):
    link = Link(parity=0, frame_bytes=100)
    for _ in range(100):
        found, doubt = with_likeliest_randomiser(link, random_payloads(rng, link, count))
        assert found == link
        assert doubt


def test_a_counter_alone_decides_the_randomiser(rng):
    link = Link(randomiser=None)
    rows = [b"\x42\x05\x17\x21" + bytes([index]) + rng.bytes(218) for index in range(20)]
    masked = [(np.frombuffer(row, np.uint8) ^ sequence(255, 223)).tobytes() for row in rows]
    assert with_likeliest_randomiser(Link(), masked) == (link, None)


def test_qpsk_that_looks_like_bpsk_until_it_slips(tmp_path, rng):
    link = Link.named("goes_hrit")
    payloads = traffic(rng, link, 40, "headers")
    values = noisy(rng, link, sent(link, payloads), 6)
    slip = 30 * 16384 + 8000
    values[slip:] = turned(values[slip:], 1)
    found, summary = decoded(tmp_path, values)
    assert found == payloads[:30] + payloads[31:]
    assert summary.lost == 1


@pytest.mark.parametrize("degrees", [0, 45, 90, 270])
@pytest.mark.parametrize("fields", [{}, {"parity": 0, "frame_bytes": 100}], ids=str)
def test_complex_bpsk_on_any_axis_gives_each_frame_once(tmp_path, rng, fields, degrees):
    link = Link(**fields)
    payloads = traffic(rng, link, 10, "headers")
    values = sent(link, payloads)
    points = noisy(rng, link, values, 10) + 1j * noisy(rng, link, 0 * values, 10)
    points = (points * np.exp(1j * np.radians(degrees))).astype(np.complex64)
    for stated in link, None:
        found, summary = decoded(tmp_path, points, stated)
        assert (found, summary.lost) == (payloads, 0)


def test_the_printed_commands_work_for_bpsk_on_q(tmp_path, rng):
    payloads = traffic(rng, Link(), 6, "headers")
    values = sent(Link(), payloads)
    points = noisy(rng, Link(), 0 * values, 8) + 1j * noisy(rng, Link(), values, 8)
    points.astype(np.complex64).tofile(tmp_path / "q.cf32")
    (match,) = json.loads(output_of("identify", "q.cf32", "--json", cwd=tmp_path))
    output_of(*shlex.split(match["command"])[1:], cwd=tmp_path)
    bits = (tmp_path / "OUT").read_bytes()
    assert bits.count(np.unpackbits(np.uint8([0x1A, 0xCF, 0xFC, 0x1D])).tobytes()) >= 5
    written = output_of("frames", *match["link"].split(), "q.cf32", "-", cwd=tmp_path)
    assert written == b"".join(payloads)


def test_stated_bpsk_stays_on_i_beside_a_stronger_stream_on_q(rng):
    i, q = rng.choice(np.float32([-1, 1]), (2, 8192))
    real = real_values("complex", iter([i + 2j * q]), "bpsk", [])
    assert np.array_equal(next(real.chunks), i)


@pytest.mark.parametrize("preamble", [[1 + 1j], [1 + 1j, -1 - 1j], [1 + 1j, 1 + 1j, -1 - 1j]])
def test_a_preamble_does_not_make_qpsk_bpsk(rng, preamble):
    data = rng.choice([1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j], 8192)
    chunks = np.array([np.resize(preamble, 8192), data], np.complex64)
    assert real_values("complex", iter(chunks), None, []).modulation == "qpsk"


def rising_pass(rng, count, lowest_db, highest_db):
    payloads = traffic(rng, Link(), count, "headers")
    values = sent(Link(), payloads)
    sigma = (2 * Link().rate * 10 ** (np.linspace(lowest_db, highest_db, len(values)) / 10)) ** -0.5
    return (values + sigma * rng.standard_normal(len(values))).astype(np.float32)


@pytest.mark.parametrize("seed", range(3))
def test_a_weak_rising_pass_gets_one_consistent_answer(tmp_path, seed):
    rising_pass(np.random.default_rng(seed), 200, -3, 5)[1:].tofile(tmp_path / "pass.f32")
    (match,) = json.loads(output_of("identify", tmp_path / "pass.f32", "--json"))
    expected = {"code": "ccsds", "modulation": "bpsk", "offset": 1, "link": "--link ccsds"}
    assert match.items() >= expected.items()


def test_a_weak_start_is_not_taken_for_a_link_with_no_outer_code(tmp_path, rng):
    values = np.concatenate([rising_pass(rng, 140, 0.6, 0.6), rising_pass(rng, 5, 5, 5)])
    assert decoded(tmp_path, values)[1].link == Link()


@pytest.mark.filterwarnings("ignore:the randomiser is a guess")
@pytest.mark.parametrize("link", [Link(), Link(interleave=2, code="nasa_dsn")], ids=Link.flags)
def test_a_signal_that_only_recovery_decodes(tmp_path, link):
    for seed in range(100):
        rng = np.random.default_rng(seed)
        values = noisy(rng, link, sent(link, traffic(rng, link, 6, "headers")), 1.5)
        expected = payloads_of(viterbi.decode_link(link, values))
        if expected and not viterbi.decode_link(link, values, effort="none"):
            break
    else:
        pytest.fail("no such signal was drawn")
    assert decoded(tmp_path, values)[0] == expected


def test_a_tone_is_called_a_tone(tmp_path, rng):
    tone = 70 * np.cos(0.013 * np.arange(40_000)) + 15 * rng.standard_normal(40_000)
    tone[:128] = np.abs(tone[:128])
    tone.clip(-127, 127).astype(np.int8).tofile(tmp_path / "tone.soft")
    result = gr_viterbi("identify", tmp_path / "tone.soft")
    assert result.stderr == b""
    assert b"it is a tone" in result.stdout
    assert viterbi.identify(tone[:10_000]) == []  # and with no warning
    rng.standard_normal(20_000, np.float32).tofile(tmp_path / "noise.f32")
    assert b"it may be noise" in output_of("identify", tmp_path / "noise.f32")


def test_the_command_gives_advice_as_flags(tmp_path):
    sent(Link(randomiser=None), [b"Telemetry".ljust(223)] * 3).tofile(tmp_path / "in.f32")
    result = gr_viterbi("frames", "--link", "ccsds", tmp_path / "in.f32", "-")
    assert b"try --randomiser none\n" in result.stderr
