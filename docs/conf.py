# SPDX-License-Identifier: GPL-3.0-or-later
"""Sphinx's settings for `./run docs`.

The Markdown has no Sphinx directives, so that it also reads well in the repository. The table of
contents and the API reference are added to it here.
"""

import inspect
import re
from typing import Any

from gnuradio import viterbi

project = "gr-viterbi"
release = viterbi.__version__
root_doc = "README"
include_patterns = ["*.md", "docs/*.md"]

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
myst_heading_anchors = 3
highlight_language = "none"
default_role = "literal"
smartquotes = False  # which would turn the hyphens of a flag into a dash
add_module_names = False
autodoc_typehints = "none"  # the docstrings say in words what each argument takes
autodoc_member_order = "bysource"
napoleon_use_ivar = True

html_theme = "furo"
html_title = f"{project} {release}"
html_show_copyright = False
html_copy_source = False

SECTIONS = {
    "code": "Codes, CRCs and coded modulation",
    "coders": "Encoders and decoders",
    "link": "Satellite links",
    "receiver": "Receiving",
    "waveform": "Waveforms",
    "identification": "Identification",
    "blocks": "GNU Radio blocks",
    "analysis": "Analysis",
    "simulation": "Simulation",
    "files": "Reading symbols",
    "jobs": "Whole files",
    "pictures": "Plots and diagrams",
    "_native": "SIMD instruction sets",
}
"""The title of each package in the reference."""
SCHEDULER_CALLS = ["forecast", "general_work", "start", "stop", "work"]


def table_of_contents(readme: str) -> str:
    """The sidebar has the pages of the README's table, in their order there."""
    pages = re.findall(r"^\| \[[^]]+\]\((\S+)\.md\) \|", readme, re.M)
    return "\n".join(["", "```{toctree}", ":hidden:", *pages, "```", ""])


def directive(name: str, thing: Any) -> str:
    """A class has our own methods and properties listed. Its docstring explains its fields."""
    if not inspect.isclass(thing):
        return f".. autofunction:: {name}"
    ours = [base for base in thing.__mro__ if base.__module__.startswith(viterbi.__name__)]
    foreign = {member for base in thing.__mro__ if base not in ours for member in vars(base)}
    ignored = {*foreign, *getattr(thing, "_fields", ()), *SCHEDULER_CALLS}
    members = dict.fromkeys(member for base in ours for member in vars(base))
    listed = ", ".join(one for one in members if one not in ignored and not one.startswith("_"))
    return f".. autoclass:: {name}" + (f"\n   :members: {listed}" if listed else "")


def reference() -> str:
    """A directive for each public name, under the title of its package."""
    directives: dict[str, list[str]] = {package: [] for package in SECTIONS}
    for name in viterbi.__all__:
        thing = getattr(viterbi, name)
        directives[thing.__module__.split(".")[2]].append(directive(name, thing))
    lines = [""]
    for package, title in SECTIONS.items():
        lines += [f"## {title}", "```{eval-rst}", ".. currentmodule:: gnuradio.viterbi"]
        lines += [*directives[package], "```"]
    return "\n\n".join(lines)


def complete_page(_app: Any, page: str, source: list[str]) -> None:
    if page == root_doc:
        source[0] += table_of_contents(source[0])
    elif page == "docs/reference":
        source[0] += reference()


def setup(app: Any) -> None:
    app.connect("source-read", complete_page)
