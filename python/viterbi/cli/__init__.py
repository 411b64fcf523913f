# SPDX-License-Identifier: GPL-3.0-or-later
"""The gr_viterbi command. Each subcommand is a thin layer over a public function."""

import argparse
import os
import re
import signal
import sys
import time
import warnings
from collections.abc import Sequence
from typing import Any, NoReturn

from .. import _native
from . import ber, coding, describing, doctor, drawing, identifying, links, receiving
from .options import add_command

# A closed terminal and `timeout` each send their signal twice.
REPEATED_SIGNAL_SECONDS = 2.0
SIGNED_FLAGS = "--ebn0", "--received", "--centre"
PYTHON_ARGUMENT = re.compile(
    r'\b(soft_bits|frame_bytes|interleave|parity|basis|randomiser)="?(\w+)"?(?: \(o(?:n|ff)\))?'
)


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        super().__init__(add_help=False, **settings)
        self.add_argument("-h", "--help", action="help", help="Show this help and exit.")

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see --help)\n")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="gr_viterbi",
        description="Inspect, use and identify convolutional codes and satellite links.",
    )
    parser.add_argument(
        "--version",
        action="version",
        version=f"gr_viterbi {_native.version}",
        help="Show the version and exit.",
    )
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for module in describing, receiving, coding, links, identifying, ber, drawing:
        module.add_commands(commands)
    add_command(commands, "doctor", lambda _: doctor.main(), "Check the installation.")
    return parser


def _joined_negatives(arguments: Sequence[str]) -> list[str]:
    """Join `--ebn0 -2:4:1` with an equals sign, or argparse would take the value for a flag."""
    joined: list[str] = []
    for argument in arguments:
        if joined and joined[-1] in SIGNED_FLAGS and re.match(r"-[\d.]", argument):
            joined[-1] += f"={argument}"
        else:
            joined.append(argument)
    return joined


def _say(message: object) -> None:
    print("gr_viterbi:", " ".join(str(message).split("\n")), file=sys.stderr)


def _say_warning(message: object, *_: Any, **__: Any) -> None:
    """Print a warning, with the Python arguments in its advice spelled as flags."""
    text = str(message).replace('input="uint8" and ', "")
    _say(
        PYTHON_ARGUMENT.sub(
            lambda found: f"--{found[1].replace('_', '-')} {found[2].lower()}", text
        )
    )


def _interrupt_on_signals() -> None:
    """Make SIGTERM and SIGHUP act as Ctrl-C, so that outputs are closed. A later signal kills."""
    first: float | None = None

    def interrupt(number: int, _: object) -> None:
        nonlocal first
        if first is None:
            first = time.monotonic()
            raise KeyboardInterrupt
        if time.monotonic() - first > REPEATED_SIGNAL_SECONDS:
            signal.signal(number, signal.SIG_DFL)
            signal.raise_signal(number)

    for name in "SIGINT", "SIGTERM", "SIGHUP":
        number = getattr(signal, name, None)  # Windows has no SIGHUP
        if number and signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
            signal.signal(number, interrupt)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the gr_viterbi command.

    It installs its own handlers for warnings, SIGINT, SIGTERM and SIGHUP, and leaves them in place.

    Parameters
    ----------
    arguments
        The words after the program's name; by default those of `sys.argv`.

    Returns
    -------
    int
        The exit status: 0 for success, 1 for an error, and 130 after an interruption.

    Raises
    ------
    SystemExit
        After `--help` or `--version`, or with status 2 if the arguments do not parse.
    """
    warnings.showwarning = _say_warning
    options = _parser().parse_args(
        _joined_negatives(sys.argv[1:] if arguments is None else arguments)
    )
    _interrupt_on_signals()
    try:
        status: int | None = options.run(options)
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # for the flush at exit
        return 0
    except KeyboardInterrupt:
        _say("interrupted")
        return 130
    except OSError as fault:
        _say(f"{fault.filename}: {fault.strerror}" if fault.filename else fault)
        return 1
    except (ValueError, ImportError, MemoryError) as fault:
        _say(str(fault) or "out of memory")
        return 1
    return status or 0
