# SPDX-License-Identifier: GPL-3.0-or-later
"""Check a block's parameters for GNU Radio Companion, by making the block."""

import functools
import inspect
import sys
from collections.abc import Callable, Mapping
from typing import Any

from ..code import Tcm
from ..link import Link


@functools.lru_cache(maxsize=256)
def accepts(block: Callable[..., object], code: str, **settings: Any) -> bool:
    """Whether a block can be made so. If not, say why on standard error."""
    try:
        block(code, **settings)
    except ValueError as fault:
        print(f"viterbi.{block.__name__}: {fault}", file=sys.stderr)
        return False
    return True


def _settings_for(make: Callable[..., object], dialog: Mapping[str, Any]) -> dict[str, Any]:
    """The dialog's values for all arguments but the first."""
    _, *names = inspect.signature(make).parameters
    settings = {name: dialog[name] for name in names if name in dialog}
    if not dialog.get("crc"):
        settings.pop("crc", None)
        settings.pop("list_size", None)
    return settings


def _first_argument(dialog: Mapping[str, Any]) -> object:
    code = dialog["custom_code"] if dialog["code"] == "custom" else dialog["code"]
    if dialog.get("link") == "custom":
        numbers = {name: int(dialog[name]) for name in ("parity", "randomiser")}
        return Link(code, **_settings_for(Link, dialog) | numbers)
    if dialog.get("tcm") == "custom":
        return Tcm(code, **_settings_for(Tcm, dialog))
    return dialog.get("link") or dialog.get("tcm") or code


_accepted: set[str] = set()
"""Settings that have passed. GRC asks again at every click, and a large code takes a while."""


def check(name: str, dialog: Mapping[str, Any]) -> str:
    """The type of a hidden parameter, if the block can be made with its dialog's values.

    The editor shows why a parameter's type failed to evaluate, but not why an assertion did. It
    evaluates types before the block's imports, so the block comes by name.
    """
    block = getattr(sys.modules[__package__], name)
    try:
        first, settings = _first_argument(dialog), _settings_for(block, dialog)
        if (key := repr((name, first, settings))) not in _accepted:
            block(first, **settings)
            _accepted.add(key)
    except ValueError as fault:
        raise ValueError(f"\n{fault}") from None
    return "raw"
