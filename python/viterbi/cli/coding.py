# SPDX-License-Identifier: GPL-3.0-or-later
"""`encode` and `decode`."""

import argparse
import sys
from typing import Any

from .. import _native
from ..files import Summary, decode_file, encode_file
from ..files.bit_formats import WRITERS
from .describing import CODE_HELP
from .options import add_files, add_modulation, add_reading_options


def _add_coder(commands: Any, name: str, help: str) -> argparse.ArgumentParser:
    parser: argparse.ArgumentParser = commands.add_parser(name, help=help)
    parser.add_argument("--code", required=True, help=CODE_HELP)
    add_files(parser)
    parser.add_argument(
        "--termination",
        choices=list(_native.Termination.__members__),
        help="of frames; by default, a stream",
    )
    parser.add_argument("--frame-bits", type=int, metavar="N", help="of each frame's message")
    parser.add_argument(
        "--output-format", choices=WRITERS, help="by default OUT's extension tells, or else bits"
    )
    return parser


def add_commands(commands: Any) -> None:
    encode = _add_coder(commands, "encode", "encode a file of bits")
    add_reading_options(encode)
    encode.add_argument("--packed", action="store_true", help="IN is any bytes, MSB first")
    encode.add_argument(
        "--text",
        dest="output_format",
        action="store_const",
        const="text",
        help="write the digits 0 and 1",
    )
    encode.set_defaults(run=_encode)

    decode = _add_coder(commands, "decode", "decode a file of symbols to one bit a byte")
    add_reading_options(decode)
    add_modulation(decode)
    decode.add_argument("--auto-sync", action="store_true", help="find and follow the alignment")
    decode.add_argument("--differential", action="store_true", help="undo NRZ-M")
    decode.add_argument("--depth", type=int, metavar="STEPS", help="of the traceback")
    decode.add_argument(
        "--choice", type=int, default=0, metavar="N", help="of the alignments that fit equally"
    )
    decode.add_argument("--offset", type=int, default=0, metavar="N", help="skip N values")
    decode.add_argument("--packed", action="store_true", help="write eight bits a byte, MSB first")
    decode.add_argument("--text", action="store_true", help="write the digits 0 and 1")
    decode.set_defaults(run=_decode)


def _arguments_of(options: argparse.Namespace) -> dict[str, Any]:
    """The options have the names of the functions' parameters."""
    return {name: value for name, value in vars(options).items() if name != "run"}


def _report(summary: Summary, read: str, written: str) -> None:
    parts = [
        f"{summary.items_read:,} {read} ({summary.format}) in, "
        f"{summary.items_written:,} {written} out"
    ]
    if summary.channel_error_rate is not None:
        parts.append(f"channel error rate {summary.channel_error_rate:.2%}")
    print("; ".join([*parts, *summary.notes]), file=sys.stderr)


def _encode(options: argparse.Namespace) -> None:
    summary = encode_file(**_arguments_of(options), progress=True)
    _report(summary, "bytes" if options.packed else "bits", "coded bits")


def _decode(options: argparse.Namespace) -> None:
    summary = decode_file(**_arguments_of(options), progress=True)
    _report(summary, "values", "bytes" if options.packed else "bits")
