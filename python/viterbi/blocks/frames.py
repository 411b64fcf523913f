# SPDX-License-Identifier: GPL-3.0-or-later
"""The C++ blocks for frames: tagged streams, PDUs, and definitions for GNU Radio's FEC API."""

from .. import _arguments, _native
from ..code import CodeLike, CrcLike, check_options, core_of


class tagged_encoder(_native.tagged_encoder):
    """Encodes each frame of a tagged stream."""

    def __init__(
        self,
        code: CodeLike,
        termination: str = "zero_tail",
        length_tag: str = "packet_len",
        packed: bool = False,
    ) -> None:
        super().__init__(
            core_of(code),
            _arguments.termination(termination),
            _arguments.text("length_tag", length_tag),
            _arguments.flag("packed", packed),
        )


class tagged_decoder(_native.tagged_decoder):
    """Decodes each frame of a tagged stream, and tags it with "corrected_errors"."""

    def __init__(
        self,
        code: CodeLike,
        termination: str = "zero_tail",
        length_tag: str = "packet_len",
        packed: bool = False,
        input: str = "float",
        length: int | None = None,
        soft_bits: int = 8,
        crc: CrcLike | None = None,
        list_size: int | None = None,
    ) -> None:
        options = _arguments.frame_options(termination, input, soft_bits, length, packed)
        super().__init__(
            core_of(code),
            options,
            _arguments.text("length_tag", length_tag),
            check_options(crc, list_size),
        )


class pdu_encoder(_native.pdu_encoder):
    """Encodes each PDU from port `in` to port `out`."""

    def __init__(
        self, code: CodeLike, termination: str = "zero_tail", packed: bool = False
    ) -> None:
        super().__init__(
            core_of(code), _arguments.termination(termination), _arguments.flag("packed", packed)
        )


class pdu_decoder(_native.pdu_decoder):
    """Decodes each PDU from port `in` to port `out`, and adds "corrected_errors" to it."""

    def __init__(
        self,
        code: CodeLike,
        termination: str = "zero_tail",
        packed: bool = False,
        input: str = "float",
        length: int | None = None,
        soft_bits: int = 8,
        crc: CrcLike | None = None,
        list_size: int | None = None,
    ) -> None:
        options = _arguments.frame_options(termination, input, soft_bits, length, packed)
        super().__init__(core_of(code), options, check_options(crc, list_size))


class fec_encoder(_native.fec_encoder):
    """An encoder definition for the stock FEC blocks."""

    def __init__(self, code: CodeLike, frame_bits: int, termination: str = "zero_tail") -> None:
        bits = _arguments.count("frame_bits", frame_bits)
        super().__init__(core_of(code), bits, _arguments.termination(termination))


class fec_decoder(_native.fec_decoder):
    """A decoder definition for the stock FEC blocks. It takes floats of any scale."""

    def __init__(self, code: CodeLike, frame_bits: int, termination: str = "zero_tail") -> None:
        bits = _arguments.count("frame_bits", frame_bits)
        super().__init__(core_of(code), bits, _arguments.termination(termination))
