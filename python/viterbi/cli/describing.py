# SPDX-License-Identifier: GPL-3.0-or-later
"""`codes` and `info`."""

import argparse
from typing import Any

from ..analysis.facts import describe
from ..code import VITERBI_STATES, Code, catalogue

CODE_HELP = "a name from `gr_viterbi codes`, or octal generators such as 171,~133"


def add_commands(commands: Any) -> None:
    commands.add_parser("codes", help="list the standard codes").set_defaults(run=_list_codes)
    info = commands.add_parser("info", help="describe a code")
    info.add_argument("code", metavar="CODE", help=CODE_HELP)
    info.set_defaults(run=_show_info)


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
