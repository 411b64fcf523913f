"""The code in the manual runs, and its links lead somewhere."""

import re
import subprocess

import pytest
from native import build_program
from shared_data import ROOT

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
    subprocess.run(["bash", "-e", "-o", "pipefail", "-c", source], cwd=tmp_path, check=True)


@pytest.mark.parametrize("source", snippets("cpp"))
def test_cpp(tmp_path, source):
    (tmp_path / "main.cc").write_text(source)
    subprocess.run([build_program("main.cc", tmp_path)], check=True)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links(page):
    targets = re.findall(r"\]\(([^)]+)\)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []
