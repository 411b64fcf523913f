# SPDX-License-Identifier: GPL-3.0-or-later
"""How long a Python block lives, and when its stream begins anew."""

from typing import Any

_connected: set["KeptAlive"] = set()


class KeptAlive:
    """Lasts from its first connection to the program's end: nothing says when a graph lets go.

    A flowgraph holds only the C++ half of a Python block, and crashes if the other half is freed.
    """

    gateway: Any

    def to_basic_block(self) -> Any:
        """Return the C++ half of the block. GNU Radio calls this to connect it."""
        _connected.add(self)
        return self.gateway.to_basic_block()


class RestartDetector:
    """Tells a new run of a flowgraph, which has new buffers, from an unlock()."""

    def __init__(self) -> None:
        self._buffers = None

    def is_new_run(self, block: Any) -> bool:
        """Say whether this call of a block's start() begins a new stream."""
        before, self._buffers = self._buffers, block.detail()
        return before is not None and before is not self._buffers
