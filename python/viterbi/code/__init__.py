# SPDX-License-Identifier: GPL-3.0-or-later
"""Convolutional codes, trellis-coded modulations and CRCs as values, and their catalogues."""

from .convolutional import (
    VITERBI_STATES,
    CatalogueEntry,
    Code,
    CodeLike,
    as_code,
    catalogue,
    core_of,
)
from .crc import Crc, CrcLike, as_crc, check_options, crc_core
from .other_tools import gr_fec_polynomials, spellings
from .tcm import Tcm, TcmLike, tcm_core, tcm_options

__all__ = [
    "VITERBI_STATES",
    "CatalogueEntry",
    "Code",
    "CodeLike",
    "Crc",
    "CrcLike",
    "Tcm",
    "TcmLike",
    "as_code",
    "as_crc",
    "catalogue",
    "check_options",
    "core_of",
    "crc_core",
    "gr_fec_polynomials",
    "spellings",
    "tcm_core",
    "tcm_options",
]
