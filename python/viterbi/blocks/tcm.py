# SPDX-License-Identifier: GPL-3.0-or-later
"""The C++ blocks for trellis-coded modulation."""

from .. import _arguments, _native
from ..code import TcmLike, tcm_core, tcm_options


class tcm_encoder(_native.tcm_encoder):
    """Bits to complex points of mean power 1."""

    def __init__(self, tcm: TcmLike) -> None:
        super().__init__(tcm_core(tcm))


class tcm_decoder(_native.tcm_decoder):
    """Complex samples, one a symbol and in phase, to bits."""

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
