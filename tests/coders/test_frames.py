# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import viterbi
from gnuradio.viterbi import Code, textbook
from hypothesis import assume, given
from hypothesis import strategies as st
from shared_data import cases, frames_found, manifest, needs_shared, symbols
from signals import (
    CODE_A,
    CODE_B,
    TERMINATIONS,
    bipolar,
    bits_of,
    codes,
    random_bits,
    with_noise,
)

pytestmark = pytest.mark.quick


def every_message(size):
    return np.stack(textbook.digits(np.arange(2**size), size), axis=1).astype(np.uint8)


@pytest.mark.parametrize("vector", cases("vectors.json"))
def test_outside_vectors(vector):
    code, bits, coded = vector["code"], bits_of(vector["message"]), bits_of(vector["coded"])
    assert np.array_equal(viterbi.encode(code, bits, vector["termination"]), coded)
    decoded = viterbi.decode(code, coded, vector["termination"], "hard", len(bits))
    assert np.array_equal(decoded, bits)


@pytest.mark.parametrize(
    ("code", "message", "termination", "coded"),
    [
        (CODE_A, "10011", "truncated", "11 10 01 00 01"),
        (CODE_A, "10111", "zero_tail", "11 10 10 10 00 00 10 11"),
        (CODE_B, "00 10 11 00 01", "zero_tail", "000 110 001 111 010 011 001"),
    ],
)
def test_published_examples(code, message, termination, coded):
    assert np.array_equal(viterbi.encode(code, bits_of(message), termination), bits_of(coded))


def test_published_decoding_with_two_errors():
    decoded = viterbi.decode(CODE_A, bits_of("00 10 10 10 00 00 10 11"), input="hard")
    assert decoded.tolist() == [1, 0, 1, 1, 1]


@needs_shared
@pytest.mark.parametrize("name", ["ao73", "smog_p_long", "aausat4"])
def test_recorded_frames(name):
    blocks = [symbols(name)[first : first + size] for first, size in manifest(name)["blocks"]]
    found, listed = frames_found(
        name, np.concatenate([viterbi.decode("ccsds", one) for one in blocks])
    )
    assert found == listed > 0


@needs_shared
def test_recorded_k5_frames():
    values = symbols("cape3_ax5043")
    bits = viterbi.decode("~23,35", values[: len(values) // 2 * 2], "truncated")
    found, listed = frames_found("cape3_ax5043", bits)
    assert found == listed > 0


@pytest.mark.parametrize("termination", TERMINATIONS)
@pytest.mark.parametrize(
    "name",
    ["ccsds", "lte", "wifi_3_4", "umts_1_2", "matlab_2_3", "mceliece_3_4_m5", "lte_umts_rsc"],
)
def test_12_bit_frames_match_an_exhaustive_search(rng, name, termination):
    messages = every_message(12)
    codewords = viterbi.encode(name, messages, termination)
    sent = rng.integers(0, len(messages), 3000)
    values = with_noise(rng, name, codewords[sent], 0)
    searched = np.argmax(values @ bipolar(codewords).T, axis=1)
    errors = np.any(viterbi.decode(name, values, termination) != messages[sent], axis=1).sum()
    assert 50 < errors <= 1.05 * np.sum(searched != sent)


@pytest.mark.filterwarnings("ignore:.*catastrophic")
@given(codes(), st.sampled_from(TERMINATIONS), st.integers(0, 2**32))
def test_any_code_finds_the_nearest_codeword_alone_or_in_a_batch(code, termination, seed):
    rng = np.random.default_rng(seed)
    length = code.k * int(rng.integers(1, 12 // code.k + 1))
    try:
        codewords = bipolar(viterbi.encode(code, every_message(length), termination))
    except ValueError:
        assume(False)
    assume(codewords.size > 0)
    values = rng.integers(-20, 21, (45, codewords.shape[1])).astype(np.int8)
    values[:, 0] = 21
    viterbi.set_simd_target("plain")
    decoded = viterbi.decode(code, values, termination, "int8", length)
    fits = np.sum(values * bipolar(viterbi.encode(code, decoded, termination)), axis=1)
    assert np.array_equal(fits, (values @ codewords.T).max(axis=1))
    for target in viterbi.simd_targets():
        viterbi.set_simd_target(target)
        batch = viterbi.decode(code, values, termination, "int8", length, threads=2)
        assert np.array_equal(batch, decoded)
        assert np.array_equal(
            viterbi.decode(code, values[7], termination, "int8", length), batch[7]
        )


@pytest.mark.parametrize("termination", TERMINATIONS)
def test_a_frame_after_another_gives_the_same_as_alone(rng, termination):
    values = rng.standard_normal((70, 300)) * 10 ** rng.uniform(-5, 5, (70, 1))
    alone = [viterbi.decode("lte", row, termination) for row in values]
    assert np.array_equal(viterbi.decode("lte", values, termination), alone)


@pytest.mark.parametrize("name", ["lte", "wimax", "umts_1_2", "matlab_2_3", "cassini"])
def test_tail_biting_works_from_memory_up(rng, name):
    code = Code.named(name)
    for steps in range(code.memory, 40):
        bits = random_bits(rng, (3, steps * code.k))
        coded = viterbi.encode(code, bits, "tail_biting")
        assert np.array_equal(viterbi.decode(code, bipolar(coded), "tail_biting"), bits)


def test_tail_biting_is_the_middle_of_a_repeated_stream(rng):
    bits = random_bits(rng, 40)
    stream = viterbi.Encoder("lte").push(np.tile(bits, 2))
    assert np.array_equal(viterbi.encode("lte", bits, "tail_biting"), stream[120:])


@pytest.mark.parametrize("termination", TERMINATIONS)
@pytest.mark.parametrize("name", ["ccsds", "m17_p1", "matlab_2_3", "lte_umts_rsc"])
def test_long_frames_in_noise(rng, name, termination):
    bits = random_bits(rng, (2, 50_002))
    values = with_noise(rng, name, viterbi.encode(name, bits, termination), 10)
    assert np.array_equal(viterbi.decode(name, values, termination), bits)


def test_a_pattern_may_span_the_whole_frame(rng):
    code = Code.named("dab").punctured("1110" * 672 + "1100" * 96 + "1100" * 6)
    bits = random_bits(rng, 768)
    coded = viterbi.encode(code, bits)
    assert np.array_equal(coded, viterbi.encode("dab", bits)[bits_of(code.puncture) == 1])
    assert len(coded) == code.encoded_length(768) == 2220
    assert np.array_equal(viterbi.decode(code, with_noise(rng, code, coded, 7)), bits)


def test_padding_and_length():
    coded = viterbi.encode("matlab_2_3", [1, 0, 1])
    assert viterbi.decode("matlab_2_3", coded, input="hard").tolist() == [1, 0, 1, 0]
    assert viterbi.decode("matlab_2_3", coded, input="hard", length=3).tolist() == [1, 0, 1]


def test_an_ambiguous_length_is_asked_for():
    code = Code.named("lte").punctured("111111000")
    coded = viterbi.encode(code, [1, 0, 1, 1, 0])
    with pytest.raises(ValueError, match="length="):
        viterbi.decode(code, coded, input="hard")
    assert viterbi.decode(code, coded, input="hard", length=5).tolist() == [1, 0, 1, 1, 0]


@pytest.mark.parametrize(("order", "numpy_order"), [("msb", "big"), ("lsb", "little")])
@pytest.mark.parametrize("code", [CODE_B, "ccsds_3_4", "mceliece_3_4_m5"])
def test_bytes(code, order, numpy_order):
    bits = np.unpackbits(np.frombuffer(b"test", np.uint8), bitorder=numpy_order)
    coded = viterbi.encode_bytes(code, b"test", order)
    assert coded == np.packbits(viterbi.encode(code, bits), bitorder=numpy_order).tobytes()
    damaged = bytes([coded[0] ^ 16]) + coded[1:]
    assert viterbi.decode_bytes(code, damaged, 4, order) == b"test"


def test_published_byte_count():
    assert len(viterbi.encode_bytes(CODE_B, b"test", bit_order="lsb")) == 7


@pytest.mark.parametrize(
    "disguise",
    [
        list,
        tuple,
        lambda values: values.astype(">f8"),
        lambda values: values.astype(np.float16),
        lambda values: values.astype(">i2"),
        lambda values: np.repeat(values, 2)[::2],
        lambda values: np.asfortranarray([values, values]),
        lambda values: np.frombuffer(b"." + values.tobytes(), np.float32, offset=1),
    ],
)
@pytest.mark.parametrize("kind", ["float", "int8"])
def test_any_sensible_array_gives_the_same(rng, disguise, kind):
    values = rng.integers(-100, 100, 200).astype(np.float32)
    expected = viterbi.decode("ccsds", values, input=kind)
    assert np.all(viterbi.decode("ccsds", disguise(values), input=kind) == expected)


def test_an_empty_batch_gives_an_empty_batch():
    assert viterbi.decode("ccsds", np.zeros((0, 20))).shape == (0, 4)
    assert viterbi.encode("ccsds", np.zeros((0, 4))).shape == (0, 20)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: viterbi.decode("ccsds", []), "empty"),
        (lambda: viterbi.decode("ccsds", np.ones(12)), "too short.*14"),
        (lambda: viterbi.decode("ccsds", np.ones(21)), "20 and 22"),
        (lambda: viterbi.decode("ccsds", np.ones(20), length=5), "length=5"),
        (lambda: viterbi.decode("ccsds", np.ones(20), length=-1), "negative"),
        (lambda: viterbi.decode("ccsds", np.ones(20), "zero"), "zero_tail"),
        (lambda: viterbi.decode("ccsds", np.ones(20, complex)), "real values"),
        (lambda: viterbi.decode("ccsds", "0101"), "not a list of numbers"),
        (lambda: viterbi.decode("ccsds", [[1.0] * 20, [1.0] * 22]), "different lengths"),
        (lambda: viterbi.decode("ccsds", np.ones((2, 2, 20))), "shape"),
        (lambda: viterbi.decode("ccsds", [0, 1] * 10), 'input="hard"'),
        (lambda: viterbi.decode("ccsds", [0, 1] * 10, input="uint8"), 'input="hard"'),
        (lambda: viterbi.decode("ccsds", [True, False] * 10), 'input="hard"'),
        (lambda: viterbi.decode("ccsds", [-1, 1] * 10, input="hard"), 'input="float"'),
        (lambda: viterbi.decode("ccsds", [200] * 20, input="int8"), "-128 to 127"),
        (lambda: viterbi.encode("ccsds", []), "empty"),
        (lambda: viterbi.encode("ccsds", [0.5]), "0.5"),
        (lambda: viterbi.encode("ccsds", [1] * 5, "tail_biting"), "at least 6"),
        (lambda: viterbi.encode("lte_umts_rsc", [1] * 14, "tail_biting"), "change the length"),
        (lambda: viterbi.encode_bytes("ccsds", "text"), "not a list of numbers"),
        (lambda: viterbi.encode_bytes("ccsds", b"a", "big"), '"msb"'),
        (lambda: viterbi.decode_bytes("ccsds", b"abc", 4), "3 coded bytes"),
    ],
)
def test_bad_frames_are_refused(call, words):
    with pytest.raises(ValueError, match=words):
        call()
