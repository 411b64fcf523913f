# SPDX-License-Identifier: GPL-3.0-or-later
"""How frames become channel bits, as a value."""

from __future__ import annotations

import dataclasses
import functools
import shlex
from collections.abc import Iterable
from typing import Any

import numpy as np

from .. import _arguments, _native
from .._arrays import Bits, as_message
from ..code import Code, CodeLike, Crc, CrcLike, as_code, as_crc, core_of, crc_core
from ..waveform import Waveform

TS_SYNC_BYTE = b"\x47"  # starts each packet of an MPEG transport stream


@dataclasses.dataclass(frozen=True)
class Link:
    """How frames become channel bits. It is immutable, comparable, hashable and picklable.

    A payload gets Reed-Solomon parity, the randomiser, a sync word in front, NRZ-M if asked, and
    the inner code, which runs on from frame to frame. The defaults are those of CCSDS 131.0.

    Parameters
    ----------
    code
        The inner code: a `Code`, or text for `Code.parse`. With "none" there is no inner code.
    marker
        The sync word (attached sync marker), as 16 to 64 bits in hex. The framings of USP and
        AO-40 put their own in place of the default; for "ao40" it is the first 64 of 65 bits.
    frame_bytes
        The payload's size, a multiple of `interleave`. None takes the most that fit, and less
        shortens the Reed-Solomon code. With no parity it may be up to 65,536.
    parity
        The parity bytes of a codeword: 32 for RS(255,223), 16 for RS(255,239), or 0 for no outer
        code.
    interleave
        The Reed-Solomon codewords in a frame, up to 8.
    basis
        The basis of the Reed-Solomon symbols: "dual" as in CCSDS 131.0, or "conventional".
    randomiser
        The randomiser's period in bits: 255, 131071, or None for no randomiser.
    differential
        Whether the bits are NRZ-M coded before the inner code.
    modulation
        "bpsk", "qpsk" or "oqpsk": which phase ambiguities the decoder searches.
    crc
        A `Crc` of whole bytes, or its name, that ends the payload and stays in it.
    framing
        "stream" for the layout above, or the framing of a named link, such as "usp" or "dvb_s".

    Raises
    ------
    ValueError
        If a field is out of range, or does not suit the framing.

    Examples
    --------
    >>> Link(frame_bytes=114, basis="conventional", differential=True).name
    'by70_1'
    >>> len(Link.named("ao40").encode([bytes(256)]))
    5200
    """

    code: CodeLike = "ccsds"
    marker: str = "1acffc1d"
    frame_bytes: int | None = None
    parity: int = 32
    interleave: int = 1
    basis: str = "dual"
    randomiser: int | None = 255
    differential: bool = False
    modulation: str = "bpsk"
    crc: CrcLike | None = None
    framing: str = "stream"

    def __post_init__(self) -> None:
        for field, value in zip(dataclasses.fields(self), _fields_of(self._core()), strict=True):
            object.__setattr__(self, field.name, value)

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        if state.get("_name") == "metop_ahrpt":  # version 0.3.0 had its I and Q swapped
            self.__dict__["framing"] = "metop"
        self.__post_init__()  # version 0.2.0 stored the default marker for every framing

    def _core(self) -> _native.Link:
        period = 255 if self.randomiser is True else self.randomiser or 0
        return _native.Link(
            _native.LinkFormat(
                core_of(self.code),
                _arguments.text("marker", self.marker),
                _arguments.optional_integer("frame_bytes", self.frame_bytes),
                _arguments.integer("parity", self.parity),
                _arguments.integer("interleave", self.interleave),
                _arguments.choice("basis", self.basis, _native.Basis.__members__),
                _arguments.integer("randomiser", period),
                _arguments.flag("differential", self.differential),
                _arguments.modulation(self.modulation),
                crc_core(self.crc),
                _arguments.choice("framing", self.framing, _native.Framing.__members__),
            )
        )

    @classmethod
    def named(cls, name: str) -> Link:
        """Look up a known link.

        Parameters
        ----------
        name
            One of `names()`. Case does not matter, and "-" may stand for "_".

        Returns
        -------
        Link
            The link.
        """
        return _named(_arguments.text("link", name))

    @staticmethod
    def names() -> list[str]:
        """Return the names of the known links."""
        return list(_native.link_catalogue())

    @property
    def name(self) -> str | None:
        """Its name if it is a known link, and otherwise None.

        Some satellites share a format. Their links are equal, but each keeps the name that it was
        looked up by.
        """
        names = (name for name in self.names() if _named(name) == self)
        return self.__dict__.get("_name") or next(names, None)

    @property
    def waveform(self) -> Waveform | None:
        """The usual waveform of a known link, or None if it has none or is not known.

        Examples
        --------
        >>> Link.named("goes_hrit").waveform.flags()
        '--modulation bpsk --symbol-rate 927000'
        """
        if not self.name:
            return None
        _, symbol_rate, _, modulation = _native.link_catalogue()[self.name]
        return Waveform(modulation or self.modulation, symbol_rate) if symbol_rate else None

    @property
    def payload_sizes(self) -> tuple[int, ...]:
        """The sizes in bytes that a payload may have. Most links have only one."""
        return tuple(self._core().payload_sizes())

    @property
    def rate(self) -> float:
        """Payload bits for each coded bit, without the sync words."""
        size = self.payload_sizes[0]
        return float(as_code(self.code).rate) * size / (size + self.parity * self.interleave)

    def flags(self) -> str:
        """Return the flags that give this link to the `gr_viterbi` command."""
        if self.name:
            return f"--link {self.name}"
        default, words = Link(), []
        for name in (field.name for field in dataclasses.fields(self)):
            if (value := getattr(self, name)) != getattr(default, name) or name == "frame_bytes":
                text = next((one for one in Code.names() if Code.named(one) == value), str(value))
                words += [f"--{name.replace('_', '-')}"] + [shlex.quote(text)] * (value is not True)
        return " ".join(words)

    def replace(self, **fields: Any) -> Link:
        """Make a link that differs from this one in some fields.

        Parameters
        ----------
        **fields
            Any arguments of `Link`.

        Returns
        -------
        Link
            The new link. A payload that filled its codewords still does, unless `frame_bytes` is
            given.

        Examples
        --------
        >>> Link().replace(interleave=4).frame_bytes
        892
        """
        is_full = self.frame_bytes == (255 - self.parity) * self.interleave
        if is_full and fields.get("parity", self.parity) != 0:
            fields.setdefault("frame_bytes", None)
        if "framing" in fields:
            fields.setdefault("marker", chosen_marker(self))
        return dataclasses.replace(self, **fields)

    def encode(self, payloads: Iterable[Any]) -> Bits:
        """Turn payloads into channel bits.

        Parameters
        ----------
        payloads
            The payloads as `bytes`, with the link's CRC or without. A single `bytes` is one
            payload.

        Returns
        -------
        ndarray of uint8
            The bits to send, one a byte.

        Raises
        ------
        ValueError
            If a payload has the wrong size.
        """
        if isinstance(payloads, bytes | bytearray):
            payloads = [payloads]
        encoder = _native.LinkEncoder(self._core())
        frames = [encoder.push(as_message(payload)) for payload in payloads]
        return np.concatenate([*frames, encoder.flush()])


def _fields_of(core: _native.Link) -> tuple[Any, ...]:
    code, *sizes, basis, period, differential, modulation, crc, framing = core.fields()
    check = crc and Crc(*crc.fields())
    settings = basis.name, period or None, differential, modulation.name, check, framing.name
    return Code.parse(code), *sizes, *settings


def chosen_marker(link: Link) -> str:
    """The link's sync word, or the default one if the framing has put its own in place of that."""
    return Link.marker if link == dataclasses.replace(link, marker=Link.marker) else link.marker


def bytes_before_crc(link: Link) -> int:
    """The size of the link's largest payload, without the CRC that the encoder adds."""
    return link.payload_sizes[0] - (as_crc(link.crc).width // 8 if link.crc else 0)


def link_around(core: _native.Link) -> Link:
    """The Link that a link of the C++ core stands for."""
    return Link(*_fields_of(core))


@functools.lru_cache(maxsize=64)
def _named(name: str) -> Link:
    link = link_around(_native.Link.named(name))
    link.__dict__["_name"] = name.lower().replace("-", "_")
    return link


LinkLike = Link | str


def as_link(link: object) -> Link:
    """A `link` argument, which may be a name, as a Link."""
    if isinstance(link, str):
        return Link.named(link)
    if not isinstance(link, Link):
        raise ValueError(
            f'link={_arguments.shown(link)} is not a link; give a Link, or a name such as "ccsds"'
        )
    return link


def link_core(link: object) -> _native.Link:
    """A `link` argument, for the C++ core."""
    return as_link(link)._core()
