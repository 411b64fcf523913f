# SPDX-License-Identifier: GPL-3.0-or-later
"""The subcommands `links` and `frames`."""

import argparse
import contextlib
import dataclasses
import sys
from typing import Any

from .. import _native
from ..files.frame_formats import FRAME_FORMATS
from ..jobs.passes import PassInterrupted, PassSummary, decode_link_file
from ..link import Link
from ..pictures import plot_pass
from ..receiver.symbols import IF_WAVEFORM
from ..simulation.frame_errors import EFFORTS
from .options import (
    CODE_HELP,
    add_command,
    add_files,
    add_reading_options,
    check_outputs,
    reading_of,
)

MOST_THREADS = 64  # limits::threads of the C++ core


def _period(text: str) -> int:
    return 0 if text.lower() in ("none", "off") else int(text)


def _thread_count(text: str) -> int:
    if not text.isdecimal() or not 1 <= int(text) <= MOST_THREADS:
        raise argparse.ArgumentTypeError(f"give a number from 1 to {MOST_THREADS}, not {text!r}")
    return int(text)


def add_link_options(parser: argparse.ArgumentParser, has_modulation: bool = True) -> None:
    """Add --link, and a flag for each field of `Link`; for its modulation, if `has_modulation`."""
    add = parser.add_argument_group(
        "the link", "Each flag changes one field of the named link, or else of ccsds."
    ).add_argument
    add("--link", metavar="NAME", help="Give a name from `gr_viterbi links`.")
    add("--code", help=f"{CODE_HELP} Give none if there is no inner code.")
    add("--marker", metavar="HEX", help="Set the sync word, of 16 to 64 bits.")
    add("--frame-bytes", type=int, metavar="N", help="Set the payload's size, without parity.")
    add(
        "--parity",
        type=int,
        choices=[32, 16, 0],
        help="Set the parity bytes of each Reed-Solomon codeword; 0 means no outer code.",
    )
    add("--interleave", type=int, metavar="N", help="Interleave N codewords in each frame.")
    add(
        "--basis",
        choices=list(_native.Basis.__members__),
        help="Set the basis of the Reed-Solomon symbols.",
    )
    add(
        "--randomiser",
        type=_period,
        metavar="PERIOD",
        help="Choose the randomiser by its period in bits: 255, 131071 or none.",
    )
    add(
        "--differential",
        action=argparse.BooleanOptionalAction,
        help="Say whether the link uses NRZ-M.",
    )
    if has_modulation:
        add(
            "--modulation",
            choices=list(_native.Modulation.__members__),
            help="Set the modulation, whose phase ambiguities the decoder resolves.",
        )
    add("--crc", help="Give the CRC that ends the payload, as a name or WIDTH:POLY:INIT:XOR_OUT.")
    add(
        "--framing",
        choices=list(_native.Framing.__members__),
        help="Choose how the sync word and the coded bits are laid out.",
    )


def add_frame_options(parser: argparse.ArgumentParser) -> None:
    """Add the flags that say how frames are decoded, written and drawn."""
    add = parser.add_argument
    add(
        "--effort",
        choices=EFFORTS,
        default="full",
        help="Choose how hard to try on a frame that fails its check. The default is %(default)s.",
    )
    add("--l", "--li", dest="link", help=argparse.SUPPRESS)  # or --live would make these ambiguous
    add(
        "--threads",
        type=_thread_count,
        default=1,
        metavar="N",
        help="Recover up to N weak frames at once. The frames stay the same.",
    )
    add(
        "--live",
        action="store_true",
        help="Say that the input is a pipe from a radio, which cannot wait. The effort is then "
        "lowered whenever decoding falls behind.",
    )
    add(
        "--output-format",
        choices=FRAME_FORMATS,
        help="Write this format. By default, OUT's extension sets it, or else it is raw, which is "
        "the payloads end to end.",
    )
    add("--plot", metavar="FILE", help="Draw the pass into this .svg or .png file.")


def link_of(options: argparse.Namespace) -> Link | None:
    """Return the link that the flags describe, or None if none of them was given."""
    stated = {field.name: getattr(options, field.name, None) for field in dataclasses.fields(Link)}
    fields = {name: value for name, value in stated.items() if value is not None}
    if options.link is None and not fields:
        return None
    if fields.get("parity") == 0:
        fields.setdefault("interleave", 1)
    if options.link is None:
        return Link(**fields)
    return Link.named(options.link).replace(**fields) if fields else Link.named(options.link)


def add_commands(commands: Any) -> None:
    """Add `links` and `frames`."""
    add_command(commands, "links", _list_links, "List the known links.")
    frames = add_command(
        commands,
        "frames",
        _decode_frames,
        "Decode a file of symbols to frames. If no link is given, it is identified.",
    )
    add_files(frames)
    add_link_options(frames)
    add_reading_options(frames)
    add_frame_options(frames)
    frames.add_argument(
        "--symbol-rate",
        type=float,
        metavar="RATE",
        help="Give the input's items per second, so that the plot shows time.",
    )


def _list_links(_: argparse.Namespace) -> None:
    row = "{:16} {:>7} {:>5}  {:12} {:5} {:10} {:>11}  {:10}  {}".format
    headings = "name", "bytes", "depth", "basis", "NRZ-M", "modulation", "symbol rate", "tested on"
    print(row(*headings, "use"))
    for name, (title, symbol_rate, is_recorded, modulation) in _native.link_catalogue().items():
        link = Link.named(name)
        print(
            row(
                name,
                ", ".join(map(str, link.payload_sizes)),
                link.interleave,
                link.basis if link.parity else "-",
                "yes" if link.differential else "no",
                modulation or link.modulation,
                f"{symbol_rate:,.0f}" if symbol_rate else "varies",
                "recording" if is_recorded else "definition",
                title,
            )
        )
    print('\n"definition" means that it was tested only against the format as another tool has it.')


def frame_counts(summary: PassSummary, advice: str) -> list[str]:
    """Say what came of a pass, with the `advice` if it had no sync word."""
    kinds = {"recovered": summary.recovered, "unchecked": summary.unchecked}
    among = ", ".join(f"{count:,} {kind}" for kind, count in kinds.items() if count)
    parts = [
        f"{summary.frames:,} frame{'s' * (summary.frames != 1)} out" + f" ({among})" * bool(among),
        f"{summary.lost:,} lost"
        + f" ({summary.skipped:,} skipped recovery to keep up)" * bool(summary.skipped),
    ]
    if summary.ebn0_db is not None:
        parts.append(f"Eb/N0 {summary.ebn0_db:.1f} dB")
    elif not summary.lost:
        parts.append(f"no sync word was found; {advice}")
    return parts


def _report(summary: PassSummary) -> None:
    advice = f"`gr_viterbi identify` may find the link; {IF_WAVEFORM}"
    parts = frame_counts(summary, advice) + summary.notes
    read = f"{summary.items_read:,} values ({summary.format}) in"
    print(f"{read}, {'; '.join(parts)}", file=sys.stderr)


def _decode_frames(options: argparse.Namespace) -> int:
    check_outputs(options.plot, options.target, options.source)
    status = 0
    try:
        summary = decode_link_file(
            link_of(options),
            options.source,
            options.target,
            effort=options.effort,
            output_format=options.output_format,
            progress=True,
            threads=options.threads,
            live=options.live,
            **reading_of(options),
        )
    except PassInterrupted as stop:
        # A signal is how a live pass ends, but it leaves a recording unfinished.
        summary, status = stop.summary, 0 if stop.is_live else 130
    with contextlib.suppress(OSError):  # after SIGHUP, the terminal is gone
        _report(summary)
    if options.plot:
        plot_pass(summary, options.plot, options.symbol_rate)
    return status
