# SPDX-License-Identifier: GPL-3.0-or-later
"""Encoders and decoders on arrays: for frames, for streams, with soft output and with lists."""

from .frames import FrameDecoder, FrameEncoder, decode, decode_bytes, encode, encode_bytes
from .searches import decode_costs, decode_sequential
from .soft import decode_checked, decode_list, decode_soft, to_llrs
from .streams import AutoDecoder, Decoder, Encoder, LockChange

__all__ = [
    "AutoDecoder",
    "Decoder",
    "Encoder",
    "FrameDecoder",
    "FrameEncoder",
    "LockChange",
    "decode",
    "decode_bytes",
    "decode_checked",
    "decode_costs",
    "decode_list",
    "decode_sequential",
    "decode_soft",
    "encode",
    "encode_bytes",
    "to_llrs",
]
