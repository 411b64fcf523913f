# SPDX-License-Identifier: GPL-3.0-or-later
"""Check a block's parameters for GNU Radio Companion, by making the block."""

import functools
import inspect
import sys
from collections.abc import Callable, Mapping
from typing import Any

from ..code import Tcm
from ..link import Link
from ..waveform import Waveform


@functools.lru_cache(maxsize=256)
def accepts(block: Callable[..., object], code: str, **settings: Any) -> bool:
    """Tell whether a block can be made with these arguments.

    Parameters
    ----------
    block
        The block's class, such as `decoder`.
    code
        Its first argument.
    **settings
        Its other arguments.

    Returns
    -------
    bool
        False if the block raises ValueError, whose message is then printed on standard error.
    """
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
    if "symbol_rate" in dialog:
        return Waveform(dialog["modulation"], **_settings_for(Waveform, dialog))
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
    """Raise ValueError if a block cannot be made with the values in its GRC dialog.

    Each block's description calls this for the type of a hidden parameter. GRC shows why a type
    failed to evaluate, but not why an assertion did.

    Parameters
    ----------
    name
        The block's name. GRC evaluates types before the block's imports, so it cannot pass the
        class.
    dialog
        The dialog's values, by parameter.

    Returns
    -------
    str
        The type of the hidden parameter.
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
