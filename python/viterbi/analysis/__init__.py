# SPDX-License-Identifier: GPL-3.0-or-later
"""What theory says of a code: its distances, bounds on its error rate, and its coding gain."""

from ..code.distances import Spectrum
from .bounds import (
    coding_gain,
    free_distance,
    period_steps,
    spectrum,
    uncoded_error_rate,
    union_bound,
)
from .facts import describe

__all__ = [
    "Spectrum",
    "coding_gain",
    "describe",
    "free_distance",
    "period_steps",
    "spectrum",
    "uncoded_error_rate",
    "union_bound",
]
