"""`identify`."""

import argparse
import dataclasses
import itertools
import json
import shlex
import sys
from collections import deque
from typing import Any

from ..files.coding import with_progress
from ..files.source import Chunks
from ..files.symbols import read_received
from ..identification import Match, identify_symbols
from ..link import Link
from ..link_identification import MOST_ITEMS, link_in
from .options import add_modulation, add_reading_options, reading_flags, reading_of


def add_commands(commands: Any) -> None:
    identify = commands.add_parser("identify", help="find the code and the link of unknown symbols")
    identify.add_argument("source", metavar="FILE", help="or - for standard input")
    add_reading_options(identify)
    add_modulation(identify)
    identify.add_argument("--json", action="store_true", help="print a list, empty if nothing fits")
    identify.set_defaults(run=_identify)


def _remembering(chunks: Chunks, recent: deque[Any]) -> Chunks:
    held = 0
    for chunk in chunks:
        recent.append(chunk)
        held += len(chunk)
        while held > MOST_ITEMS and len(recent) > 1:
            held -= len(recent.popleft())
        yield chunk


def _command(options: argparse.Namespace, *words: str) -> str:
    return " ".join(
        ["gr_viterbi", *words, *reading_flags(options), shlex.quote(options.source), "OUT"]
    )


def _decode_command(options: argparse.Namespace, match: Match, link: Link | None) -> str:
    words = ["decode --code", shlex.quote(match.code), "--auto-sync --modulation", match.modulation]
    return _command(options, *words, *["--differential"] * bool(link and link.differential))


def _lines_of(match: Match) -> list[str]:
    others = f" (also {', '.join(match.names[1:])})" if match.names[1:] else ""
    slips = f", and slips {match.slips} time{'s' * (match.slips > 1)}" if match.slips else ""
    lines = [
        f"{match.code}{others}: {match.alignment}{slips}; channel error rate "
        f"{match.channel_error_rate:.2%}; locked on {match.locked_share:.0%}"
    ]
    if match.twins:
        lines.append(f"the symbols cannot tell it from: {'  '.join(match.twins)}")
    if match.ambiguities:
        lines.append(f"{match.ambiguities + 1} alignments fit equally; see decode's --choice")
    return lines


def _identify(options: argparse.Namespace) -> None:
    with read_received(options.source, **reading_of(options)) as symbols:
        recent: deque[Any] = deque()
        chunks = with_progress(symbols.source, symbols.chunks, True)
        symbols.chunks = _remembering(chunks, recent)
        matches = identify_symbols(symbols, options.modulation)
        symbols.chunks = itertools.chain(recent, itertools.islice(chunks, 2))
        link, _ = link_in(symbols, matches)

    lines = [line for match in matches for line in _lines_of(match)]
    lines += [f"for its bits: {_decode_command(options, match, link)}" for match in matches]
    if link:
        proof = "Reed-Solomon proves it" if link.parity else "no check proves its length"
        lines.append(f"link {link.name or 'with marker ' + link.marker}: {proof}")
        lines.append(f"for its frames: {_command(options, 'frames', link.flags())}")
    verdict = f"{options.source}: nothing fits; it is noise, too short or weak, or of another code"
    if not (options.json and matches):
        print("\n".join(lines) or verdict, file=sys.stderr if options.json else sys.stdout)
    if options.json:
        rows = [
            dataclasses.asdict(match)
            | {"command": _decode_command(options, match, link), "link": link and link.flags()}
            for match in matches
        ]
        print(json.dumps(rows, indent=2))
