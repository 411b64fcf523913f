# SPDX-License-Identifier: GPL-3.0-or-later
import argparse
import contextlib
import os
import pty
import re
import subprocess
import sys

import numpy as np
import pytest
from command import COMMAND, complaint_of, gr_viterbi, output_of
from gnuradio import viterbi
from gnuradio.viterbi import cli
from signals import noisy_stream


@pytest.mark.quick
def test_codes():
    lines = output_of("codes").decode().splitlines()
    assert [line.split()[0] for line in lines[1:]] == viterbi.Code.names()
    assert lines[1].split()[:4] == ["ccsds", "1/2", "64", "10"]


def test_info():
    facts = dict(re.findall(r"(.+?): +(.*)", output_of("info", "171,~133").decode()))
    assert facts["names"] == "ccsds, galileo_inav"
    assert (facts["states"], facts["free distance"], facts["catastrophic"]) == ("64", "10", "no")
    assert "bit weights 36, 0, 211" in facts["spectrum"]
    assert facts["MATLAB"] == "poly2trellis(7, [171 133]), then invert output 2 of 2"
    assert facts["gr-fec"] == "k=7, rate=2, polys=[79, -109]"


def test_info_says_what_a_code_cannot_have():
    assert viterbi.describe("161,143")["catastrophic"] == "yes"
    assert "catastrophic" in viterbi.describe("161,143")["spectrum"]
    assert "limit" in viterbi.describe("36213251521,34430236107")["free distance"]
    assert viterbi.spellings("lte_umts_rsc")["MATLAB"] == "poly2trellis(4, [13 15], [13])"


@pytest.mark.quick
def test_pipes():
    coded = output_of("encode", "--code", "15,13", "--text", "-", "-", input=b"10111000\n")
    assert coded == b"1110101000001011\n"
    result = gr_viterbi("decode", "--code", "15,13", "-", "-", input=coded)
    assert list(result.stdout) == [1, 0, 1, 1, 1, 0, 0, 0]
    assert b"16 values (text) in, 8 bits out" in result.stderr


def test_options_of_decode(tmp_path, rng):
    bits, values = noisy_stream(rng, "ccsds", 8000, 8)
    np.append(np.float32(1), values).tofile(tmp_path / "in.f32")

    def decoded(*options):
        return output_of("decode", "--code", "ccsds", *options, tmp_path / "in.f32", "-")

    assert decoded("--offset", 1, "--packed") == np.packbits(bits).tobytes()
    assert decoded("--offset", 1, "--text").decode() == "".join(map(str, bits)) + "\n"
    assert bits.tobytes() in decoded("--auto-sync")
    assert (bits[1:] ^ bits[:-1]).tobytes() in decoded("--auto-sync", "--differential")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("info 179,133", "not an octal"),
        ("info", "CODE"),
        ("decode --code ccsds missing.f32 out", "missing.f32: No such file"),
        ("decode --code ccsds . out", "Is a directory"),
        ("decode --code ccsds bits.txt nowhere/out", "nowhere/out: No such file"),
        ("decode --code ccsds bits.txt .", "Is a directory"),
        ("decode --code ccsds bits.txt /dev/full", "/dev/full: No space"),
        ("decode --code ccsds bits.txt ./bits.txt", "also the input"),
        ("decode --code ccsds --format mp3 bits.txt out", "float32"),
        ("decode --code ccsds --packed --text bits.txt out", "choose one"),
        ("encode --code ccsds prose.txt out", "prose.txt: .*--packed"),
        ("identify prose.txt", "prose.txt"),
        ("ber ccsds --ebn0 6:0:1", "START:STOP:STEP"),
        ("ber ccsds --ebn0 0:6:0", "START:STOP:STEP"),
        ("ber ccsds --ebn0 nan", "out of range"),
        ("ber ccsds --decisions soft", "3-bit"),
        ("ber --link usp --decisions hard", "link .* float decisions only"),
        ("ber --parity 16 --decisions hard,3-bit,float", "float decisions only"),
        ("ber --link ccsds --depth 5", "--depth .* --interleave"),
        ("ber ccsds --efforts none,light,full", "--efforts is for a link"),
        ("ber 8psk_8 --decisions 3-bit", "TCM .* float decisions only"),
        ("ber ccsds --plot curve.gif", "curve.gif"),
        ("ber ccsds --csv nowhere/out.csv", "folder does not exist"),
        ("draw cassini --kind states", "too large"),
        ("draw umts_1_2 --received 0011", "too large"),
        ("draw dstar --received 001", "whole steps"),
        ("draw dstar --kind states --received 11", "--received"),
    ],
)
def test_bad_input_gets_one_line(tmp_path, arguments, words):
    (tmp_path / "bits.txt").write_text("0011" * 10)
    (tmp_path / "prose.txt").write_text("Hello there")
    assert re.search(words, complaint_of(*arguments.split(), cwd=tmp_path))
    assert len(list(tmp_path.iterdir())) == 2


@pytest.fixture
def long_file(tmp_path, rng):
    noisy_stream(rng, "ccsds", 2_000_000, 6)[1].tofile(tmp_path / "long.f32")
    return tmp_path / "long.f32"


def test_a_closed_pipe_ends_quietly(long_file):
    arguments = [*COMMAND, "decode", "--code", "ccsds", long_file, "-"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert len(process.stdout.read(10)) == 10
        process.stdout.close()
        assert process.stderr.read() == b""


def test_a_terminal_gets_a_progress_bar(long_file):
    ours, theirs = pty.openpty()
    arguments = [*COMMAND, "decode", "--code", "ccsds", long_file, os.devnull]
    subprocess.run(["stty", "cols", "80", "rows", "24"], stdin=theirs, check=True)
    subprocess.run(arguments, stderr=theirs, check=True)
    os.close(theirs)
    shown = b""
    with contextlib.suppress(OSError):
        while piece := os.read(ours, 4096):
            shown += piece
    os.close(ours)
    assert b"%|" in shown
    assert b"%|" not in subprocess.run(arguments, capture_output=True).stderr


def doctor(**changes):
    environment = {name: value for name, value in {**os.environ, **changes}.items() if value}
    result = subprocess.run(
        ["gr_viterbi", "doctor"], env=environment, capture_output=True, text=True
    )
    return result.returncode, result.stdout


def test_doctor_passes():
    status, report = doctor()
    assert status == 0, report
    assert f"SIMD target: {viterbi.simd_target()}" in report


def test_doctor_names_a_bad_simd_target():
    status, report = doctor(GR_VITERBI_SIMD="mmx")
    assert status == 1
    assert "fix: unset GR_VITERBI_SIMD" in report


def test_doctor_names_the_libraries_that_are_missing(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(
        "import os, sys; sys.modules[os.environ['HIDDEN']] = None"
    )
    path = os.pathsep.join([str(tmp_path), *filter(None, [os.environ.get("PYTHONPATH")])])
    status, report = doctor(PYTHONPATH=path, HIDDEN="soundfile")
    assert status == 1
    assert "apt install python3-soundfile, or conda install pysoundfile" in report
    status, report = doctor(PYTHONPATH=path, HIDDEN="matplotlib")
    assert status == 0
    assert "matplotlib is not installed, and is needed only for plots" in report


def test_a_failed_import_says_why(tmp_path):
    package = tmp_path / "gnuradio" / "viterbi"
    (package / "cli").mkdir(parents=True)
    for name in "__init__.py", "cli/doctor.py":
        (package / name).symlink_to(os.path.join(viterbi.__path__[0], name))  # noqa: PTH118
    (package / "_native.cpython-27-other.so").touch()
    result = subprocess.run(
        [sys.executable, "-c", "from gnuradio import viterbi"],
        env={**os.environ, "PYTHONPATH": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert re.search("built for another Python.*Fix: build", result.stderr.splitlines()[-1])


@pytest.mark.quick
def test_each_help_text_is_made_of_sentences():
    top = cli._parser()
    (commands,) = [action for action in top._actions if isinstance(action.choices, dict)]
    texts = {}
    for parser in top, *commands.choices.values():
        assert "usage:" in parser.format_help()
        texts[parser.prog] = parser.description
        shown = (one for one in parser._actions if one.help != argparse.SUPPRESS)
        for action in set(shown) - {commands}:
            # Before Python 3.11, argparse adds the default to the help of a --no- flag.
            text = action.help and action.help.removesuffix(" (default: %(default)s)")
            texts[f"{parser.prog} {action.dest}"] = text
    assert "gr_viterbi frames marker" in texts
    sentences = re.compile(r"[A-Z]\S* \S+ .+\.")
    assert {name: text for name, text in texts.items() if not sentences.fullmatch(text or "")} == {}
