# SPDX-License-Identifier: GPL-3.0-or-later
"""A convolutional code, as a value."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from .. import _arguments, _native
from .._arguments import shown
from . import distances

GR_FEC_WARNING = (
    "79 and 109 are gr-fec's numbers, whose bits run the other way; for the usual code write "
    'Code.parse("{textbook}"), and if you mean this one, Code.parse("{core}")'
)

VITERBI_STATES = 1 << 16
"""The most that the Viterbi decoders take (limits::state_bits)."""


class CatalogueEntry(NamedTuple):
    """A standard code, as `catalogue` lists it.

    Attributes
    ----------
    name
        Its name, for `Code.named`.
    spelling
        Its generators and options, for `Code.parse`.
    termination
        The termination that its standard uses.
    title
        Where it is used.
    """

    name: str
    spelling: str
    termination: str
    title: str


def catalogue() -> list[CatalogueEntry]:
    """List the standard codes.

    Returns
    -------
    list of CatalogueEntry
        One for each name that `Code.named` takes.

    Examples
    --------
    >>> {entry.name: entry.spelling for entry in catalogue()}["ccsds"]
    '171,~133'
    """
    return [CatalogueEntry(*row) for row in _native.catalogue()]


def _is_list(value: object) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Sequence) and not isinstance(value, str | bytes)


def _integers(name: str, values: Any, bits: int = 31) -> list[int]:
    if values is None:
        return []
    listed = values if _is_list(values) else [values]
    return [
        _arguments.integer(name, int(value) if isinstance(value, np.bool_) else value, bits)
        for value in listed
    ]


def _pattern(pattern: Any) -> str:
    if _is_list(pattern) and len(pattern) and all(map(_is_list, pattern)):
        if len(set(map(len, pattern))) > 1:
            raise ValueError(
                "the puncture matrix has rows of different lengths; give one row for each output"
            )
        pattern = [flag for column in zip(*pattern, strict=True) for flag in column]
    if _is_list(pattern):
        flags = _integers("puncture", pattern)
        return "".join(str(flag) if flag in (0, 1) else f"[{flag}]" for flag in flags)
    return _arguments.text("puncture", pattern)


def _punctured(core: _native.Code, pattern: Any) -> _native.Code:
    flags = _pattern(pattern)
    if _is_list(pattern) and len(pattern) and _is_list(pattern[0]) and len(pattern) != core.n():
        raise ValueError(
            f"the puncture matrix has {len(pattern)} rows; give one for each of {core.n()} outputs"
        )
    return core.punctured(flags)


class Code:
    """A rate k/n convolutional code. It is immutable, comparable, hashable and picklable.

    `str(code)` gives text that `Code.parse` reads back.

    Parameters
    ----------
    constraint_length
        K, the register's length plus one, up to 32. With several inputs, a list with one for each.
    generators
        The generator polynomials, in transmit order, with the newest input bit as the most
        significant, as in MATLAB's poly2trellis. With several inputs, a row for each.
    invert
        For each output, 1 if it is sent inverted and 0 if not.
    feedback
        The feedback polynomial of a recursive code, or a list with one for each input.
    puncture
        A puncture pattern, as for `punctured`.

    Raises
    ------
    ValueError
        If these describe no code, or one with more than 4 inputs or 16 outputs.

    Examples
    --------
    >>> Code(7, [0o171, 0o133], invert=[0, 1]) == Code.named("ccsds")
    True
    >>> Code([5, 4], [[0o23, 0o35, 0], [0, 0o5, 0o13]]).rate
    Fraction(2, 3)
    """

    __slots__ = ("_core", "_text")
    _core: _native.Code
    _text: str

    def __init__(
        self,
        constraint_length: int | Sequence[int],
        generators: Sequence[int] | Sequence[Sequence[int]],
        invert: Sequence[int] | None = None,
        feedback: int | Sequence[int] | None = None,
        puncture: str | Sequence[int] | None = None,
    ) -> None:
        has_rows = _is_list(generators) and any(map(_is_list, generators))
        rows: Iterable[object] = generators if has_rows else [generators]
        core = _native.Code(
            _integers("constraint_length", constraint_length),
            [_integers("generator", row, bits=63) for row in rows],
            _integers("invert", invert),
            _integers("feedback", feedback, bits=63),
            "",
        )
        if puncture is not None:
            core = _punctured(core, puncture)
        object.__setattr__(self, "_core", core)
        if core.generators() in ([[79, 109]], [[109, 79]]) and core.constraint_lengths() == [7]:
            textbook = ",".join({79: "171", 109: "133"}[one] for one in core.generators()[0])
            _arguments.warn([GR_FEC_WARNING.format(textbook=textbook, core=core)])

    @classmethod
    def _from_core(cls, core: _native.Code) -> Code:
        code = object.__new__(cls)
        object.__setattr__(code, "_core", core)
        return code

    @classmethod
    def parse(cls, text: str) -> Code:
        """Read a code's name, or its generators as text.

        Parameters
        ----------
        text
            A name, or octal generators with "," between outputs, "/" between inputs and "~" before
            an inverted output. ":puncture=1101", ":feedback=13" and ":K=7" may follow.

        Returns
        -------
        Code
            The code.

        Raises
        ------
        ValueError
            If the text is neither. The message says what is wrong with it.

        Examples
        --------
        >>> Code.parse("13,15:feedback=13").feedback == (0o13,)
        True
        >>> str(Code.parse("ccsds_uninverted:puncture=1101"))
        '171,133:puncture=1101'
        """
        return cls._from_core(_native.Code.parse(_arguments.text("code", text)))

    @classmethod
    def named(cls, name: str) -> Code:
        """Look up a standard code.

        Parameters
        ----------
        name
            One of `names()`. Case does not matter, and "-" may stand for "_".

        Returns
        -------
        Code
            The code alone, without the termination that its standard uses.
        """
        return cls._from_core(_native.Code.named(_arguments.text("name", name)))

    @staticmethod
    def names() -> list[str]:
        """Return the names of the standard codes."""
        return [entry.name for entry in catalogue()]

    @classmethod
    def from_taps(cls, taps: Sequence[Sequence[str]]) -> Code:
        """Make a code from the taps of its shift registers.

        Parameters
        ----------
        taps
            `taps[output][input]` is a string of 0 and 1, with the newest bit on the left.

        Returns
        -------
        Code
            The feedforward code with these taps.

        Examples
        --------
        >>> Code.from_taps([["1101"], ["1011"]])
        Code.parse('15,13')
        """
        if not _is_list(taps) or not all(map(_is_list, taps)):
            raise ValueError(
                f"taps={shown(taps)} is not a list for each output; write [['1101'], ['1011']]"
            )
        rows = [[_arguments.text("taps", bits) for bits in output] for output in taps]
        return cls._from_core(_native.Code.from_taps(rows))

    @classmethod
    def from_gr_fec(cls, constraint_length: int, polynomials: Sequence[int]) -> Code:
        """Make a rate 1/n code from polynomials as gr-fec and libfec write them.

        Parameters
        ----------
        constraint_length
            K, which gr-fec calls `k`.
        polynomials
            One for each output, with the newest bit lowest. A negative one is inverted.

        Returns
        -------
        Code
            The same code.

        Examples
        --------
        >>> str(Code.from_gr_fec(7, [79, -109]))
        '171,~133'
        """
        length = _arguments.integer("constraint_length", constraint_length)
        return cls._from_core(
            _native.Code.from_gr_fec(length, _integers("polynomial", polynomials, 63))
        )

    def punctured(self, pattern: str | Sequence[int]) -> Code:
        """Make a code with another puncture pattern in place of its own.

        Parameters
        ----------
        pattern
            A string or list of 1 (send) and 0 (drop), which repeats over the serial coded stream;
            or a puncture matrix with a row for each output.

        Returns
        -------
        Code
            The punctured code.

        Examples
        --------
        >>> Code.named("ccsds").punctured("110110").rate
        Fraction(3, 4)
        """
        return self._from_core(_punctured(self._core, pattern))

    @property
    def k(self) -> int:
        """Message bits in a step."""
        return self._core.k()

    @property
    def n(self) -> int:
        """Coded bits in a step, before puncturing."""
        return self._core.n()

    @property
    def memory(self) -> int:
        """The length of the longest register, and so the steps in a zero tail."""
        return self._core.memory()

    @property
    def states(self) -> int:
        """The number of states in the trellis."""
        return 1 << self._core.state_bits()

    @property
    def rate(self) -> Fraction:
        """Message bits for each sent bit, puncturing included."""
        pattern = self.puncture or "1"
        return Fraction(self.k * len(pattern), self.n * pattern.count("1"))

    @property
    def default_depth(self) -> int:
        """The traceback depth, in steps, that `depth=None` picks."""
        return self._core.default_depth()

    @property
    def constraint_lengths(self) -> tuple[int, ...]:
        """K for each input: its register's length plus one."""
        return tuple(self._core.constraint_lengths())

    @property
    def generators(self) -> tuple[tuple[int, ...], ...]:
        """The generator polynomials, with a row for each input and a column for each output."""
        return tuple(map(tuple, self._core.generators()))

    @property
    def invert(self) -> tuple[int, ...]:
        """For each output, 1 if it is sent inverted and 0 if not."""
        return tuple(self._core.invert())

    @property
    def feedback(self) -> tuple[int, ...] | None:
        """Each input's feedback polynomial, or None for a feedforward code."""
        return tuple(self._core.feedback()) or None

    @property
    def puncture(self) -> str | None:
        """The pattern of 1 (send) and 0 (drop), or None if every bit is sent."""
        return self._core.puncture() or None

    def encoded_length(self, bit_count: int, termination: str = "zero_tail") -> int:
        """Count the bits that are sent for a frame.

        Parameters
        ----------
        bit_count
            The message's length in bits.
        termination
            "zero_tail" ends a frame in state 0 with a tail, "truncated" has no tail, and
            "tail_biting" starts in the state in which it ends.

        Returns
        -------
        int
            The coded bits, with the tail and after puncturing.
        """
        return self._core.encoded_length(
            _arguments.count("bit_count", bit_count), _arguments.termination(termination)
        )

    def is_catastrophic(self) -> bool:
        """Tell whether a few channel errors can cause endless message errors."""
        return self._core.is_catastrophic()

    def free_distance(self) -> int:
        """Return the least Hamming weight of a path that leaves state 0 and comes back to it."""
        return distances.free_distance(self._core)

    def spectrum(self, terms: int = 5) -> distances.Spectrum:
        """Compute the distance spectrum: the error events at each weight.

        Parameters
        ----------
        terms
            How many weights to count, from the free distance up; at most 100.

        Returns
        -------
        Spectrum
            The free distance, and the events and their message errors at each weight.

        Raises
        ------
        ValueError
            If the code is catastrophic, or too large to analyse.

        Examples
        --------
        >>> Code.named("matlab_2_3").spectrum(4)
        Spectrum(distance=5, events=[1, 2, 8, 25], bit_weights=[1, 6, 28, 142])
        """
        return distances.spectrum(self._core, terms)

    def __str__(self) -> str:
        if not hasattr(self, "_text"):  # hashing asks often
            object.__setattr__(self, "_text", str(self._core))
        return self._text

    def __repr__(self) -> str:
        return f"Code.parse({str(self)!r})"

    def __eq__(self, other: object) -> bool:
        return str(self) == str(other) if isinstance(other, Code) else NotImplemented

    def __hash__(self) -> int:
        return hash(getattr(self, "_text", None) or str(self))

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a Code is immutable; make a new one")

    def __delattr__(self, name: str) -> None:
        raise AttributeError("a Code is immutable; make a new one")

    def __reduce__(self) -> tuple[object, tuple[str]]:
        return Code.parse, (str(self),)


CodeLike = Code | str


def as_code(code: object) -> Code:
    """A `code` argument, which may be text, as a Code."""
    if isinstance(code, Code):
        return code
    if isinstance(code, str):
        return Code.parse(code)
    raise ValueError(f'code={shown(code)} is not a code; give a Code, "ccsds" or "171,133"')


def core_of(code: object) -> _native.Code:
    """A `code` argument, for the C++ core."""
    return as_code(code)._core
