# SPDX-License-Identifier: GPL-3.0-or-later
"""Options and checks that subcommands share."""

import argparse
import shlex
from collections.abc import Callable
from pathlib import Path
from typing import Any

from .._optional import require
from ..files import FORMATS, FileError
from ..identification.codes import MODULATIONS
from ..pictures.canvas import picture_format

CODE_HELP = "Give a name from `gr_viterbi codes`, or octal generators such as 171,~133."
READING: dict[str, dict[str, Any]] = {
    "format": {
        "help": f"Read the input as one of {', '.join(FORMATS)}. By default its extension sets it."
    },
    "soft_bits": {
        "type": int,
        "choices": range(1, 9),
        "metavar": "N",
        "help": "Take the values as unsigned levels of N bits.",
    },
    "decimal": {"choices": ["point", "comma"], "help": "Set the decimal mark of a text."},
    "columns": {
        "metavar": "LIST",
        "help": "Read these columns of a text, by name or number from 1, such as I,Q or 2.",
    },
    "skip_rows": {"type": int, "metavar": "N", "help": "Skip N lines at the top of a text."},
    "invert": {"action": "store_true", "help": "Take a positive value to mean 0, as MATLAB does."},
}
"""The options of `read_symbols`."""


def add_command(
    commands: Any, name: str, run: Callable[[argparse.Namespace], int | None], help: str
) -> argparse.ArgumentParser:
    """Add a subcommand, whose `run` takes the parsed options and may return an exit status."""
    parser: argparse.ArgumentParser = commands.add_parser(name, help=help, description=help)
    parser.set_defaults(run=run)
    return parser


def add_files(parser: argparse.ArgumentParser) -> None:
    """Add the arguments IN and OUT."""
    parser.add_argument("source", metavar="IN", help="Read this file, or - for standard input.")
    parser.add_argument("target", metavar="OUT", help="Write this file, or - for standard output.")


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    """Add a flag for each option of `read_symbols`."""
    group = parser.add_argument_group("reading the input")
    for name, settings in READING.items():
        group.add_argument(f"--{name.replace('_', '-')}", **settings)


def reading_of(options: argparse.Namespace) -> dict[str, Any]:
    """Return the keyword arguments for `read_symbols`."""
    return {name: getattr(options, name) for name in READING}


def reading_flags(options: argparse.Namespace) -> list[str]:
    """Return the reading flags that were given, quoted for a shell."""
    return [
        f"--{name.replace('_', '-')}" + f" {shlex.quote(str(value))}" * (value is not True)
        for name, value in reading_of(options).items()
        if value is not None and value is not False
    ]


def add_modulation(parser: argparse.ArgumentParser) -> None:
    """Add the flag --modulation."""
    parser.add_argument(
        "--modulation",
        choices=MODULATIONS,
        help="State the modulation. By default any of them is accepted.",
    )


def check_outputs(plot: str | None, *others: str | None) -> None:
    """Refuse a bad path, or a plot that cannot be made, before the work and not after it."""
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
