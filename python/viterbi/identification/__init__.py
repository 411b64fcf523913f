# SPDX-License-Identifier: GPL-3.0-or-later
"""Find the code and the link of an array of unknown symbols, and the waveform of samples.

A threshold here is a judgement unless its comment derives it. `benchmarks/identifying.py` counts
the false and the missed verdicts that the thresholds give; `receiving.py` does for waveforms.
"""

from .codes import Match, identify
from .links import identify_link
from .waveforms import identify_waveform

__all__ = ["Match", "identify", "identify_link", "identify_waveform"]
