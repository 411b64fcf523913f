# SPDX-License-Identifier: GPL-3.0-or-later
"""Trellis-coded modulation."""

from __future__ import annotations

import dataclasses
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _arguments, _native
from .._arrays import Bits, as_message, numbers, watch_message
from .convolutional import Code, CodeLike, as_code, core_of

MOST_POINTS = 256  # limits::points of the C++ core
MOST_STATES = 1024  # for `free_distance`, which keeps a table of all pairs of states


def _as_points(name: str, items: Any) -> NDArray[np.complex64]:
    with np.errstate(over="ignore"):
        return np.ascontiguousarray(numbers(name, items, 1), np.complex64)


@dataclasses.dataclass(frozen=True)
class Tcm:
    """A trellis-coded modulation. It is immutable, comparable, hashable and picklable.

    Each symbol takes the uncoded bits, and then the code's k. It sends the point whose number is
    the uncoded bits and then the code's outputs, with the first highest.

    Parameters
    ----------
    code
        A `Code`, or text for `Code.parse` such as "ccsds" or "171,133".
    constellation
        Up to 256 complex points, or a GNU Radio constellation object. They are scaled to a mean
        power of 1.
    uncoded_bits
        The message bits in each symbol that bypass the code.
    systematic
        Whether the message bits are the code's first k outputs, as in Ungerboeck's encoders, and
        not its inputs.

    Examples
    --------
    >>> tcm = Tcm.named("8psk_8")
    >>> tcm.decode(tcm.encode([1, 0, 0, 1])).tolist(), round(tcm.free_distance(), 3)
    ([1, 0, 0, 1], 4.586)
    """

    code: CodeLike
    constellation: Any
    uncoded_bits: int = 0
    systematic: bool = False

    def __post_init__(self) -> None:
        for field, value in zip(dataclasses.fields(self), _fields_of(self._core()), strict=True):
            object.__setattr__(self, field.name, value)

    def _core(self) -> _native.Tcm:
        points = self.constellation
        if hasattr(points, "dimensionality"):
            if points.dimensionality() != 1:
                raise ValueError(
                    "the constellation has several samples per symbol; give one that has 1"
                )
            points = points.points()
        if (size := numbers("constellation", points, 1).size) > MOST_POINTS:
            raise ValueError(f"{size} points exceed the limit of {MOST_POINTS}; give fewer")
        return _native.Tcm(
            core_of(self.code),
            _as_points("constellation", points).tolist(),
            _arguments.integer("uncoded_bits", self.uncoded_bits),
            _arguments.flag("systematic", self.systematic),
        )

    @classmethod
    def named(cls, name: str) -> Tcm:
        """Look up a known trellis-coded modulation.

        Parameters
        ----------
        name
            One of `names()`. Case does not matter, and "-" may stand for "_".

        Returns
        -------
        Tcm
            Its code and constellation.
        """
        return cls(*_fields_of(_native.Tcm.named(_arguments.text("tcm", name))))

    @staticmethod
    def names() -> list[str]:
        """Return the names of the known trellis-coded modulations."""
        return _native.Tcm.names()

    @property
    def bits_per_symbol(self) -> int:
        """The message bits in a symbol, coded and uncoded."""
        return self.uncoded_bits + as_code(self.code).k

    @property
    def default_depth(self) -> int:
        """The traceback depth, in symbols, that `depth=None` picks."""
        return self._core().default_depth()

    def encode(self, bits: ArrayLike) -> NDArray[np.complex64]:
        """Encode and modulate a message, from state 0 and with no tail.

        Parameters
        ----------
        bits
            The message, as 0 and 1. Zeros fill the last symbol.

        Returns
        -------
        ndarray of complex64
            A point for each symbol.
        """
        message = as_message(bits)
        watch_message(_native.InputWatch.of_message(), message)
        return self._core().encode(message)

    def decode(
        self,
        samples: ArrayLike,
        depth: int | None = None,
        start_state: int | None = 0,
        level: float | None = None,
    ) -> Bits:
        """Decode received symbols.

        Parameters
        ----------
        samples
            Complex values, one for each symbol, with the carrier phase resolved. A NaN is an
            erasure.
        depth
            The traceback depth in symbols. None takes the `default_depth` of the `Tcm`.
        start_state
            The encoder's first state. None joins the stream anywhere.
        level
            The signal's root mean square. None estimates it, which for QAM needs scrambled data.

        Returns
        -------
        ndarray of uint8
            The message bits.
        """
        options = tcm_options(depth, start_state, level)
        return self._core().decode(_as_points("samples", samples), options)

    def free_distance(self) -> float:
        """Compute the squared free Euclidean distance.

        Returns
        -------
        float
            The least squared distance between two sequences that part and meet again.

        Raises
        ------
        ValueError
            If the code has more than 1,024 states.
        """
        code = as_code(self.code)
        if code.states > MOST_STATES:
            raise ValueError(f"{code.states} states exceed the limit of {MOST_STATES} for this")
        points = np.array(self.constellation)
        distances = np.abs(points[:, None] - points) ** 2 + np.diag([np.inf] * len(points))
        subsets = distances.reshape((1 << self.uncoded_bits, 1 << code.n) * 2).min(axis=(0, 2))
        parallel = subsets.diagonal().min()
        np.fill_diagonal(subsets, 0)
        return float(min(parallel, _least_event_distance(code, subsets)))


def _least_event_distance(code: Code, distances: NDArray[np.float64]) -> float:
    """The least squared distance of an error event, given the `distances` between the subsets.

    Euclidean distances are not linear in the bits, so it searches over every pair of paths.
    """
    origins, _, outputs = _native.branch_table(core_of(code))
    subset = sum((outputs >> i & 1) << code.n - 1 - i for i in range(code.n))
    decisions = range(1 << code.k)
    # [a, b]: the least distance of two paths that have parted, and are now in these states.
    parted = np.full((code.states, code.states), np.inf)
    while True:
        before = parted.copy()
        for one in decisions:
            for other in decisions:
                a, b = origins[:, one, None], origins[:, other]
                so_far = np.where(a == b, 0, parted[a, b])
                if one == other:
                    np.fill_diagonal(so_far, np.inf)  # one branch, taken by both
                step = distances[np.take(subset, [one], 1), np.take(subset, other, 1)]
                parted = np.minimum(parted, so_far + step)
        if np.array_equal(parted, before):
            return float(parted.diagonal().min())


def _fields_of(core: _native.Tcm) -> tuple[Any, ...]:
    code, points, uncoded_bits, systematic = core.fields()
    return Code.parse(code), tuple(points), uncoded_bits, systematic


def tcm_options(depth: object, start_state: object, level: object) -> _native.TcmOptions:
    """The arguments of `Tcm.decode`, for the C++ core."""
    if level is not None and not isinstance(level, Real):
        raise ValueError(f"level={_arguments.shown(level)} is not a number; give one, or None")
    return _native.TcmOptions(
        _arguments.optional_integer("depth", depth),
        _arguments.optional_integer("start_state", start_state),
        None if level is None else float(level),
    )


TcmLike = Tcm | str


def tcm_core(tcm: object) -> _native.Tcm:
    """A `tcm` argument, for the C++ core."""
    if isinstance(tcm, str):
        return _native.Tcm.named(tcm)
    if not isinstance(tcm, Tcm):
        raise ValueError(
            f'tcm={_arguments.shown(tcm)} is not a Tcm; give one, or a name such as "8psk_8"'
        )
    return tcm._core()
