# SPDX-License-Identifier: GPL-3.0-or-later
"""The demodulator, as a block."""

from typing import Any

import numpy as np
import pmt
from gnuradio import gr
from numpy.typing import NDArray

from .. import _arguments, _native
from ..waveform import Waveform
from ..waveform.definition import samples_per_symbol
from ..waveform.pipeline import Pipeline, Reception, as_samples
from ._lifetime import KeptAlive, RestartDetector

INPUT_TYPES = {"complex": np.complex64, "float": np.float32}
OUTPUT_TYPES = [np.float32, np.complex64]
STATUS_PORTS = "frequency", "level", "locked"


def signal_status(reception: Reception) -> tuple[float, float, bool]:
    """The values for STATUS_PORTS."""
    frequency, level = np.median([reception.frequencies, reception.snr_db], axis=1)
    return float(frequency), float(level), reception.is_locked


class demodulator(KeptAlive, gr.basic_block):
    """A block that turns samples into soft values, as `Demodulator` does.

    Output 0 has a float for each channel bit. The optional output 1 has the constellation, with a
    complex point for each symbol. About once a second of signal, the message ports `frequency`,
    `level` and `locked` give a pair of their name and a value: the carrier in Hz, Es/N0 in dB, and
    whether the signal is there. Tags are not passed on.

    Parameters
    ----------
    waveform
        The signal's `Waveform`.
    sample_rate
        In Hz.
    input
        "complex" for I/Q, or "float" for the audio of an SSB receiver, or for FSK of an FM one.

    Examples
    --------
    >>> from gnuradio import blocks
    >>> waveform, bits = Waveform("dbpsk", 9600), np.random.default_rng(1).integers(0, 2, 1000)
    >>> source = blocks.vector_source_c(waveform.modulate(bits, 48000))
    >>> graph, sink = gr.top_block(), blocks.vector_sink_f()
    >>> graph.connect(source, demodulator(waveform, 48000), sink)
    >>> graph.run()
    >>> np.array_equal(np.array(sink.data()) > 0, bits)
    True
    """

    def __init__(self, waveform: Waveform, sample_rate: float, input: str = "complex") -> None:
        item = _arguments.choice("input", input, INPUT_TYPES)
        samples_per_symbol(waveform, sample_rate)
        self._settings = waveform, sample_rate, input == "float"
        outputs = gr.py_io_signature(1, 2, OUTPUT_TYPES)
        gr.basic_block.__init__(self, "viterbi_demodulator", [item], outputs)
        self.set_tag_propagation_policy(gr.TPP_DONT)
        for port in STATUS_PORTS:
            self.message_port_register_out(pmt.intern(port))
        self._restarts = RestartDetector()
        self._forget()

    def _forget(self) -> None:
        self._pipeline: Pipeline | None = None
        self._queues: list[NDArray[Any]] = [np.zeros(0, item) for item in OUTPUT_TYPES]

    def start(self) -> bool:
        """Begin a new stream if the flowgraph is run again. GNU Radio calls this."""
        if self._restarts.is_new_run(self):
            self._forget()
        return True

    def _has_output(self) -> bool:
        return any(map(len, self._queues))

    def _has_ended(self) -> bool:
        return self._pipeline is not None and _native.items_before_the_end(self.gateway) == 0

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        """Say how much input is needed. GNU Radio calls this, and ends the block if none is left.

        Parameters
        ----------
        noutput_items
            The room for output.
        ninputs
            The number of inputs.
        """
        return [0 if self._has_output() or self._has_ended() else 1]

    def general_work(
        self, input_items: list[NDArray[Any]], output_items: list[NDArray[Any]]
    ) -> int:
        """Demodulate the samples at hand. GNU Radio calls this.

        Parameters
        ----------
        input_items
            GNU Radio's input buffers.
        output_items
            GNU Radio's output buffers.

        Returns
        -------
        int
            The code which says that each output has been given its own count.
        """
        if not self._has_output():
            self._take(input_items[0])
        for port, output in enumerate(output_items):
            ready, self._queues[port] = np.split(self._queues[port], [len(output)])
            output[: len(ready)] = ready
            self.produce(port, len(ready))
        if len(output_items) == 1:
            self._queues[1] = self._queues[1][:0]
        return int(gr.WORK_CALLED_PRODUCE)

    def _take(self, samples: NDArray[Any]) -> None:
        receptions: list[Reception] = []
        if len(samples):
            self._pipeline = self._pipeline or Pipeline(*self._settings)
            receptions += self._pipeline.push(as_samples(samples))
            self.consume(0, len(samples))
        elif self._pipeline and self._has_ended():
            receptions += self._pipeline.flush()
            self._pipeline = None
        for reception in receptions:
            parts = reception.values, reception.points
            self._queues = [np.append(*two) for two in zip(self._queues, parts, strict=True)]
            if len(reception.marks):
                status = signal_status(reception)
                for port, value in zip(map(pmt.intern, STATUS_PORTS), status, strict=True):
                    self.message_port_pub(port, pmt.cons(port, pmt.to_pmt(value)))
