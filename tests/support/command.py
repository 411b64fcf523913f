# SPDX-License-Identifier: GPL-3.0-or-later
"""Run the gr_viterbi command."""

import subprocess
import sys

COMMAND = [sys.executable, "-m", "gnuradio.viterbi"]


def gr_viterbi(*arguments, **settings):
    return subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, **settings)


def output_of(*arguments, **settings):
    result = gr_viterbi(*arguments, **settings)
    assert result.returncode == 0, result.stderr.decode()
    return result.stdout


def complaint_of(*arguments, **settings):
    """The one line of a command that must fail."""
    result = gr_viterbi(*arguments, **settings)
    lines = result.stderr.decode().splitlines()
    assert result.returncode != 0
    assert len(lines) == 1, lines
    return lines[0]
