# SPDX-License-Identifier: GPL-3.0-or-later
"""Natural calls that would give garbage, and what users of other decoders ask for."""

import numpy as np
import pytest
from gnuradio import viterbi
from gnuradio.viterbi import Code, textbook
from signals import TERMINATIONS, as_input, bipolar, noisy_stream, random_bits, run_through

pytestmark = pytest.mark.quick

RNG = np.random.default_rng(1)
BITS = random_bits(RNG, 194)
CODED = viterbi.encode("ccsds", BITS)
VALUES = bipolar(CODED) + 0.4 * RNG.standard_normal(400, np.float32)
LEVELS = as_input(VALUES, "uint8")


def decode(values, **settings):
    return viterbi.decode("ccsds", values, **settings)


@pytest.mark.parametrize(
    ("call", "cure"),
    [
        (lambda: decode(2 * CODED - 1), r"2\.0 \* bits - 1"),
        (lambda: decode(LEVELS.astype(float)), 'input="uint8" and soft_bits=8'),
        (lambda: decode(1 / (1 + np.exp(-3 * VALUES))), "0.5 for probabilities"),
        (lambda: decode(VALUES, soft_bits=3), 'add input="uint8"'),
        (lambda: decode(LEVELS // 32), "soft_bits=3"),
        (lambda: decode(LEVELS // 32, input="uint8"), "soft_bits=3"),
        (lambda: viterbi.encode("ccsds", b"Hello"), "packed=True"),
        (lambda: viterbi.Encoder("ccsds").push(b"Hello"), "packed=True"),
        (lambda: decode(np.packbits(CODED), input="hard"), "unpack"),
        (lambda: decode(VALUES.tobytes()), "frombuffer"),
        (lambda: viterbi.Decoder("ccsds").push(VALUES.tobytes()), "frombuffer"),
        (lambda: viterbi.encode("ccsds", BITS[:, None]), "ravel"),
        (lambda: decode(np.where(np.arange(400) % 9, CODED, 2), input="hard"), "erasures"),
        (lambda: viterbi.decode("lte", np.ones(120)), "tail_biting"),
        (lambda: Code(7, [79, 109]), "171,133"),
    ],
)
def test_one_warning_names_the_cure(call, cure):
    with pytest.warns(UserWarning, match=cure) as caught:
        call()
    assert [(str(one.category), one.filename) for one in caught] == [(str(UserWarning), __file__)]


@pytest.mark.filterwarnings("error")
def test_true_calls_get_no_warning():
    decode(VALUES)
    decode(LEVELS, input="uint8")
    decode(255 * CODED, input="hard")
    decode(1 + 0.1 * np.abs(VALUES))
    viterbi.encode("ccsds", b"0110")
    viterbi.decode("lte", np.ones(120), "zero_tail")
    viterbi.decode("171,133", np.ones(120))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("input", ["float", "int8"])
@pytest.mark.parametrize("noise", [0, 5, 15])
@pytest.mark.parametrize("frequency", [0, 1e-4, 1e-3, 0.013], ids="{} radians a value".format)
def test_a_tone_or_a_carrier_is_not_taken_for_unsigned_levels(rng, frequency, noise, input):
    for phase in -1.5, -0.8, 0:
        tone = 70 * np.cos(phase + frequency * np.arange(20_000)) + rng.normal(0, noise, 20_000)
        values = tone if input == "float" else tone.clip(-127, 127).astype(np.int8)
        for decoder in viterbi.Decoder("ccsds", input), viterbi.AutoDecoder("ccsds", input):
            for piece in np.split(values, 200):
                decoder.push(piece)


@pytest.mark.parametrize("ebn0_db", [1, 4, 20])
def test_a_stream_of_unsigned_levels_is_warned_of_before_its_end(rng, ebn0_db):
    levels = np.round(128 + 25 * noisy_stream(rng, "ccsds", 5000, ebn0_db)[1]).clip(0, 255)
    with pytest.warns(UserWarning, match="never negative for 8192 in a row.*soft_bits=8"):
        viterbi.Decoder("ccsds").push(levels)


def test_a_kept_decoder_warns_at_each_call():
    for _ in range(2):
        decode(VALUES)
        with pytest.warns(UserWarning, match="hard"):
            decode(CODED.astype(np.float32))


def test_advice_on_a_wrong_constraint_length():
    with pytest.raises(ValueError, match="K=7") as caught:
        Code(6, [0o171, 0o133])
    assert "0o121" not in str(caught.value)


def test_a_puncture_matrix():
    assert Code(7, [0o171, 0o133], puncture=[[1, 0, 1], [1, 1, 0]]) == Code.named("dvb_3_4")
    with pytest.raises(ValueError, match="3 rows"):
        Code.named("ccsds").punctured(np.ones((3, 2), int))


@pytest.mark.parametrize("name", ["ccsds_3_4", "lte_umts_rsc", "matlab_2_3"])
def test_start_and_end_states_are_the_trellis_states(rng, name):
    code, trellis = Code.named(name), textbook.Trellis(Code.named(name))
    bits, states = random_bits(rng, 240), [0]
    for symbol in bits.reshape(-1, code.k) @ (1 << np.arange(code.k))[::-1]:
        states.append(
            int(np.argwhere((trellis.left == states[-1]) & (trellis.symbol == symbol))[0, 0])
        )
    start = states[120 // code.k]
    assert start != 0
    coded = viterbi.Encoder(code).push(bits)[int(120 / code.rate) :]
    assert np.array_equal(
        run_through(viterbi.Encoder(code, start_state=start), bits[120:], [5]), coded
    )
    assert np.array_equal(viterbi.encode(code, bits[120:], "truncated", start_state=start), coded)
    values = bipolar(coded)
    values[[0, -1, -2]] = 0
    found = viterbi.decode(code, values, "truncated", start_state=start, end_state=states[-1])
    assert np.array_equal(found, bits[120:])


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"start_state": 64}, "0 to 63"),
        ({"end_state": 1}, "truncated"),
        ({"start_state": 1, "termination": "tail_biting"}, "leave start_state out"),
    ],
)
def test_states_that_cannot_be(settings, words):
    with pytest.raises(ValueError, match=words):
        decode(VALUES, **settings)


def test_the_count_of_corrected_errors(rng):
    rows = np.array([VALUES, bipolar(CODED)])
    messages, errors = decode(rows, return_errors=True)
    assert np.array_equal(messages, [BITS, BITS])
    assert errors.tolist() == [np.sum((VALUES > 0) != CODED), 0]
    assert decode(VALUES, return_errors=True)[1] == errors[0] > 0


@pytest.mark.parametrize("termination", TERMINATIONS)
def test_bytes_with_a_termination(termination):
    coded = viterbi.encode_bytes("lte", b"frame", termination=termination)
    assert coded == np.packbits(viterbi.encode("lte", b"frame", termination, packed=True)).tobytes()
    assert viterbi.decode_bytes("lte", coded, 5, termination=termination) == b"frame"


def test_the_frame_objects_do_as_the_functions(rng):
    encoder, decoder = viterbi.FrameEncoder("gsm_xcch"), viterbi.FrameDecoder("gsm_xcch")
    for size in 224, 8, 5000:
        bits, values = noisy_stream(rng, "gsm_xcch", size, 2)
        assert np.array_equal(encoder.encode(bits), viterbi.encode("gsm_xcch", bits))
        assert np.array_equal(decoder.decode(values), viterbi.decode("gsm_xcch", values.tolist()))
