# SPDX-License-Identifier: GPL-3.0-or-later
"""Module paths of earlier releases, which pickles, flowgraphs and users' programs still name."""

import functools
import importlib
import sys
from importlib.machinery import ModuleSpec
from importlib.util import module_from_spec
from typing import Any

_JOBS = "decoding encoding framed identifying live padding passes payloads receiving"
MOVED = {
    "blind": ["identification.blind"],
    "code": ["code.convolutional"],
    "crc": ["code.crc"],
    "distances": ["code.distances"],
    "doctor": ["cli.doctor"],
    "editor": ["blocks.grc_validation"],
    "example_modem": ["blocks.example_modem"],
    "facts": ["analysis.facts"],
    "files": ["jobs"],
    "files.coding": ["jobs.coding", "jobs.decoding", "jobs.encoding", "files.bit_formats"],
    **{f"files.{name}": [f"jobs.{name}"] for name in _JOBS.split()},
    "files.source": ["files.formats"],
    "files.keying": ["identification.modulation"],
    "frame_blocks": ["blocks.frames"],
    "frame_sink": ["blocks.file_sink"],
    "frames": ["coders.frames"],
    "identification": ["identification.codes", "jobs.identifying"],
    "link": ["receiver.symbols"],
    "link.decoder": ["receiver.symbols"],
    "link_blocks": ["blocks.links"],
    "link_files": ["jobs.passes"],
    "link_identification": [
        "identification.links",
        "identification.sync_words",
        "jobs.identifying",
    ],
    "link_simulation": ["simulation.frame_errors"],
    "other_tools": ["code.other_tools"],
    "python_blocks": ["blocks.textbook_blocks"],
    "receiving": ["link.decoder", "receiver.symbols"],
    "searches": ["coders.searches"],
    "simulation": ["simulation.bit_errors"],
    "soft": ["coders.soft"],
    "streams": ["coders.streams"],
    "tcm": ["code.tcm"],
    "tcm_blocks": ["blocks.tcm"],
    "textbook": ["coders.textbook"],
    "variants": ["identification.variants"],
}
"""Each old path, and the modules that hold its names now."""


def _find(old: str, name: str) -> Any:
    # Tools that go through sys.modules ask for __file__ and the like, and should import nothing.
    if name == "__all__" or not name.startswith("__"):
        homes = [importlib.import_module(f".{new}", __package__) for new in MOVED[old]]
        if name == "__all__":
            return [one for home in homes for one in vars(home) if not one.startswith("_")]
        for home in homes:
            if name in vars(home):
                return vars(home)[name]
    raise AttributeError(f"module '{__package__}.{old}' has no attribute {name!r}")


def install() -> None:
    """Make each old path importable. One that is still a module must be imported by now."""
    for old in MOVED:
        path = f"{__package__}.{old}"
        module = sys.modules.setdefault(path, module_from_spec(ModuleSpec(path, None)))
        vars(module)["__getattr__"] = functools.partial(_find, old)
        parent, _, name = path.rpartition(".")
        # `viterbi.frame_sink` is the block, and so is no attribute at all where none were built.
        if old != "frame_sink":
            vars(sys.modules[parent]).setdefault(name, module)
