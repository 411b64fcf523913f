# SPDX-License-Identifier: GPL-3.0-or-later
"""What the Python side must know of each framing. The layouts are in lib/codec/framing."""

from typing import NamedTuple

from .definition import TS_SYNC_BYTE, Link


class Framing(NamedTuple):
    """How a framing differs from the others."""

    is_plain: bool = False
    """A stream that takes any modulation, code and randomiser."""
    start: bytes = b""
    """What each payload begins with, if it is a packet of a transport stream."""
    clear_bytes: int = 0
    """At the start of a payload, that are left out of a randomiser which comes first."""
    recovers_alone: bool = True
    """Whether a weak frame can be recovered with no good one before it."""
    delay: int = 0
    """The values for which a long interleaver holds a frame back."""


FRAMINGS = {
    "stream": Framing(is_plain=True),
    "metop": Framing(is_plain=True),
    "meteor_80k": Framing(delay=2_900_000),
    "terra": Framing(clear_bytes=6),
    "fengyun3": Framing(recovers_alone=False),
    "dvb_s": Framing(start=TS_SYNC_BYTE, recovers_alone=False),
}


def framing_of(link: Link) -> Framing:
    """Return the link's row."""
    return FRAMINGS.get(link.framing, Framing())
