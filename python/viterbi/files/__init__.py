# SPDX-License-Identifier: GPL-3.0-or-later
"""Read symbols and messages as users have them, and write results safely.

The thresholds that tell formats apart are judgements, unless a comment derives them. The tests in
tests/files hold the cases that they must separate.
"""

from .coding import Summary
from .decoding import decode_file
from .encoding import encode_file
from .identifying import identify_file
from .output import replacing
from .passes import PassSummary, decode_link_file
from .payloads import encode_link_file
from .source import FORMATS, FileError
from .symbols import Symbols, read_symbols

__all__ = [
    "FORMATS",
    "FileError",
    "PassSummary",
    "Summary",
    "Symbols",
    "decode_file",
    "decode_link_file",
    "encode_file",
    "encode_link_file",
    "identify_file",
    "read_symbols",
    "replacing",
]
