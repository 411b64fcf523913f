# SPDX-License-Identifier: GPL-3.0-or-later
"""An input that was cut short gives what it holds, and a warning."""

import io

import numpy as np
import pytest
from command import gr_viterbi
from gnuradio import viterbi
from gnuradio.viterbi.files.symbols import read_received
from sigmf_files import archive, sigmf_meta
from signals import bipolar, random_bits


def values_of(path):
    with read_received(path) as symbols:
        return np.concatenate(list(symbols.chunks)).view(np.float32)


def values_and_warning(path):
    with pytest.warns(UserWarning, match=f"{path.name}: .*cut short") as caught:
        values = values_of(path)
    assert len(caught) == 1
    return values


@pytest.mark.parametrize("is_piped", [False, True])
@pytest.mark.parametrize("command", ["frames --link ccsds", "decode --code ccsds", "identify"])
def test_every_command(tmp_path, rng, command, is_piped):
    whole = bipolar(viterbi.Link().encode([rng.bytes(223) for _ in range(5)])).tobytes()

    def run(data):
        (tmp_path / "in.f32").write_bytes(data)
        files = ["-" if is_piped else "in.f32", *["-"] * (command != "identify")]
        return gr_viterbi(*command.split(), *files, input=data, cwd=tmp_path)

    clean, cut = run(whole), run(whole + b"abc")
    assert (cut.returncode, cut.stdout) == (0, clean.stdout)
    assert len(cut.stdout) > 100
    assert cut.stderr.count(b"3 of an item's 4 bytes") == 1
    assert b"cut short" not in clean.stderr


def npy(values):
    np.save(stream := io.BytesIO(), values)
    return stream.getvalue()


@pytest.mark.parametrize(
    ("name", "convert", "kept"),
    [
        ("in.f32", lambda values: values.tobytes()[:-1], 999),
        ("in.cf32", lambda values: values.tobytes()[:-4], 998),
        ("in.s16", lambda values: values.astype("<i2").tobytes()[:-1], 999),
        ("in.cs16", lambda values: values.astype("<i2").tobytes()[:-2], 998),
        ("in.npy", lambda values: npy(values)[:-5], 998),
        ("in.npy", lambda values: npy(values)[:-400], 900),
    ],
)
def test_binary_files(tmp_path, rng, name, convert, kept):
    values = np.round(1000 * rng.standard_normal(1000)).astype(np.float32)
    (tmp_path / name).write_bytes(convert(values))
    assert np.array_equal(values_and_warning(tmp_path / name), values[:kept])


@pytest.mark.parametrize(
    ("header", "row", "end"),
    [
        ("", "1.5\n-0.5\n", "-"),
        ("", "1.5\n-0.5\n", "1.25e-"),
        ("", "1.5 -0.5 ", "1.25e"),
        ("I,Q\n", "1.5,-0.5\n", "1.5,-"),
        ("I,Q\n", "1.5,-0.5\n", "1.5"),
        ("time,I,Q\n", "12:00,1.5,-0.5\n", "12:00,1.5,"),
        ("", "(1.5-0.5j)\n", "(1.5-0."),
    ],
)
def test_texts(tmp_path, header, row, end):
    (tmp_path / "in.csv").write_text(header + row * 20 + end)
    assert values_and_warning(tmp_path / "in.csv").tolist() == [1.5, -0.5] * 20


@pytest.mark.parametrize("end", ["-\n", "1.O", "-\n1.5", "1.5,,2"])
def test_a_slip_in_a_text_is_not_taken_for_a_cut(tmp_path, end):
    (tmp_path / "in.csv").write_text("1.5\n-0.5\n" * 20 + end)
    with pytest.raises(viterbi.FileError, match="line 41"):
        values_of(tmp_path / "in.csv")


@pytest.mark.parametrize("name", ["in.sigmf", "in.sigmf.gz", "in.sigmf.xz"])
def test_sigmf_archives(tmp_path, rng, name):
    values, path = rng.standard_normal(50_000).astype(np.float32), tmp_path / name
    members = {"in.sigmf-meta": sigmf_meta("cf32_le"), "in.sigmf-data": values.tobytes()}
    archive(path, members)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2 + 1])
    found = values_and_warning(path)
    assert len(found) > 24_000
    assert np.array_equal(found, values[: len(found)])

    archive(path, dict(reversed(members.items())))
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.raises(viterbi.FileError, match=r"no \.sigmf-meta.*cut short"):
        values_of(path)


def test_the_frames_before_a_cut_one(tmp_path, rng):
    messages = random_bits(rng, 400).reshape(10, 40)
    source, target = tmp_path / "in.f32", tmp_path / "out"
    bipolar(viterbi.encode("ccsds", messages)).ravel()[:-9].tofile(source)
    with pytest.warns(UserWarning, match="83 of a frame's 92 items"):
        viterbi.decode_file("ccsds", source, target, frame_bits=40)
    assert target.read_bytes() == messages[:9].tobytes()
    with pytest.raises(ValueError, match="--frame-bits"):
        viterbi.decode_file("ccsds", source, target, frame_bits=4000)
