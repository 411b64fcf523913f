# SPDX-License-Identifier: GPL-3.0-or-later
import json

import numpy as np
import pytest
from command import gr_viterbi, output_of
from gnuradio import viterbi
from gnuradio.viterbi import Code
from shared_data import RECORDINGS, frames_found, needs_shared
from signals import as_input, noisy_stream, run_through


def gives_the_message(decoded, bits):
    return any(part[200:-200].tobytes() in decoded.tobytes() for part in (bits, 1 - bits))


@needs_shared
@pytest.mark.parametrize(
    ("name", "code"),
    # cape3_ax5043 is ~23,35, which is m17 with its message inverted.
    [
        ("by70_1", "ccsds"),
        ("by70_1_slip", "ccsds"),
        ("voyager1_0011", "nasa_dsn"),
        ("cape3_ax5043", "m17"),
    ],
)
def test_recordings_are_named_and_then_decode(name, code):
    path = RECORDINGS / f"{name}.f32"
    best = json.loads(output_of("identify", path, "--json"))[0]
    assert best["code"] == code
    assert best["channel_error_rate"] < 0.04
    bits = output_of("decode", "--code", best["code"], "--auto-sync", path, "-")
    found, listed = frames_found(name, np.frombuffer(bits, np.uint8))
    assert found == listed > 0


@pytest.mark.quick
@pytest.mark.parametrize("turn", [1, 1j, -1, -1j])
@pytest.mark.parametrize("mirrored", [False, True])
def test_dvb_rate_3_4_in_qpsk(tmp_path, rng, turn, mirrored):
    bits, values = noisy_stream(rng, "dvb_3_4", 30_000, 6.5)
    points = values.view(np.complex64)[1:] * turn
    (points.conj() if mirrored else points).astype(np.complex64).tofile(tmp_path / "in.cf32")
    best = viterbi.identify_file(tmp_path / "in.cf32")[0]
    assert "dvb_3_4" in best.names
    viterbi.decode_file(best.code, tmp_path / "in.cf32", tmp_path / "out", auto_sync=True)
    assert gives_the_message(np.fromfile(tmp_path / "out", np.uint8), bits)


@pytest.mark.parametrize(
    "code",
    [
        "dvb_1_2",
        "wifi_5_6",
        "lte",
        "165,~133,171",
        "753,~561",
        "35,33,31,27",
        "matlab_2_3",
        "~23,~33",
        "cassini",
    ],
)
def test_the_answer_and_its_offset_decode_with_no_search(rng, code):
    bits, values = noisy_stream(rng, code, 12_000, 7)
    best = viterbi.identify(values[5:])[0]
    assert Code.parse(best.code).generators == Code.parse(code).generators
    decoded = run_through(viterbi.Decoder(best.code), values[5 + best.offset :])
    assert gives_the_message(decoded, bits)


def test_codes_that_give_the_same_bits_appear_once(rng):
    matches = viterbi.identify(noisy_stream(rng, "meteor_lrpt", 20_000, 4)[1])
    assert [match.code for match in matches] == ["ccsds_uninverted"]
    assert {"meteor_lrpt", "dvb_1_2"} < set(matches[0].names)
    assert matches[0].channel_error_rate == pytest.approx(0.0565, rel=0.1)


def test_a_few_bursts_late_in_noise(tmp_path, rng):
    values = 0.6 * rng.standard_normal(800_000)
    for start in 600_001, 650_000, 700_003:
        values[start : start + 2000] = noisy_stream(rng, "nasa_dsn", 1000, 5)[1]
    as_input(values, "uint8").tofile(tmp_path / "in.u8")
    best = viterbi.identify_file(tmp_path / "in.u8")[0]
    assert (best.code, best.offset) == ("nasa_dsn", 1)


def test_nothing_fits_noise(tmp_path, rng):
    rng.standard_normal(100_000, np.float32).tofile(tmp_path / "noise.f32")
    result = gr_viterbi("identify", tmp_path / "noise.f32", "--json")
    assert json.loads(result.stdout) == []
    assert b"no code fits" in result.stderr
