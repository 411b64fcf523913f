# SPDX-License-Identifier: GPL-3.0-or-later
"""Libraries that only some of the package needs, and what to say when one is missing."""

import importlib
import sys
from collections.abc import Callable
from typing import Any


def require(module: str, purpose: str) -> Any:
    package = module.partition(".")[0]
    try:
        return importlib.import_module(module)
    except ImportError as fault:
        raise ImportError(
            f"{purpose} needs the {package} library ({fault}); install python3-{package} with "
            f"apt, or {package} with pip"
        ) from fault


def explain_missing_blocks(blocks: frozenset[str], package: str) -> Callable[[str], object]:
    """Return the `__getattr__` for a build that lacks these `blocks`, and the `package` of them."""

    def reason(name: str) -> str:
        return (
            f"viterbi.{name} needs GNU Radio, and gr-viterbi was built without it. To get the "
            "blocks, install gr-viterbi again with a Python that can import gnuradio.gr"
        )

    def get_attribute(name: str) -> object:
        missing = f"module {__package__!r} has no attribute {name!r}"
        raise AttributeError(reason(name) if name in {*blocks, package} else missing)

    class BlockFinder:
        """`from gnuradio.viterbi import decoder` drops that error, and then asks for a module."""

        def find_spec(self, path: str, *_: Any, **__: Any) -> None:
            parent, _dot, name = path.rpartition(".")
            if parent == __package__ and name in blocks:
                raise ImportError(reason(name))

    sys.meta_path.append(BlockFinder())
    return get_attribute
