# SPDX-License-Identifier: GPL-3.0-or-later
"""Convolutional encoders and Viterbi decoders, as GNU Radio blocks and on NumPy arrays."""

from typing import TYPE_CHECKING

try:
    from . import _native
except ImportError as fault:
    import runpy

    # By its path, as importing cli/ would need the core too.
    _doctor = runpy.run_path(f"{__path__[0]}/cli/doctor.py")
    raise ImportError(_doctor["explain_import_failure"](fault)) from fault

from . import _old_paths, _optional
from ._native import set_simd_target, simd_target, simd_targets
from .analysis import Spectrum, coding_gain, describe, union_bound
from .code import Code, Crc, Tcm, catalogue, gr_fec_polynomials, spellings
from .coders import (
    AutoDecoder,
    Decoder,
    Encoder,
    FrameDecoder,
    FrameEncoder,
    decode,
    decode_bytes,
    decode_checked,
    decode_costs,
    decode_list,
    decode_sequential,
    decode_soft,
    encode,
    encode_bytes,
    to_llrs,
)
from .files import FileError, read_symbols
from .identification import Match, identify, identify_link, identify_waveform
from .jobs import decode_file, decode_link_file, encode_file, encode_link_file, identify_file
from .link import Frame, Link, LinkDecoder, LostFrame, decode_frame
from .pictures import (
    draw_encoder,
    draw_states,
    draw_trellis,
    plot_error_rates,
    plot_frame_losses,
    plot_pass,
)
from .receiver import decode_link, receive
from .simulation import FramePoint, Point, simulate, simulate_link
from .waveform import Demodulator, Waveform, demodulate

if _native.has_blocks:
    from .blocks import (
        accepts,
        auto_decoder,
        ccsds_decoder,
        ccsds_encoder,
        decoder,
        demodulator,
        encoder,
        fec_decoder,
        fec_encoder,
        frame_sink,
        link_decoder,
        link_encoder,
        link_pdu_decoder,
        pdu_decoder,
        pdu_encoder,
        python_decoder,
        python_encoder,
        receiver,
        soft_decoder,
        sync_decoder,
        sync_encoder,
        tagged_decoder,
        tagged_encoder,
        tcm_decoder,
        tcm_encoder,
    )

__version__ = _native.version

__all__ = [
    "AutoDecoder",
    "Code",
    "Crc",
    "Decoder",
    "Demodulator",
    "Encoder",
    "FileError",
    "Frame",
    "FrameDecoder",
    "FrameEncoder",
    "FramePoint",
    "Link",
    "LinkDecoder",
    "LostFrame",
    "Match",
    "Point",
    "Spectrum",
    "Tcm",
    "Waveform",
    "accepts",
    "auto_decoder",
    "catalogue",
    "ccsds_decoder",
    "ccsds_encoder",
    "coding_gain",
    "decode",
    "decode_bytes",
    "decode_checked",
    "decode_costs",
    "decode_file",
    "decode_frame",
    "decode_link",
    "decode_link_file",
    "decode_list",
    "decode_sequential",
    "decode_soft",
    "decoder",
    "demodulate",
    "demodulator",
    "describe",
    "draw_encoder",
    "draw_states",
    "draw_trellis",
    "encode",
    "encode_bytes",
    "encode_file",
    "encode_link_file",
    "encoder",
    "fec_decoder",
    "fec_encoder",
    "frame_sink",
    "gr_fec_polynomials",
    "identify",
    "identify_file",
    "identify_link",
    "identify_waveform",
    "link_decoder",
    "link_encoder",
    "link_pdu_decoder",
    "pdu_decoder",
    "pdu_encoder",
    "plot_error_rates",
    "plot_frame_losses",
    "plot_pass",
    "python_decoder",
    "python_encoder",
    "read_symbols",
    "receive",
    "receiver",
    "set_simd_target",
    "simd_target",
    "simd_targets",
    "simulate",
    "simulate_link",
    "soft_decoder",
    "spellings",
    "sync_decoder",
    "sync_encoder",
    "tagged_decoder",
    "tagged_encoder",
    "tcm_decoder",
    "tcm_encoder",
    "to_llrs",
    "union_bound",
]

if not TYPE_CHECKING and not _native.has_blocks:
    _BLOCKS = frozenset(__all__) - globals().keys()
    __all__ = [name for name in __all__ if name not in _BLOCKS]
    __getattr__ = _optional.explain_missing_blocks(_BLOCKS, "blocks")


_old_paths.install()
