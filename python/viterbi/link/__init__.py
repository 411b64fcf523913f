# SPDX-License-Identifier: GPL-3.0-or-later
"""Whole links: how frames become channel bits, and how soft symbols become frames again."""

from .decoder import Frame, LinkDecoder, LostFrame, decode_frame, frames_under
from .definition import Link, LinkLike, as_link, link_around, link_core

__all__ = [
    "Frame",
    "Link",
    "LinkDecoder",
    "LinkLike",
    "LostFrame",
    "as_link",
    "decode_frame",
    "frames_under",
    "link_around",
    "link_core",
]
