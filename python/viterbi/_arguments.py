# SPDX-License-Identifier: GPL-3.0-or-later
"""Check plain arguments, and turn them into what the C++ core takes."""

import operator
import reprlib
import sys
import warnings
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

from . import _native

Option = TypeVar("Option")


def shown(value: object) -> str:
    """A value, cut short for a message."""
    return reprlib.repr(value)


def integer(name: str, value: Any, bits: int = 31) -> int:
    """A whole number whose magnitude fits in `bits` bits. `name` is for the error message."""
    try:
        number = operator.index(value)
    except TypeError:
        raise ValueError(f"{name}={shown(value)} is not an integer; give a whole number") from None
    if number.bit_length() > bits:
        raise ValueError(f"{name}={shown(value)} is far beyond its limit; give a smaller number")
    return number


def optional_integer(name: str, value: Any) -> int | None:
    return None if value is None else integer(name, value)


def count(name: str, value: Any, bits: int = 63) -> int:
    number = integer(name, value, bits)
    if number < 0:
        raise ValueError(f"{name}={number} is negative; give 0 or more")
    return number


def flag(name: str, value: Any) -> bool:
    if value not in (False, True):
        raise ValueError(f"{name}={shown(value)} is not a boolean; give True or False")
    return bool(value)


def text(name: str, value: object) -> str:
    if not isinstance(value, str):
        raise ValueError(f"{name}={shown(value)} is not text; give a string")
    return value.encode(errors="replace").decode()  # the core takes no lone surrogate


def choice(name: str, value: object, options: Mapping[str, Option]) -> Option:
    if not isinstance(value, str) or value not in options:
        known = ", ".join(f'"{option}"' for option in options)
        raise ValueError(f"{name}={shown(value)} is not known; use one of {known}")
    return options[value]


def termination(value: object) -> _native.Termination:
    return choice("termination", value, _native.Termination.__members__)


def modulation(value: object) -> _native.Modulation:
    return choice("modulation", value, _native.Modulation.__members__)


def bit_order(value: object) -> _native.BitOrder:
    return choice("bit_order", value, _native.BitOrder.__members__)


def effort(value: object) -> _native.Effort:
    return choice("effort", value, _native.Effort.__members__)


def input_kind(input: object, soft_bits: object) -> _native.Input:
    kind = choice("input", input, _native.InputKind.__members__)
    checked = _native.Input(kind, integer("soft_bits", soft_bits))
    if soft_bits != 8 and input == "float":
        warn([f'soft_bits={soft_bits} has no effect on floats; for levels add input="uint8"'])
    return checked


def decoder_options(
    input: str,
    soft_bits: int,
    depth: int | None,
    start_state: int | None,
    packed: bool,
    threads: int,
) -> _native.DecoderOptions:
    return _native.DecoderOptions(
        input_kind(input, soft_bits),
        optional_integer("depth", depth),
        optional_integer("start_state", start_state),
        flag("packed", packed),
        integer("threads", threads),
    )


def frame_options(
    termination_name: str,
    input: str,
    soft_bits: int,
    length: int | None,
    packed: bool,
    threads: int = 1,
    start_state: int = 0,
    end_state: int | None = None,
) -> _native.FrameOptions:
    return _native.FrameOptions(
        termination(termination_name),
        input_kind(input, soft_bits),
        None if length is None else count("length", length),
        flag("packed", packed),
        integer("threads", threads),
        integer("start_state", start_state),
        optional_integer("end_state", end_state),
    )


def auto_options(
    input: str,
    soft_bits: int,
    modulation_name: str,
    differential: bool,
    packed: bool,
    squelch: bool,
) -> _native.AutoOptions:
    return _native.AutoOptions(
        input_kind(input, soft_bits),
        modulation(modulation_name),
        flag("differential", differential),
        flag("packed", packed),
        flag("squelch", squelch),
    )


def link_options(
    input: str, soft_bits: int, effort_name: str, threads: int = 1
) -> _native.LinkOptions:
    return _native.LinkOptions(
        input_kind(input, soft_bits), effort(effort_name), integer("threads", threads)
    )


def warn(messages: Iterable[str]) -> None:
    """Raise warnings in the name of the first caller outside this package."""
    for message in messages:
        frame, level = sys._getframe(), 1
        while frame.f_back and frame.f_globals.get("__name__", "").startswith(__package__):
            frame, level = frame.f_back, level + 1
        warnings.warn(message, stacklevel=level)
