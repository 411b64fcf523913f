# SPDX-License-Identifier: GPL-3.0-or-later
"""Monte Carlo measurement of bit and frame error rates in white Gaussian noise."""

from .bit_errors import Point, simulate
from .frame_errors import FramePoint, simulate_link

__all__ = ["FramePoint", "Point", "simulate", "simulate_link"]
