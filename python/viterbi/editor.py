"""What the blocks' descriptions call in GNU Radio Companion."""

import functools
import sys
from collections.abc import Callable
from typing import Any


@functools.lru_cache(maxsize=256)
def accepts(block: Callable[..., object], code: str, **settings: Any) -> bool:
    """Whether a block can be made so. If not, say why: the editor shows only that it failed."""
    try:
        block(code, **settings)
    except ValueError as fault:
        print(f"viterbi.{block.__name__}: {fault}", file=sys.stderr)
        return False
    return True
