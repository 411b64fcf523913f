# SPDX-License-Identifier: GPL-3.0-or-later
"""The C++ stream blocks. The headers in include/gnuradio/viterbi describe their tags and ports."""

from .. import _arguments, _native
from ..code import CodeLike, core_of


class encoder(_native.encoder):
    """Bits to coded bits, at any rate. With `packed`, an input byte holds eight bits."""

    def __init__(self, code: CodeLike, packed: bool = False, start_state: int = 0) -> None:
        state = _arguments.integer("start_state", start_state)
        super().__init__(core_of(code), _arguments.flag("packed", packed), state)

    def set_code(self, code: CodeLike) -> None:  # type: ignore[override]
        """Finish the stream so far, and go on in another code."""
        super().set_code(core_of(code))


class decoder(_native.decoder):
    """The decoder to use: output bit i is message bit i, and it flushes when the stream ends."""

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
        """Finish the stream so far, and go on in another code."""
        super().set_code(core_of(code))


class auto_decoder(_native.auto_decoder):
    """Finds and follows symbol alignment, puncture phase, polarity and QPSK ambiguities."""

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
        """Finish the stream so far, and go on in another code."""
        super().set_code(core_of(code))

    def ambiguities(self) -> list[str]:
        """The other alignments that fit as well and give another message; see `choose`."""
        return list(map(str, self.status().ambiguities))


class soft_decoder(_native.soft_decoder):
    """LLRs of the coded bits to LLRs of the message. With `estimate`, values of any scale."""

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
    """One k-bit symbol, first input highest, to n bits."""

    def __init__(self, code: CodeLike) -> None:
        super().__init__(core_of(code))


class sync_decoder(_native.sync_decoder):
    """n values to one k-bit symbol, `delay()` items late."""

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
    """PDUs on port `frames` to coded bits: Reed-Solomon, randomiser, marker and inner code.

    `frame_bytes` is the payload's size: 223 times `interleave`, or less for a shortened code.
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
    """Soft symbols to the PDUs, on port `frames`, that Reed-Solomon accepts."""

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
