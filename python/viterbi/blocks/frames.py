# SPDX-License-Identifier: GPL-3.0-or-later
"""The C++ blocks for frames: tagged streams, PDUs, and definitions for GNU Radio's FEC API."""

from .. import _arguments, _native
from ..code import CodeLike, CrcLike, check_options, core_of


class tagged_encoder(_native.tagged_encoder):
    """A block that encodes each frame of a tagged stream.

    Frames may differ in length, and may be longer than the buffers.

    Parameters
    ----------
    code
        A `Code`, or text for `Code.parse` such as "ccsds" or "171,133".
    termination
        "zero_tail" ends a frame in state 0 with a tail, "truncated" has no tail, and "tail_biting"
        starts in the state in which it ends.
    length_tag
        The key of the tag that holds each frame's length.
    packed
        Whether each input byte holds eight message bits, highest first, instead of one.
    """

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
    """A block that decodes each frame of a tagged stream.

    Tags pass through, and each frame gains the tag "corrected_errors". A bad frame is dropped with
    a warning.

    Parameters
    ----------
    code
        A `Code`, or text for `Code.parse` such as "ccsds" or "171,133".
    termination
        "zero_tail" ends a frame in state 0 with a tail, "truncated" has no tail, and "tail_biting"
        starts in the state in which it ends.
    length_tag
        The key of the tag that holds each frame's length.
    packed
        Whether each output byte holds eight message bits, highest first, instead of one.
    input
        The kind of value: "float" (any scale, 0 is an erasure), "int8", "uint8" or "hard" (bits).
        In each, the higher value means 1.
    length
        The message's length in bits. It trims padding, and is needed where puncturing gives two
        messages the same coded length.
    soft_bits
        The width of "uint8" values, which run from 0 to 2^soft_bits - 1.
    crc
        A `Crc` or its name. With one, only messages that end with it come out, and without it.
    list_size
        How many of the likeliest paths to try against the CRC. None takes 32, or fewer for a CRC of
        under 16 bits.
    """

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
    """A block that encodes each PDU from port `in` to port `out`.

    Parameters
    ----------
    code
        A `Code`, or text for `Code.parse` such as "ccsds" or "171,133".
    termination
        "zero_tail" ends a frame in state 0 with a tail, "truncated" has no tail, and "tail_biting"
        starts in the state in which it ends.
    packed
        Whether each input byte holds eight message bits, highest first, instead of one.
    """

    def __init__(
        self, code: CodeLike, termination: str = "zero_tail", packed: bool = False
    ) -> None:
        super().__init__(
            core_of(code), _arguments.termination(termination), _arguments.flag("packed", packed)
        )


class pdu_decoder(_native.pdu_decoder):
    """A block that decodes each PDU from port `in` to port `out`.

    The metadata pass through, and gain "corrected_errors". A bad frame is dropped with a warning.

    Parameters
    ----------
    code
        A `Code`, or text for `Code.parse` such as "ccsds" or "171,133".
    termination
        "zero_tail" ends a frame in state 0 with a tail, "truncated" has no tail, and "tail_biting"
        starts in the state in which it ends.
    packed
        Whether each output byte holds eight message bits, highest first, instead of one.
    input
        The kind of value: "float" (any scale, 0 is an erasure), "int8", "uint8" or "hard" (bits).
        In each, the higher value means 1.
    length
        The message's length in bits. It trims padding, and is needed where puncturing gives two
        messages the same coded length.
    soft_bits
        The width of "uint8" values, which run from 0 to 2^soft_bits - 1.
    crc
        A `Crc` or its name. With one, only messages that end with it come out, and without it.
    list_size
        How many of the likeliest paths to try against the CRC. None takes 32, or fewer for a CRC of
        under 16 bits.
    """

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
    """An encoder definition for GNU Radio's FEC Extended, Tagged and Async blocks.

    Give each FEC block a definition of its own, and puncture the `Code` and not the block.

    Parameters
    ----------
    code
        A `Code`, or text for `Code.parse` such as "ccsds" or "171,133".
    frame_bits
        The message's length in bits. The Tagged and Async blocks change it for each frame.
    termination
        "zero_tail" ends a frame in state 0 with a tail, "truncated" has no tail, and "tail_biting"
        starts in the state in which it ends.
    """

    def __init__(self, code: CodeLike, frame_bits: int, termination: str = "zero_tail") -> None:
        bits = _arguments.count("frame_bits", frame_bits)
        super().__init__(core_of(code), bits, _arguments.termination(termination))


class fec_decoder(_native.fec_decoder):
    """A decoder definition for GNU Radio's FEC Extended, Tagged and Async blocks.

    It takes floats of any scale. Give each FEC block a definition of its own, and puncture the
    `Code` and not the block.

    Parameters
    ----------
    code
        A `Code`, or text for `Code.parse` such as "ccsds" or "171,133".
    frame_bits
        The message's length in bits. The Tagged and Async blocks change it for each frame.
    termination
        "zero_tail" ends a frame in state 0 with a tail, "truncated" has no tail, and "tail_biting"
        starts in the state in which it ends.
    """

    def __init__(self, code: CodeLike, frame_bits: int, termination: str = "zero_tail") -> None:
        bits = _arguments.count("frame_bits", frame_bits)
        super().__init__(core_of(code), bits, _arguments.termination(termination))
