# SPDX-License-Identifier: GPL-3.0-or-later
"""Run the command as `python -m gnuradio.viterbi`."""

import sys

from .cli import main

sys.exit(main())
