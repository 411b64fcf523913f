# SPDX-License-Identifier: GPL-3.0-or-later
"""The subcommand `identify`."""

import argparse
import dataclasses
import itertools
import json
import shlex
import sys
from collections import deque
from typing import Any

import numpy as np

from .._arrays import Chunks, centred
from ..code import as_code
from ..files.symbols import Symbols, read_received
from ..identification.blind import is_tonal
from ..identification.codes import WINDOW, Match, match_of
from ..identification.link_search import MOST_HELD, LinkSearch, Schedule
from ..identification.links import FoundLink
from ..identification.modulation import real_values
from ..identification.variants import paired_standards, standards
from ..jobs.coding import with_progress
from ..jobs.identifying import identify_symbols
from ..link import Link
from ..link.framings import framing_of
from .options import add_command, add_modulation, add_reading_options, reading_flags, reading_of

NO_CODE = "it may be noise, too short, too weak, or use another code"
TONE = (
    "it is a tone or a repeating pattern, not data; check that the demodulator was locked, "
    "and that --format is right"
)


def add_commands(commands: Any) -> None:
    """Add `identify`."""
    identify = add_command(
        commands, "identify", _identify, "Find the code and the link of unknown symbols."
    )
    identify.add_argument("source", metavar="FILE", help="Read this file, or - for standard input.")
    add_reading_options(identify)
    add_modulation(identify)
    identify.add_argument(
        "--json", action="store_true", help="Print a JSON list, which is empty if nothing fits."
    )


class _Recent:
    """The last chunks that were read, and the number of items before them."""

    def __init__(self) -> None:
        self.chunks: deque[Any] = deque()
        self.first = self._count = 0

    def remembering(self, chunks: Chunks) -> Chunks:
        for chunk in chunks:
            self.chunks.append(chunk)
            self._count += len(chunk)
            while self._count - self.first > MOST_HELD and len(self.chunks) > 1:
                self.first += len(self.chunks.popleft())
            yield chunk


def _values_of(recent: _Recent, symbols: Symbols, modulation: str | None) -> tuple[Any, int]:
    """Return the recent items as real values, and the index of the first value."""
    items = centred(np.concatenate(recent.chunks), symbols.input, symbols.soft_bits)
    values = np.concatenate(list(real_values(symbols.input, iter([items]), modulation, []).chunks))
    return values, recent.first * len(values) // len(items)


def _command(options: argparse.Namespace, *words: str) -> str:
    return " ".join(
        ["gr_viterbi", *words, *reading_flags(options), shlex.quote(options.source), "OUT"]
    )


def _decode_command(options: argparse.Namespace, match: Match, link: Link | None) -> str:
    words = ["decode --code", shlex.quote(match.code)]
    if match.frame_bits:
        words += [
            f"--termination zero_tail --frame-bits {match.frame_bits} --offset {match.offset}"
        ]
    else:
        words += ["--auto-sync --modulation", match.modulation]
    return _command(options, *words, *["--differential"] * bool(link and link.differential))


def _lines_of(match: Match) -> list[str]:
    others = f" (also {', '.join(match.names[1:])})" if match.names[1:] else ""
    slips = f", and slips {match.slips} time{'s' * (match.slips > 1)}" if match.slips else ""
    others += f", in frames of {match.frame_bits} bits" if match.frame_bits else ""
    lines = [
        f"{match.code}{others}: {match.alignment}{slips}; channel error rate "
        f"{match.channel_error_rate:.2%}; locked on {match.locked_share:.0%}"
    ]
    for branch, pair in paired_standards().items():
        if pair == as_code(match.code):
            lines.append(f"I and Q have a coder each, of the code {standards()[branch][0]}")
    if match.twins:
        lines.append(f"these codes give the same symbols: {'  '.join(match.twins)}")
    if match.ambiguities:
        lines.append(f"{match.ambiguities + 1} alignments fit equally; see decode's --choice")
    return lines


def _lines_of_link(options: argparse.Namespace, found: FoundLink) -> list[str]:
    link = found.link
    proof = "Reed-Solomon proves it" if link.parity else "no check confirms its length"
    if found.caveat:
        proof += f"{', but' if link.parity else ', and'} {found.caveat}"
    return [
        f"link {link.name or 'with sync word ' + link.marker}: {proof}",
        f"for its frames: {_command(options, 'frames', link.flags())}",
    ]


def _identify(options: argparse.Namespace) -> None:
    with read_received(options.source, **reading_of(options)) as symbols:
        recent = _Recent()
        chunks = recent.remembering(with_progress(symbols.source, symbols.chunks, True))
        symbols.chunks = chunks
        matches = identify_symbols(symbols, options.modulation)
        search = LinkSearch(symbols.input, symbols.soft_bits, Schedule(), matches)
        for chunk in itertools.chain(list(recent.chunks), itertools.islice(chunks, 2)):
            search.push(chunk)
        search.flush()

    found = search.found
    link = found.link if found else None
    if link and as_code(link.code).n == 1:  # with no inner code, a match is of some other signal
        matches = []
    if matches and link and link.parity and framing_of(link).is_plain:
        # Several variants of a code fit the same symbols; the one whose frames check is the answer.
        modulation = options.modulation or link.modulation
        values, first = _values_of(recent, symbols, modulation)
        matches = [
            match_of(as_code(link.code), modulation, values, first, matches[0]) or matches[0]
        ]
    lines = [line for match in matches for line in _lines_of(match)]
    lines += [f"for its bits: {_decode_command(options, match, link)}" for match in matches]
    if found:
        lines += _lines_of_link(options, found)
    is_tone = not lines and is_tonal(_values_of(recent, symbols, "bpsk")[0][-WINDOW:])
    verdict = f"{options.source}: no code fits; {TONE if is_tone else NO_CODE}"
    if not (options.json and matches):
        print("\n".join(lines) or verdict, file=sys.stderr if options.json else sys.stdout)
    if options.json:
        rows = [
            dataclasses.asdict(match)
            | {"command": _decode_command(options, match, link), "link": link and link.flags()}
            for match in matches
        ]
        print(json.dumps(rows, indent=2))
