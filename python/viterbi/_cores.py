# SPDX-License-Identifier: GPL-3.0-or-later
"""How many cores this process may use."""

import os


def usable_cores() -> int:
    """Those of its affinity mask, or all where there is no mask, as on macOS and Windows."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
