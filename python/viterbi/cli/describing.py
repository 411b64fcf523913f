# SPDX-License-Identifier: GPL-3.0-or-later
"""The subcommands `codes` and `info`."""

import argparse
from typing import Any

from ..analysis.facts import describe
from ..code import VITERBI_STATES, Code, catalogue
from .options import CODE_HELP, add_command


def add_commands(commands: Any) -> None:
    """Add `codes` and `info`."""
    add_command(commands, "codes", _list_codes, "List the standard codes.")
    info = add_command(commands, "info", _show_info, "Describe a code.")
    info.add_argument("code", metavar="CODE", help=CODE_HELP)


def _list_codes(_: argparse.Namespace) -> None:
    print(f"{'name':20} {'rate':6} {'states':>6} {'dfree':>5}  {'ending':12} use")
    for entry in catalogue():
        code = Code.named(entry.name)
        is_long = code.states > VITERBI_STATES
        states = f"2^{code.memory}" if is_long else code.states
        figures = f"{code.rate!s:6} {states:>6} {'' if is_long else code.free_distance():5}"
        print(f"{entry.name:20} {figures}  {entry.termination:12} {entry.title}")


def _show_info(options: argparse.Namespace) -> None:
    for name, text in describe(options.code).items():
        print(f"{name + ':':19} {text}")
