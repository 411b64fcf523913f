# SPDX-License-Identifier: GPL-3.0-or-later
"""The source text that GNU Radio Companion generates for a block's code, link or TCM scheme.

The templates in grc/parts/ call these functions with the block's parameters.
"""

import json
from collections.abc import Mapping
from typing import Any

Parameters = Mapping[str, Any]
"""By id. GRC gives each as its Python source text, which returns its value when it is called."""

CPP_CONSTANTS = {"True": "true", "False": "false", "None": "std::nullopt"}


def cpp(parameter: Any) -> str:
    """Return a parameter as C++. The name of a variable or a Parameter block stays a name."""
    if (source := str(parameter)).isidentifier():
        return CPP_CONSTANTS.get(source, source)
    return CPP_CONSTANTS["None"] if parameter() is None else json.dumps(parameter())


def _code_python(block: Parameters) -> str:
    return str(block["custom_code"]) if block["code"] == "custom" else repr(str(block["code"]))


def code_cpp(block: Parameters) -> str:
    """Return the block's code as C++."""
    return cpp(block["custom_code"]) if block["code"] == "custom" else f'"{block["code"]}"'


def link_python(block: Parameters) -> str:
    """Return the block's link as Python."""
    if block["link"] != "custom":
        return repr(str(block["link"]))
    fields = (
        "marker={marker}, frame_bytes={frame_bytes}, parity={parity}, interleave={interleave}, "
        "basis='{basis}', randomiser={randomiser}, differential={differential}, "
        "modulation='{modulation}', crc={crc} or None"
    )
    return f"viterbi.Link({_code_python(block)}, {fields.format_map(block)})"


def link_cpp(block: Parameters) -> str:
    """Return the block's link as C++."""
    if block["link"] != "custom":
        return f'"{block["link"]}"'
    fields = [
        code_cpp(block),
        cpp(block["marker"]),
        cpp(block["frame_bytes"]),
        block["parity"],
        block["interleave"],
        f"viterbi::Basis::{block['basis']}",
        block["randomiser"],
        cpp(block["differential"]),
        f"viterbi::Modulation::{block['modulation']}",
        cpp(block["crc"]) if block["crc"]() else CPP_CONSTANTS["None"],
    ]
    return f"viterbi::LinkFormat{{{', '.join(fields)}}}"


def tcm_python(block: Parameters) -> str:
    """Return the block's TCM scheme as Python."""
    if block["tcm"] != "custom":
        return repr(str(block["tcm"]))
    return f"viterbi.Tcm({_code_python(block)}, {block['constellation']}, {block['uncoded_bits']})"


def tcm_cpp(block: Parameters) -> str:
    """Return the block's TCM scheme as C++, with the constellation's points written out."""
    if block["tcm"] != "custom":
        return f'"{block["tcm"]}"'
    constellation = block["constellation"]()
    points = constellation.points() if hasattr(constellation, "points") else constellation
    listed = ", ".join(f"{{{point.real!r}F, {point.imag!r}F}}" for point in map(complex, points))
    return f"viterbi::Tcm({code_cpp(block)}, {{{listed}}}, {block['uncoded_bits']})"
