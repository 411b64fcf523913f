# SPDX-License-Identifier: GPL-3.0-or-later
"""Find the code and the link that an array of unknown symbols was sent with."""

from .codes import Match, identify
from .links import identify_link

__all__ = ["Match", "identify", "identify_link"]
