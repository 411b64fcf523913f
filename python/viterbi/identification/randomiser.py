# SPDX-License-Identifier: GPL-3.0-or-later
"""Choose a link's randomiser from its payloads, where Reed-Solomon cannot tell.

The CCSDS sequence of 255 bits is itself a full-length codeword, so such frames check with it and
without it. The right choice is the one that leaves the payloads least like random bytes.
"""

import math

import numpy as np
from numpy.typing import NDArray

from .. import _arguments, _native
from ..link import Link, link_core

PERIODS = (255, None, 131071)
HEADER_BYTES = 16  # CCSDS primary headers have 6 to 8
MOST_FRAMES = 64
CONSTANT_SHARE = 0.75  # of the frames in which a constant header byte has its usual value
DECISIVE_NATS = 6.0  # random payloads give a wrong choice such a lead about once in 1,000

Rows = NDArray[np.uint8]


def _poisson_surprise(count: float, mean: float) -> float:
    """Return minus the logarithm of Chernoff's bound on the chance of so high a Poisson count."""
    return count * math.log(count / mean) - count + mean if count > mean else 0.0


def _blank_fields(header: Rows) -> float:
    """Score the constant header bytes that are all zeros or all ones, as many are."""
    usual = np.sort(header, axis=0)[len(header) // 2]
    constants = usual[np.mean(header == usual, axis=0) > CONSTANT_SHARE]
    return _poisson_surprise(np.isin(constants, (0, 255)).sum(), len(constants) * 2 / 256)


def _frame_counter(header: Rows) -> float:
    """Score a header byte that counts frames. Under a wrong randomiser it does not move in ones."""
    steps = np.diff(header, axis=0)
    most = max(np.sum(steps == step, axis=0).max() for step in (1, 255))
    return _poisson_surprise(most, len(steps) / 256) if most >= max(3, len(steps) / 4) else 0.0


def _uneven_bytes(payloads: Rows) -> float:
    """Score repeated byte values, as in text and telemetry. A constant field counts once."""
    fields = np.unique(payloads + 256 * np.arange(payloads.shape[1]))
    counts = np.bincount(fields % 256).astype(float)
    return _poisson_surprise(
        np.sum(counts * (counts - 1)) / 2, len(fields) * (len(fields) - 1) / 512
    )


def _structure(payloads: Rows) -> float:
    """Return the evidence, in nats, that the payloads are not random bytes."""
    header = payloads[:, :HEADER_BYTES]
    return _blank_fields(header) + _frame_counter(header) + _uneven_bytes(payloads)


def _checks_alike(link: Link, period: int | None, payload: bytes) -> bool:
    """Tell whether Reed-Solomon passes this payload's frame under another randomiser too."""
    if not link.parity:
        return True
    receiver = link_core(link.replace(randomiser=period))
    decoder = _native.LinkDecoder(receiver, _arguments.link_options("hard", 8, "none"))
    return bool(decoder.push(link.encode([payload] * 2)) + decoder.flush())


def with_likeliest_randomiser(link: Link, payloads: list[bytes]) -> tuple[Link, str | None]:
    """Choose the randomiser that suits a link's payloads.

    Parameters
    ----------
    link
        Its randomiser stays, unless the payloads clearly favour another.
    payloads
        One or more, in order, as `link` decodes them.

    Returns
    -------
    link : Link
        The link with that randomiser.
    caveat : str or None
        A sentence for the user, if the choice is only a guess.
    """
    if link.framing != "stream":
        return link, None
    periods = [period for period in PERIODS if _checks_alike(link, period, payloads[0])]
    if len(periods) < 2:
        return link, None
    rows = np.array([np.frombuffer(payload, np.uint8) for payload in payloads[:MOST_FRAMES]])
    masks = {period: _native.randomiser_bytes(period or 0, rows.shape[1]) for period in periods}
    scores = {one: _structure(rows ^ masks[link.randomiser] ^ masks[one]) for one in periods}
    best, second = sorted(periods, key=scores.__getitem__, reverse=True)[:2]
    if scores[best] - scores[second] >= DECISIVE_NATS:
        return link.replace(randomiser=best), None
    others = " or ".join(str(one).lower() for one in periods if one != link.randomiser)
    return link, f"the randomiser is a guess, as the payloads do not show it; it may be {others}"
