# SPDX-License-Identifier: GPL-3.0-or-later
"""The GNU Radio blocks. No other package needs GNU Radio."""

from .file_sink import frame_sink
from .frames import (
    fec_decoder,
    fec_encoder,
    pdu_decoder,
    pdu_encoder,
    tagged_decoder,
    tagged_encoder,
)
from .grc_validation import accepts
from .links import link_decoder, link_encoder, link_pdu_decoder
from .station import receiver
from .streams import (
    auto_decoder,
    ccsds_decoder,
    ccsds_encoder,
    decoder,
    encoder,
    soft_decoder,
    sync_decoder,
    sync_encoder,
)
from .tcm import tcm_decoder, tcm_encoder
from .textbook_blocks import python_decoder, python_encoder
from .waveforms import demodulator

__all__ = [
    "accepts",
    "auto_decoder",
    "ccsds_decoder",
    "ccsds_encoder",
    "decoder",
    "demodulator",
    "encoder",
    "fec_decoder",
    "fec_encoder",
    "frame_sink",
    "link_decoder",
    "link_encoder",
    "link_pdu_decoder",
    "pdu_decoder",
    "pdu_encoder",
    "python_decoder",
    "python_encoder",
    "receiver",
    "soft_decoder",
    "sync_decoder",
    "sync_encoder",
    "tagged_decoder",
    "tagged_encoder",
    "tcm_decoder",
    "tcm_encoder",
]
