# SPDX-License-Identifier: GPL-3.0-or-later
"""The subcommands `encode` and `decode`."""

import argparse
import sys
from typing import Any

from .. import _native
from ..files.bit_formats import WRITERS
from ..jobs import Summary, decode_file, encode_file, encode_link_file
from .options import CODE_HELP, add_command, add_files, add_modulation, add_reading_options

TEXT_HELP = "Write the digits 0 and 1."


def _add_shared_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add_files(parser)
    add(
        "--termination",
        choices=list(_native.Termination.__members__),
        help="Work in frames that end in this way. The default is a stream.",
    )
    add("--frame-bits", type=int, metavar="N", help="Work in frames of N message bits.")
    add(
        "--output-format",
        choices=WRITERS,
        help="Write this format. By default, OUT's extension sets it, or else it is bits.",
    )
    add_reading_options(parser)


def add_commands(commands: Any) -> None:
    """Add `encode` and `decode`."""
    encode = add_command(
        commands, "encode", _encode, "Encode a file of bits, or a file of payloads for a link."
    )
    add = encode.add_mutually_exclusive_group(required=True).add_argument
    add("--code", help=CODE_HELP)
    add(
        "--link",
        metavar="NAME",
        help="Send IN's bytes as the payloads of a link from `gr_viterbi links`. For DVB-S, IN is "
        "a transport stream.",
    )
    _add_shared_options(encode)
    add = encode.add_argument
    add("--packed", action="store_true", help="Read any file as eight bits per byte, MSB first.")
    add("--text", dest="output_format", action="store_const", const="text", help=TEXT_HELP)

    decode = add_command(commands, "decode", _decode, "Decode a file of symbols to bits.")
    decode.add_argument("--code", required=True, help=CODE_HELP)
    _add_shared_options(decode)
    add_modulation(decode)
    add = decode.add_argument
    add("--auto-sync", action="store_true", help="Find the symbol alignment, and follow its slips.")
    add("--differential", action="store_true", help="Undo NRZ-M after decoding.")
    add("--depth", type=int, metavar="STEPS", help="Set the traceback depth of a stream.")
    add(
        "--choice",
        type=int,
        default=0,
        metavar="N",
        help="Take another of the alignments that --auto-sync finds equally good.",
    )
    add("--offset", type=int, default=0, metavar="N", help="Skip the first N values.")
    add("--packed", action="store_true", help="Write eight bits per byte, MSB first.")
    add("--text", action="store_true", help=TEXT_HELP)


def _arguments_of(options: argparse.Namespace) -> dict[str, Any]:
    """Return the options, which have the names of the functions' parameters."""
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
    arguments = _arguments_of(options)
    if (link := arguments.pop("link")) is None:
        summary = encode_file(**arguments, progress=True)
    else:
        used = {name: arguments.pop(name) for name in ("source", "target", "output_format")}
        if unused := [name for name, value in arguments.items() if value and name != "packed"]:
            raise ValueError(
                f"--{unused[0].replace('_', '-')} does not go with --link; leave it out"
            )
        summary = encode_link_file(link, **used, progress=True)
    _report(summary, "bytes" if options.packed or link else "bits", "coded bits")


def _decode(options: argparse.Namespace) -> None:
    summary = decode_file(**_arguments_of(options), progress=True)
    _report(summary, "values", "bytes" if options.packed else "bits")
