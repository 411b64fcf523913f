# SPDX-License-Identifier: GPL-3.0-or-later
"""From samples to frames, finding whatever is not stated about the waveform and the link."""

from .receiver import Receiver, receive
from .search import Wanted, WaveformSearch

__all__ = ["Receiver", "Wanted", "WaveformSearch", "receive"]
