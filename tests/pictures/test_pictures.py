# SPDX-License-Identifier: GPL-3.0-or-later
from xml.etree import ElementTree

import pytest
from command import output_of
from gnuradio import viterbi
from signals import CODE_A, bits_of

TWO_ERRORS = "00 10 10 10 00 00 10 11"


def texts_in(path, group=None):
    root = ElementTree.parse(path).getroot()
    part = root.find(f".//*[@id='{group}']") if group else root
    return [text.text for text in part.iterfind(".//{*}text")]


@pytest.mark.parametrize(
    "received", [TWO_ERRORS, bits_of(TWO_ERRORS), 2.0 * bits_of(TWO_ERRORS) - 1]
)
def test_the_published_trellis(tmp_path, received):
    viterbi.draw_trellis(CODE_A, received, tmp_path / "trellis.svg")
    assert texts_in(tmp_path / "trellis.svg", "weight-5-101") == ["3"]
    assert "decoded: 10111000" in texts_in(tmp_path / "trellis.svg")


def test_a_soft_punctured_trellis(tmp_path):
    output_of("draw", "7,5:puncture=1101", "--received", "-0.2 0.9 -1.1 -0.8 -1", cwd=tmp_path)
    assert texts_in(tmp_path / "trellis.svg", "weight-1-10") == ["0.2"]
    assert "decoded: 101" in texts_in(tmp_path / "trellis.svg")


@pytest.mark.quick
def test_the_state_diagram_has_every_branch(tmp_path):
    viterbi.draw_states("7,5", tmp_path / "states.svg")
    branches = sorted(text for text in texts_in(tmp_path / "states.svg") if text[1] == "/")
    assert branches == ["0/00", "0/01", "0/10", "0/11", "1/00", "1/01", "1/10", "1/11"]


@pytest.mark.quick
@pytest.mark.parametrize(("name", "cells"), [("ccsds", 6), ("matlab_2_3", 7), ("lte_umts_rsc", 3)])
def test_the_encoder_has_every_cell_and_output(tmp_path, name, cells):
    viterbi.draw_encoder(name, tmp_path / "encoder.svg")
    texts = texts_in(tmp_path / "encoder.svg")
    assert texts.count("D") == cells
    assert sum(text.startswith("out") for text in texts) == viterbi.Code.named(name).n


@pytest.mark.parametrize("kind", ["encoder", "states"])
def test_png(tmp_path, kind):
    output_of("draw", "dstar", "--kind", kind, "-o", tmp_path / "picture.PNG")
    assert (tmp_path / "picture.PNG").read_bytes().startswith(b"\x89PNG")


def test_a_bare_trellis_labels_its_branches(tmp_path):
    output_of("draw", "7,5", "--kind", "trellis", cwd=tmp_path)
    path = tmp_path / "trellis.svg"
    sent = [texts_in(path, f"branch-2-{state}-{bit}")[0] for state in range(4) for bit in (0, 1)]
    assert sent == ["00", "11", "11", "00", "10", "01", "01", "10"]
    assert {"input 0", "input 1"} < set(texts_in(path))


def test_the_encoder_shows_its_puncturer_and_inverters(tmp_path):
    viterbi.draw_encoder("171,~133:puncture=110110", tmp_path / "encoder.svg")
    assert {"1 0 1", "1 1 0"} < set(texts_in(tmp_path / "encoder.svg"))
    assert (tmp_path / "encoder.svg").read_text().count('id="inverter"') == 1
