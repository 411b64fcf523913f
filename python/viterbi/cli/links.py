# SPDX-License-Identifier: GPL-3.0-or-later
"""`links` and `frames`."""

import argparse
import contextlib
import dataclasses
import sys
from typing import Any

from .. import _native
from ..files.frame_formats import FRAME_FORMATS
from ..files.passes import PassInterrupted, PassSummary, decode_link_file
from ..link import Link
from ..pictures import plot_pass
from ..simulation.frame_errors import EFFORTS
from .describing import CODE_HELP
from .options import add_files, add_reading_options, check_outputs, reading_of

LINK_HELP = "a name from `gr_viterbi links`; the flags below change its fields"


def _period(text: str) -> int:
    return 0 if text.lower() in ("none", "off") else int(text)


def add_link_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the link")
    group.add_argument("--link", metavar="NAME", help=LINK_HELP)
    group.add_argument("--code", help=CODE_HELP)
    group.add_argument("--marker", metavar="HEX")
    group.add_argument("--frame-bytes", type=int, metavar="N", help="of the payload")
    group.add_argument("--parity", type=int, choices=[32, 16, 0], help="bytes a codeword")
    group.add_argument("--interleave", type=int, metavar="N", help="codewords a frame")
    group.add_argument("--basis", choices=list(_native.Basis.__members__))
    group.add_argument("--randomiser", type=_period, metavar="PERIOD", help="255, 131071 or none")
    group.add_argument("--differential", action=argparse.BooleanOptionalAction, help="NRZ-M")
    group.add_argument("--modulation", choices=list(_native.Modulation.__members__))
    group.add_argument("--crc", help="a name, or WIDTH:POLY:INIT:XOR_OUT; it ends the payload")
    group.add_argument("--framing", choices=list(_native.Framing.__members__))


def link_of(options: argparse.Namespace) -> Link | None:
    """None, if no flag says anything of it."""
    stated = {field.name: getattr(options, field.name) for field in dataclasses.fields(Link)}
    fields = {name: value for name, value in stated.items() if value is not None}
    if options.link is None and not fields:
        return None
    if fields.get("parity") == 0:
        fields.setdefault("interleave", 1)
    return Link.named(options.link).replace(**fields) if options.link else Link(**fields)


def add_commands(commands: Any) -> None:
    commands.add_parser("links", help="list the known links").set_defaults(run=_list_links)
    frames = commands.add_parser(
        "frames", help="decode a file of symbols to frames; with no --link, it finds one"
    )
    add_files(frames)
    add_link_options(frames)
    add_reading_options(frames)
    frames.add_argument("--effort", choices=EFFORTS, default="full", help="(%(default)s)")
    frames.add_argument(
        "--output-format",
        choices=FRAME_FORMATS,
        help="by default OUT's extension tells, or else raw: the payloads end to end",
    )
    frames.add_argument("--plot", metavar="FILE", help="draw the pass, as .svg or .png")
    frames.add_argument(
        "--symbol-rate", type=float, metavar="RATE", help="items a second, for the plot's time"
    )
    frames.set_defaults(run=_decode_frames)


def _list_links(_: argparse.Namespace) -> None:
    print(f"{'name':17} {'bytes':>7} {'depth':>5}  {'basis':12} {'NRZ-M':5} {'keying':6} use")
    for name, title in _native.link_titles().items():
        link = Link.named(name)
        sizes = ", ".join(map(str, link.payload_sizes))
        print(
            f"{name:17} {sizes:>7} {link.interleave:5}  {link.basis:12} "
            f"{'yes' if link.differential else 'no':5} {link.modulation:6} {title}"
        )


def _report(summary: PassSummary) -> None:
    kinds = {"recovered": summary.recovered, "unchecked": summary.unchecked}
    among = ", ".join(f"{count:,} {kind}" for kind, count in kinds.items() if count)
    parts = [
        f"{summary.items_read:,} values ({summary.format}) in, {summary.frames:,} "
        f"frame{'s' * (summary.frames != 1)} out" + (f" ({among})" if among else ""),
        f"{summary.lost:,} lost",
    ]
    if summary.ebn0_db is not None:
        parts.append(f"Eb/N0 {summary.ebn0_db:.1f} dB")
    elif not summary.lost:
        parts.append("no marker was found; `gr_viterbi identify` may find the link")
    print("; ".join([*parts, *summary.notes]), file=sys.stderr)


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
