# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import viterbi
from gnuradio.viterbi import Code
from shared_data import cases
from signals import CODE_A, CODE_B, CODE_C

pytestmark = pytest.mark.quick


@pytest.mark.parametrize("entry", cases("codes.json"))
def test_distances_and_spectra_of_the_standards(entry):
    code, searched = Code.named(entry["name"]), entry["searched"]
    assert not code.is_catastrophic()
    assert code.free_distance() == searched["free_distance"]
    published = entry.get("published", searched)
    assert code.free_distance() == published["free_distance"]
    if "events" in searched:
        found = code.spectrum(5)
        assert found == (searched["free_distance"], searched["events"], searched["bit_weights"])
        for part in {"events", "bit_weights"} & set(published):
            # The fifth published term of rate 5/6 is counted in another way; see data/README.md.
            terms = published[part][: 4 if entry["name"].endswith("_5_6") else 5]
            assert getattr(found, part)[: len(terms)] == terms


def test_published_examples():
    assert (CODE_A.free_distance(), CODE_B.free_distance()) == (6, 3)
    assert Code.named("matlab_2_3").spectrum(4) == (5, [1, 2, 8, 25], [1, 6, 28, 142])
    assert Code.named("ccsds").spectrum(5).bit_weights == [36, 0, 211, 0, 1404]


def test_counts_past_64_bits_are_exact():
    # The transfer function of 7,5 is D^5 N / (1 - 2 D N).
    found = Code.parse("7,5").spectrum(80)
    assert found.events == [2**i for i in range(80)]
    assert found.bit_weights == [(i + 1) * 2**i for i in range(80)]


def test_a_code_with_no_memory():
    assert Code.parse("1,1,1").spectrum(2) == (3, [1, 0], [1, 0])


@pytest.mark.parametrize(
    "code", [CODE_C, Code(7, [0o161, 0o143]), Code.parse("7,5:puncture=10"), Code.parse("3,3")]
)
def test_catastrophic_codes(code):
    assert code.is_catastrophic()
    assert code.free_distance() > 0
    for ask in code.spectrum, lambda: viterbi.union_bound(code, 4):
        with pytest.raises(ValueError, match="catastrophic"):
            ask()


def test_union_bound():
    assert viterbi.union_bound("ccsds", [4, 4.5]) == pytest.approx([1.9e-5, 3.0e-6], rel=0.03)
    # A repetition code gains nothing with soft decisions; with hard ones, two of three must err.
    uncoded, crossover = viterbi.analysis.uncoded_error_rate([5, 5 - 10 * np.log10(3)])
    assert viterbi.union_bound("1,1,1", 5) == pytest.approx(uncoded)
    majority = 3 * crossover**2 - 2 * crossover**3
    assert viterbi.union_bound("1,1,1", 5, hard=True) == pytest.approx(majority)


def test_coding_gain():
    assert viterbi.coding_gain("ccsds") == pytest.approx(6.99, abs=0.01)
    assert viterbi.coding_gain("ccsds", 1e-5) == pytest.approx(9.59 - 4.17, abs=0.05)
