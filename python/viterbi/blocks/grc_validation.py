# SPDX-License-Identifier: GPL-3.0-or-later
"""Check a block's parameters for GNU Radio Companion, by making the block."""

import ast
import contextlib
import functools
import inspect
import itertools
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


def _arguments_for(block: Any, dialog: Mapping[str, Any]) -> tuple[object, dict[str, Any]]:
    settings = _settings_for(block, dialog)
    if "custom_link" not in dialog:
        return _first_argument(dialog), settings
    # The Receiver may leave its waveform and its link open.
    settings["waveform"] = None if dialog["modulation"] == "auto" else _first_argument(dialog)
    settings["link"] = {"auto": None, "custom": dialog["custom_link"]}.get(
        dialog["link"], dialog["link"]
    )
    return dialog["sample_rate"], settings


_accepted: set[str] = set()
"""Settings that have passed. GRC asks again at every click, and a large code takes a while."""


def _fault_in(name: str, dialog: Mapping[str, Any]) -> str | None:
    """Why the block cannot be made with these values."""
    block = getattr(sys.modules[__package__], name)
    try:
        first, settings = _arguments_for(block, dialog)
        if (key := repr((name, first, settings))) not in _accepted:
            block(first, **settings)
            _accepted.add(key)
    except ValueError as fault:
        return str(fault)
    return None


def _default_of(param: Any) -> Any:
    """GRC keeps a default as text, which for a string may lack its quotes."""
    with contextlib.suppress(SyntaxError, ValueError):
        value = ast.literal_eval(param.default)
        if isinstance(value, str) or param.dtype not in ("enum", "string"):
            return value
    return param.default


def _field_at_fault(
    fault: str, name: str, dialog: Mapping[str, Any], params: Mapping[str, Any]
) -> str:
    """The field that the fault names, or else the last whose default would change the fault."""
    shown = [field for field, param in params.items() if param.hide != "all"]
    named = (field for field in shown if fault.startswith(f"{field}="))
    telling = (
        field
        for field in reversed(shown)
        if _fault_in(name, {**dialog, field: _default_of(params[field])}) != fault
    )
    return next(itertools.chain(named, telling), "check")


def _calling_block(dialog: Mapping[str, Any]) -> Any:
    """GRC's own object for the block, which it does not pass to the expressions it evaluates."""
    frame = inspect.currentframe()
    while frame and getattr(frame.f_locals.get("self"), "block_namespace", None) is not dialog:
        frame = frame.f_back
    return frame and frame.f_locals["self"]


def check(name: str, dialog: Mapping[str, Any]) -> str:
    """Mark the wrong field in a block's GRC dialog, if the block cannot be made with its values.

    Each block's description calls this for the type of a hidden parameter, because GRC does not
    show why an assertion failed.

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

    Raises
    ------
    ValueError
        If the values are wrong, and GRC's object for the block cannot be found. GRC then shows the
        message behind the text of the expression.
    """
    if (fault := _fault_in(name, dialog)) is not None:
        if not (block := _calling_block(dialog)):
            raise ValueError(f"\n{fault}")
        block.params[_field_at_fault(fault, name, dialog, block.params)].add_error_message(fault)
    return "raw"
