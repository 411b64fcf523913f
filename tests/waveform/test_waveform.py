# SPDX-License-Identifier: GPL-3.0-or-later
"""`Waveform` as a value, and its modulator against GNU Radio's filters."""

import pickle
import subprocess
import sys

import numpy as np
import pytest
from gnuradio import filter as filters
from gnuradio.viterbi import Demodulator, Waveform


def test_it_is_a_value():
    waveform = Waveform("qpsk", np.int64(72000), centre=-3)
    assert pickle.loads(pickle.dumps(waveform)) == waveform == Waveform("qpsk", 72e3, -3.0, 0.5)
    assert len({waveform, waveform.replace(centre=-3), waveform.replace(centre=None)}) == 2
    with pytest.raises(AttributeError):
        waveform.centre = 0


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Waveform("8psk", 9600), 'use one of "bpsk"'),
        (lambda: Waveform("bpsk", 0), "symbol_rate=0 is not positive"),
        (lambda: Waveform("bpsk", "9600"), "not a finite number"),
        (lambda: Waveform("bpsk", 9600, float("nan")), "centre=nan"),
        (lambda: Waveform("bpsk", 9600, rolloff=0), "give 0.05 to 1"),
        (lambda: Waveform("bpsk", 9600).modulate([0, 2], 48000), "give 0 or 1"),
        (lambda: Demodulator("bpsk", 48000), "is not a Waveform"),
        (lambda: Demodulator(Waveform("bpsk", 9600), 12000), "at least 1.3 samples per symbol"),
        (lambda: Demodulator(Waveform("bpsk", 9600, 437e6), 48000), "not the radio frequency"),
        (lambda: Demodulator(Waveform("bpsk", 9600), 48000).push(b"ab"), "samples are bytes"),
        (lambda: Demodulator(Waveform("bpsk", 9600), 48000).push([[1, 2]]), "give a flat array"),
    ],
)
def test_bad_arguments_are_explained(call, words):
    with pytest.raises(ValueError, match=words):
        call()


@pytest.mark.parametrize("modulation", ["bpsk", "qpsk", "oqpsk"])
def test_psk_is_the_levels_through_a_stock_root_raised_cosine(modulation, rng):
    bits = rng.integers(0, 2, 400)
    samples = Waveform(modulation, 1000, 500, 0.35).modulate(bits, 8000)
    levels = (2.0 * bits - 1).reshape(-1, 1 + ("q" in modulation))
    impulses = np.zeros(len(samples), complex)
    impulses[4::8][: len(levels)] = levels[:, 0]
    if "q" in modulation:
        impulses[8 if modulation == "oqpsk" else 4 :: 8] += 1j * levels[:, 1]
    taps = filters.firdes.root_raised_cosine(8, 8, 1, 0.35, 193)
    expected = np.convolve(impulses, taps, "same") / levels.shape[1] ** 0.5
    expected *= np.exp(2j * np.pi * np.arange(len(samples)) / 16)
    assert samples.dtype == np.complex64
    assert np.abs(samples - expected).max() < 0.01


def test_fsk_is_gmsk_with_a_one_as_the_higher_tone():
    samples = Waveform("fsk", 1000).modulate([1] * 20 + [0] * 20, 8000)
    hertz = np.angle(samples[1:] / samples[:-1]) * 8000 / (2 * np.pi)
    assert np.allclose(abs(samples), 1)
    assert np.allclose(hertz[[80, 240]], [250, -250], atol=0.1)


def test_importing_the_package_does_not_import_scipy():
    program = "import sys; from gnuradio import viterbi; sys.exit('scipy' in sys.modules)"
    subprocess.run([sys.executable, "-c", program], check=True)
