# SPDX-License-Identifier: GPL-3.0-or-later
"""Options and checks that subcommands share."""

import argparse
import shlex
from pathlib import Path
from typing import Any

from .._optional import require
from ..files import FORMATS, FileError
from ..pictures.canvas import picture_format

READING: dict[str, dict[str, Any]] = {
    "format": {"help": f"of IN: {', '.join(FORMATS)}; by default its extension tells"},
    "soft_bits": {
        "type": int,
        "choices": range(1, 9),
        "metavar": "N",
        "help": "the values are unsigned levels of N bits",
    },
    "decimal": {"choices": ["point", "comma"], "help": "for text that leaves it open"},
    "columns": {"metavar": "LIST", "help": "of a text: names, or numbers from 1, such as I,Q or 2"},
    "skip_rows": {"type": int, "metavar": "N", "help": "lines to skip at the top of a text"},
    "invert": {"action": "store_true", "help": "a positive value means 0, as in MATLAB"},
}
"""The options of `read_symbols`."""


def add_files(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", metavar="IN", help="a file, or - for standard input")
    parser.add_argument("target", metavar="OUT", help="a file, or - for standard output")


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading the input")
    for name, settings in READING.items():
        group.add_argument(f"--{name.replace('_', '-')}", **settings)


def reading_of(options: argparse.Namespace) -> dict[str, Any]:
    return {name: getattr(options, name) for name in READING}


def reading_flags(options: argparse.Namespace) -> list[str]:
    """Those that were given, as the shell takes them."""
    return [
        f"--{name.replace('_', '-')}" + f" {shlex.quote(str(value))}" * (value is not True)
        for name, value in reading_of(options).items()
        if value is not None and value is not False
    ]


def add_modulation(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--modulation", choices=["bpsk", "qpsk", "oqpsk"], help="by default, any of them"
    )


def check_outputs(plot: str | None, *others: str | None) -> None:
    """Now, and not after an hour of work."""
    if plot:
        picture_format(plot)
        require("matplotlib", "--plot")
    paths = [Path(name) for name in (*others, plot) if name and name != "-"]
    for path in paths:
        if path.is_dir() or not path.parent.is_dir():
            raise FileError(
                path, "it is a folder" if path.is_dir() else "its folder does not exist"
            )
    if plot and Path(plot).resolve() in [path.resolve() for path in paths[:-1]]:
        raise FileError(plot, "it cannot hold both the data and the plot")
