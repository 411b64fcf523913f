# SPDX-License-Identifier: GPL-3.0-or-later
"""The C++ blocks for whole links."""

from .. import _arguments, _native
from ..link import LinkLike, link_core


class link_encoder(_native.link_encoder):
    """Payloads, as PDUs on port `frames`, to a link's channel bits."""

    def __init__(self, link: LinkLike) -> None:
        super().__init__(link_core(link))


class link_decoder(_native.link_decoder):
    """Soft symbols to payloads, as PDUs on port `frames` with a Frame's fields as metadata."""

    def __init__(
        self,
        link: LinkLike,
        input: str = "float",
        effort: str = "full",
        soft_bits: int = 8,
        low_latency: bool = False,
    ) -> None:
        super().__init__(link_core(link), _arguments.link_options(input, soft_bits, effort))
        self.set_low_latency(_arguments.flag("low_latency", low_latency))


class link_pdu_decoder(_native.link_pdu_decoder):
    """Frames that are already cut out, as PDUs on port `in`, to their payloads on port `out`."""

    def __init__(
        self, link: LinkLike, input: str = "float", effort: str = "full", soft_bits: int = 8
    ) -> None:
        super().__init__(link_core(link), _arguments.link_options(input, soft_bits, effort))
