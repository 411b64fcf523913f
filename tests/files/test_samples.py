# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings of waveforms, in the formats that recorders write."""

import bz2
import gzip
import lzma
import os
import shutil
import struct
import subprocess
import wave

import numpy as np
import pytest
import soundfile
from conditions import noise, tone
from fuzz_samples import fuzz
from gnuradio.viterbi import FileError
from gnuradio.viterbi.files.samples import read_samples, to_samples
from scipy import signal
from scipy.io import wavfile
from sigmf_files import archive, sigmf_meta

RATE = 48000
IQ = 0.1 * noise(40_000, 1) + 0.1 * tone(40_000, 0.05)
PAIRS = IQ.view(np.float32).reshape(-1, 2)
RAW = {
    "cu8": np.rint(PAIRS * 127 + 127.5).astype("u1"),
    "cs8": np.rint(PAIRS * 127).astype("i1"),
    "cs16": np.rint(PAIRS * 32767).astype("<i2"),
    "cf32": PAIRS,
}


def read(path, **options):
    with read_samples(path, **options) as recording:
        samples = np.concatenate([to_samples(chunk) for chunk in recording.chunks])
    return samples, recording.sample_rate


def assert_holds(path, expected, **options):
    """Up to their scale, and the rounding of 8 bits."""
    samples, rate = read(path, **options)
    assert (rate, samples.dtype, len(samples)) == (RATE, expected.dtype, len(expected))
    assert (samples / samples.std() - expected / expected.std()).std() < 0.04


@pytest.mark.quick
@pytest.mark.parametrize("is_stereo", [False, True], ids=["audio", "iq"])
@pytest.mark.parametrize(
    ("format", "subtype"),
    [
        *(("WAV", one) for one in ("PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE")),
        *((one, "PCM_24") for one in ("WAVEX", "RF64", "W64", "FLAC")),
        ("WAV", "ULAW"),
    ],
)
def test_sound_files(tmp_path, format, subtype, is_stereo):
    soundfile.write(
        tmp_path / "pass", PAIRS if is_stereo else IQ.real, RATE, subtype, format=format
    )
    assert_holds(tmp_path / "pass", IQ if is_stereo else IQ.real)


def test_ogg_vorbis(tmp_path):
    audio = 0.3 * tone(40_000, 0.02).real
    soundfile.write(tmp_path / "pass.ogg", audio, RATE)
    assert_holds(tmp_path / "pass.ogg", audio)


def test_wav_from_other_writers(tmp_path):
    wavfile.write(tmp_path / "scipy.wav", RATE, PAIRS)
    with wave.open(str(tmp_path / "wave.wav"), "wb") as file:
        file.setparams((2, 2, RATE, 0, "NONE", ""))
        file.writeframes(RAW["cs16"].tobytes())
    (tmp_path / "wave.wav.gz").write_bytes(gzip.compress((tmp_path / "wave.wav").read_bytes()))
    for path in tmp_path.iterdir():
        assert_holds(path, IQ)


def wav_bytes(stated, before=b"", after=b""):
    layout = struct.pack("<4sIHHIIHH", b"fmt ", 16, 1, 2, RATE, 4 * RATE, 4, 16)
    data = struct.pack("<4sI", b"data", stated) + RAW["cs16"].tobytes()
    return struct.pack("<4sI4s", b"RIFF", min(stated + 36, 2**32 - 1), b"WAVE") + (
        layout + before + data + after
    )


@pytest.mark.parametrize("stated", [0, 4096, 0x7FFFF000, 0xFFFFFFFF])
def test_a_wav_whose_recorder_was_killed(tmp_path, stated):
    (tmp_path / "pass.wav").write_bytes(wav_bytes(stated, after=b"\1"))
    with pytest.warns(UserWarning, match="header has the wrong length"):
        assert_holds(tmp_path / "pass.wav", IQ)


@pytest.mark.filterwarnings("error")
def test_the_other_chunks_of_a_wav_are_not_samples(tmp_path):
    extra = struct.pack("<4sI", b"auxi", 165) + bytes(range(166))
    (tmp_path / "pass.wav").write_bytes(wav_bytes(RAW["cs16"].nbytes, extra, extra))
    assert_holds(tmp_path / "pass.wav", IQ)


@pytest.mark.parametrize("gains", [(1, 1), (1, -0.5), (0, 1)])
def test_audio_that_was_saved_as_stereo(tmp_path, gains):
    audio = np.append(np.zeros(70_000, np.float32), IQ.real)
    soundfile.write(tmp_path / "pass.wav", np.outer(audio, gains), RATE)
    assert_holds(tmp_path / "pass.wav", audio)


@pytest.mark.parametrize("name", ["pass.{}", "PASS.{}.gz", "pass.raw", "pass.iq.gz"])
@pytest.mark.parametrize("format", RAW)
def test_raw_samples_by_their_name_or_their_content(tmp_path, format, name):
    data = RAW[format].tobytes() + b"\1"  # and a part of a sample
    path = tmp_path / name.format(format)
    path.write_bytes(gzip.compress(data) if name.endswith("gz") else data)
    assert_holds(path, IQ, sample_rate=RATE)


@pytest.mark.parametrize("name", ["pass.cs16.gz", "pass.flac"])
def test_a_compressed_file_that_was_cut_is_read_that_far(tmp_path, name):
    path, pairs = tmp_path / name, np.tile(RAW["cs16"], (5, 1))
    if name.endswith("gz"):
        path.write_bytes(gzip.compress(pairs.tobytes()))
    else:
        soundfile.write(path, pairs, RATE)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.warns(UserWarning, match="cut or damaged"):
        samples, _ = read(path, sample_rate=RATE)
    assert 0.45 < len(samples) / len(pairs) < 0.51


@pytest.mark.parametrize(("datatype", "format"), [("cu8", "cu8"), ("ci16_le", "cs16")])
def test_sigmf_has_its_own_rate(tmp_path, datatype, format):
    meta = sigmf_meta(datatype, **{"core:sample_rate": RATE})
    members = {"pass.sigmf-meta": meta, "pass.sigmf-data": RAW[format].tobytes()}
    archive(tmp_path / "pass.sigmf", members)
    for name, data in members.items():
        (tmp_path / name).write_bytes(data)
    for path in tmp_path.iterdir():
        assert_holds(path, IQ)
    assert read(tmp_path / "pass.sigmf", sample_rate=50e3)[1] == 50e3


@pytest.mark.parametrize(
    ("name", "data", "message"),
    [
        ("pass.cu8", RAW["cu8"].tobytes(), "give --sample-rate"),
        ("pass.cs16", PAIRS.tobytes(), "it holds floats, not cs16"),
        ("pass.cu8", RAW["cs8"].tobytes(), "its bytes look like cs8, not cu8"),
        ("pass.bin", np.random.default_rng(1).bytes(9000), "give --format"),
        ("pass.wav", b"RIFF" + bytes(100), "cannot be read as a sound file"),
        ("pass.wav", b"", "it is empty"),
        ("pass.mp3", b"ID3\4" + bytes(100), "cannot be read as a sound file"),
    ],
    ids=range(7),
)
def test_a_file_that_would_be_misread(tmp_path, name, data, message):
    (tmp_path / name).write_bytes(data)
    with pytest.raises(FileError, match=message):
        read(tmp_path / name)


LOW = signal.lfilter(signal.firwin(31, 0.4), 1, IQ).astype(np.complex64)
"""With a spectrum that has a shape, as a radio's has."""
SATDUMP = "2026-01-02_03-04-05_48000SPS_137900000Hz"


def ziq(bits, data, is_packed=False):
    return b"ZIQ_" + struct.pack("<?BQQ", is_packed, bits, RATE, 2) + b"{}" + data


@pytest.mark.parametrize(
    ("name", "data"),
    [
        (f"{SATDUMP}.cs16", RAW["cs16"].tobytes()),
        (f"{SATDUMP}.s16", RAW["cs16"].tobytes()),
        (f"{SATDUMP}.s8", RAW["cs8"].tobytes()),
        (f"{SATDUMP}.f32", PAIRS.tobytes()),
        (f"{SATDUMP}.cs32", (RAW["cs16"].astype("<i4") << 16).tobytes()),
        (f"{SATDUMP}.cu8.xz", lzma.compress(RAW["cu8"].tobytes())),
        (f"{SATDUMP}.cu8.bz2", bz2.compress(RAW["cu8"].tobytes())),
        ("gqrx_20260102_030405_137900000_48000_fc.raw", PAIRS.tobytes()),
        ("pass.ziq", ziq(8, RAW["cs8"].tobytes())),
        ("pass.ziq", ziq(32, PAIRS.tobytes())),
        ("SDRSharp_20260102_030405Z_137900000Hz_IQ.wav", wav_bytes(RAW["cs16"].nbytes)),
    ],
    ids=range(11),
)
def test_what_recorders_write_needs_no_flags(tmp_path, name, data):
    (tmp_path / name).write_bytes(data)
    assert_holds(tmp_path / name, IQ)


def test_ziq_with_a_frame_of_zstd_for_each_buffer(tmp_path):
    zstandard = pytest.importorskip("zstandard")
    frames = [zstandard.compress(part.tobytes()) for part in np.array_split(RAW["cs16"], 7)]
    (tmp_path / "pass.ziq").write_bytes(ziq(16, b"".join(frames), is_packed=True))
    assert_holds(tmp_path / "pass.ziq", IQ)


@pytest.mark.parametrize("name", ["pass.s16", "pass.f32", "pass.raw"])
@pytest.mark.parametrize("expected", [LOW, LOW.real], ids=["iq", "audio"])
def test_the_content_tells_iq_from_audio(tmp_path, name, expected):
    values = expected.copy().view(np.float32)
    (values if name.endswith("f32") else (values * 32767).astype("<i2")).tofile(tmp_path / name)
    assert_holds(tmp_path / name, expected, sample_rate=RATE)


@pytest.mark.parametrize("expected", [IQ, IQ.real], ids=["iq", "audio"])
def test_numpy_files_and_doubles(tmp_path, expected):
    np.save(tmp_path / "pass.npy", expected)
    assert_holds(tmp_path / "pass.npy", expected, sample_rate=RATE)
    IQ.astype("<c16").tofile(tmp_path / "pass.cf64")
    assert_holds(tmp_path / "pass.cf64", IQ, sample_rate=RATE)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("pass.wav", {"endian": "BIG"}),
        ("pass.au", {}),
        ("pass.caf", {}),
        ("pass.nist", {}),
        (os.fsdecode(b"p\xe4ss.flac"), {}),
    ],
    ids=["RIFX", "AU", "CAF", "NIST", "Latin-1"],
)
def test_whatever_libsndfile_reads(tmp_path, name, options):
    soundfile.write(plain := tmp_path / f"plain.{name.split('.')[1]}", PAIRS, RATE, **options)
    assert_holds(plain.rename(tmp_path / name), IQ)


def test_bw64(tmp_path):
    soundfile.write(path := tmp_path / "pass.wav", PAIRS, RATE, format="RF64")
    path.write_bytes(b"BW64" + path.read_bytes()[4:])
    assert_holds(path, IQ)


@pytest.mark.skipif(not shutil.which("ffmpeg"), reason="needs ffmpeg")
@pytest.mark.parametrize("format", ["flac", "w64", "mp3"])
@pytest.mark.filterwarnings("error")
def test_sound_that_was_written_through_a_pipe_is_read_whole(tmp_path, format):
    soundfile.write(tmp_path / "in.wav", PAIRS, RATE)
    command = ["ffmpeg", "-v", "error", "-i", tmp_path / "in.wav", "-f", format]
    command += ["-id3v2_version", "0"] * (format == "mp3")
    (path := tmp_path / f"pass.{format}").write_bytes(subprocess.check_output([*command, "-"]))
    if format == "mp3":
        assert len(read(path)[0]) >= len(IQ)
    else:
        assert_holds(path, IQ)


def test_sigmf_with_two_real_channels_and_capitals_in_its_names(tmp_path):
    meta = sigmf_meta("ri16_le", **{"core:sample_rate": RATE, "core:num_channels": 2})
    (tmp_path / "PASS.SIGMF-META").write_bytes(meta)
    RAW["cs16"].tofile(tmp_path / "PASS.SIGMF-DATA")
    assert_holds(tmp_path / "PASS.SIGMF-META", IQ)


SETTLING = np.outer(np.exp(-np.arange(20_000) / 3000), [0.8, 0.6])
HISS = 1e-4 * noise(20_000, 3).view(np.float32).reshape(-1, 2)
CLICK = np.pad([[0.9, -0.2]], [(100, 19_899), (0, 0)])


@pytest.mark.parametrize("start", [SETTLING, HISS, CLICK], ids=["settling", "hiss", "click"])
@pytest.mark.parametrize("kind", ["c", "f"], ids=["iq", "audio"])
def test_two_channels_are_judged_where_the_signal_is(tmp_path, start, kind):
    rows = PAIRS if kind == "c" else PAIRS[:, [0, 0]]
    soundfile.write(tmp_path / "pass.wav", np.vstack([start, rows]), RATE, "FLOAT")
    assert read(tmp_path / "pass.wav")[0].dtype.kind == kind


@pytest.mark.parametrize(
    ("format", "kind"), [("iq", "c"), ("cs16", "c"), ("audio", "f"), ("s16", "f")]
)
@pytest.mark.parametrize("rows", [PAIRS, PAIRS[:, [0, 0]]], ids=["iq", "audio"])
def test_a_flag_overrules_that(tmp_path, rows, format, kind):
    soundfile.write(tmp_path / "pass.wav", rows, RATE)
    assert read(tmp_path / "pass.wav", format=format)[0].dtype.kind == kind


@pytest.mark.parametrize(("format", "zero"), [("u1", 127.5), ("i1", 0)])
def test_bytes_with_a_strong_neighbour_show_their_sign(tmp_path, format, zero):
    samples = 110 * tone(len(IQ), -0.38) + 40 * IQ
    np.rint(samples.view(np.float32) + zero).clip(zero - 127, zero + 127).astype(format).tofile(
        tmp_path / "in"
    )
    assert_holds(tmp_path / "in", samples, sample_rate=RATE)


def test_damaged_files_give_samples_or_a_clear_error():
    assert fuzz(rounds=600, seconds=600) == 600
