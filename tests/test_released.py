# SPDX-License-Identifier: GPL-3.0-or-later
"""What was written against a release, or stored by it, still works."""

import csv
import dataclasses
import importlib
import json
import pickle
import shutil
import subprocess
import sys

import interface
import pytest
from command import output_of
from companion import compile_flowgraph
from gnuradio import viterbi
from native import build_program
from shared_data import ROOT
from without_gnu_radio import HAS_BLOCKS, need_blocks

RELEASES = sorted((ROOT / "tests" / "released").iterdir())
WITH_LINKS = [folder for folder in RELEASES if folder.name != "4dd223a"]
WITH_WAVEFORMS = [folder for folder in WITH_LINKS if folder.name != "1a94651"]


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


@pytest.fixture(params=WITH_LINKS, ids=lambda folder: folder.name)
def link_release(request):
    return request.param


@pytest.fixture(params=WITH_WAVEFORMS, ids=lambda folder: folder.name)
def waveform_release(request):
    return request.param


def recorded(release, name):
    return json.loads((release / f"{name}.json").read_text())


def kept_of(today, before):
    """Today's data, without the keys that it has gained."""
    if isinstance(before, dict):
        return {key: kept_of(today[key], part) for key, part in before.items()}
    if isinstance(before, list):
        return [kept_of(*pair) for pair in zip(today, before, strict=True)]
    return today


def public_modules(release):
    modules = recorded(release, "modules")
    return {path: names["public"] for path, names in modules.items() if "._" not in path}


MODULES = [
    pytest.param(path, names, id=f"{folder.name}-{path}")
    for folder in RELEASES
    for path, names in public_modules(folder).items()
]


@pytest.mark.quick
@pytest.mark.parametrize(("path", "names"), MODULES)
def test_a_module_path_imports_and_holds_its_public_names(path, names):
    module = importlib.import_module(path)
    assert [name for name in names if not hasattr(module, name)] == []
    for name in set(names) & set(viterbi.__all__):
        assert getattr(module, name) is getattr(viterbi, name)


def test_modules_are_attributes_of_the_package_with_no_import_of_their_own(release):
    names = {path.split(".")[2] for path in public_modules(release) if path.count(".") > 1}
    names -= {"cli", "doctor", "example_modem"}  # these always needed one
    if not HAS_BLOCKS:
        names -= {"blocks", "frame_sink"}  # as an attribute, the second is the block
    assert {"analysis", "files"} < names
    source = "from gnuradio import viterbi\n" + "\n".join(f"viterbi.{name}" for name in names)
    subprocess.run([sys.executable, "-c", source], check=True)


@pytest.mark.quick
def test_python_names_keep_their_parameters_and_gain_only_optional_ones(release):
    today = interface.python_names()
    for name, before in recorded(release, "python").items():
        positional = [one for one in before if one[1] not in ("KEYWORD_ONLY", "VAR_KEYWORD")]
        assert today[name][: len(positional)] == positional, name
        assert [one for one in before if one not in today[name]] == [], name
        added = [one for one in today[name] if one not in before and one[1] != "VAR_KEYWORD"]
        assert [one for one in added if one[2] == "required"] == [], name


def test_code_names_keep_their_meaning(release):
    for name, spelling, *_ in recorded(release, "codes"):
        assert viterbi.Code.named(name) == viterbi.Code.parse(spelling)


@pytest.mark.quick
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


def test_flags_keep_their_abbreviations(link_release):
    today, before = interface.command_flags(), recorded(link_release, "command")
    for flag in (one for one in before if " --" in one):
        for short in (flag[:end] for end in range(flag.index("--") + 3, len(flag))):
            if sum(one.startswith(short) for one in before) == 1:
                assert short in today or sum(one.startswith(short) for one in today) == 1, short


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
    need_blocks()
    if compiled_today:
        compile_flowgraph(release / "every_block.grc", tmp_path)
    else:
        shutil.copy(release / "every_block.py", tmp_path)
    output = subprocess.check_output([sys.executable, "-c", RUN_EVERY_BLOCK], cwd=tmp_path)
    assert b"coded: 0 1 1 0 0 0 0 0" in output


def match_fields(row):
    return {key: value for key, value in row.items() if key not in ("command", "link")}


@pytest.mark.quick
def test_pickles_load_whole(release):
    values = pickle.loads((release / "values.pickle").read_bytes())
    names = "ccsds_3_4", "matlab_2_3", "lte_umts_rsc"
    assert values["codes"] == list(map(viterbi.Code.named, names))
    match = match_fields(recorded(release, "identify")[0])
    assert kept_of(interface.plain(values["match"]), match) == match
    assert values["point"].ber == values["point"].errors / values["point"].bits
    assert values["spectrum"] == viterbi.Code.named("ccsds").spectrum(3)
    assert values["entry"].name == "ccsds"
    assert dataclasses.asdict(values["summary"])["items_written"] == 6340


def test_pickled_results_keep_every_field(link_release):
    values = pickle.loads((link_release / "values.pickle").read_bytes())
    before = recorded(link_release, "values")
    today = {name: interface.plain(value) for name, value in values.items()}
    assert kept_of(today, before) == before
    kinds = [type(values[name][0]) for name in ("frames", "losses")]
    assert kinds == [viterbi.Frame, viterbi.LostFrame]
    assert type(values["frame_point"]) is viterbi.FramePoint
    assert type(values["fault"]) is viterbi.FileError


def test_a_pickled_pass_is_plotted(link_release, tmp_path):
    summary = pickle.loads((link_release / "values.pickle").read_bytes())["pass"]
    viterbi.plot_pass(summary, tmp_path / "pass.svg")
    assert "by70_1: 3 frames, 1 lost" in (tmp_path / "pass.svg").read_text()


def test_settings_keep_their_meaning_by_name_by_arguments_and_pickled(link_release):
    stored = pickle.loads((link_release / "settings.pickle").read_bytes())
    rows = recorded(link_release, "settings")
    assert {kind for kind, *_ in rows} - {"Waveform"} == {"Link", "Crc", "Tcm"}
    assert any(kind == "Waveform" for kind, *_ in rows) == (link_release in WITH_WAVEFORMS)
    for old, (kind, recipe, meaning) in zip(stored, rows, strict=True):
        new = interface.value_of(kind, recipe)
        assert (old, hash(old)) == (new, hash(new)), recipe
        if kind == "Link" and isinstance(recipe, str):
            assert old.name == recipe
        if recipe == "metop_ahrpt" and link_release.name == "6a2a7ef":  # it swapped I and Q
            old = new = new.replace(framing="stream")
        assert {interface.meaning_of(kind, one) for one in (old, new)} == {meaning}, recipe


def frames_written(release, folder, name):
    """Today's file, and the release's."""
    path = folder / f"frames.{name}"
    output_of("frames", "--link", "by70_1", release / "pass.s", path)
    return path.read_bytes(), (release / path.name).read_bytes()


@pytest.mark.quick
@pytest.mark.parametrize("name", [name for name in interface.FRAME_FORMATS if name != "json"])
def test_frames_writes_the_same_bytes(link_release, tmp_path, name):
    today, before = frames_written(link_release, tmp_path, name)
    assert today == before != b""


def test_frames_keeps_the_keys_and_values_of_its_json(link_release, tmp_path):
    texts = frames_written(link_release, tmp_path, "json")
    today, before = (list(map(json.loads, text.splitlines())) for text in texts)
    assert len(before) == 3
    for row in before:
        row["ebn0_db"] = pytest.approx(row["ebn0_db"], abs=0.5)  # it is an estimate
    assert kept_of(today, before) == before


@pytest.mark.parametrize("name", interface.FRAME_FORMATS)
def test_receive_writes_the_same_frames(waveform_release, name):
    flags = *interface.SAMPLES, "--output-format", name
    today = output_of("receive", *flags, "-", cwd=waveform_release)
    before = (waveform_release / f"received.{name}").read_bytes()
    if name == "json":
        today, before = (list(map(json.loads, text.splitlines())) for text in (today, before))
        for row in before:  # these are estimates
            row["ebn0_db"] = pytest.approx(row["ebn0_db"], abs=0.5)
            row["offset"] = pytest.approx(row["offset"], abs=2)
    assert len(before) >= 3
    assert kept_of(today, before) == before


def test_demodulate_writes_values_that_decode_as_the_stored_ones_do(waveform_release, tmp_path):
    output_of("demodulate", *interface.SAMPLES, tmp_path / "today.f32", cwd=waveform_release)
    shutil.copy(waveform_release / "demodulated", tmp_path / "before.f32")
    for name in "today.f32", "before.f32":
        frames = output_of("frames", tmp_path / name, "-")
        assert frames == (waveform_release / "received.raw").read_bytes()


def test_identify_keeps_its_keys_and_its_link(link_release):
    (today,) = json.loads(output_of("identify", "pass.s", "--json", cwd=link_release))
    (before,) = recorded(link_release, "identify_link")
    assert before["link"] == "--link by70_1"
    for estimate in "channel_error_rate", "locked_share":
        before[estimate] = pytest.approx(before[estimate], rel=0.1)
    assert kept_of(today, before) == before


def test_ber_keeps_its_columns_for_a_link(link_release, tmp_path):
    header, *rows = csv.reader((link_release / "ber_link.csv").read_text().splitlines())
    today = output_of("ber", "--link", "by70_1", "--ebn0", "5", "--max-bits", "1").decode()
    assert today.splitlines()[0].split(",") == header
    points = [viterbi.FramePoint(*row[:2], *map(float, row[2:])) for row in rows]
    viterbi.plot_frame_losses(points, tmp_path / "losses.svg")
    assert "effort light" in (tmp_path / "losses.svg").read_text()


def test_identify_keeps_its_keys_and_its_answer(release):
    coded = output_of("encode", "--code", "ccsds", release / "message.txt", "-")
    today = json.loads(output_of("identify", "-", "--json", input=coded))[0]
    before = recorded(release, "identify")[0]
    assert {key: today[key] for key in before} == before
    assert viterbi.Match(**match_fields(before)).code == "ccsds"


def test_ber_keeps_its_columns(release, tmp_path):
    header, *rows = csv.reader((release / "ber.csv").read_text().splitlines())
    today = output_of("ber", "7,5", "--ebn0", "1", "--errors", "10").decode().splitlines()
    assert today[0].split(",") == header
    points = [viterbi.Point(*row[:2], *map(float, row[2:])) for row in rows]
    viterbi.plot_error_rates(points, tmp_path / "rates.svg")
    assert "7,5, 3-bit" in (tmp_path / "rates.svg").read_text()


def test_a_program_that_uses_every_header_builds_and_runs(release, tmp_path):
    subprocess.run([build_program(release / "program.cc", tmp_path, blocks=True)], check=True)
