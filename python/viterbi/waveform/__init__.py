# SPDX-License-Identifier: GPL-3.0-or-later
"""Between channel bits and samples: `Waveform`, and a demodulator that looks ahead.

Inside this package, time is counted in symbols, frequency in symbol rates and phase in cycles,
unless a name says otherwise. docs/architecture.md follows a sample through it.
"""

from .definition import Waveform
from .demodulator import Demodulator, demodulate

__all__ = ["Demodulator", "Waveform", "demodulate"]
