# SPDX-License-Identifier: GPL-3.0-or-later
"""The subcommands `receive` and `demodulate`."""

import argparse
import contextlib
import sys
from pathlib import Path
from typing import Any

from ..files.formats import format_named
from ..files.source import FileError
from ..identification.waveforms import are_alike
from ..jobs.receiving import Outcome, demodulate_file, receive_file
from ..link import Link
from ..pictures.reception import plot_reception
from ..receiver import PartialWaveform
from ..waveform import Waveform
from ..waveform.schemes import SCHEMES
from .links import add_frame_options, add_link_options, frame_counts, link_of
from .options import add_command, add_files, check_outputs

PREFIXES = {"k": 1e3, "M": 1e6}


def frequency(text: str) -> float:
    """Read a number such as 48000, 2.4e6 or 2.4M."""
    scale = PREFIXES.get(text[-1:])
    return float(text[:-1]) * scale if scale else float(text)


def _add_waveform_options(parser: argparse.ArgumentParser) -> None:
    add_files(parser)
    add = parser.add_argument_group("reading the input").add_argument
    add(
        "--sample-rate",
        type=frequency,
        metavar="HZ",
        help="State the sample rate, such as 48000 or 2.4M. Many files state their own.",
    )
    add(
        "--format",
        help="Read raw samples as I/Q of the type cu8, cs8, cs16, cs32, cf32 or cf64, or as audio "
        "of the type s16 or f32. Give iq or audio to say only which of the two a file holds. By "
        "default, the name or the content sets the format.",
    )
    add = parser.add_argument_group(
        "the waveform", "Whatever you do not state is identified from the signal."
    ).add_argument
    add(
        "--modulation",
        dest="waveform_modulation",
        choices=list(SCHEMES),
        help="State the modulation.",
    )
    add("--symbol-rate", type=frequency, metavar="BD", help="State the symbol rate.")
    add(
        "--centre",
        type=frequency,
        metavar="HZ",
        help="State roughly where the carrier is among the samples.",
    )
    add("--rolloff", type=float, metavar="R", help="Set the pulse's roll-off. The default is 0.5.")


def add_commands(commands: Any) -> None:
    """Add `receive` and `demodulate`."""
    receive = add_command(
        commands,
        "receive",
        _receive,
        "Receive the frames in a recording of a signal, or from a radio. What is not stated about "
        "the waveform and the link is identified.",
    )
    _add_waveform_options(receive)
    add_link_options(receive, has_modulation=False)
    add_frame_options(receive)
    demodulate = add_command(
        commands, "demodulate", _demodulate, "Demodulate a recording to soft values, as float32."
    )
    _add_waveform_options(demodulate)


def _wanted(options: argparse.Namespace) -> PartialWaveform:
    return PartialWaveform(
        options.waveform_modulation, options.symbol_rate, options.centre, options.rolloff
    )


def _say(*parts: str) -> None:
    with contextlib.suppress(OSError):  # after SIGHUP, the terminal is gone
        print("\r\033[K" * sys.stderr.isatty() + "; ".join(parts), file=sys.stderr)


def _as_sent(link: Link, waveform: Waveform) -> Link:
    """The link to print. Of satellites that share its format, the symbol rate tells which it is."""
    for named in map(Link.named, Link.names()):
        usual = named.waveform
        is_like = usual and are_alike(usual, waveform.replace(centre=None))
        if (
            is_like
            and link.framing == named.framing
            and named.replace(modulation=link.modulation) == link
        ):
            return named
    # --modulation is the waveform's here, and the link follows it.
    return link if link.name else link.replace(modulation="bpsk")


def _tell_found(outcome: Outcome, options: argparse.Namespace) -> None:
    """Print the flags that would have skipped the search, if there was one."""
    assert outcome.waveform
    flags, is_stated = (
        [outcome.waveform.flags()],
        options.waveform_modulation and options.symbol_rate,
    )
    if summary := outcome.summary:
        stated = link_of(options)
        link = stated if stated and stated.name else _as_sent(summary.link, outcome.waveform)
        flags.append(link.flags())
        is_stated = is_stated and stated
    if not is_stated and (not summary or outcome.has_signal):
        _say(f"found {' '.join(flags)}")


def _report(outcome: Outcome, result: str, *more: str) -> int:
    """Print the summary, and return the exit status."""
    seconds = outcome.samples / outcome.sample_rate
    first = f"{seconds:,.1f} s at {outcome.sample_rate:,.10g} Hz in, {result}"
    _say(first, *more, *outcome.notes)
    # A signal is how a live pass ends, but it leaves a recording unfinished.
    return 130 if outcome.was_interrupted and not outcome.is_live else 0


def _receive(options: argparse.Namespace) -> int:
    check_outputs(options.plot, options.target, options.source)
    outcome = receive_file(
        options.source,
        options.target,
        _wanted(options),
        link_of(options),
        effort=options.effort,
        output_format=options.output_format,
        is_plotted=bool(options.plot),
        threads=options.threads,
        live=options.live,
        on_found=lambda found: _tell_found(found, options),
        format=options.format,
        sample_rate=options.sample_rate,
    )
    assert outcome.summary
    advice = "leave --link out to have the link identified"
    if not outcome.has_signal:
        advice = "no signal was found either; check the sample rate, the format and the tuning"
    status = _report(outcome, *frame_counts(outcome.summary, advice))
    if options.plot:
        plot_reception(outcome, options.plot)
    return status


def _demodulate(options: argparse.Namespace) -> int:
    check_outputs(None, options.target, options.source)
    if format_named(Path(options.target).suffix) not in (None, "float32"):
        raise FileError(options.target, "soft values are written as float32; end its name in .f32")
    outcome = demodulate_file(
        options.source,
        options.target,
        _wanted(options),
        format=options.format,
        sample_rate=options.sample_rate,
    )
    _tell_found(outcome, options)
    return _report(outcome, f"{outcome.values:,} soft values out")
