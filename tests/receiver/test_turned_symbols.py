# SPDX-License-Identifier: GPL-3.0-or-later
"""`frames` on complex symbols whose carrier phase the demodulator did not correct."""

import numpy as np
import pytest
from conditions import noise, tone
from gnuradio import viterbi
from gnuradio.viterbi import Frame, Link
from gnuradio.viterbi.receiver.symbols import DecoderOptions, SymbolReceiver
from gnuradio.viterbi.waveform.derotator import is_turned

pytestmark = pytest.mark.filterwarnings("ignore:the randomiser is a guess")
LINKS = {"bpsk": Link(), "qpsk": Link(interleave=2, modulation="qpsk")}


def symbols_of(link, frames, ebn0_db, rng):
    payloads = [rng.bytes(link.payload_sizes[0]) for _ in range(frames)]
    levels = np.pad(2 * link.encode(payloads).astype(np.float32) - 1, 200)
    points = levels.view(np.complex64) if link.modulation == "qpsk" else levels
    sigma = np.float32((link.rate * 10 ** (ebn0_db / 10)) ** -0.5)
    return payloads, points + sigma * noise(len(points), rng)


@pytest.mark.parametrize("is_stated", [True, False], ids=["stated", "found"])
@pytest.mark.parametrize(("degrees", "frequency"), [(45, 0), (0, 1e-5), (10, -0.003)])
@pytest.mark.parametrize("modulation", LINKS)
def test_every_frame_comes_once_and_in_order(
    tmp_path, rng, modulation, degrees, frequency, is_stated
):
    link = LINKS[modulation]
    payloads, symbols = symbols_of(link, 12, 3, rng)
    symbols *= tone(len(symbols), frequency) * np.exp(1j * np.radians(degrees))
    symbols.tofile(source := tmp_path / "in.cf32")
    summary = viterbi.decode_link_file(link if is_stated else None, source, tmp_path / "out")
    assert (tmp_path / "out").read_bytes() == b"".join(payloads)
    assert summary.lost == 0
    assert "needed their phase corrected" in summary.notes[-1]


@pytest.mark.parametrize("modulation", LINKS)
def test_a_stream_in_small_pieces_that_begins_to_turn_late(rng, modulation):
    payloads, symbols = symbols_of(LINKS[modulation], 30, 3.5, rng)
    symbols[90_000:] *= tone(len(symbols) - 90_000, 2e-4)
    decoder = SymbolReceiver(LINKS[modulation], DecoderOptions("complex"))
    events = [one for piece in np.array_split(symbols, 150) for one in decoder.push(piece)]
    frames = [one for one in events + decoder.flush() if isinstance(one, Frame)]
    assert [frame.payload for frame in frames] == payloads
    assert np.diff([frame.offset for frame in frames]) == pytest.approx(4120, abs=30)


@pytest.mark.parametrize(("modulation", "order"), [("bpsk", 2), ("qpsk", 4)])
def test_noise_and_symbols_in_place_cost_no_further_decoder(rng, modulation, order):
    symbols = symbols_of(LINKS[modulation], 20, 3, rng)[1]
    assert not any(is_turned(one, order) for one in (symbols, 1j * symbols, noise(100_000, 1)))
    assert is_turned(symbols * np.exp(0.3j), order)
