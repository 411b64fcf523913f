"""A cyclic redundancy check, as a value."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _arguments, _native
from ._arrays import Bits, as_message


def _bits_of(message: Any) -> Bits:
    items = as_message(message)
    return np.unpackbits(items) if isinstance(message, bytes | bytearray) else items


@dataclass(frozen=True)
class Crc:
    """Immutable, comparable and picklable. `poly` is without its highest term.

    Messages are bits in transmit order, or `bytes`. The check follows them, highest bit first. A
    reflected one takes whole bytes, and follows lowest byte first, as zlib's does.

    >>> hex(Crc.named("crc32").of(b"123456789"))
    '0xcbf43926'
    """

    width: int
    poly: int
    init: int = 0
    xor_out: int = 0
    reflect: bool = False

    def __post_init__(self) -> None:
        self._core()

    def _core(self) -> _native.Crc:
        numbers = [
            _arguments.count(name, getattr(self, name), 64) for name in ("poly", "init", "xor_out")
        ]
        return _native.Crc(
            _arguments.integer("width", self.width),
            numbers[0],
            numbers[1],
            numbers[2],
            _arguments.flag("reflect", self.reflect),
        )

    @classmethod
    def named(cls, name: str) -> Crc:
        """One of `names()`, or text such as "16:1021:ffff:0", as `str` gives it."""
        return cls(*_native.Crc.parse(_arguments.text("crc", name)).fields())

    @staticmethod
    def names() -> list[str]:
        return _native.Crc.names()

    def of(self, bits: Any) -> int:
        return self._core().of(_bits_of(bits))

    def append(self, bits: Any) -> Bits:
        """The bits, and then their check."""
        return self._core().append(_bits_of(bits))

    def passes(self, bits: Any) -> bool:
        """Whether the bits end with the check of those before."""
        return self._core().passes(_bits_of(bits))

    def __str__(self) -> str:
        return str(self._core())


CrcLike = Crc | str


def as_crc(crc: object) -> Crc:
    if isinstance(crc, str):
        return Crc.named(crc)
    if not isinstance(crc, Crc):
        raise ValueError(f'crc={_arguments.shown(crc)} is no CRC; give a Crc, or a name as "crc32"')
    return crc


def crc_core(crc: object) -> _native.Crc | None:
    """An optional `crc` argument, for the C++ core."""
    return None if crc is None else as_crc(crc)._core()


def check_options(crc: object, list_size: object) -> _native.CheckOptions:
    return _native.CheckOptions(crc_core(crc), _arguments.optional_integer("list_size", list_size))
