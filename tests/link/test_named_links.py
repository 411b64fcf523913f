# SPDX-License-Identifier: GPL-3.0-or-later
"""The named downlinks, against transmitters that share no code with ours."""

import itertools
import pickle
import re

import numpy as np
import pytest
from command import gr_viterbi, output_of
from conditions import noise
from downlinks import TRANSMITTERS, downlink
from gnuradio import viterbi
from gnuradio.viterbi import Link, Waveform
from links import LINKS, noisy, payloads_of, turned
from shared_data import needs_shared


def level_for(link):
    return 9 if link.rate > 0.8 else 6


@pytest.mark.parametrize("name", TRANSMITTERS)
def test_each_is_received_in_any_orientation(rng, name):
    link, (payloads, clean) = Link.named(name), downlink(rng, name)
    orientations = itertools.product(range(4), (False, True))
    if link.modulation == "bpsk":
        orientations = [(0, False), (2, False)]
    for turns, swapped in orientations:
        values = noisy(rng, link, turned(np.pad(clean, 200), turns, swapped), level_for(link))
        frames = viterbi.decode_link(name, values[rng.integers(0, 200) :])
        assert payloads_of(frames) == payloads
        assert {frame.checked for frame in frames} == {link.parity > 0}


@pytest.mark.parametrize("name", TRANSMITTERS)
def test_each_is_sent_as_its_satellite_sends_it(rng, name):
    payloads, clean = downlink(rng, name, 3)
    ours = 2.0 * Link.named(name).encode(payloads) - 1
    assert np.array_equal(ours[: len(clean) - 8], clean[:-8])


@pytest.mark.parametrize("name", TRANSMITTERS)
def test_each_is_found_with_no_flags(tmp_path, rng, name):
    link, (payloads, clean) = Link.named(name), downlink(rng, name, 12)
    noisy(rng, link, -np.pad(clean, 200), level_for(link)).tofile(tmp_path / "in.f32")
    summary = viterbi.decode_link_file(None, tmp_path / "in.f32", tmp_path / "out")
    assert (tmp_path / "out").read_bytes() == b"".join(payloads)
    assert summary.link.replace(modulation=link.modulation) == link
    assert not any("guess" in note for note in summary.notes)


@pytest.mark.parametrize("header", [b"", bytes([0x4A, 0x9E, 0, 0, 0, 0])])
def test_terra_with_payloads_that_show_no_randomiser_is_called_a_guess(rng, header):
    payloads = [header + rng.bytes(892 - len(header)) for _ in range(12)]
    with pytest.warns(UserWarning, match="is a guess.*terra_db"):
        viterbi.identify_link(TRANSMITTERS["terra_db"](payloads).ravel(), "hard")


@pytest.mark.quick
def test_links_that_share_a_format_keep_their_own_names_and_waveforms():
    goes, gk2a = Link.named("goes_lrit"), pickle.loads(pickle.dumps(Link.named("GK2A-LRIT")))
    assert goes == gk2a
    assert (gk2a.name, gk2a.flags()) == ("gk2a_lrit", "--link gk2a_lrit")
    assert (goes.waveform, gk2a.waveform) == (Waveform("bpsk", 293e3), Waveform("bpsk", 128e3))
    assert Link.named("ccsds").waveform is Link(interleave=3).waveform is None
    assert Link.named("usp").waveform == Waveform("fsk", 9600)


def test_the_list_shows_the_symbol_rate_and_how_each_was_tested():
    listed = output_of("links").decode()
    assert re.search(r"^goes_hrit .* 927,000 +definition ", listed, re.M)
    assert re.search(r"^usp .* fsk +9,600 +recording ", listed, re.M)


def pass_of(rng, name, symbol_rate, sample_rate, ebn0_db):
    link, (payloads, clean) = Link.named(name), downlink(rng, name)
    samples = Waveform("bpsk", symbol_rate, 9000).modulate(np.pad(clean > 0, 500), sample_rate)
    sigma = (sample_rate / symbol_rate / link.rate / 10 ** (ebn0_db / 10)) ** 0.5
    return payloads, samples + np.float32(sigma) * noise(len(samples), 1)


def test_a_name_gives_the_waveform_when_the_search_finds_none(rng, monkeypatch):
    payloads, samples = pass_of(rng, "gk2a_lrit", 128e3, 500e3, 3)
    monkeypatch.setattr("gnuradio.viterbi.receiver.search.waveforms_in", lambda *_: [])
    assert payloads_of(viterbi.receive(samples, 500e3, link="gk2a_lrit")) == payloads
    assert viterbi.receive(samples, 500e3, link="goes_lrit") == []


@pytest.mark.parametrize("flags", [[], ["--link", "gk2a_lrit"], ["--link", "goes_lrit"]])
def test_receive_names_the_satellite_and_is_not_bound_to_its_usual_rate(tmp_path, rng, flags):
    payloads, samples = pass_of(rng, "gk2a_lrit", 128e3, 600e3, 5)
    samples.tofile(path := tmp_path / "pass.cf32")
    result = gr_viterbi("receive", "--sample-rate", "600k", *flags, path, "-")
    assert result.stdout == b"".join(payloads)
    assert f"--link {flags[1] if flags else 'gk2a_lrit'}" in result.stderr.decode()


def test_a_changed_qpsk_link_is_printed_without_a_second_modulation(tmp_path, rng):
    payloads = [rng.bytes(892) for _ in range(6)]
    bits = Link.named("meteor_lrpt").replace(randomiser=131071).encode(payloads)
    Waveform("qpsk", 72e3, 5000).modulate(bits, 300e3).tofile(path := tmp_path / "pass.cf32")
    flags = "--sample-rate", "300k", "--link", "meteor_lrpt", "--randomiser", 131071
    result = gr_viterbi("receive", *flags, path, "-")
    assert result.stdout == b"".join(payloads)
    assert result.stderr.count(b"--modulation") == 1


def test_payloads_from_a_file_are_sent_with_their_crc_and_the_last_is_filled(tmp_path, rng):
    link, data = Link(frame_bytes=50, crc="crc32"), rng.bytes(3 * 46 + 5)
    (tmp_path / "in").write_bytes(data)
    with pytest.warns(UserWarning, match="5 bytes, and was filled with zeros"):
        viterbi.encode_link_file(link, tmp_path / "in", tmp_path / "out.f32")
    frames = viterbi.decode_link(link, np.fromfile(tmp_path / "out.f32", np.float32))
    assert b"".join(frame.payload[:46] for frame in frames) == data + bytes(41)


@needs_shared
def test_lilacsat1_off_air():
    values = np.fromfile(LINKS / "lilacsat1.f32", np.float32)
    assert len(viterbi.decode_link("lilacsat1", values)) >= 98
    assert viterbi.identify_link(values).name == "lilacsat1"
