# SPDX-License-Identifier: GPL-3.0-or-later
"""The C++ blocks for trellis-coded modulation."""

from .. import _arguments, _native
from ..code import TcmLike, tcm_core, tcm_options


class tcm_encoder(_native.tcm_encoder):
    """A block that turns bits into the complex points of a trellis-coded modulation.

    The points have a mean power of 1. It starts in state 0, and adds no tail.

    Parameters
    ----------
    tcm
        A `Tcm`, or a name from `Tcm.names()`.
    """

    def __init__(self, tcm: TcmLike) -> None:
        super().__init__(tcm_core(tcm))


class tcm_decoder(_native.tcm_decoder):
    """A block that decodes a trellis-coded modulation.

    It takes one complex sample for each symbol, with the carrier phase resolved. Tags and the end
    of the stream are as for `decoder`.

    Parameters
    ----------
    tcm
        A `Tcm`, or a name from `Tcm.names()`.
    depth
        The traceback depth in symbols. None takes the `default_depth` of the `Tcm`.
    start_state
        The encoder's first state. None joins the stream anywhere.
    level
        The signal's root mean square. None estimates it, which for QAM needs scrambled data.
    low_latency
        Whether to keep GNU Radio's small buffers, which costs about half the speed.
    """

    def __init__(
        self,
        tcm: TcmLike,
        depth: int | None = None,
        start_state: int | None = None,
        level: float | None = None,
        low_latency: bool = False,
    ) -> None:
        super().__init__(tcm_core(tcm), tcm_options(depth, start_state, level))
        self.set_low_latency(_arguments.flag("low_latency", low_latency))
