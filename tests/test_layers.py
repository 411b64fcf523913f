# SPDX-License-Identifier: GPL-3.0-or-later
"""The layout is the design: each layer uses only those above it."""

import ast
import graphlib
import re
import subprocess

import pytest
from shared_data import ROOT

CODEC = ROOT / "lib" / "codec"
PUBLIC = ROOT / "include" / "gnuradio" / "viterbi" / "codec"
PACKAGE = ROOT / "python" / "viterbi"
MANUAL = (ROOT / "docs/architecture.md").read_text()
LAYERS = re.findall(r"^\| `lib/codec/(\w+)/`", MANUAL, re.M)
PACKAGES = re.findall(r"^\| `python/viterbi/(?!bindings)(\w+)/`", MANUAL, re.M)
PUBLIC_LAYERS = {
    "support": ["options"],
    "code": ["code", "crc", "tcm", "trellis"],
    "kernels": ["simd"],
    "input": ["input_watch"],
    "coders": [
        "checked",
        "costs",
        "decoder",
        "encoder",
        "frames",
        "sequential",
        "soft",
        "step_coders",
    ],
    "alignment": ["auto_decoder"],
    "outer": ["link", "link_decoder"],  # their formats and results; link/ has their classes
}


def layer_of(path):
    if path.parent == PUBLIC:
        (layer,) = [name for name, headers in PUBLIC_LAYERS.items() if path.stem in headers]
        return LAYERS.index(layer)
    return LAYERS.index(path.relative_to(CODEC).parts[0])


def included_by(path):
    text = path.read_text()
    private = [CODEC / name for name in re.findall(r'#include "(.*)"', text)]
    return private + [PUBLIC / name for name in re.findall(r"<gnuradio/viterbi/codec/(.*)>", text)]


def codec_files():
    files = [*CODEC.rglob("*.cc"), *CODEC.rglob("*.h"), *PUBLIC.glob("*.h")]
    assert len(files) > 100
    return files


def test_the_manual_lists_every_layer():
    assert sorted(LAYERS) == sorted(path.name for path in CODEC.iterdir())


def test_each_layer_includes_only_those_above_it():
    pairs = [(path, other) for path in codec_files() for other in included_by(path)]
    assert len(pairs) > 100
    assert [pair for pair in pairs if layer_of(pair[1]) > layer_of(pair[0])] == []


def test_the_codec_is_free_of_gnu_radio():
    outside = re.compile(r"#include <(pmt|gnuradio/(?!viterbi/(codec/|api.h)))")
    assert [path for path in codec_files() if outside.search(path.read_text())] == []


def imports_of(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = path.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            for target in [base / name.name for name in node.names] if base.is_dir() else [base]:
                files = target.with_suffix(".py"), target / "__init__.py", base / "__init__.py"
                if target.name != "_native":
                    yield next(file for file in files if file.exists())


def test_no_python_modules_import_each_other():
    graph = {path: set(imports_of(path)) for path in PACKAGE.rglob("*.py")}
    order = list(graphlib.TopologicalSorter(graph).static_order())
    assert order.index(PACKAGE / "code/crc.py") < order.index(PACKAGE / "link/decoder.py")


def package_of(path):
    """Its row in the table. Private modules come before all rows, and the entry points after."""
    first = path.relative_to(PACKAGE).parts[0]
    if first in PACKAGES:
        return PACKAGES.index(first)
    return len(PACKAGES) if first in ("__init__.py", "__main__.py") else -1


def test_the_manual_lists_every_python_package_and_each_says_what_it_is_for():
    inits = list(PACKAGE.glob("*/__init__.py"))
    assert sorted(PACKAGES) == sorted(path.parent.name for path in inits)
    assert [path for path in inits if not ast.get_docstring(ast.parse(path.read_text()))] == []
    assert list(PACKAGE.glob("[!_]*.py")) == []


def test_each_python_package_imports_only_those_above_it():
    pairs = [(path, other) for path in PACKAGE.rglob("*.py") for other in imports_of(path)]
    assert len(pairs) > 100
    assert [pair for pair in pairs if package_of(pair[1]) > package_of(pair[0])] == []


def needs_gnu_radio(path):
    kinds = ast.Import, ast.ImportFrom
    lines = [
        ast.unparse(one) for one in ast.walk(ast.parse(path.read_text())) if type(one) in kinds
    ]
    return any(re.match(r"(from|import) (gnuradio|pmt)\b", line) for line in lines)


def test_only_the_blocks_import_gnu_radio():
    users = list(filter(needs_gnu_radio, PACKAGE.rglob("*.py")))
    users += [
        path
        for path in PACKAGE.glob("*/*.py")
        if any(other.parent.name == "blocks" for other in imports_of(path))
    ]
    assert {path.parent.name for path in users} == {"blocks"}


@pytest.mark.parametrize("path", sorted(CODEC.rglob("*-inl.h")), ids=lambda path: path.stem)
def test_each_kernel_header_stands_alone(path):
    source = f'#define HWY_WANT_SSE4 1\n#include "{path}"\n'
    flags = ["-std=c++17", "-fsyntax-only", f"-I{CODEC}", f"-I{ROOT}/include"]
    subprocess.run(["g++", *flags, "-xc++", "-"], input=source.encode(), check=True)


@pytest.mark.quick
def test_the_quick_tests_touch_every_subject():
    files = list((ROOT / "tests").glob("*/test_*.py"))
    sampled = {path.parent.name for path in files if "pytest.mark.quick" in path.read_text()}
    assert sampled == {path.parent.name for path in files}
    assert sampled >= {path.parent.name for path in PACKAGE.glob("*/__init__.py")}
