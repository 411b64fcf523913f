# SPDX-License-Identifier: GPL-3.0-or-later
"""The demodulator, on simulated passes and on recordings."""

import itertools
import math
import tracemalloc

import numpy as np
import pytest
from conditions import noise, tone
from gnuradio import viterbi
from gnuradio.viterbi import Demodulator, Link, Waveform, demodulate
from gnuradio.viterbi.waveform.frequency_tracking import JUMP_COST, STEP_COSTS, best_path
from passes import OFF_AIR, off_air, simulated, with_noise
from scipy.signal import correlate
from shared_data import needs_shared

EASY_DB = {"bpsk": 3.5, "dbpsk": 7, "qpsk": 3.5, "oqpsk": 4, "fsk": 12.5}
"""An Eb/N0 with a decibel or two to spare."""


def easy_pass(modulation, symbol_rate=9600, sample_rate=48000, frames=8, seed=1, **more):
    level = EASY_DB[modulation]
    return simulated(modulation, symbol_rate, sample_rate, frames, level, seed, link=Link(), **more)


@pytest.mark.parametrize("is_stock", [False, True], ids=["ours", "stock"])
@pytest.mark.parametrize(
    ("modulation", "rate", "frames"),
    [("bpsk", 9600, 20), ("qpsk", 72000, 10), ("oqpsk", 72000, 10)],
)
def test_it_holds_sync_as_deep_as_the_link_decodes(modulation, rate, frames, is_stock):
    sent = simulated(modulation, rate, 4 * rate, frames, 1.85, is_stock=is_stock)
    assert sent.received() >= 0.9 * frames


@pytest.mark.parametrize("modulation", ["bpsk", "qpsk", "oqpsk"])
def test_the_values_are_within_a_tenth_of_a_decibel_of_perfect_sync(modulation):
    sent = simulated(modulation, 72000, 200_000, 8, 2, link=Link(interleave=4))
    step = 1 + ("q" in modulation)
    values = demodulate(sent.waveform, sent.samples, sent.sample_rate)
    levels = 2.0 * sent.link.encode(sent.payloads)[::step] - 1
    # The first channel is on either axis, with either sign.
    sums = [(correlate(values[axis::step], levels, "valid"), axis) for axis in range(step)]
    fits, axis = max(sums, key=lambda one: abs(one[0]).max())
    products = values[axis::step][abs(fits).argmax() :][: len(levels)] * levels
    ebn0 = products.mean() ** 2 / products.var() / (2 * sent.link.rate)
    assert 10 * np.log10(ebn0) == pytest.approx(2, abs=0.1)


@pytest.mark.quick
def test_gmsk_from_gnu_radio():
    assert easy_pass("fsk", sample_rate=38400, is_stock=True).received() == 8


@pytest.mark.parametrize("index", [1, 2, 4])
def test_fsk_of_other_deviations_from_iq_and_from_fm_audio(index, rng):
    link, sent = Link(), [rng.bytes(223) for _ in range(2)]
    levels = np.repeat(2.0 * np.append(link.encode(sent), rng.integers(0, 2, 99)) - 1, 20)
    samples = np.exp(2j * np.pi * np.cumsum(levels * index / 40 + 0.05)) + 0.7 * noise(
        len(levels), 1
    )
    for items in samples, levels + 0.8 + 2.5 * rng.standard_normal(len(levels)):
        frames = viterbi.receive(items, 48000, Waveform("fsk", 2400), link)
        assert [frame.payload for frame in frames] == sent


@pytest.mark.quick
@pytest.mark.parametrize("modulation", EASY_DB)
def test_two_samples_a_symbol(modulation):
    assert easy_pass(modulation, 24000, centre=300).received() == 8


@pytest.mark.parametrize(("modulation", "centre"), [("qpsk", None), ("bpsk", -405e3)])
def test_five_hundred_samples_a_symbol(modulation, centre):
    sent = easy_pass(modulation, 2400, 1_200_000, frames=1, centre=-412_345, drift=-2)
    assert sent.received(centre=centre) == 1


@pytest.mark.parametrize("modulation", ["bpsk", "qpsk", "fsk"])
def test_a_carrier_that_drifts_by_more_than_its_bandwidth(modulation):
    level = EASY_DB[modulation] + 2
    sent = simulated(modulation, 1200, 16000, 5, level, link=Link(), centre=3000, drift=-150)
    assert sent.received() == 5


@pytest.mark.parametrize(
    ("modulation", "error"), [("qpsk", -0.004), ("oqpsk", 0.001), ("fsk", 0.004)]
)
def test_a_symbol_rate_that_is_a_little_off(modulation, error):
    assert easy_pass(modulation).received(symbol_rate=9600 * (1 + error)) == 8


@pytest.mark.parametrize("modulation", ["bpsk", "qpsk", "fsk"])
def test_each_burst_gives_its_only_frame(modulation):
    bursts = [easy_pass(modulation, frames=1, seed=at, centre=200 * at) for at in range(5)]
    level = bursts[0].samples[:1500].std()
    gaps = [level * noise(20011 + 7001 * at, at) for at in range(5)]
    samples = np.concatenate(
        [np.append(*two) for two in zip(gaps, [b.samples for b in bursts], strict=True)]
    )
    frames = viterbi.receive(samples, 48000, bursts[0].waveform, bursts[0].link)
    assert [frame.payload for frame in frames] == [burst.payloads[0] for burst in bursts]


@pytest.mark.parametrize("modulation", ["bpsk", "oqpsk", "fsk"])
def test_a_dc_spike_a_stray_carrier_and_impulses(modulation, rng):
    sent = easy_pass(modulation)
    count = len(sent.samples)
    assert sent.received(sent.samples + 30 + 10 * tone(count, 0.061)) == 8
    assert sent.received(sent.samples + 300 * (rng.random(count) < 0.003)) == 8


def test_a_stated_centre_picks_the_weaker_of_two_signals():
    weak = easy_pass("bpsk", 4800, centre=-10000, frames=4)
    strong = simulated("bpsk", 4800, 48000, 4, 40, 2, centre=10000)
    assert weak.received(weak.samples + 3 * strong.samples, centre=-9500) == 4


def test_values_in_a_burst_of_noise_weigh_less(rng):
    samples = Waveform("bpsk", 9600).modulate(rng.integers(0, 2, 9000), 48000)
    levels = np.repeat([1.3, 6, 1.3], 15000).astype(np.float32)
    values = abs(demodulate(Waveform("bpsk", 9600), samples + levels * noise(45000, 1), 48000))
    assert values[3500:5500].mean() < 0.4 * values[:2500].mean()


@pytest.mark.parametrize(
    ("modulation", "symbol_rate"), [*((one, 9600) for one in EASY_DB), ("bpsk", 700)]
)
def test_the_values_do_not_depend_on_the_pieces_and_come_within_the_delay(
    modulation, symbol_rate, rng
):
    sent = easy_pass(modulation, symbol_rate, frames=12 if symbol_rate > 1000 else 2, drift=0)
    demodulator, pieces = Demodulator(sent.waveform, 48000), []
    per_sample = symbol_rate / 48000 * (1 + ("q" in modulation))
    cuts = np.sort([0, 1, 1, 2, *rng.integers(0, len(sent.samples), 60), len(sent.samples)])
    for start, end in itertools.pairwise(cuts):
        pieces.append(demodulator.push(sent.samples[start:end]))
        assert sum(map(len, pieces)) >= (end - demodulator.delay) * per_sample
    assert sum(map(len, pieces)) > 0
    values = np.concatenate([*pieces, demodulator.flush()])
    # The same demodulator, since a flush must leave nothing behind.
    assert np.array_equal(values, np.append(demodulator.push(sent.samples), demodulator.flush()))


def test_memory_stays_flat():
    samples, demodulator = easy_pass("bpsk").samples, Demodulator(Waveform("bpsk", 9600), 48000)
    tracemalloc.start()
    sizes = []
    for _ in range(5):
        demodulator.push(samples)
        sizes.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert sizes[-1] - sizes[1] < samples.nbytes / 4


@pytest.mark.parametrize("modulation", EASY_DB)
def test_silence_short_input_and_extreme_values(modulation):
    sent = easy_pass(modulation, frames=2)
    odd = [np.zeros(9000), np.ones(9000, complex), *(sent.samples[:n] for n in (0, 1, 21, 170))]
    for samples in odd:
        assert np.isfinite(demodulate(sent.waveform, samples, 48000)).all()
    broken = sent.samples.copy()
    broken[[900, 5000]] = math.nan, math.inf
    assert [sent.received(one) for one in (broken, sent.samples * 1e30, sent.samples * 1e-30)] == [
        2
    ] * 3


def test_real_and_complex_samples_do_not_mix():
    demodulator = Demodulator(Waveform("bpsk", 9600), 48000)
    demodulator.push([1.0])
    with pytest.raises(ValueError, match="before you change the kind"):
        demodulator.push([1j])


def test_the_path_through_a_spectrogram_is_the_best_of_all(rng):
    def merit(rows, path):
        costs = [[0, *STEP_COSTS, JUMP_COST][min(abs(step), 4)] for step in np.diff(path)]
        return rows[range(len(rows)), path].sum() - sum(costs)

    for scale in 1, 3, 10, 25:
        rows = rng.exponential(scale, (4, 7)).clip(0, 60).astype(np.float32)
        best = max(merit(rows, path) for path in itertools.product(range(7), repeat=4))
        assert merit(rows, best_path(rows)) == pytest.approx(best)


@needs_shared
@pytest.mark.parametrize("name", OFF_AIR)
def test_a_recording_in_added_noise(name):
    recording = off_air(name)
    level, reach = max(OFF_AIR[name].reaches.items())
    arguments = recording.sample_rate, recording.waveform, recording.link
    clean = {frame.payload for frame in viterbi.receive(recording.samples, *arguments)}
    frames = viterbi.receive(with_noise(recording.samples, level, 1), *arguments)
    assert {frame.payload for frame in frames} <= clean
    assert len(frames) >= reach


@pytest.mark.parametrize(("modulation", "rate"), [("bpsk", 9600), ("oqpsk", 72000)])
def test_a_signal_that_begins_late_in_a_segment_is_not_lost_in_the_next(modulation, rate):
    sent = simulated(modulation, rate, 4 * rate, 8 + rate // 4000, 10, centre=0, drift=0)
    level = sent.samples[:4000].std()
    for seed, seconds in enumerate(np.linspace(0.4, 0.95, 12)):
        samples = np.append(level * noise(int(4 * rate * seconds), seed), sent.samples)
        values = demodulate(sent.waveform, samples, 4 * rate)
        link = sent.link.replace(modulation=modulation)
        assert len(viterbi.decode_link(link, values)) == len(sent.payloads)
