# SPDX-License-Identifier: GPL-3.0-or-later
"""The search for a link passes over noise, and over nothing else."""

import numpy as np
import pytest
from gnuradio import viterbi
from gnuradio.viterbi import Link
from gnuradio.viterbi.identification.noise import BLOCK, sift
from links import random_payloads
from signals import bipolar, random_bits

pytestmark = pytest.mark.filterwarnings("ignore:the randomiser is a guess")


def spared(items):
    span, doubtful = sift(items)
    return 1 - (len(items[span]) + len(doubtful)) / len(items)


@pytest.mark.parametrize("level", [1e-9, 1, 1e9])
@pytest.mark.parametrize("kind", [np.float32, np.complex64])
def test_noise_and_silence_are_not_searched(rng, level, kind):
    noise = level * rng.standard_normal(8 * BLOCK + 778, np.float32)
    noise[BLOCK : 2 * BLOCK] = 0
    assert spared(noise.view(kind)) > 0.9
    assert spared(np.rint(30 / level * noise).view(kind)) > 0.9


@pytest.mark.parametrize("level", [1e-30, 1, 1e30])
def test_the_weakest_code_is_kept_with_the_noise_next_to_it(rng, level):
    values = rng.standard_normal(9 * BLOCK, np.float32)
    values[4 * BLOCK : 5 * BLOCK] += 0.6 * bipolar(random_bits(rng, BLOCK))  # rate 1/6 at 0.3 dB
    span = sift(np.float32(level) * values).span
    assert span.start <= 3 * BLOCK
    assert span.stop >= 6 * BLOCK
    assert level != 1 or span == slice(3 * BLOCK, 6 * BLOCK)


@pytest.mark.parametrize("name", ["ccsds", "by70_1", "usp", "ao40_short"])
def test_one_weak_frame_is_found_in_noise_of_the_same_power(rng, name):
    link = Link.named(name)
    frame = bipolar(link.encode([rng.bytes(min(link.payload_sizes))]))
    sigma = (2 * link.rate * 10**0.25) ** -0.5
    values = rng.standard_normal(BLOCK + 5000)
    own = values[100_000:][: len(frame)]
    own[:] = (frame + sigma * own) / np.hypot(1, sigma)
    assert len(viterbi.decode_link(viterbi.identify_link(values), values)) == 1


def test_a_signal_with_the_magnitudes_of_noise_is_found(rng):
    link = Link(interleave=2)
    signs = bipolar(link.encode(random_payloads(rng, link, 40)))
    values = (signs * np.abs(rng.standard_normal(len(signs)))).astype(np.float32)
    assert sift(values).span == slice(0)
    assert viterbi.identify_link(values).interleave == 2
