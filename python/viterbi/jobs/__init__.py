# SPDX-License-Identifier: GPL-3.0-or-later
"""Whole jobs on files and pipes, each in constant memory."""

from .coding import Summary
from .decoding import decode_file
from .encoding import encode_file
from .identifying import identify_file
from .passes import PassSummary, decode_link_file
from .payloads import encode_link_file

__all__ = [
    "PassSummary",
    "Summary",
    "decode_file",
    "decode_link_file",
    "encode_file",
    "encode_link_file",
    "identify_file",
]
