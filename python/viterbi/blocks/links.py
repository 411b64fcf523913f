# SPDX-License-Identifier: GPL-3.0-or-later
"""The C++ blocks for whole links."""

from .. import _arguments, _native
from ..link import LinkLike, link_core


class link_encoder(_native.link_encoder):
    """A block that turns payloads, as PDUs on port `frames`, into a link's channel bits.

    It adds no idle frames, so the sender sets the pace.

    Parameters
    ----------
    link
        A `Link`, or a name from `Link.names()`.
    """

    def __init__(self, link: LinkLike) -> None:
        super().__init__(link_core(link))


class link_decoder(_native.link_decoder):
    """A block that finds and decodes a link's frames in a stream of soft symbols.

    The payloads are PDUs on port `frames`, with the other fields of `Frame` as metadata. The
    message ports `status`, `locked` and `error_rate` are as for `auto_decoder`.

    Parameters
    ----------
    link
        A `Link`, or a name from `Link.names()`.
    input
        The kind of value: "float" (any scale), "int8", "uint8", "hard" (bits) or "complex". In
        each, the higher value means 1.
    effort
        How hard to try on a frame that fails its check. "none" gives it up, "light" decodes it
        softly and erases the least reliable bytes, and "full" adds ordered-statistics decoding.
        With only a CRC, "light" tries 4 paths and "full" up to 1,024.
    soft_bits
        The width of "uint8" values, which run from 0 to 2^soft_bits - 1.
    low_latency
        Whether to keep GNU Radio's small buffers, which costs about half the speed.
    threads
        How many weak frames may be recovered at once, up to 64. The frames and their order do not
        depend on it. It helps on a continuous stream, other than DVB-S.
    live
        Whether the input cannot wait, as a radio's cannot. The block then lowers its effort when it
        falls behind, and counts the frames that it lost meanwhile in `skipped_frames()`. Leave it
        off for a file, whose frames would otherwise depend on the CPU's speed.

    Examples
    --------
    >>> from gnuradio import blocks, gr, viterbi
    >>> values = 2.0 * viterbi.Link.named("ccsds").encode([bytes(range(223))] * 3) - 1
    >>> graph, block, sink = gr.top_block(), link_decoder("ccsds"), blocks.message_debug()
    >>> graph.connect(blocks.vector_source_f(values), block)
    >>> graph.msg_connect(block, "frames", sink, "store")
    >>> graph.run()
    >>> sink.num_messages()
    3
    """

    def __init__(
        self,
        link: LinkLike,
        input: str = "float",
        effort: str = "full",
        soft_bits: int = 8,
        low_latency: bool = False,
        threads: int = 1,
        live: bool = False,
    ) -> None:
        options = _arguments.link_options(input, soft_bits, effort, threads)
        super().__init__(link_core(link), options)
        self.set_live(_arguments.flag("live", live))
        self.set_low_latency(_arguments.flag("low_latency", low_latency))


class link_pdu_decoder(_native.link_pdu_decoder):
    """A block that decodes a link's frames which are already cut out, as `decode_frame` does.

    It takes PDUs of received values on port `in`, and gives their payloads on port `out`.

    Parameters
    ----------
    link
        A `Link`, or a name from `Link.names()`.
    input
        The kind of value: "float" (any scale), "int8", "uint8", "hard" (bits) or "complex". In
        each, the higher value means 1.
    effort
        How hard to try on a frame that fails its check. "none" gives it up, "light" decodes it
        softly and erases the least reliable bytes, and "full" adds ordered-statistics decoding.
        With only a CRC, "light" tries 4 paths and "full" up to 1,024.
    soft_bits
        The width of "uint8" values, which run from 0 to 2^soft_bits - 1.
    """

    def __init__(
        self, link: LinkLike, input: str = "float", effort: str = "full", soft_bits: int = 8
    ) -> None:
        super().__init__(link_core(link), _arguments.link_options(input, soft_bits, effort))
