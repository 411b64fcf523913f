# SPDX-License-Identifier: GPL-3.0-or-later
"""The subcommand `ber`."""

import argparse
import contextlib
import math
import warnings
from collections.abc import Iterator
from concurrent.futures import Executor
from typing import Any

from .._optional import require
from ..code import Tcm
from ..files import replacing
from ..pictures import plot_error_rates, plot_frame_losses
from ..simulation.bit_errors import DECISIONS, Point, csv_line, label_of, simulate
from ..simulation.frame_errors import EFFORTS, FramePoint, simulate_link
from .links import add_link_options, link_of
from .options import CODE_HELP, add_command, check_outputs

MOST_POINTS = 1000


def _ebn0_values(text: str) -> list[float]:
    try:
        if ":" not in text:
            return [float(part) for part in text.split(",")]
        start, stop, step = map(float, [*text.split(":"), "1"][:3] if text.count(":") < 3 else [])
        count = math.floor((stop - start) / step + 1e-9) + 1
    except (ValueError, ArithmeticError):
        count = 0
    if not 1 <= count <= MOST_POINTS:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not a list, as 3,4.5, or START:STOP:STEP of 1 to {MOST_POINTS} points"
        )
    if count == 1 and text.count(":") == 2 and step > stop > 0:
        swapped = f"{start:g}:{step:g}:{stop:g}"
        warnings.warn(
            f"--ebn0 is START:STOP:STEP, so {text} is one point; try {swapped}", stacklevel=1
        )
    return [round(start + index * step, 9) for index in range(count)]


def _count(text: str) -> int:
    try:
        return int(float(text))
    except (ValueError, OverflowError):
        raise argparse.ArgumentTypeError(f"{text!r} is not a count such as 500 or 1e8") from None


class _StoreAndRecord(argparse.Action):
    """Stores a flag's value, and adds its name to `given`, since it may equal the default."""

    def __call__(self, _: Any, options: argparse.Namespace, value: Any, *__: Any) -> None:
        setattr(options, self.dest, value)
        options.given = {*options.given, self.dest}


def add_commands(commands: Any) -> None:
    """Add `ber`."""
    ber = add_command(
        commands, "ber", _simulate, "Simulate error rates of codes or a link, and print CSV."
    )
    ber.set_defaults(given=())
    add = ber.add_argument
    add(
        "codes",
        nargs="*",
        metavar="CODE",
        help=f"{CODE_HELP} You can also name a TCM scheme, such as 8psk_8.",
    )
    add(
        "--ebn0",
        type=_ebn0_values,
        default="0:6:0.5",
        metavar="DB",
        help="Give the values of Eb/N0 as START:STOP:STEP or a list. The default is %(default)s.",
    )
    add(
        "--decisions",
        action=_StoreAndRecord,
        default=",".join(DECISIONS),
        help="For codes, simulate only some of %(default)s.",
    )
    add(
        "--errors",
        type=_count,
        default=1000,
        help="End a point after this many wrong bits or lost frames. The default is %(default)s.",
    )
    add(
        "--max-bits",
        type=_count,
        default="1e8",
        help="End a point after at most this many bits. The default is %(default)s.",
    )
    add("--depth", type=int, help="For codes, set the traceback depth in steps.")
    add("--seed", type=int, default=0, help="Seed the data and the noise. The default is 0.")
    add("--workers", type=int, help="Use this many workers. The default is one for each core.")
    add("--dask", metavar="ADDRESS", help="Run on the Dask cluster of this scheduler.")
    add("--csv", metavar="FILE", help="Write the CSV to this file too.")
    add("--plot", metavar="FILE", help="Plot the curves into this .svg or .png file.")
    add(
        "--efforts",
        action=_StoreAndRecord,
        default=",".join(EFFORTS),
        help="For a link, simulate only some of %(default)s.",
    )
    add_link_options(ber)


@contextlib.contextmanager
def _cluster(options: argparse.Namespace) -> Iterator[tuple[Executor | None, int | None]]:
    """Yield the executor to use, and its count of workers."""
    if options.dask is None:
        yield None, options.workers
        return
    with require("distributed", "--dask").Client(options.dask, timeout=10) as client:
        threads = max(1, sum(client.nthreads().values()))
        yield client.get_executor(), threads if options.workers is None else options.workers


def _points(options: argparse.Namespace, **running: Any) -> Iterator[Point] | Iterator[FramePoint]:
    running |= {"errors": options.errors, "max_bits": options.max_bits, "seed": options.seed}
    if link := link_of(options):
        return simulate_link(link, options.ebn0, options.efforts.split(","), **running)
    decisions = options.decisions.replace("3bit", "3-bit").split(",")
    return simulate(options.codes, options.ebn0, decisions, depth=options.depth, **running)


def _check_flags(options: argparse.Namespace) -> None:
    """Refuse a flag that would have no effect."""
    is_link = bool(link_of(options))
    if bool(options.codes) == is_link:
        raise ValueError("give either codes, as in `ber ccsds`, or a link, as in `ber --link usp`")
    if is_link and options.depth is not None:
        raise ValueError(
            "--depth sets the traceback of codes, not of a link; leave it out, "
            "or use --interleave for the interleaving depth"
        )
    if not is_link and "efforts" in options.given:
        raise ValueError("--efforts is for a link, as in `ber --link usp`; leave it out for codes")
    takes_decisions = any(label_of(code) not in Tcm.names() for code in options.codes)
    if "decisions" in options.given and options.decisions != "float" and not takes_decisions:
        subject = "a link" if is_link else "a TCM"
        raise ValueError(f"{subject} is simulated with float decisions only; leave --decisions out")


def _simulate(options: argparse.Namespace) -> None:
    _check_flags(options)
    if len(options.codes) > 1 and all(code.lstrip("~").isdigit() for code in options.codes):
        joined = ",".join(options.codes)
        warnings.warn(f"these are codes of rate 1; for one code, write {joined}", stacklevel=1)
    check_outputs(options.plot, options.csv)
    header = (Point if options.codes else FramePoint)._fields
    finished: list[Any] = []
    try:
        with _cluster(options) as (executor, workers):
            points = _points(options, executor=executor, workers=workers)
            print(csv_line(header), end="", flush=True)
            for point in points:
                finished.append(point)
                print(csv_line(point), end="", flush=True)
    finally:  # Ctrl-C too keeps the finished points
        if finished and options.csv not in (None, "-"):
            with replacing(options.csv) as stream:
                stream.write("".join(map(csv_line, [header, *finished])).encode())
        if finished and options.plot:
            (plot_error_rates if options.codes else plot_frame_losses)(finished, options.plot)
