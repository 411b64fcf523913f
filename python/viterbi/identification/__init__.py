# SPDX-License-Identifier: GPL-3.0-or-later
"""Find the code and the link that an array of unknown symbols was sent with.

A threshold here is a judgement unless its comment derives it. `benchmarks/identifying.py` counts
the false and the missed verdicts that the thresholds give.
"""

from .codes import Match, identify
from .links import identify_link

__all__ = ["Match", "identify", "identify_link"]
