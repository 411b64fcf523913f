# SPDX-License-Identifier: GPL-3.0-or-later
"""Files as users have them give the right values, or a message."""

import io
import json
import wave

import numpy as np
import pytest
from gnuradio import viterbi
from signals import as_input, bipolar, noisy_stream

VALUES = [0.5, -1.25, 1.0, -0.75, 0.05, -2.0, 1.5, -0.25, 12.5, -1.0]
POINTS = [f"{value:g}" for value in VALUES]
COMMAS = [text.replace(".", ",") for text in POINTS]
BITS = [1, 0, 0, 1, 1, 1, 0, 1]


def read(path, **settings):
    with viterbi.read_symbols(path, **settings) as symbols:
        return symbols.input, np.concatenate(list(symbols.chunks))


def saved(folder, name, content):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else bytes(content))
    return path


def pairs(texts, separator):
    return "\n".join(map(separator.join, zip(texts[::2], texts[1::2], strict=True)))


def npy(array):
    stream = io.BytesIO()
    np.save(stream, array)
    return stream.getvalue()


def wav():
    stream = io.BytesIO()
    with wave.open(stream, "wb") as recording:
        recording.setparams((1, 2, 48_000, 0, "NONE", ""))
        recording.writeframes(bytes(range(200)))
    return stream.getvalue()


@pytest.mark.quick
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize(
    "text",
    [
        "\n".join(POINTS),
        "\r\n".join(POINTS) + "\r\n\r\n",
        "\r".join(POINTS),
        "\n\n  ".join(POINTS),
        ",".join(POINTS),
        ", ".join(POINTS) + ",",
        ";".join(POINTS),
        "\t".join(POINTS),
        f"[{', '.join(POINTS)}]",
        "Passage n° 12, été\n\nI,Q\n" + pairs(POINTS, ",") + "\n,\n",
        "# made by a script\n" + "\n".join([*POINTS[:4], "# 2 more", *POINTS[4:]]),
        "\n".join(f"{value:+.3E}" for value in VALUES),
        "\n".join(COMMAS),
        " ".join(COMMAS),
        ", ".join(COMMAS),
        "sep=;\nI;Q\n" + pairs(COMMAS, ";"),
        pairs(COMMAS, "\t"),
        pairs([f'"{text}"' for text in COMMAS], ","),
    ],
)
def test_numbers_in_any_dialect(tmp_path, text, encoding):
    kind, values = read(saved(tmp_path, "values.csv", text.encode(encoding)))
    assert kind == "float"
    assert np.array_equal(values, np.float32(VALUES))


@pytest.mark.parametrize(
    "text",
    [
        "10011101",
        "10 01\r\n11 01\r\n",
        "1,0,0,1,1,1,0,1",
        "a,b\n1,0\n0,1\n1,1\n0,1",
        "\ufeffCoded bits\n1\n0\n0\n1\n1\n1\n0\n1\n",
        "1.0;0.0;0.0;1.0;1.0;1.0;0.0;1.0",
        "1,0;0,0;0,0;1,0;1,0;1,0;0,0;1,0",
    ],
)
def test_bits_in_any_dialect(tmp_path, text):
    kind, values = read(saved(tmp_path, "bits.txt", text))
    assert (kind, values.tolist()) == ("hard", BITS)


@pytest.mark.parametrize("separator", [",", ", ", " ", ";", "\r\n"])
@pytest.mark.parametrize("dtype", [np.int8, np.float32])
def test_long_text_is_cut_between_values(tmp_path, rng, separator, dtype):
    values = (40 * rng.standard_normal(200_000)).clip(-127, 127).astype(dtype)
    path = saved(tmp_path, "long.txt", separator.join(map(str, values)))
    assert np.array_equal(read(path)[1], values)


@pytest.mark.parametrize("separator", [",", " ", "\t"])
@pytest.mark.parametrize(
    "top",
    ["# name: x\n# type: matrix\n# columns: 20000\n ", "Soft symbols\n", "# remark\n" * 40_000],
    ids=["Octave", "title", "long"],
)
def test_one_long_row_under_a_heading(tmp_path, rng, top, separator):
    values = rng.standard_normal(20_000).astype(np.float32)
    path = saved(tmp_path, "row.txt", top + separator.join(f"{x:.18e}" for x in values) + "\n\n")
    assert np.array_equal(read(path)[1], values)


def test_pairs_of_integers_are_not_decimal_commas(tmp_path):
    path = saved(tmp_path, "values.csv", "I,Q,\n47,33,\n-41,65,\n-3,-20,\n")
    assert read(path)[1].tolist() == [47, 33, -41, 65, -3, -20]


def test_an_ambiguous_comma_is_settled_by_an_option(tmp_path):
    path = saved(tmp_path, "values.csv", "1,5\n-2,25\n3,5\n")
    with pytest.raises(viterbi.FileError, match="--decimal"):
        read(path)
    assert read(path, decimal="comma")[1].tolist() == [1.5, -2.25, 3.5]
    assert read(path, decimal="point")[1].tolist() == [1, 5, -2, 25, 3, 5]


@pytest.fixture
def signal(rng):
    return noisy_stream(rng, "ccsds", 4000, 8)


@pytest.mark.quick
@pytest.mark.parametrize(
    ("name", "convert", "settings"),
    [
        ("in.f32", lambda values: values.data, {}),
        ("in.F32", lambda values: (1e-9 * values).data, {}),
        ("in.dat", lambda values: values.data, {}),
        ("in.s", lambda values: values.data, {"format": "float32"}),
        ("qpsk.cf32", lambda values: values.data, {}),
        ("bpsk.cfile", lambda values: values.astype(np.complex64).data, {}),
        ("in.s", lambda values: as_input(values, "int8").data, {}),
        ("in.s", lambda values: (127 * np.sign(values)).astype(np.int8).data, {}),
        ("in.u8", lambda values: as_input(values, "uint8").data, {}),
        ("in.u8", lambda values: as_input(values, "hard").data, {}),
        ("in.u8", lambda values: (as_input(values, "uint8") >> 5).data, {"soft_bits": 3}),
        ("in.bin", lambda values: as_input(values, "hard").data, {}),
        ("in.f32", lambda values: (values > 0).astype(np.float32).data, {}),
        ("in.npy", lambda values: npy(values.astype(">f8")), {}),
        ("in.npy", lambda values: npy(values > 0), {}),
        ("in.npy", lambda values: npy(values.view(np.complex64).astype(complex)), {}),
        ("in.npy", lambda values: npy(np.asfortranarray(values.reshape(-1, 2))), {}),
        ("in.npy", lambda values: npy((1000 * values).astype(np.int16)), {}),
    ],
)
def test_every_binary_format_decodes(tmp_path, signal, name, convert, settings):
    bits, values = signal
    source = saved(tmp_path, name, convert(values))
    summary = viterbi.decode_file("ccsds", source, tmp_path / "out", **settings)
    assert (tmp_path / "out").read_bytes() == bits.tobytes()
    assert summary.items_written == len(bits)


@pytest.mark.quick
@pytest.mark.parametrize("datatype", ["rf32_le", "cf32_le", "ri16_be"])
@pytest.mark.parametrize("suffix", ["meta", "data"])
def test_sigmf(tmp_path, signal, datatype, suffix):
    bits, values = signal
    data = (1000 * values).astype(">i2") if datatype == "ri16_be" else values
    header = {"core:datatype": datatype, "core:version": "1.0.0"}
    saved(
        tmp_path, "in.sigmf-meta", json.dumps({"global": header, "captures": [], "annotations": []})
    )
    samples = saved(tmp_path, "in.sigmf-data", data.data)
    source = tmp_path / f"in.sigmf-{suffix}"
    viterbi.decode_file("ccsds", source, tmp_path / "out")
    assert (tmp_path / "out").read_bytes() == bits.tobytes()

    with pytest.raises(viterbi.FileError, match="also the input"):
        viterbi.decode_file("ccsds", source, samples, text=True)
    samples.write_bytes(data.tobytes()[:-1])
    with pytest.warns(UserWarning, match="cut short"):
        found = read(source)[1].view(np.float32)
    assert np.array_equal(found, data[: -2 if datatype == "cf32_le" else -1])


@pytest.mark.quick
@pytest.mark.parametrize(
    ("name", "convert", "words"),
    [
        ("in.f32", lambda values: b"", "empty"),
        ("in.f32", lambda values: values.tobytes()[:3], "no values"),
        ("in.f32", lambda values: wav(), "WAV"),
        ("in.wav", lambda values: wav(), "WAV"),
        ("in.s", lambda values: b"PK\3\4" + values.tobytes(), "zip"),
        ("in.f32", lambda values: as_input(values, "int8").data, "not little-endian float32"),
        ("in.f32", lambda values: (64 * np.sign(values)).astype(np.int8).data, "not little-endian"),
        ("in.f32", lambda values: as_input(values, "hard").data, "not little-endian"),
        ("in.f32", lambda values: values.astype(">f4").data, "not little-endian"),
        ("in.f32", lambda values: values.astype(float).data, "not little-endian"),
        ("in.f32", lambda values: (3000 * values).astype(np.int16).data, "not little-endian"),
        ("in.f32", npy, "NumPy"),
        ("in.f32", lambda values: "\n".join(map(str, values)), "text"),
        ("in.s", lambda values: values.data, "holds floats"),
        ("in.u8", lambda values: bipolar(values > 0).data, "holds floats"),
        ("in.s", lambda values: as_input(values / 2, "uint8").data, "look like uint8"),
        ("in.u8", lambda values: as_input(values / 2, "int8").data, "look like int8"),
        ("in.u8", lambda values: (as_input(values, "uint8") >> 5).data, "--soft-bits"),
        ("in.bin", lambda values: as_input(values, "int8").data, "--format"),
        ("in.bits", lambda values: bytes([0, 1, 1, 2]), "2 among bits"),
        ("in.npy", lambda values: npy(values) + bytes(400), "shape"),
        ("in.npy", lambda values: npy(np.asfortranarray(values.reshape(-1, 2)))[:-4], "shape"),
        ("in.npy", lambda values: npy(values.reshape(2, -1)), "order ambiguous"),
        ("in.npy", lambda values: npy(np.array(["a"])), "not numbers"),
        ("in.npy", lambda values: values.data, "not a valid .npy file"),
        ("in.txt", lambda values: "a title alone\n", "no values"),
        ("in.txt", lambda values: "0.5\n-1.0\n1.O\n", "line 3: '1.O'"),
        ("in.txt", lambda values: "0.5x\n-1.0\n", "line 1: '0.5x'"),
        ("in.txt", lambda values: "bits: 0101101110\n0101\n", "line 1"),
        ("in.csv", lambda values: "0.5,,-1.0\n", "cell is empty"),
        ("in.csv", lambda values: "I,Q\n,0.5\n1.0,-2\n0.5,1\n", "line 2: a cell is empty"),
        ("in.csv", lambda values: "I,Q\nn/a,0.5\n1.0,-2\n", "line 2: 'n/a'"),
        ("in.csv", lambda values: "0.5\n#DIV/0!\n-1.0\n", "line 2: '#DIV/0!'"),
        ("in.csv", lambda values: "0.5\n(1.5)\n", "line 2: '.1.5.'"),
        ("in.csv", lambda values: "1,234.5\n-2.5\n", "thousands"),
        ("in.csv", lambda values: ",".join(COMMAS[:2] * 12), "--decimal"),
        (
            "in.csv",
            lambda values: "\n".join(f"{i},{x}" for i, x in enumerate(values)),
            "--columns 2",
        ),
    ],
)
def test_a_bad_file_is_named_and_the_output_is_kept(tmp_path, signal, name, convert, words):
    source, target = saved(tmp_path, name, convert(signal[1])), saved(tmp_path, "out", "precious")
    with pytest.raises(viterbi.FileError, match=f"{name}: .*{words}"):
        viterbi.decode_file("ccsds", source, target)
    assert target.read_text() == "precious"
    assert sorted(tmp_path.iterdir()) == sorted([source, target])


def test_a_late_fault_keeps_the_old_output(tmp_path):
    source = saved(tmp_path, "in.txt", "0.5\n-1\n" * 200_000 + "oops\n")
    target = saved(tmp_path, "out", "precious")
    with pytest.raises(viterbi.FileError, match="line 400001"):
        viterbi.decode_file("ccsds", source, target)
    assert target.read_text() == "precious"


@pytest.mark.parametrize("link", ["symlink_to", "hardlink_to"])
def test_the_input_is_never_replaced(tmp_path, signal, link):
    source = saved(tmp_path, "in.f32", signal[1].data)
    getattr(tmp_path / "twin", link)(source)
    with pytest.raises(viterbi.FileError, match="also the input"):
        viterbi.decode_file("ccsds", source, tmp_path / "twin")
    assert source.read_bytes() == signal[1].tobytes()


def test_a_replaced_file_keeps_its_link_and_mode(tmp_path, signal):
    target = saved(tmp_path, "out", "old")
    target.chmod(0o640)
    (tmp_path / "link").symlink_to(target)
    viterbi.decode_file("ccsds", saved(tmp_path, "in.f32", signal[1].data), tmp_path / "link")
    assert (target.read_bytes(), target.stat().st_mode & 0o777) == (signal[0].tobytes(), 0o640)


@pytest.mark.quick
@pytest.mark.parametrize("coded", ["coded", "coded.u8", "coded.txt", "coded.f32", "coded.s"])
def test_what_encode_writes_decode_reads(tmp_path, rng, coded):
    source = saved(tmp_path, "message.jpg", rng.bytes(3000))
    viterbi.encode_file("ccsds_3_4", source, tmp_path / coded, packed=True)
    viterbi.decode_file("ccsds_3_4", tmp_path / coded, tmp_path / "out", packed=True)
    assert (tmp_path / "out").read_bytes() == source.read_bytes()
