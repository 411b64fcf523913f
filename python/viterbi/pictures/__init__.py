# SPDX-License-Identifier: GPL-3.0-or-later
"""Draw codes and error rates, to SVG or PNG."""

from .curves import plot_error_rates, plot_frame_losses
from .encoder import draw_encoder
from .passes import plot_pass
from .states import draw_states
from .trellis import draw_trellis

__all__ = [
    "draw_encoder",
    "draw_states",
    "draw_trellis",
    "plot_error_rates",
    "plot_frame_losses",
    "plot_pass",
]
