# SPDX-License-Identifier: GPL-3.0-or-later
"""Frames whose ends are damaged, and how soon a frame comes out."""

import numpy as np
import pytest
from flowgraphs import live_source, wait_until
from gnuradio import gr, viterbi
from gnuradio.viterbi import Link
from links import (
    frame_bits,
    modulated,
    noisy,
    payloads_of,
    random_payloads,
    recording,
    sent,
    turned,
)
from mishaps import DAMAGE, SLIPS, damaged_stream
from shared_data import needs_shared
from signals import bipolar

CCSDS = Link()
LENGTH = 4144  # values in a frame of CCSDS


def decoded(link, values):
    return payloads_of(viterbi.decode_link(link, values))


@pytest.mark.parametrize("wrong_bits", [0, 1, 20])
def test_the_last_frame_of_a_burst_with_no_tail(rng, wrong_bits):
    for _ in range(20):
        frames = random_payloads(rng, CCSDS, 5)
        bits = np.concatenate([frame_bits(CCSDS, frame) for frame in frames])
        bits[len(bits) - wrong_bits :] ^= 1
        assert decoded(CCSDS, noisy(rng, CCSDS, np.pad(modulated(CCSDS, bits), 3000), 10)) == frames


@pytest.mark.parametrize("loudness", [1, 5, 10])
def test_bursts_with_loud_noise_between_them(rng, loudness):
    frames, pieces = random_payloads(rng, CCSDS, 100), []
    for frame in frames:
        bits = np.concatenate([[0, 1] * 64, frame_bits(CCSDS, frame), [0] * 6]).astype(np.uint8)
        pieces += [
            loudness * rng.standard_normal(4000),
            noisy(rng, CCSDS, modulated(CCSDS, bits), 8),
        ]
    assert decoded(CCSDS, np.concatenate(pieces)) == frames


@pytest.mark.parametrize("name", ["ccsds", "meteor_lrpt", "goes_hrit", "by70_1"])
@pytest.mark.parametrize("level", [0, 0.55], ids=["zeros", "noise"])
def test_a_dropout_across_a_sync_word_costs_neither_neighbour(rng, name, level):
    link = Link.named(name)
    for size, start in (16, -8), (32, -32), (32, 48), (64, -64), (64, 64), (128, -32):
        frames = random_payloads(rng, link, 4)
        values = noisy(rng, link, sent(link, frames), 6)
        values[len(values) // 2 + start :][:size] = level * rng.standard_normal(size)
        assert decoded(link, values) == frames


@needs_shared
def test_a_dropout_across_each_sync_word_of_a_recording():
    values = recording("meteor_lrpt.cf32")[0]
    whole = viterbi.decode_link("meteor_lrpt", values)
    assert len(whole) == 14
    for frame in whole[1:]:
        damaged = values.copy()
        damaged[frame.offset - 32 :][:128] = 0
        assert decoded("meteor_lrpt", damaged) == payloads_of(whole)


@pytest.mark.parametrize("start", [-32, -16, 0], ids=["its end", "both", "the sync word"])
def test_two_bytes_lost_where_frames_meet(rng, start):
    for _ in range(20):
        frames = random_payloads(rng, CCSDS, 4)
        values = np.delete(sent(CCSDS, frames), 2 * LENGTH + start + np.arange(32))
        assert decoded(CCSDS, noisy(rng, CCSDS, values, 6)) == frames


@pytest.mark.parametrize("slip", ["lost value", "lost byte", "half turn"])
def test_a_slip_in_the_last_values_of_a_frame(rng, slip):
    for place in range(2 * LENGTH - 200, 2 * LENGTH, 10):
        frames = random_payloads(rng, CCSDS, 4)
        values = noisy(rng, CCSDS, sent(CCSDS, frames), 6)
        rest = {"lost value": values[place + 1 :], "lost byte": values[place + 16 :]}
        assert decoded(CCSDS, np.append(values[:place], rest.get(slip, -values[place:]))) == frames


def test_a_frame_before_an_inverted_sync_word(rng):
    for _ in range(20):
        frames = random_payloads(rng, CCSDS, 4)
        values = noisy(rng, CCSDS, sent(CCSDS, frames), 6)
        values[2 * LENGTH :] *= -1
        assert decoded(CCSDS, values) == frames


@pytest.mark.parametrize("name", ["ccsds", "meteor_lrpt"])
@pytest.mark.parametrize(("first", "second"), [(64, 0), (100, 0), (100, 64), (200, 64), (200, -60)])
def test_two_half_turns_a_frame_apart_give_no_complement(rng, name, first, second):
    link = Link.named(name)
    frames = random_payloads(rng, link, 5)
    clean = sent(link, frames)
    length = len(clean) // 5
    for _ in range(10):
        # Exactly at both ends, only a dozen values show the turns, and noise may hide them.
        values = noisy(rng, link, clean, 12 if (first, second) == (64, 0) else 6)
        values[2 * length + first : 3 * length + second] *= -1
        assert {*frames[:2], frames[4]} <= set(decoded(link, values)) <= set(frames)


@pytest.mark.parametrize("code", ["ccsds", "ccsds_2_3", "ccsds_3_4", "ccsds_7_8"])
def test_a_half_turn_just_after_the_sync_word_gives_no_complement(rng, code):
    link = Link(code)
    for place in 30 * list(range(-3, 6)):
        frames = random_payloads(rng, link, 4)
        values = noisy(rng, link, sent(link, frames), 5)
        values[int((2 * 2072 + 32) / link.code.rate) + place :] *= -1
        assert {*frames[:2], frames[3]} <= set(decoded(link, values)) <= set(frames)


@pytest.mark.parametrize("bytes_early", [1, 3])
def test_noise_that_resembles_a_sync_word_between_two_destroyed_ones(rng, bytes_early):
    frames = random_payloads(rng, CCSDS, 5)
    clean = sent(CCSDS, frames)
    values = noisy(rng, CCSDS, clean, 10)
    start, false_start = 2 * LENGTH, 2 * LENGTH - 16 * bytes_early
    values[start - 100 : start + 130] = 5 * rng.standard_normal(230)
    values[start + LENGTH - 60 : start + LENGTH + 100] = 0
    resemblance = clean[start : start + 64].copy()
    resemblance[[16, 20, 29, 35, 44, 50]] *= -1
    values[false_start : false_start + 64] = 4 * resemblance
    assert {frames[0], frames[4]} <= set(decoded(CCSDS, values)) <= set(frames)


@pytest.mark.parametrize("name", ["ccsds", "by70_1", "goes_hrit", "usp", "ao40"])
def test_a_frame_comes_out_once_its_own_values_are_in(rng, name):
    link, decoder = Link.named(name), viterbi.LinkDecoder(name)
    frames = random_payloads(rng, link, 5)
    values = noisy(rng, link, bipolar(link.encode(frames)), 10)
    given = [payloads_of(decoder.push(piece)) for piece in np.split(values, 5)]
    assert given == [[frame] for frame in frames]


@pytest.mark.parametrize("link", [CCSDS, Link(interleave=2, modulation="qpsk"), Link.named("usp")])
def test_damaged_frames_do_not_depend_on_the_chunking(rng, link):
    values = damaged_stream(rng, link, [DAMAGE, SLIPS], 4, 30).values
    whole, decoder = viterbi.decode_link(link, values), viterbi.LinkDecoder(link)
    pieces = np.split(values, np.sort(rng.integers(len(values), size=len(values) // 100)))
    assert [frame for piece in pieces for frame in decoder.push(piece)] + decoder.flush() == whole
    assert len(whole) > 60


@pytest.fixture
def paused_pass(rng, tmp_path):
    """A flowgraph that has paused after three frames of five. The third has a damaged end."""
    frames, path = random_payloads(rng, CCSDS, 5), tmp_path / "frames.bin"
    values = np.pad(sent(CCSDS, frames), (0, 1))
    values[3 * LENGTH - 40 : 3 * LENGTH] = rng.standard_normal(40)
    graph, source = gr.top_block(), live_source(values)
    decoder, sink = viterbi.link_decoder(CCSDS, low_latency=True), viterbi.frame_sink(CCSDS, path)
    graph.connect(source, decoder)
    graph.msg_connect(decoder, "frames", sink, "frames")
    source.allowed = 3 * LENGTH
    graph.start()
    try:
        wait_until(lambda: decoder.nitems_read(0) == 3 * LENGTH - 1 and path.stat().st_size > 223)
        assert path.read_bytes() == b"".join(frames[:2])
        yield graph, source, frames, path
    finally:
        graph.stop()
        graph.wait()


def test_stopping_a_flowgraph_gives_the_frame_that_waits(paused_pass):
    graph, _, frames, path = paused_pass
    graph.stop()
    graph.wait()
    assert path.read_bytes() == b"".join(frames[:3])


def test_locking_a_flowgraph_neither_loses_nor_repeats_a_frame(paused_pass):
    graph, source, frames, path = paused_pass
    graph.lock()
    graph.unlock()
    source.allowed = 5 * LENGTH
    wait_until(lambda: path.stat().st_size >= 5 * 223)
    graph.stop()
    graph.wait()
    assert path.read_bytes() == b"".join(frames)


@pytest.mark.parametrize("name", ["usp", "ao40_short", "ao40", "ccsds"])
def test_noise_has_no_lost_frames(rng, name):
    decoder = viterbi.LinkDecoder(name)
    assert decoder.push(rng.standard_normal(163 * 9600, np.float32)) + decoder.flush() == []
    assert decoder.take_losses() == []


@pytest.mark.parametrize("gap", [0, 6000])
def test_the_level_of_a_burst_leaves_out_the_silence_before_it(rng, gap):
    rows = [np.pad(frame_bits(CCSDS, frame), (0, 6)) for frame in random_payloads(rng, CCSDS, 20)]
    values = np.concatenate([np.pad(modulated(CCSDS, row), (0, gap)) for row in rows])
    frames = viterbi.decode_link(CCSDS, noisy(rng, CCSDS, values, 8.6))
    assert [frame.ebn0_db for frame in frames] == pytest.approx([8.6] * 20, abs=0.5)


@pytest.mark.parametrize(
    ("name", "marker", "step"),
    [
        ("usp", "5072f64b2d90b1f5", 1),
        ("ao40", "fe1de592044c5d6c", 80),
        ("ao40_short", "fe1de592044c5", 51),
    ],
)
def test_an_uncoded_sync_word_and_its_errors(rng, name, marker, step):
    link = Link.named(name)
    assert link.marker == marker
    assert link.replace(marker="1acffc1d") == link
    assert link.replace(framing="stream").marker == "1acffc1d"
    bits = link.encode(random_payloads(rng, link, 1))
    assert np.packbits(bits[::step][:64]).tobytes().hex().startswith(marker)
    bits[::step][[3, 10, 11]] ^= 1
    assert [frame.marker_errors for frame in viterbi.decode_link(link, bipolar(bits))] == [3]


def test_the_rotation_that_meteors_deinterleaver_has_undone(rng):
    link = Link.named("meteor_lrpt_80k")
    values = bipolar(link.encode(random_payloads(rng, link, 1)))[:50_000]
    hypotheses = set()
    for quarter_turns in range(4):
        decoder = viterbi.LinkDecoder(link)
        decoder.push(turned(values, quarter_turns))
        hypotheses.add(decoder.hypothesis())
    assert len(hypotheses) == 4
