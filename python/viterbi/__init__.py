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
from .facts import describe
from .files import FileError, decode_file, encode_file, read_symbols
from .frame_blocks import (
    fec_decoder,
    fec_encoder,
    pdu_decoder,
    pdu_encoder,
    tagged_decoder,
    tagged_encoder,
)
from .frames import decode, decode_bytes, encode, encode_bytes
from .identification import Match, identify, identify_file
from .other_tools import gr_fec_polynomials, spellings
from .pictures import draw_encoder, draw_states, draw_trellis, plot_error_rates
from .python_blocks import python_decoder, python_encoder
from .simulation import Point, simulate
from .streams import AutoDecoder, Decoder, Encoder

__version__ = _native.version

__all__ = [
    "AutoDecoder",
    "Code",
    "Decoder",
    "Encoder",
    "FileError",
    "Match",
    "Point",
    "Spectrum",
    "accepts",
    "auto_decoder",
    "catalogue",
    "ccsds_decoder",
    "ccsds_encoder",
    "coding_gain",
    "decode",
    "decode_bytes",
    "decode_file",
    "decoder",
    "describe",
    "draw_encoder",
    "draw_states",
    "draw_trellis",
    "encode",
    "encode_bytes",
    "encode_file",
    "encoder",
    "fec_decoder",
    "fec_encoder",
    "gr_fec_polynomials",
    "identify",
    "identify_file",
    "pdu_decoder",
    "pdu_encoder",
    "plot_error_rates",
    "python_decoder",
    "python_encoder",
    "read_symbols",
    "set_simd_target",
    "simd_target",
    "simd_targets",
    "simulate",
    "spellings",
    "sync_decoder",
    "sync_encoder",
    "tagged_decoder",
    "tagged_encoder",
    "union_bound",
]
