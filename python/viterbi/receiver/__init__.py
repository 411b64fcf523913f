# SPDX-License-Identifier: GPL-3.0-or-later
"""From symbols or samples to frames, finding whatever is not stated about them."""

from .receiver import Receiver, receive
from .search import PartialWaveform, Wanted, WaveformSearch
from .symbols import SymbolReceiver, decode_link

__all__ = [
    "PartialWaveform",
    "Receiver",
    "SymbolReceiver",
    "Wanted",
    "WaveformSearch",
    "decode_link",
    "receive",
]
