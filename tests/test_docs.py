# SPDX-License-Identifier: GPL-3.0-or-later
"""The code in the manual runs, and its links lead somewhere."""

import re
import shlex
import subprocess
import sys

import pytest
from command import output_of
from gnuradio import viterbi
from native import build_program
from shared_data import RECORDINGS, ROOT, SHARED, needs_shared
from without_gnu_radio import need_blocks

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def snippets(language):
    """Each page's blocks in a language, as one program."""
    found = {
        page.stem: re.findall(f"```{language}\n(.*?)```", page.read_text(), re.S) for page in PAGES
    }
    return [pytest.param("\n".join(blocks), id=name) for name, blocks in found.items() if blocks]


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
def test_shell_on_recordings(tmp_path, source):
    for path in [ROOT / "examples", *RECORDINGS.glob("by70_1.*"), *(SHARED / "links").iterdir()]:
        (tmp_path / path.name).symlink_to(path)
    test_shell(tmp_path, source)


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
