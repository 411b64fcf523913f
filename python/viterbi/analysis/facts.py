# SPDX-License-Identifier: GPL-3.0-or-later
"""What there is to say about a code, in words."""

from collections.abc import Callable

from ..code import Code, CodeLike, as_code, spellings
from .bounds import coding_gain, period_steps

MOST_BOUND_STATES = 4096  # a round limit: past it the union bound takes long, and is loose


def _spectrum(code: Code) -> str:
    found = code.spectrum(5)
    summed = f" (summed over {period_steps(code)} steps)" if period_steps(code) > 1 else ""
    events, weights = (", ".join(map(str, counts)) for counts in found[1:])
    return f"from weight {found.distance}: events {events}; bit weights {weights}{summed}"


def _gain(code: Code) -> str:
    asymptotic = coding_gain(code)
    if code.states > MOST_BOUND_STATES:
        return f"{asymptotic:.1f} dB asymptotically"
    soft, hard = coding_gain(code, 1e-5), coding_gain(code, 1e-5, hard=True)
    bounded = f"at 1e-5 by the union bound, {soft:.1f} dB soft, {hard:.1f} dB hard"
    return f"{asymptotic:.1f} dB asymptotically; " + bounded


def _if_known(fact: Callable[[], object]) -> str:
    try:
        return str(fact())
    except ValueError as fault:
        return f"none: {fault}"


def describe(code: CodeLike) -> dict[str, str]:
    """Gather the facts about a code that `gr_viterbi info` prints.

    Parameters
    ----------
    code
        A `Code`, or text for `Code.parse` such as "ccsds" or "171,133".

    Returns
    -------
    dict
        Text for "rate", "free distance", "coding gain" and so on. A fact that the code is too large
        or too flawed to have says why.

    Examples
    --------
    >>> describe("ccsds")["free distance"]
    '10'
    """
    code = as_code(code)
    names = [name for name in Code.names() if Code.named(name) == code]
    return {
        "code": str(code),
        "names": ", ".join(names) or "none",
        "rate": f"{code.rate} (k={code.k}, n={code.n}{', punctured' if code.puncture else ''})",
        "constraint length": ", ".join(map(str, code.constraint_lengths)),
        "states": str(code.states),
        "catastrophic": _if_known(lambda: "yes" if code.is_catastrophic() else "no"),
        "free distance": _if_known(code.free_distance),
        "spectrum": _if_known(lambda: _spectrum(code)),
        "coding gain": _if_known(lambda: _gain(code)),
        "default depth": f"{code.default_depth} steps",
        **spellings(code),
    }
