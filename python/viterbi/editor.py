"""What the blocks' descriptions call in GNU Radio Companion."""

import functools
import sys
from collections.abc import Callable
from typing import Any

from .link import Link


@functools.lru_cache(maxsize=256)
def _fault_of(block: Callable[..., object], code: Any, **settings: Any) -> str | None:
    try:
        block(code, **settings)
    except ValueError as fault:
        print(f"viterbi.{block.__name__}: {fault}", file=sys.stderr)
        return str(fault)
    return None


def accepts(block: Callable[..., object], code: Any, **settings: Any) -> bool:
    """Whether a block can be made so. A dictionary stands for the Link with those fields."""
    return _fault_of(block, Link(**code) if isinstance(code, dict) else code, **settings) is None
