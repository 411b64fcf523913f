"""Convolutional encoders and Viterbi decoders, as GNU Radio blocks and on NumPy arrays."""

try:
    from . import _native
except ImportError as fault:
    from .doctor import explain_import_failure

    raise ImportError(explain_import_failure(fault)) from fault

from ._native import set_simd_target, simd_target, simd_targets
from .analysis import Spectrum, coding_gain, union_bound
from .blocks import (
    auto_decoder,
    ccsds_decoder,
    ccsds_encoder,
    decoder,
    encoder,
    sync_decoder,
    sync_encoder,
)
from .code import Code, catalogue
from .editor import accepts
from .frame_blocks import (
    fec_decoder,
    fec_encoder,
    pdu_decoder,
    pdu_encoder,
    tagged_decoder,
    tagged_encoder,
)
from .frames import decode, decode_bytes, encode, encode_bytes
from .other_tools import gr_fec_polynomials, spellings
from .python_blocks import python_decoder, python_encoder
from .streams import AutoDecoder, Decoder, Encoder

__version__ = _native.version

__all__ = [
    "AutoDecoder",
    "Code",
    "Decoder",
    "Encoder",
    "Spectrum",
    "accepts",
    "auto_decoder",
    "catalogue",
    "ccsds_decoder",
    "ccsds_encoder",
    "coding_gain",
    "decode",
    "decode_bytes",
    "decoder",
    "encode",
    "encode_bytes",
    "encoder",
    "fec_decoder",
    "fec_encoder",
    "gr_fec_polynomials",
    "pdu_decoder",
    "pdu_encoder",
    "python_decoder",
    "python_encoder",
    "set_simd_target",
    "simd_target",
    "simd_targets",
    "spellings",
    "sync_decoder",
    "sync_encoder",
    "tagged_decoder",
    "tagged_encoder",
    "union_bound",
]
