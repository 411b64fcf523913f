"""What was written against a release, or stored by it, still works."""

import csv
import dataclasses
import json
import pickle
import subprocess
import sys

import interface
import pytest
from command import output_of
from companion import compile_flowgraph
from gnuradio import viterbi
from native import build_program
from shared_data import ROOT

pytestmark = pytest.mark.parametrize(
    "release", sorted((ROOT / "tests" / "released").iterdir()), ids=lambda folder: folder.name
)


def recorded(release, name):
    return json.loads((release / f"{name}.json").read_text())


def test_python_names_keep_their_parameters_and_gain_only_optional_ones(release):
    today = interface.python_names()
    for name, before in recorded(release, "python").items():
        positional = [one for one in before if one[1] != "KEYWORD_ONLY"]
        assert today[name][: len(positional)] == positional, name
        assert [one for one in before if one not in today[name]] == [], name
        added = [one for one in today[name] if one not in before and one[1] != "VAR_KEYWORD"]
        assert [one for one in added if one[2] == "required"] == [], name


def test_code_names_keep_their_meaning(release):
    for name, spelling, *_ in recorded(release, "codes"):
        assert viterbi.Code.named(name) == viterbi.Code.parse(spelling)


def test_commands_keep_their_flags(release):
    today, before = interface.command_flags(), recorded(release, "command")
    for flag, old in before.items():
        new = today[flag]
        assert new["default"] == old["default"], flag
        assert new["values"] == old["values"] or (old["values"], new["values"]) == ("+", "*"), flag
        assert new["required"] <= old["required"], flag
        assert new["choices"] is None or set(old["choices"]) <= set(new["choices"]), flag
    commands = {flag.split()[0] for flag in before}
    added = [flag for flag in today if flag not in before and flag.split()[0] in commands]
    assert [flag for flag in added if today[flag]["required"]] == []


def test_grc_blocks_keep_their_parameters_options_and_ports(release):
    today = interface.grc_blocks()
    for block_id, before in recorded(release, "grc").items():
        assert set(before["ports"]) <= set(today[block_id]["ports"]), block_id
        for name, (default, options) in before["parameters"].items():
            new_default, new_options = today[block_id]["parameters"][name]
            assert new_default == default or name == "id", (block_id, name)
            assert set(options) <= set(new_options), (block_id, name)


RUN_EVERY_BLOCK = """
import time, every_block
graph = every_block.every_block()
graph.start()
while len(graph.decoder_out.data()) < 200 or len(graph.python_encoder_out.data()) < 800:
    time.sleep(0.01)
graph.stop()
graph.wait()
print("coded:", *graph.encoder_out.data()[:8])
"""


@pytest.mark.parametrize("compiled_today", [False, True])
def test_the_stored_flowgraph_runs(release, tmp_path, compiled_today):
    if compiled_today:
        compile_flowgraph(release / "every_block.grc", tmp_path)
    command = [sys.executable, "-B", "-c", RUN_EVERY_BLOCK]
    output = subprocess.check_output(command, cwd=tmp_path if compiled_today else release)
    assert b"coded: 0 1 1 0 0 0 0 0" in output


def test_pickles_load_whole(release):
    values = pickle.loads((release / "values.pickle").read_bytes())
    names = "ccsds_3_4", "matlab_2_3", "lte_umts_rsc"
    assert values["codes"] == list(map(viterbi.Code.named, names))
    assert dataclasses.asdict(values["match"]).items() >= recorded(release, "identify")[0].items()
    assert values["point"].ber == values["point"].errors / values["point"].bits
    assert values["spectrum"] == viterbi.Code.named("ccsds").spectrum(3)
    assert values["entry"].name == "ccsds"
    assert dataclasses.asdict(values["summary"])["items_written"] == 6340


def test_identify_keeps_its_keys_and_its_answer(release):
    coded = output_of("encode", "--code", "ccsds", release / "message.txt", "-")
    today = json.loads(output_of("identify", "-", "--json", input=coded))[0]
    before = recorded(release, "identify")[0]
    assert {key: today[key] for key in before} == before
    assert viterbi.Match(**before).code == "ccsds"


def test_ber_keeps_its_columns(release, tmp_path):
    header, *rows = csv.reader((release / "ber.csv").read_text().splitlines())
    today = output_of("ber", "7,5", "--ebn0", "1", "--errors", "10").decode().splitlines()
    assert today[0].split(",") == header
    points = [viterbi.Point(*row[:2], *map(float, row[2:])) for row in rows]
    viterbi.plot_error_rates(points, tmp_path / "rates.svg")
    assert "7,5, 3-bit" in (tmp_path / "rates.svg").read_text()


def test_a_program_that_uses_every_header_builds_and_runs(release, tmp_path):
    subprocess.run([build_program(release / "program.cc", tmp_path, blocks=True)], check=True)
