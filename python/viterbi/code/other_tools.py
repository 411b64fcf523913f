# SPDX-License-Identifier: GPL-3.0-or-later
"""A code, as other tools write it."""

from .convolutional import Code, CodeLike, as_code


def gr_fec_polynomials(code: CodeLike) -> list[int]:
    """Write a code's generators as gr-fec and libfec take them.

    This undoes `Code.from_gr_fec`. Puncturing is left out.

    Parameters
    ----------
    code
        A `Code`, or text for `Code.parse` such as "ccsds" or "171,133".

    Returns
    -------
    list of int
        A polynomial for each output, with the newest bit lowest, and negative if inverted.

    Raises
    ------
    ValueError
        If the code is recursive or has several inputs.

    Examples
    --------
    >>> gr_fec_polynomials("ccsds")
    [79, -109]
    """
    code = as_code(code)
    if code.k > 1 or code.feedback:
        raise ValueError("gr-fec has only feedforward codes with one input")
    return [
        int(f"{generator:0{code.memory + 1}b}"[::-1], 2) * (-1 if inverted else 1)
        for generator, inverted in zip(code.generators[0], code.invert, strict=True)
    ]


def _remaining_steps(code: Code, inverts: bool, punctures: bool) -> str:
    tasks = []
    if any(code.invert) and not inverts:
        outputs = [str(number) for number, flag in enumerate(code.invert, 1) if flag]
        tasks.append(f"invert output {' and '.join(outputs)} of {code.n}")
    if code.puncture and not punctures:
        tasks.append(f"puncture with {code.puncture}")
    return f", then {' and '.join(tasks)}" if tasks else ""


def _matlab(code: Code) -> str:
    def octal(row: tuple[int, ...]) -> str:
        return " ".join(f"{polynomial:o}" for polynomial in row)

    lengths = " ".join(map(str, code.constraint_lengths))
    arguments = [
        f"[{lengths}]" if code.k > 1 else lengths,
        f"[{'; '.join(map(octal, code.generators))}]",
    ]
    if code.feedback:
        arguments.append(f"[{octal(code.feedback)}]")
    call = f"poly2trellis({', '.join(arguments)})"
    if code.puncture:
        call += f", puncpat [{' '.join(code.puncture)}]"
    return call + _remaining_steps(code, inverts=False, punctures=True)


def _gr_fec(code: Code) -> str:
    try:
        polynomials = gr_fec_polynomials(code)
    except ValueError as fault:
        return f"none: {fault}"
    text = f"k={code.memory + 1}, rate={code.n}, polys={polynomials}"
    text += _remaining_steps(code, inverts=True, punctures=False)
    return text if (code.memory, code.n) == (6, 2) else f"{text} (its encoder only)"


def _gr_trellis(code: Code) -> str:
    # It takes a register's length from the widest generator, and aligns the others at the oldest.
    is_implied = all(
        max(row).bit_length() == length
        for row, length in zip(code.generators, code.constraint_lengths, strict=True)
    )
    if code.feedback or not is_implied:
        return "none from generators: give trellis.fsm its tables of states and outputs"
    generators = ", ".join(oct(generator) for row in code.generators for generator in row)
    call = f"trellis.fsm({code.k}, {code.n}, [{generators}])"
    return call + _remaining_steps(code, inverts=False, punctures=False)


def spellings(code: CodeLike) -> dict[str, str]:
    """Say how to ask other tools for the same code.

    Parameters
    ----------
    code
        A `Code`, or text for `Code.parse` such as "ccsds" or "171,133".

    Returns
    -------
    dict
        The text for "MATLAB", "gr-fec" and "gr-trellis", or why that tool has none.

    Examples
    --------
    >>> spellings("7,5")["MATLAB"]
    'poly2trellis(3, [7 5])'
    """
    code = as_code(code)
    return {"MATLAB": _matlab(code), "gr-fec": _gr_fec(code), "gr-trellis": _gr_trellis(code)}
