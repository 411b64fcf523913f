# SPDX-License-Identifier: GPL-3.0-or-later
"""The code in the manual runs, and its links lead somewhere."""

import inspect
import operator
import re
import shlex
import subprocess
import sys

import pytest
from command import output_of
from gnuradio import viterbi
from native import build_program
from shared_data import RECORDINGS, ROOT, needs_shared
from without_gnu_radio import need_blocks

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
USUAL_TERMS = [
    "ASM", "AWGN", "CCSDS 131.0", "SNR", "branch metric", "flywheel", "frame sync", "list Viterbi",
    "log-MAP", "path metric", "phase ambiguity", "soft decision", "sync word", "throughput",
]  # fmt: skip


def snippets(language):
    """Each page's blocks in a language, as one program. A recipe must run alone."""
    programs = {}
    for page in PAGES:
        found = re.findall(f"```{language}\n(.*?)```", page.read_text(), re.S)
        if page.stem == "recipes":
            programs |= {f"recipes-{number}": block for number, block in enumerate(found)}
        elif found:
            programs[page.stem] = "\n".join(found)
    return [pytest.param(source, id=name) for name, source in programs.items()]


@pytest.mark.parametrize("source", snippets("python"))
def test_python(source):
    assert "assert" in source
    exec(source, {})


@pytest.mark.parametrize("source", snippets("sh"))
def test_shell(tmp_path, source):
    if "grcc" in source:
        need_blocks()
    source = f'python3() {{ {shlex.quote(sys.executable)} "$@"; }}\n{source}'
    subprocess.run(["bash", "-e", "-o", "pipefail", "-c", source], cwd=tmp_path, check=True)


@needs_shared
@pytest.mark.parametrize("source", snippets("sh recording"))
def test_shell_on_a_recording(tmp_path, source):
    """With only what a reader has: the checkout, and the one file that the manual says to get."""
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    (tmp_path / "by701.wav").symlink_to(RECORDINGS / "by70_1.wav")
    test_shell(tmp_path, source)


def test_each_signature_is_the_real_one():
    need_blocks()
    text = "\n".join(re.sub(r"```.*?```", "", page.read_text(), flags=re.S) for page in PAGES)
    signatures = re.findall(r"^    ([\w.]+)\((.*?)\)$", text, re.M | re.S)
    assert len(signatures) > 40
    for name, arguments in signatures:
        real = inspect.signature(operator.attrgetter(name)(viterbi)).parameters.values()
        shown = inspect.signature(eval(f"(lambda {arguments}: None)")).parameters.values()
        expected = [(one.name, one.default) for one in real if one.name != "self"]
        assert [(one.name, one.default) for one in shown] == expected, name


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_no_page_names_a_commit(page):
    assert not re.findall(r"\b(?=[a-f]*\d)(?=\d*[a-f])[\da-f]{7}\b", page.read_text())


def test_the_usual_terms_can_be_found():
    text = " ".join(word for page in PAGES for word in page.read_text().split())
    assert [term for term in USUAL_TERMS if term not in text] == []


def test_the_manual_names_everything():
    text = "\n".join(page.read_text() for page in PAGES)
    commands = re.findall(r"^    (\w+)  ", output_of("--help").decode(), re.M)
    assert {"encode", "frames", "ber"} < set(commands)
    names = {*viterbi.__all__, *viterbi.Link.names(), *viterbi.Tcm.names(), *viterbi.Crc.names()}
    names |= {path.name for path in (ROOT / "examples").glob("*.grc")}
    assert [name for name in names if not re.search(rf"(`|^    ){name}[`(.]", text, re.M)] == []
    assert [name for name in commands if not re.search(rf"^## .*\b{name}\b", text, re.M)] == []


@pytest.mark.parametrize("source", snippets("cpp"))
def test_cpp(tmp_path, source):
    (tmp_path / "main.cc").write_text(source)
    subprocess.run([build_program("main.cc", tmp_path)], check=True)


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return [re.sub(r"[^\w\- ]", "", one.lower()).replace(" ", "-") for one in headings]


@pytest.mark.parametrize("page", sorted({*PAGES, *ROOT.glob("*.md")}), ids=lambda page: page.stem)
def test_links(page):
    targets = re.findall(r"\]\(([^)]+)\)", page.read_text())
    for path, _, anchor in (target.partition("#") for target in targets):
        assert (page.parent / path).exists(), path
        assert not anchor or anchor in anchors_of(page.parent / path if path else page), anchor
