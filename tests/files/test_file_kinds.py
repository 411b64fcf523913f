# SPDX-License-Identifier: GPL-3.0-or-later
"""Files as other tools write them. Where one is refused, the cure that it names must work."""

import re
import shlex
import subprocess

import numpy as np
import pytest
from command import complaint_of, gr_viterbi, output_of
from fuzz_text import fuzz
from gnuradio import viterbi
from sigmf_files import archive, sigmf_meta
from signals import bipolar, noisy_stream, random_bits, with_noise


@pytest.fixture
def signal(rng):
    return noisy_stream(rng, "ccsds", 400, 9)


def decoded(path, *flags, code="ccsds", follows=False):
    """With `follows`, the file must first be refused, and the refusal's first flag is added."""
    if follows:
        complaint = complaint_of("decode", "--code", code, *flags, path, "-")
        flags += tuple(shlex.split(re.search(r"--[a-z-]+ [\w,]*\w", complaint)[0]))
    return output_of("decode", "--code", code, *flags, path, "-")


SHORT_FRAME = [1, 1, 1, -1, -1, -1, -1, 1, -1, 1, 1, 1, 1, 1, 1, -1]  # 10110010 in the code 7,5
SMALL_FILES = {
    "pandas_series.csv": ["0", *(f"{value:.1f}" for value in SHORT_FRAME)],
    "bpsk_iq.csv": ["I,Q", *map("{},{}".format, SHORT_FRAME, [0.01, -0.02, 0.03] * 6)],
    "complex.txt": list(map(" ({:.1f}{:+.1f}j)".format, SHORT_FRAME[::2], SHORT_FRAME[1::2])),
}


@pytest.mark.parametrize(
    ("name", "flags"),
    [*((name, []) for name in SMALL_FILES), ("bpsk_iq.csv", ["--modulation", "bpsk"])],
)
def test_small_files_that_are_easy_to_misread(tmp_path, name, flags):
    (tmp_path / name).write_text("\n".join(SMALL_FILES[name]) + "\n")
    assert decoded(tmp_path / name, "--text", *flags, code="7,5") == b"10110010\n"


@pytest.mark.parametrize(
    "text", ['soft\n""\n1.0\n-1.0\n', '1.0\n""\n-1.0\n', "a,b\n,1.0\n1.0,1.0\n-1.0,1.0\n"]
)
def test_an_empty_cell_is_refused(tmp_path, text):
    (tmp_path / "in.csv").write_text(text)
    assert "a cell is empty" in complaint_of("decode", "--code=7,5", tmp_path / "in.csv", "-")


def rows(header, *columns):
    return "\n".join([header, *(",".join(map(str, row)) for row in zip(*columns, strict=True))])


TEXTS = {
    "Q before I": lambda i, q: rows("Q,I", q, i),
    "time, I and Q": lambda i, q: rows("time,I,Q", np.arange(len(i)) / 9600, i, q),
    "MATLAB's complex": lambda i, q: "\n".join(f"{a}{b:+}i" for a, b in zip(i, q, strict=True)),
    "spaced complex": lambda i, q: "\n".join(
        f"{a} {'+-'[int(b < 0)]} {abs(b)}i" for a, b in zip(i, q, strict=True)
    ),
    "numbered header": lambda i, q: rows("0,1", i, q),
}


@pytest.mark.parametrize("kind", TEXTS)
def test_texts_of_i_and_q(tmp_path, signal, kind):
    bits, values = signal
    (tmp_path / "in.csv").write_text(TEXTS[kind](values[::2], values[1::2]))
    assert decoded(tmp_path / "in.csv") == bits.tobytes()


def test_columns_and_rows_can_be_chosen(tmp_path, signal):
    bits, values = signal
    path = tmp_path / "in.csv"
    path.write_text(rows("n,soft", np.arange(800), values))
    assert decoded(path, follows=True) == decoded(path, "--columns", "soft") == bits.tobytes()
    assert "soft" in complaint_of("decode", "--code=ccsds", "--columns=hard", path, "-")
    path.write_text("9600\n42,7\n" + rows("note,soft", ["fine"] * 800, -values))
    assert decoded(path, "--skip-rows=2", "--columns=2", "--invert") == bits.tobytes()
    path.write_text(rows("0", np.sign(values).astype(int)))
    assert decoded(path, follows=True) == bits.tobytes()


@pytest.mark.parametrize("form", ["floats", "pairs", "complex", "bits"])
@pytest.mark.parametrize("tool", ["savetxt", "to_csv", "to_csv with no index"])
def test_the_defaults_of_numpy_and_pandas(tmp_path, signal, form, tool):
    bits, values = signal
    forms = values, values.reshape(-1, 2), values.view(np.complex64), (values > 0).astype(int)
    array = forms[["floats", "pairs", "complex", "bits"].index(form)]
    if tool == "savetxt":
        np.savetxt(tmp_path / "in.csv", array)
    else:
        pytest.importorskip("pandas").DataFrame(array).to_csv(
            tmp_path / "in.csv", index=tool == "to_csv"
        )
    is_ambiguous = (form, tool) == ("bits", "to_csv with no index")
    assert decoded(tmp_path / "in.csv", follows=is_ambiguous) == bits.tobytes()


@pytest.mark.parametrize(
    ("name", "convert", "follows"),
    [
        ("in.f64", lambda values: values.astype(float) * 1.1, False),
        ("in.f32", lambda values: values.astype(float) * 1.1, True),
        ("in.s", lambda values: values.astype(float), True),
        ("in.f64", lambda values: values, True),
        ("in.s16", lambda values: (3000 * values).astype("<i2"), False),
        ("in.cs16", lambda values: (3000 * values).astype("<i2"), False),
        ("in.soft", lambda values: (3000 * values).astype("<i2"), True),
        ("in.soft", lambda values: (24000 * values).clip(-32767, 32767).astype("<i2"), True),
        ("in.soft", lambda values: (60 * values).astype("<i2"), True),
        ("in.soft", lambda values: (32767 * np.sign(values)).astype("<i2"), True),
        ("in.cs8", lambda values: (50 * values).astype(complex).view(float).astype("i1"), False),
        ("in.hard", lambda values: np.packbits(values > 0), False),
        ("in.bits", lambda values: np.packbits(values > 0), True),
        ("in.hex", lambda values: np.packbits(values > 0).tobytes().hex(" ").encode(), False),
        ("in.txt", lambda values: np.packbits(values > 0).tobytes().hex().encode(), True),
        ("in.u8", lambda values: np.clip(3.5 * values + 4, 0, 7).astype(np.uint8), True),
    ],
)
def test_raw_types(tmp_path, signal, name, convert, follows):
    (tmp_path / name).write_bytes(bytes(convert(signal[1])))
    assert decoded(tmp_path / name, follows=follows) == signal[0].tobytes()


def complex_bpsk(rng, quiet_symbols=0, deviation=0.5):
    """Payloads, and their symbols with a small phase error, after some noise."""
    payloads = [rng.bytes(223) for _ in range(3)]
    sent = np.append(np.zeros(quiet_symbols), bipolar(viterbi.Link().encode(payloads)))
    noise = deviation * rng.standard_normal(2 * len(sent)).view(complex)
    return b"".join(payloads), (sent * np.exp(0.2j) + noise).astype(np.complex64)


@pytest.mark.parametrize(("quiet_symbols", "deviation"), [(0, 0), (0, 0.7), (50_000, 0.5)])
@pytest.mark.parametrize("name", ["in.raw", "in.iq", "in.npy", "in.csv"])
def test_complex_bpsk_that_no_name_announces(tmp_path, rng, name, quiet_symbols, deviation):
    payloads, points = complex_bpsk(rng, quiet_symbols, deviation)
    save = {"in.npy": np.save, "in.csv": np.savetxt}.get(name, lambda path, rows: rows.tofile(path))
    save(tmp_path / name, points.view(np.float32).reshape(-1, 2))
    viterbi.decode_link_file("ccsds", tmp_path / name, tmp_path / "out")
    assert (tmp_path / "out").read_bytes() == payloads


def test_complex_bpsk_that_shows_too_late_gets_a_hint(rng):
    payloads, points = complex_bpsk(rng, 50_000)
    words = "frames", "--link=ccsds", "-", "-"
    assert b"give --format complex64" in gr_viterbi(*words, input=points.tobytes()).stderr
    assert output_of(*words, "--format=complex64", input=points.tobytes()) == payloads


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("deviation", [0, 0.1, 0.7])
@pytest.mark.parametrize(
    "change",
    [
        lambda values: values * np.resize([1, 0.6], len(values)),
        lambda values: np.resize([1.4, -0.6], len(values)),
        lambda values: values * (np.arange(len(values)) // 3000 % 2),
    ],
    ids=["unbalanced QPSK", "idle with an offset", "bursts"],
)
@pytest.mark.parametrize("kept", [[1], [1, 1, 0, 1]], ids=["whole", "depunctured"])
@pytest.mark.parametrize("name", ["in.raw", "in.soft"])
def test_real_values_are_not_taken_for_pairs(tmp_path, rng, name, kept, change, deviation):
    values = change(bipolar(random_bits(rng, 100_000))) + deviation * rng.standard_normal(100_000)
    values = np.clip(40 * values * np.resize(kept, len(values)), -127, 127)
    values.astype("i1" if name == "in.soft" else "f4").tofile(tmp_path / name)
    with viterbi.read_symbols(tmp_path / name) as symbols:
        assert (symbols.paired, sum(map(len, symbols.chunks))) == (False, len(values))


@pytest.mark.parametrize("name", ["in.hex", "in.txt"])
@pytest.mark.parametrize("flags", ["-x", "-tx1", "-Ax -tx1z", "-Ad -j16 -tx1"])
def test_a_hex_dump_is_refused_and_the_cure_works(tmp_path, signal, name, flags):
    def dump(flags):
        data = np.packbits(signal[1] > 0).tobytes()
        (tmp_path / name).write_bytes(subprocess.check_output(["od", *flags.split()], input=data))

    dump(flags)
    with pytest.raises(viterbi.FileError, match="hex dump") as refusal:
        viterbi.decode_file("ccsds", tmp_path / name, tmp_path / "out")
    dump(re.search("`od (.*?)`", str(refusal.value))[1])
    viterbi.decode_file("ccsds", tmp_path / name, tmp_path / "out", format="hex")
    assert (tmp_path / "out").read_bytes() == signal[0].tobytes()
    dump("-An -x")
    with pytest.warns(UserWarning, match="swapped"):
        viterbi.decode_file("ccsds", tmp_path / name, tmp_path / "out", format="hex")


@pytest.mark.parametrize("level", [70, 100])
@pytest.mark.parametrize("esn0_db", [12, 14, 16])
def test_a_strong_soft_file_from_satdump(tmp_path, rng, level, esn0_db):
    bits, values = noisy_stream(rng, "ccsds", 40_000, esn0_db)
    np.clip(level * values, -127, 127).astype(np.int8).tofile(tmp_path / "in.soft")
    viterbi.decode_file("ccsds", tmp_path / "in.soft", tmp_path / "out")
    assert (tmp_path / "out").read_bytes() == bits.tobytes()


@pytest.mark.parametrize(
    ("name", "read"),
    [
        ("out.txt", lambda path: list(map(int, path.read_text().strip()))),
        ("out.csv", np.loadtxt),
        ("out.npy", np.load),
        (
            "out.hex",
            lambda path: np.unpackbits(np.frombuffer(bytes.fromhex(path.read_text()), np.uint8)),
        ),
        ("out.f32", lambda path: np.fromfile(path, np.float32) > 0),
    ],
)
def test_the_output_is_as_its_extension_says(tmp_path, signal, name, read):
    signal[1].tofile(tmp_path / "in.f32")
    viterbi.decode_file("ccsds", tmp_path / "in.f32", tmp_path / name)
    assert np.array_equal(read(tmp_path / name), signal[0])


def test_sigmf_with_headers_in_its_captures(tmp_path, signal):
    bits, values = signal
    captures = [{"core:sample_start": start, "core:header_bytes": 12} for start in (0, 301)]
    (tmp_path / "in.sigmf-meta").write_bytes(
        sigmf_meta("rf32_le", captures, **{"core:trailing_bytes": 3})
    )
    parts = b"first header", values[:301].tobytes(), b"other header", values[301:].tobytes(), b"end"
    (tmp_path / "in.sigmf-data").write_bytes(b"".join(parts))
    assert decoded(tmp_path / "in.sigmf-meta") == bits.tobytes()


@pytest.mark.parametrize("name", ["in.sigmf", "in.sigmf.gz", "in.sigmf.xz", "in.sigmf.zip"])
@pytest.mark.parametrize("top", [1, 7])
def test_sigmf_archives_of_bits_and_levels(tmp_path, signal, name, top):
    levels = np.clip(np.round((signal[1] + 1) * top / 2), 0, top).astype(np.uint8)
    parts = {"in/in.sigmf-data": levels.tobytes(), "in/in.sigmf-meta": sigmf_meta("ru8")}
    archive(tmp_path / name, parts)
    assert decoded(tmp_path / name) == signal[0].tobytes()


@pytest.mark.parametrize("name", ["in.sigmf", "in.sigmf.gz", "in.sigmf.zip"])
@pytest.mark.parametrize("member", ["pass.f32", "in.sigmf-data", "other.f32"])
def test_a_sigmf_archive_that_names_its_dataset(tmp_path, signal, name, member):
    meta = sigmf_meta("rf32_le", **{"core:dataset": "pass.f32"})
    archive(tmp_path / name, {"./in/in.sigmf-meta": meta, f"./in/{member}": signal[1].tobytes()})
    if member == "other.f32":
        with pytest.raises(viterbi.FileError, match=r"pass\.f32, is not in the archive"):
            viterbi.decode_file("ccsds", tmp_path / name, tmp_path / "out")
    else:
        viterbi.decode_file("ccsds", tmp_path / name, tmp_path / "out")
        assert (tmp_path / "out").read_bytes() == signal[0].tobytes()


def test_a_sigmf_dataset_is_never_replaced(tmp_path, signal):
    (tmp_path / "in.sigmf-meta").write_bytes(sigmf_meta("rf32_le", **{"core:dataset": "pass.f32"}))
    signal[1].tofile(tmp_path / "pass.f32")
    assert decoded(tmp_path / "in.sigmf-meta") == signal[0].tobytes()
    with pytest.raises(viterbi.FileError, match="also the input"):
        viterbi.decode_file("ccsds", tmp_path / "in.sigmf-meta", tmp_path / "pass.f32")


def test_what_the_sigmf_library_writes(tmp_path, signal):
    sigmf = pytest.importorskip("sigmf")
    signal[1].tofile(tmp_path / "in.sigmf-data")
    recording = sigmf.SigMFFile(
        data_file=tmp_path / "in.sigmf-data", global_info={"core:datatype": "cf32_le"}
    )
    recording.add_capture(0)
    recording.tofile(tmp_path / "in.sigmf-meta")
    assert decoded(tmp_path / "in.sigmf-meta") == signal[0].tobytes()
    (-signal[1]).tofile(tmp_path / "in.sigmf-data")
    with pytest.warns(UserWarning, match="checksum"):
        viterbi.decode_file("ccsds", tmp_path / "in.sigmf-meta", tmp_path / "out")


@pytest.mark.parametrize("termination", ["zero_tail", "tail_biting"])
def test_frames_on_the_command_line(tmp_path, rng, termination):
    message, flags = rng.bytes(50), ["--code=lte", "--termination", termination, "--packed"]
    for size, length in (40, ["--frame-bits=40"]), (400, []):
        coded = output_of("encode", *flags, *length, "-", "-", input=message)
        frames = np.unpackbits(np.frombuffer(message, np.uint8)).reshape(-1, size)
        assert coded == viterbi.encode("lte", frames, termination).tobytes()
        assert output_of("decode", *flags, *length, "-", "-", input=coded) == message
    assert "--frame-bits" in complaint_of(
        "encode", *flags, "--frame-bits=41", "-", tmp_path / "out", input=message
    )


def test_depth_and_nrz_m_with_no_search(tmp_path, rng):
    bits = random_bits(rng, 30_000)
    coded = viterbi.Encoder("ccsds").push(np.bitwise_xor.accumulate(bits))
    (-bipolar(coded)).tofile(tmp_path / "clean.f32")
    assert decoded(tmp_path / "clean.f32", "--differential")[1:] == bits[1:].tobytes()
    with_noise(rng, "ccsds", coded, 1).tofile(tmp_path / "weak.f32")
    assert decoded(tmp_path / "weak.f32", "--depth=2") != decoded(tmp_path / "weak.f32")


@pytest.mark.parametrize(
    ("words", "hint"), [(["7,5", "--ebn0", "0:1:4"], "0:4:1"), (["7", "5", "--ebn0=0"], "7,5")]
)
def test_hints_of_ber(words, hint):
    result = gr_viterbi("ber", *words, "--errors=1", "--decisions=float")
    assert (result.returncode, hint in result.stderr.decode()) == (0, True)


def test_mutated_texts_give_values_or_a_refusal():
    assert fuzz(4000, seconds=600) == 4000


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("1.5,-0.5\n" * 9, {"columns": "\N{SUPERSCRIPT TWO}"}),
        ("1\N{ARABIC-INDIC DIGIT THREE}\n", {"format": "hex"}),
        ("1\n1e999\n", {"soft_bits": 3}),
        ("1e999,x\n" * 9, {}),
    ],
)
def test_what_the_fuzzer_found_is_refused(tmp_path, text, options):
    (tmp_path / "in.csv").write_text(text, encoding="utf-8")
    with pytest.raises(viterbi.FileError):
        viterbi.decode_file("ccsds", tmp_path / "in.csv", tmp_path / "out", **options)


def test_a_title_is_skipped_but_no_value_under_the_header(tmp_path):
    source, rows = tmp_path / "in.csv", "1.5\n0.5\n" * 9
    source.write_text(f'Pass\n""\nvalue\n{rows}')
    assert viterbi.decode_file("7,5", source, tmp_path / "out").items_read == 18
    for first in "about 1.5", '""':
        source.write_text(f"value\n{first}\n{rows}")
        with pytest.raises(viterbi.FileError, match="line 2"):
            viterbi.decode_file("7,5", source, tmp_path / "out")
