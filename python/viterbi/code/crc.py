# SPDX-License-Identifier: GPL-3.0-or-later
"""A cyclic redundancy check, as a value."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _arguments, _native
from .._arrays import Bits, as_message


@dataclass(frozen=True)
class Crc:
    """A CRC, and the order in which it is sent. It is immutable, comparable and picklable.

    Messages are bits in transmit order, or `bytes`. They must be whole bytes unless they are sent
    in the order that the CRC takes them: lowest bit first if reflected, and otherwise highest.

    Parameters
    ----------
    width
        The bits of the check, from 1 to 64.
    poly
        The polynomial without its highest term, such as 0x1021, also for a reflected CRC.
    init
        The register's first value.
    xor_out
        What is XORed with the result.
    reflect
        Whether each byte enters the register lowest bit first, and the result is reversed.
    bit_order
        "msb" or "lsb": which bit of each byte is sent first, in the message and in the check.
    byte_order
        "big" or "little": whether the check's highest or lowest byte is sent first. None stands
        for the usual order, which is "little" for a reflected CRC and "big" for any other.

    Examples
    --------
    >>> hex(Crc.named("crc32").of(b"123456789"))
    '0xcbf43926'
    >>> Crc.named("x25:lsb_first") == Crc(16, 0x1021, 0xFFFF, 0xFFFF, True, bit_order="lsb")
    True
    """

    width: int
    poly: int
    init: int = 0
    xor_out: int = 0
    reflect: bool = False
    # Older pickles lack these two, and get them from the class.
    bit_order: str = "msb"
    byte_order: str | None = None

    def __post_init__(self) -> None:
        *_, unusual_order = self._core().fields()
        object.__setattr__(self, "byte_order", unusual_order)  # so that equal CRCs compare equal

    def _core(self) -> _native.Crc:
        return _native.Crc(
            _arguments.integer("width", self.width),
            _arguments.count("poly", self.poly, bits=64),
            _arguments.count("init", self.init, bits=64),
            _arguments.count("xor_out", self.xor_out, bits=64),
            _arguments.flag("reflect", self.reflect),
            _arguments.bit_order(self.bit_order),
            None
            if self.byte_order is None
            else _arguments.choice("byte_order", self.byte_order, _native.ByteOrder.__members__),
        )

    def _bits_of(self, message: Any) -> Bits:
        items = as_message(message)
        if not isinstance(message, bytes | bytearray):
            return items
        return np.unpackbits(items, bitorder="little" if self.bit_order == "lsb" else "big")

    @classmethod
    def named(cls, name: str) -> Crc:
        """Look up a standard CRC, or read one from text.

        Parameters
        ----------
        name
            One of `names()`, or "WIDTH:POLY:INIT:XOR_OUT" such as "16:1021:ffff:0". Suffixes such
            as ":reflect", ":lsb_first" and ":big_endian" may follow either.

        Returns
        -------
        Crc
            The CRC.
        """
        return cls(*_native.Crc.parse(_arguments.text("crc", name)).fields())

    @staticmethod
    def names() -> list[str]:
        """Return the names of the standard CRCs."""
        return _native.Crc.names()

    def of(self, bits: Any) -> int:
        """Compute the CRC of a message.

        Parameters
        ----------
        bits
            The message, as bits in transmit order or as `bytes`.

        Returns
        -------
        int
            The check value.
        """
        return self._core().of(self._bits_of(bits))

    def append(self, bits: Any) -> Bits:
        """Put the CRC behind a message.

        Parameters
        ----------
        bits
            The message, as bits in transmit order or as `bytes`.

        Returns
        -------
        ndarray of uint8
            The bits of the message and then of the check, in transmit order.
        """
        return self._core().append(self._bits_of(bits))

    def passes(self, bits: Any) -> bool:
        """Check a message that ends with its CRC.

        Parameters
        ----------
        bits
            The message and its check, as bits in transmit order or as `bytes`.

        Returns
        -------
        bool
            Whether the check is right.
        """
        return self._core().passes(self._bits_of(bits))

    def __str__(self) -> str:
        return str(self._core())


CrcLike = Crc | str


def as_crc(crc: object) -> Crc:
    """A `crc` argument, which may be text, as a Crc."""
    if isinstance(crc, str):
        return Crc.named(crc)
    if not isinstance(crc, Crc):
        raise ValueError(
            f'crc={_arguments.shown(crc)} is not a CRC; give a Crc, or a name such as "crc32"'
        )
    return crc


def crc_core(crc: object) -> _native.Crc | None:
    """An optional `crc` argument, for the C++ core."""
    return None if crc is None else as_crc(crc)._core()


def check_options(crc: object, list_size: object) -> _native.CheckOptions:
    """A frame decoder's `crc` and `list_size` arguments, for the C++ core."""
    return _native.CheckOptions(crc_core(crc), _arguments.optional_integer("list_size", list_size))
