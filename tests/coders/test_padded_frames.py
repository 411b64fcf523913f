# SPDX-License-Identifier: GPL-3.0-or-later
"""Packed frames, whose last byte is filled with zeros."""

import numpy as np
import pytest
from gnuradio import viterbi
from signals import random_bits

PUNCTURED = "171,~133:puncture=1101"


def decoded(folder, code, data, **settings):
    (folder / "in.packed").write_bytes(bytes(data))
    summary = viterbi.decode_file(code, folder / "in.packed", folder / "out", **settings)
    return (folder / "out").read_bytes(), summary.notes


@pytest.mark.parametrize("termination", ["zero_tail", "tail_biting", "truncated"])
@pytest.mark.parametrize("code", [PUNCTURED, "ccsds", "lte", "dvb_7_8", "matlab_2_3"])
@pytest.mark.parametrize("size", [16, 17, 18, 255])
def test_one_frame_of_whole_bytes(tmp_path, rng, code, termination, size):
    bits = random_bits(rng, 8 * size)
    data, message = np.packbits(viterbi.encode(code, bits, termination)), np.packbits(bits)
    for length in None, 8 * size:
        settings = {"termination": termination, "frame_bits": length, "packed": True}
        assert decoded(tmp_path, code, data, **settings) == (message.tobytes(), [])


def test_a_length_in_doubt_is_said_and_no_bit_is_lost(tmp_path):
    bits = bytes([1, 0, 1, 1, 0, 1, 1, 1, 0, 0])
    data = np.packbits(viterbi.encode("7,5", bits))
    found, (note,) = decoded(tmp_path, "7,5", data, termination="zero_tail")
    assert found == bits
    assert "--frame-bits" in note


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("invert", [False, True])
@pytest.mark.parametrize("axis", [None, 1], ids=["end to end", "each padded"])
@pytest.mark.parametrize("count", [2, 3, 9, 9000])
@pytest.mark.parametrize("code", [PUNCTURED, "nasa_dsn_uninverted"])
def test_many_frames(tmp_path, rng, code, count, axis, invert):
    messages = random_bits(rng, count * 41).reshape(count, 41)
    messages[:9, :8] = 0  # so that the next frame's start looks like padding
    data = np.packbits(viterbi.encode(code, messages) ^ invert, axis=axis)
    assert decoded(tmp_path, code, data, frame_bits=41, invert=invert)[0] == messages.tobytes()
