# SPDX-License-Identifier: GPL-3.0-or-later
"""Choose a link's randomiser from its payloads, where Reed-Solomon cannot tell.

The CCSDS sequence of 255 bits is itself a full-length codeword, so such frames check with it and
without it. The right choice is the one that leaves the payloads least like random bytes.
"""

import math

import numpy as np

from .. import _native
from ..link import Link, frames_under
from ..link.framings import framing_of
from .idle import RANDOMISERS, Rows, idle_test

HEADER_BYTES = 16  # CCSDS primary headers have 6 to 8
MOST_FRAMES = 64
CONSTANT_SHARE = 0.75  # of the frames in which a constant header byte has its usual value
DECISIVE_NATS = 6.0  # random payloads give a wrong choice such a lead about once in 1,000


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


def _checks_alike(link: Link, other: Link, payload: bytes) -> bool:
    """Tell whether Reed-Solomon passes this payload's frame under the other link too."""
    return not link.parity or bool(frames_under(other, link.encode([payload] * 2)))


def _rivals(link: Link) -> dict[str, Link]:
    """List the links that differ from this one only in their randomiser, by the word for that."""
    rivals = {str(period).lower(): link.replace(randomiser=period) for period in RANDOMISERS}
    terra = Link.named("terra_db").replace(modulation=link.modulation)
    if link.modulation != "bpsk":  # which does not show an inverted output
        terra = terra.replace(code=link.code)
    if terra.replace(framing="stream") in rivals.values():
        rivals["Terra's (--link terra_db)"] = terra
    return rivals


def _mask(link: Link, size: int) -> Rows:
    """Return what the link's randomiser adds to a payload."""
    clear = framing_of(link).clear_bytes
    return np.pad(_native.randomiser_bytes(link.randomiser or 0, size - clear), (clear, 0))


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
    if not framing_of(link).is_plain:
        return link, None
    sample = min(payloads[:MOST_FRAMES], key=idle_test(link))
    rivals = {word: one for word, one in _rivals(link).items() if _checks_alike(link, one, sample)}
    if len(rivals) < 2:
        return link, None
    rows = np.array([np.frombuffer(payload, np.uint8) for payload in payloads[:MOST_FRAMES]])
    sent = rows ^ _mask(link, rows.shape[1])
    scores = {one: _structure(sent ^ _mask(one, rows.shape[1])) for one in rivals.values()}
    likely = [one for one in scores if max(scores.values()) - scores[one] < DECISIVE_NATS]
    chosen = link if link in likely else likely[0]
    if len(likely) == 1:
        return chosen, None
    others = " or ".join(word for word, one in rivals.items() if one != chosen)
    return chosen, f"the randomiser is a guess, as the payloads do not show it; it may be {others}"
