# SPDX-License-Identifier: GPL-3.0-or-later
"""The subcommand `draw`."""

import argparse
import sys
from typing import Any

from ..pictures import draw_encoder, draw_states, draw_trellis
from .options import CODE_HELP, add_command


def add_commands(commands: Any) -> None:
    """Add `draw`."""
    draw = add_command(commands, "draw", _draw, "Draw a code's encoder, state diagram or trellis.")
    draw.add_argument("code", metavar="CODE", help=CODE_HELP)
    draw.add_argument(
        "--kind",
        choices=["encoder", "states", "trellis"],
        help="Choose the picture. The default is the encoder, or with --received the trellis.",
    )
    draw.add_argument(
        "--received",
        metavar="VALUES",
        help='Decode these soft values, or bits such as "00 10 11", on the trellis.',
    )
    draw.add_argument(
        "--termination",
        choices=["truncated", "zero_tail"],
        default="truncated",
        help="End the path in the best state (truncated, the default), or in state 0.",
    )
    draw.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        help="Write this .svg or .png file. The default is KIND.svg.",
    )


def _draw(options: argparse.Namespace) -> None:
    kind = options.kind or ("encoder" if options.received is None else "trellis")
    if kind != "trellis" and options.received is not None:
        raise ValueError("only the trellis can show --received; leave out --kind or --received")
    path = options.output or f"{kind}.svg"
    if kind == "trellis":
        draw_trellis(options.code, options.received, path, options.termination)
    else:
        (draw_encoder if kind == "encoder" else draw_states)(options.code, path)
    print(f"wrote {path}", file=sys.stderr)
