# SPDX-License-Identifier: GPL-3.0-or-later
"""A flowgraph holds only the C++ half of a Python block, and crashes if the other half is freed."""

from typing import Any

_connected: set["KeptAlive"] = set()


class KeptAlive:
    """Lasts from its first connection to the program's end: nothing says when a graph lets go."""

    gateway: Any

    def to_basic_block(self) -> Any:
        """Return the C++ half of the block. GNU Radio calls this to connect it."""
        _connected.add(self)
        return self.gateway.to_basic_block()
