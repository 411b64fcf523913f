# SPDX-License-Identifier: GPL-3.0-or-later
"""The C++ stream blocks. The headers in include/gnuradio/viterbi describe their tags and ports."""

from .. import _arguments, _native
from ..code import CodeLike, core_of


class encoder(_native.encoder):
    """A block that encodes a stream of bits at any rate. It adds no tail.

    A tag comes out on the first item of its step. The message port `code` takes a code's text, as
    `set_code` does.

    Parameters
    ----------
    code
        A `Code`, or text for `Code.parse` such as "ccsds" or "171,133".
    packed
        Whether each input byte holds eight message bits, highest first, instead of one.
    start_state
        The encoder's first state.

    Examples
    --------
    >>> from gnuradio import blocks, gr
    >>> graph, sink = gr.top_block(), blocks.vector_sink_b()
    >>> source, block = blocks.vector_source_b([1, 0, 1]), encoder("7,5")
    >>> graph.connect(source, block, sink)
    >>> graph.run()
    >>> list(sink.data())
    [1, 1, 1, 0, 0, 0]
    """

    def __init__(self, code: CodeLike, packed: bool = False, start_state: int = 0) -> None:
        state = _arguments.integer("start_state", start_state)
        super().__init__(core_of(code), _arguments.flag("packed", packed), state)

    def set_code(self, code: CodeLike) -> None:  # type: ignore[override]
        """Finish the stream so far, and start a new one in another code.

        Parameters
        ----------
        code
            A `Code`, or text for `Code.parse` such as "ccsds" or "171,133".
        """
        super().set_code(core_of(code))


class decoder(_native.decoder):
    """A block that decodes a stream which starts on a step, with the Viterbi algorithm.

    Output bit i is message bit i, and every bit comes out when the stream ends. A tag comes out on
    the first item of its step. The message ports `status` and `error_rate` report the channel error
    rate, and `code` takes a code's text, as `set_code` does.

    Parameters
    ----------
    code
        A `Code`, or text for `Code.parse` such as "ccsds" or "171,133".
    input
        The kind of value: "float" (any scale, 0 is an erasure), "int8", "uint8" or "hard" (bits).
        In each, the higher value means 1.
    depth
        The traceback depth in steps, up to 4,096. None takes the code's `default_depth`.
    start_state
        The encoder's first state. None joins the stream anywhere.
    packed
        Whether each output byte holds eight message bits, highest first, instead of one.
    soft_bits
        The width of "uint8" values, which run from 0 to 2^soft_bits - 1.
    threads
        How many threads to decode with, up to 64. The bits do not depend on it.
    low_latency
        Whether to keep GNU Radio's small buffers, which costs about half the speed.

    Examples
    --------
    >>> from gnuradio import blocks, gr
    >>> graph, sink = gr.top_block(), blocks.vector_sink_b()
    >>> source, block = blocks.vector_source_f([1, 1, 1, -1, -1, -1]), decoder("7,5")
    >>> graph.connect(source, block, sink)
    >>> graph.run()
    >>> list(sink.data())
    [1, 0, 1]
    """

    def __init__(
        self,
        code: CodeLike,
        input: str = "float",
        depth: int | None = None,
        start_state: int | None = None,
        packed: bool = False,
        soft_bits: int = 8,
        threads: int = 1,
        low_latency: bool = False,
    ) -> None:
        options = _arguments.decoder_options(input, soft_bits, depth, start_state, packed, threads)
        super().__init__(core_of(code), options)
        self.set_low_latency(_arguments.flag("low_latency", low_latency))

    def set_code(self, code: CodeLike) -> None:  # type: ignore[override]
        """Finish the stream so far, and start a new one in another code.

        Parameters
        ----------
        code
            A `Code`, or text for `Code.parse` such as "ccsds" or "171,133".
        """
        super().set_code(core_of(code))


class auto_decoder(_native.auto_decoder):
    """A Viterbi decoder block that finds and follows node synchronisation by itself.

    It finds the step boundary, the puncture phase, the polarity and the QPSK phase ambiguity. The
    output has a tag "lock" where lock is found, moved or lost. The message ports `status`, `locked`
    and `error_rate` report on it, and `code` and `choose` do what `set_code` and `choose` do.

    Parameters
    ----------
    code
        A `Code`, or text for `Code.parse` such as "ccsds" or "171,133".
    input
        The kind of value: "float" (any scale), "int8", "uint8", "hard" (bits) or "complex". In
        each, the higher value means 1.
    modulation
        Which phase ambiguities to search: those of "bpsk", "qpsk" or "oqpsk". QPSK comes as complex
        values, or as I and Q in turn.
    differential
        Whether to undo NRZ-M after decoding, which resolves a 180 degree phase ambiguity.
    packed
        Whether each output byte holds eight message bits, highest first, instead of one.
    squelch
        Whether to give no output while it is not locked.
    soft_bits
        The width of "uint8" values, which run from 0 to 2^soft_bits - 1.
    choice
        Which to take of several alignments that fit equally. 0 is the plainest.
    low_latency
        Whether to keep GNU Radio's small buffers, which costs about half the speed.
    """

    def __init__(
        self,
        code: CodeLike,
        input: str = "float",
        modulation: str = "bpsk",
        differential: bool = False,
        packed: bool = False,
        squelch: bool = False,
        soft_bits: int = 8,
        choice: int = 0,
        low_latency: bool = False,
    ) -> None:
        options = _arguments.auto_options(
            input, soft_bits, modulation, differential, packed, squelch
        )
        super().__init__(core_of(code), options)
        self.choose(_arguments.count("choice", choice))
        self.set_low_latency(_arguments.flag("low_latency", low_latency))

    def set_code(self, code: CodeLike) -> None:  # type: ignore[override]
        """Finish the stream so far, and start a new one in another code.

        Parameters
        ----------
        code
            A `Code`, or text for `Code.parse` such as "ccsds" or "171,133".
        """
        super().set_code(core_of(code))

    def ambiguities(self) -> list[str]:
        """Describe the other alignments that fit as well and give another message; see `choose`."""
        return list(map(str, self.status().ambiguities))


class soft_decoder(_native.soft_decoder):
    """A block that turns LLRs of the coded bits into LLRs of the message, by the BCJR algorithm.

    An LLR is a float, ln(P(1) / P(0)). Tags and the end of the stream are as for `decoder`.

    Parameters
    ----------
    code
        A `Code`, or text for `Code.parse` such as "ccsds" or "171,133".
    exact
        Whether to use log-MAP. False is max-log-MAP, which is faster and needs no true scale.
    estimate
        Whether the input is values of any scale, from which it estimates LLRs as `to_llrs` does.
    start_state
        The encoder's first state. None joins the stream anywhere.
    """

    def __init__(
        self,
        code: CodeLike,
        exact: bool = True,
        estimate: bool = False,
        start_state: int | None = None,
    ) -> None:
        options = _native.SoftOptions(
            _arguments.flag("exact", exact),
            _arguments.flag("estimate", estimate),
            _arguments.optional_integer("start_state", start_state),
        )
        super().__init__(core_of(code), options)


class sync_encoder(_native.sync_encoder):
    """A fixed-rate encoder block.

    Each input byte is a k-bit symbol with the first input highest, and gives n bytes of one bit.

    Parameters
    ----------
    code
        A `Code` with no puncturing, or text for `Code.parse`.
    """

    def __init__(self, code: CodeLike) -> None:
        super().__init__(core_of(code))


class sync_decoder(_native.sync_decoder):
    """A Viterbi decoder block with a fixed rate and delay: n values in, one k-bit symbol out.

    It traces back from the best state at every step. A symbol and its tags come `delay()` items
    late, after zeros.

    Parameters
    ----------
    code
        A `Code` with no puncturing, or text for `Code.parse`.
    input
        The kind of value: "float" (any scale, 0 is an erasure), "int8", "uint8" or "hard" (bits).
        In each, the higher value means 1.
    depth
        The traceback depth in steps, up to 4,096. None takes the code's `default_depth`.
    start_state
        The encoder's first state. None joins the stream anywhere.
    soft_bits
        The width of "uint8" values, which run from 0 to 2^soft_bits - 1.
    """

    def __init__(
        self,
        code: CodeLike,
        input: str = "float",
        depth: int | None = None,
        start_state: int | None = None,
        soft_bits: int = 8,
    ) -> None:
        super().__init__(
            core_of(code),
            _arguments.input_kind(input, soft_bits),
            _arguments.optional_integer("depth", depth),
            _arguments.optional_integer("start_state", start_state),
        )


def _ccsds_format(
    frame_bytes: int | None, interleave: int, basis: str, randomiser: bool, differential: bool
) -> _native.CcsdsFormat:
    return _native.CcsdsFormat(
        _arguments.optional_integer("frame_bytes", frame_bytes),
        _arguments.integer("interleave", interleave),
        _arguments.choice("basis", basis, {"dual": True, "conventional": False}),
        _arguments.flag("randomiser", randomiser),
        _arguments.flag("differential", differential),
    )


class ccsds_encoder(_native.ccsds_encoder):
    """A block that turns PDUs on port `frames` into CCSDS channel bits.

    It keeps working, but is deprecated: `link_encoder` does the same for any `Link`.

    Parameters
    ----------
    code
        The inner code: a `Code`, or text for `Code.parse`.
    frame_bytes
        The payload's size: 223 times `interleave` by default, or less for a shortened code.
    interleave
        The Reed-Solomon codewords in a frame, up to 8.
    basis
        The basis of the Reed-Solomon symbols: "dual" as in CCSDS 131.0, or "conventional".
    randomiser
        Whether the frames are randomised, with the 255-bit sequence.
    differential
        Whether the bits are NRZ-M coded before the inner code.
    """

    def __init__(
        self,
        code: CodeLike = "ccsds",
        frame_bytes: int | None = None,
        interleave: int = 1,
        basis: str = "dual",
        randomiser: bool = True,
        differential: bool = False,
    ) -> None:
        layout = _ccsds_format(frame_bytes, interleave, basis, randomiser, differential)
        super().__init__(core_of(code), layout)


class ccsds_decoder(_native.ccsds_decoder):
    """A block that turns soft symbols into the CCSDS frames that pass Reed-Solomon.

    The payloads are PDUs on port `frames`. It keeps working, but is deprecated: `link_decoder` does
    the same for any `Link`.

    Parameters
    ----------
    code
        The inner code: a `Code`, or text for `Code.parse`.
    frame_bytes
        The payload's size: 223 times `interleave` by default, or less for a shortened code.
    interleave
        The Reed-Solomon codewords in a frame, up to 8.
    basis
        The basis of the Reed-Solomon symbols: "dual" as in CCSDS 131.0, or "conventional".
    randomiser
        Whether the frames are randomised, with the 255-bit sequence.
    differential
        Whether the bits are NRZ-M coded before the inner code.
    input
        The kind of value: "float" (any scale), "int8", "uint8", "hard" (bits) or "complex". In
        each, the higher value means 1.
    modulation
        Which phase ambiguities to search: those of "bpsk", "qpsk" or "oqpsk". QPSK comes as complex
        values, or as I and Q in turn.
    soft_bits
        The width of "uint8" values, which run from 0 to 2^soft_bits - 1.
    effort
        How hard to try on a frame that fails its check. "none" gives it up, "light" decodes it
        softly and erases the least reliable bytes, and "full" adds ordered-statistics decoding.
        With only a CRC, "light" tries 4 paths and "full" up to 1,024.
    low_latency
        Whether to keep GNU Radio's small buffers, which costs about half the speed.
    """

    def __init__(
        self,
        code: CodeLike = "ccsds",
        frame_bytes: int | None = None,
        interleave: int = 1,
        basis: str = "dual",
        randomiser: bool = True,
        differential: bool = False,
        input: str = "float",
        modulation: str = "bpsk",
        soft_bits: int = 8,
        effort: str = "none",
        low_latency: bool = False,
    ) -> None:
        super().__init__(
            core_of(code),
            _ccsds_format(frame_bytes, interleave, basis, randomiser, differential),
            _arguments.input_kind(input, soft_bits),
            _arguments.modulation(modulation),
            _arguments.effort(effort),
        )
        self.set_low_latency(_arguments.flag("low_latency", low_latency))
