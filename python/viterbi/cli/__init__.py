"""The gr_viterbi command. Each subcommand is a thin layer over a public function."""

import argparse
import os
import re
import signal
import sys
import warnings
from collections.abc import Sequence
from typing import Any, NoReturn

from .. import __version__, doctor
from . import ber, coding, describing, drawing, identifying, links


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see --help)\n")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="gr_viterbi", description="Inspect, use and identify convolutional codes."
    )
    parser.add_argument("--version", action="version", version=f"gr_viterbi {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for module in describing, coding, links, identifying, ber, drawing:
        module.add_commands(commands)
    commands.add_parser("doctor", help="check the installation").set_defaults(
        run=lambda _: doctor.main()
    )
    return parser


def _joined_negatives(arguments: Sequence[str]) -> list[str]:
    """argparse would take the value in `--ebn0 -2:4:1` for an option."""
    joined: list[str] = []
    for argument in arguments:
        if joined and joined[-1] in ("--ebn0", "--received") and re.match(r"-[\d.]", argument):
            joined[-1] += f"={argument}"
        else:
            joined.append(argument)
    return joined


def _say(message: object, *_: Any, **__: Any) -> None:
    print("gr_viterbi:", " ".join(str(message).split("\n")), file=sys.stderr)


def main(arguments: Sequence[str] | None = None) -> int:
    warnings.showwarning = _say
    options = _parser().parse_args(
        _joined_negatives(sys.argv[1:] if arguments is None else arguments)
    )
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that drafts are cleared away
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
