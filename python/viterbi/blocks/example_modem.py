# SPDX-License-Identifier: GPL-3.0-or-later
"""A QPSK modem made of stock blocks, and an error counter, for the examples."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from gnuradio import analog, blocks, digital, gr
from gnuradio import filter as filters
from numpy.typing import NDArray

from ._lifetime import KeptAlive

ROLL_OFF = 0.35  # of the root-raised-cosine pulse
PULSE_SYMBOLS = 11  # its length
TRANSMIT_RMS = 0.6  # keeps the peaks below 1

# The loops' settings suit the offsets of examples/sdr_loopback.grc. They are not tuned on a radio.
AGC_RATE = 1e-3
FLL_BANDWIDTH, TIMING_BANDWIDTH, COSTAS_BANDWIDTH = 0.002, 0.005, 0.01
MOST_CLOCK_OFFSET = 0.002  # as a share of the symbol rate

POINTS = [complex(i, q) / 2**0.5 for i in (-1, 1) for q in (-1, 1)]  # the first bit is on I


def _pulse(gain: float, sps: int) -> list[float]:
    if sps < 2:
        raise ValueError(f"sps={sps} is too few samples for a symbol; give 2 or more")
    return list(filters.firdes.root_raised_cosine(gain, sps, 1, ROLL_OFF, PULSE_SYMBOLS * sps + 1))


class qpsk_modulator(gr.hier_block2):
    """A block that turns coded bits into QPSK with root-raised-cosine pulses.

    The samples have an RMS of 0.6, so that their peaks stay below 1.

    Parameters
    ----------
    sps
        Samples for each symbol, 2 or more.
    """

    def __init__(self, sps: int = 4) -> None:
        pulse = _pulse(TRANSMIT_RMS * sps, sps)
        super().__init__(
            "qpsk_modulator", gr.io_signature(1, 1, 1), gr.io_signature(1, 1, gr.sizeof_gr_complex)
        )
        pairs, mapper = blocks.pack_k_bits_bb(2), digital.chunks_to_symbols_bc(POINTS)
        self.connect(self, pairs, mapper, filters.interp_fir_filter_ccf(sps, pulse), self)


class qpsk_demodulator(gr.hier_block2):
    """A block that recovers the symbols of `qpsk_modulator`, with stock loops.

    It leaves their phase ambiguity to `auto_decoder`.

    Parameters
    ----------
    sps
        Samples for each symbol, 2 or more.
    """

    def __init__(self, sps: int = 4) -> None:
        pulse = _pulse(1, sps)
        samples = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        super().__init__("qpsk_demodulator", samples, samples)
        level = analog.agc_cc(AGC_RATE, 1.0, 1.0)
        coarse_carrier = digital.fll_band_edge_cc(sps, ROLL_OFF, len(pulse), FLL_BANDWIDTH)
        matched_filter = filters.fir_filter_ccf(1, pulse)
        timing = digital.symbol_sync_cc(
            digital.TED_GARDNER, sps, TIMING_BANDWIDTH, 1.0, 1.0, MOST_CLOCK_OFFSET * sps
        )
        carrier = digital.costas_loop_cc(COSTAS_BANDWIDTH, 4)
        self.connect(self, level, coarse_carrier, matched_filter, timing, carrier, self)


class error_counter(KeptAlive, gr.decim_block):
    """A block that gives the share of wrong bits in each repeat of a known message.

    Parameters
    ----------
    message
        The bits that the sender repeats. The stream may start anywhere in them.
    """

    def __init__(self, message: Sequence[int]) -> None:
        gr.decim_block.__init__(self, "error_counter", [np.uint8], [np.float32], len(message))
        self._size = len(message)
        self._spectrum = np.fft.rfft(2.0 * np.array(message) - 1).conj()

    def work(self, input_items: list[NDArray[Any]], output_items: list[NDArray[Any]]) -> int:
        """Compare the repeats at hand. GNU Radio calls this.

        Parameters
        ----------
        input_items
            GNU Radio's input buffers.
        output_items
            GNU Radio's output buffers.

        Returns
        -------
        int
            The number of output items.
        """
        rates = output_items[0]
        rows = 2.0 * input_items[0][: len(rates) * self._size].reshape(len(rates), -1) - 1
        agreement = np.fft.irfft(np.fft.rfft(rows) * self._spectrum, self._size).max(axis=1)
        rates[:] = np.round((self._size - agreement) / 2) / self._size
        return len(rates)
