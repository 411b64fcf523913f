# SPDX-License-Identifier: GPL-3.0-or-later
"""`help()` explains every public name and each of its arguments, and its examples run."""

import doctest
import importlib
import inspect
import pkgutil
import re

import pytest
from gnuradio import viterbi
from without_gnu_radio import need_blocks

pytestmark = pytest.mark.quick

need_blocks()  # the blocks are among the public names
interface = importlib.import_module("interface")

FINDER = doctest.DocTestFinder()
MODULES = [
    importlib.import_module(found.name)
    for found in pkgutil.walk_packages(viterbi.__path__, "gnuradio.viterbi.")
    if not found.name.endswith(("__main__", "_native"))
]
EXAMPLES = [one for module in MODULES for one in FINDER.find(module) if one.examples]


def public_callables():
    """The public functions and classes, with the methods and properties that we give these."""
    found = interface.public_things()
    for name, thing in list(found.items()):
        if inspect.isclass(thing):
            fields = parameters_of(thing)  # the class explains these
            members = (one for one in interface.members(thing) if one not in fields)
            found |= {f"{name}.{member}": getattr(thing, member) for member in members}
    return found


def is_native(thing):
    return inspect.isbuiltin(getattr(thing, "__func__", thing))


def parameters_of(thing):
    if is_native(thing):  # pybind11 puts the signature on the docstring's first line
        names = re.findall(r"[( ](\w+): ", thing.__doc__.splitlines()[0])
    elif inspect.isclass(thing) and not issubclass(thing, tuple):
        names = inspect.signature(thing.__init__).parameters
    else:
        names = inspect.signature(thing).parameters if callable(thing) else []
    return [name for name in names if name != "self" and not name.startswith("_")]


def explained_in(docstring):
    """The names that have an entry, with a description, under Parameters or Attributes."""
    sections = re.split(r"^(\w[\w ]*)\n-{3,}$", docstring, flags=re.M)
    bodies = dict(zip(sections[1::2], sections[2::2], strict=True))
    text = bodies.get("Parameters") or bodies.get("Attributes", "")
    entries = re.findall(r"^([*\w, ]+?)(?: : .*)?\n    \S", text, re.M)
    return {name.strip("* ") for entry in entries for name in entry.split(",")}


PUBLIC = public_callables()


def test_the_search_finds_functions_methods_bindings_and_examples():
    assert parameters_of(PUBLIC["decode_link"])[3] == "effort"
    assert parameters_of(PUBLIC["Decoder.push"]) == ["values"]
    assert parameters_of(PUBLIC["auto_decoder.choose"]) == ["choice"]
    assert {"decode", "Code", "link_decoder"} < {one.name.split(".")[-1] for one in EXAMPLES}


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_name_has_a_summary_and_explains_exactly_its_parameters(name):
    thing = PUBLIC[name]
    docstring = inspect.cleandoc(thing.__doc__ or "")
    if is_native(thing):
        docstring = docstring.partition("\n\n")[2]
    assert docstring.partition("\n")[0].endswith(".")
    assert explained_in(docstring) == set(parameters_of(thing))


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda one: one.name.split(".", 2)[2])
def test_an_example_runs(example, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert doctest.DocTestRunner().run(example).failed == 0
