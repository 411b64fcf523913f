# SPDX-License-Identifier: GPL-3.0-or-later
"""Read symbols and messages as users have them, and write results safely.

The thresholds that tell formats apart are judgements, unless a comment derives them. The tests in
tests/files hold the cases that they must separate.
"""

from .formats import FORMATS
from .output import replacing
from .source import FileError
from .symbols import Symbols, read_symbols

__all__ = ["FORMATS", "FileError", "Symbols", "read_symbols", "replacing"]
