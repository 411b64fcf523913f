# SPDX-License-Identifier: GPL-3.0-or-later
"""Messages, channels, and a floating-point decoder to compare with."""

import numpy as np
from gnuradio import viterbi
from gnuradio.viterbi import textbook
from hypothesis import assume
from hypothesis import strategies as st

CODE_A = viterbi.Code.from_taps([["1101"], ["1011"]])
CODE_B = viterbi.Code.from_taps([["110", "000"], ["100", "110"], ["000", "111"]])
CODE_C = viterbi.Code.from_taps([["1001"], ["1110"]])
TERMINATIONS = ["zero_tail", "truncated", "tail_biting"]


def bits_of(text):
    return np.array([int(letter) for letter in text if letter in "01"], np.uint8)


VITERBI_NAMES = [name for name in viterbi.Code.names() if name != "wspr"]


def random_bits(rng, size):
    return rng.integers(0, 2, size, dtype=np.uint8)


def bipolar(bits):
    return 2 * np.asarray(bits, np.float32) - 1


def noise_level(code, ebn0_db):
    rate = float(viterbi.Code.parse(str(code)).rate)
    return (2 * rate * 10 ** (ebn0_db / 10)) ** -0.5


def with_noise(rng, code, coded, ebn0_db):
    noise = rng.standard_normal(np.shape(coded), np.float32)
    return bipolar(coded) + np.float32(noise_level(code, ebn0_db)) * noise


def noisy_stream(rng, code, size, ebn0_db):
    bits = random_bits(rng, size)
    return bits, with_noise(rng, code, viterbi.Encoder(code).push(bits), ebn0_db)


def as_input(values, kind):
    """Floats near +-1, as the items of an input kind."""
    if kind == "float":
        return values
    if kind == "hard":
        return (values > 0).astype(np.uint8)
    levels = np.clip(np.round(40 * values), -128, 127)
    return levels.astype(np.int8) if kind == "int8" else (levels + 128).astype(np.uint8)


def run_through(coder, items, cuts=()):
    """Push items, cut at these places, and flush."""
    return np.concatenate([*map(coder.push, np.split(items, sorted(cuts))), coder.flush()])


def textbook_encode(code, bits):
    """With no tail."""
    registers, coded = textbook.empty_registers(code), []
    for symbol in np.reshape(bits, (-1, code.k)) @ (1 << np.arange(code.k))[::-1]:
        registers, sent = textbook.step(code, registers, int(symbol))
        coded += sent
    sends = np.resize(bits_of(code.puncture or "1"), len(coded))
    return np.array(coded, np.uint8)[sends == 1]


def most_likely(code, rows):
    """Decode each row whole, in floating point, from state 0."""
    code = viterbi.Code.parse(str(code))
    trellis = textbook.Trellis(code)
    pattern = bits_of(code.puncture or "1")
    steps = int(rows.shape[1] * code.rate / code.k)
    values = np.zeros((len(rows), steps * code.n))
    values[:, np.resize(pattern, values.shape[1]) == 1] = rows
    weights = np.full((code.states, len(rows)), np.inf)
    weights[0] = 0
    decisions = []
    for received in values.reshape(len(rows), steps, code.n).transpose(1, 2, 0):
        candidates = weights[trellis.left] - (trellis.patterns @ received)[trellis.pattern]
        weights = candidates.min(axis=1)
        decision = np.zeros(weights.shape, np.uint8)
        for branch in range(1, 1 << code.k):
            decision[candidates[:, branch] == weights] = branch
        decisions.append(decision)
    state, row, symbols = weights.argmin(axis=0), np.arange(len(rows)), []
    for decision in reversed(decisions):
        branch = state, decision[state, row]
        symbols.append(trellis.symbol[branch])
        state = trellis.left[branch]
    symbols = np.array(symbols[::-1]).T
    return np.stack(textbook.digits(symbols, code.k), axis=2).reshape(len(rows), -1)


@st.composite
def codes(draw, most_state_bits=8, punctured=True):
    """Any valid code, catastrophic ones included."""
    k = draw(st.sampled_from([1, 1, 1, 2, 3, 4]))
    n = k + draw(st.integers(1, 3))
    lengths = [draw(st.integers(1, 1 + most_state_bits // k)) for _ in range(k)]
    generators = [[draw(st.integers(0, 2**length - 1)) for _ in range(n)] for length in lengths]
    invert = [draw(st.integers(0, 1)) for _ in range(n)]
    feedback = [draw(st.integers(2 ** (length - 1), 2**length - 1)) for length in lengths]
    pattern = draw(st.text("1101", min_size=1, max_size=40))
    try:
        return viterbi.Code(
            lengths,
            generators,
            invert,
            feedback if draw(st.booleans()) else None,
            pattern if punctured and draw(st.booleans()) else None,
        )
    except ValueError:
        return assume(False)
