# SPDX-License-Identifier: GPL-3.0-or-later
import copy
import pickle
from fractions import Fraction

import numpy as np
import pytest
from gnuradio import viterbi
from gnuradio.viterbi import Code
from hypothesis import given
from shared_data import cases, facts
from signals import CODE_A, CODE_B, codes

pytestmark = pytest.mark.quick


@pytest.mark.parametrize("entry", cases("codes.json"))
def test_catalogue_matches_the_standards(entry):
    generators = [[int(text, 8) for text in row] for row in entry["generators"]]
    feedback = [int(text, 8) for text in entry.get("feedback", [])] or None
    expected = Code(
        entry["constraint_lengths"], generators, entry["invert"], feedback, entry.get("puncture")
    )
    assert Code.named(entry["name"]) == expected


def test_catalogue_has_no_other_codes():
    assert set(Code.names()) - {entry["name"] for entry in facts("codes.json")} == {"wspr"}


def test_properties():
    code = Code([5, 4], [[0o23, 0o35, 0], [0, 0o5, 0o13]])
    assert (code.k, code.n, code.memory, code.states) == (2, 3, 4, 128)
    assert Code.named("ccsds_7_8").rate == Fraction(7, 8)
    assert (CODE_A.generators, CODE_B.constraint_lengths) == (((0o15, 0o13),), (3, 3))


@pytest.mark.parametrize(
    "code",
    [
        Code(7, [0o171, 0o133], invert=[0, 1]),
        Code(np.int64(7), np.array([0o171, 0o133]), invert=np.array([False, True])),
        Code([7], [(0o171, 0o133)], invert=(False, True), puncture="1111"),
        Code.parse(" 171 , ~133\n"),
        Code.parse("0o171 ~0o133"),
        Code.parse("CCSDS"),
        Code.named("Galileo-INAV"),
        Code.from_gr_fec(7, [79, -109]),
    ],
)
def test_spellings_of_one_code_are_equal(code):
    assert code == Code.named("ccsds")
    assert hash(code) == hash(Code.named("ccsds"))
    assert code != Code.named("nasa_dsn")


@given(codes())
def test_text_pickle_and_copy_keep_every_part(code):
    def parts(one):
        return one.constraint_lengths, one.generators, one.invert, one.feedback, one.puncture

    for twin in Code.parse(str(code)), pickle.loads(pickle.dumps(code)), copy.deepcopy(code):
        assert parts(twin) == parts(code)


def test_a_pickle_of_the_first_release_opens():
    stored = b"c__builtin__\ngetattr\n(cgnuradio.viterbi.code\nCode\nVparse\ntR"
    stored += b"(V171,~133:puncture=1101\ntR."
    assert pickle.loads(stored) == Code.named("ccsds").punctured([1, 1, 0, 1])


def test_a_code_is_immutable():
    with pytest.raises(AttributeError):
        Code.named("ccsds").k = 2


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Code(7, [171, 133]), "171.*wider than K=7.*0o171"),
        (lambda: Code([3, 3, 3], [[7, 5], [5, 7], [3, 1]]), "swapped"),
        (lambda: Code(7, []), "no generators"),
        (lambda: Code(3, [7, 0]), "carries nothing"),
        (lambda: Code(3, [7, -5]), "invert="),
        (lambda: Code(0, [1, 1]), "constraint length 0"),
        (lambda: Code(7.0, [1, 1]), "7.0 is not an integer"),
        (lambda: Code(7, ["171", "133"]), "not an integer"),
        (lambda: Code(3, [7, 2**80]), "beyond its limit"),
        (lambda: Code([3, 3], [[7, 5, 1], [5, 7]]), "rows of 3 and 2"),
        (lambda: Code(3, [7, 5], invert=[1]), "1 flags for 2"),
        (lambda: Code(3, [7, 5], feedback=3), "own tap"),
        (lambda: Code(3, [7, 5], puncture="00"), "sends nothing"),
        (lambda: Code(3, [7, 5], puncture=""), "sends nothing"),
        (lambda: Code(3, [7, 5], puncture="1000"), "fewer bits than the message"),
        (lambda: Code(3, [7, 5], puncture=[1, 10]), "only 1"),
        (lambda: Code.parse("179,133"), "not an octal"),
        (lambda: Code.parse("7,5:colour=red"), "not an option"),
        (lambda: Code.parse("\udc80"), "not an octal"),
        (lambda: Code.named("ccsd"), "no code is named 'ccsd'; use ccsds"),
        (lambda: Code.from_taps(["1101", "1011"]), "list for each output"),
        (lambda: Code.from_gr_fec(7, [171, 133]), "79, 109"),
        (lambda: viterbi.Decoder(None), "not a code"),
        (lambda: viterbi.Decoder("ccsds", input="soft"), '"float"'),
        (lambda: viterbi.Decoder("ccsds", input="complex"), "auto_decoder"),
        (lambda: viterbi.Decoder("ccsds", depth=0), "depth=0"),
        (lambda: viterbi.Decoder("ccsds", start_state=64), "0 to 63"),
        (lambda: viterbi.Decoder("ccsds", soft_bits=9), "1 to 8"),
        (lambda: viterbi.Decoder("ccsds", threads=0), "threads=0"),
        (lambda: viterbi.Encoder("ccsds", packed="no"), "True or False"),
        (lambda: viterbi.set_simd_target("mmx"), "plain"),
    ],
)
def test_refusals_name_the_cause(make, words):
    with pytest.raises(ValueError, match=words):
        make()
