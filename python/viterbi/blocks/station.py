# SPDX-License-Identifier: GPL-3.0-or-later
"""The whole receiver, as a block."""

import collections
import sys
import time
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

import numpy as np
import pmt
from gnuradio import gr
from numpy.typing import NDArray

from .. import _arguments, _native
from ..link import Frame, LinkLike
from ..receiver import PartialWaveform, Receiver
from ..receiver.phase_diversity import Event
from ..waveform import Waveform
from ..waveform.pipeline import Reception, as_samples
from ._lifetime import KeptAlive, RestartDetector
from .waveforms import INPUT_TYPES, signal_status

PORTS = "frames", "found", "frequency", "level", "locked", "status", "error_rate"
MOST_WAITING = 1 << 24  # samples, which a radio may send while a search is under way
LINGER_SECONDS = 0.1  # a block that hears "done" may stop with frames still in its queue


class _HidesPackage(type):
    """`viterbi.receiver` was only a package in version 0.3.0, so the block passes on its names."""

    def __getattr__(cls, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(sys.modules[Receiver.__module__.rpartition(".")[0]], name)


class receiver(KeptAlive, gr.basic_block, metaclass=_HidesPackage):
    """A block that turns samples into frames, as `receive` does.

    The payloads are PDUs on port `frames`, with the other fields of `Frame` as metadata. Port
    `found` gives the flags of the waveform and the link once frames come, and they are logged too.
    The ports `frequency` and `level` are as for `demodulator`. The ports `locked`, `error_rate` and
    `status` are as for `link_decoder`, and `status` also has the receiver's `state`.

    Parameters
    ----------
    sample_rate
        In Hz.
    waveform
        A `Waveform`, or None to find it.
    link
        A `Link` or its name, or None to find it.
    input
        "complex" for I/Q, or "float" for the audio of an SSB receiver, or for FSK of an FM one.
    effort
        "none", "light" or "full": how hard to try on a frame that fails its check.
    live
        Whether the input cannot wait, as a radio's cannot. The block then does less whenever it
        falls behind.

    Examples
    --------
    >>> from gnuradio import blocks, viterbi
    >>> bits = viterbi.Link.named("by70_1").encode([b"Hello".ljust(114)] * 3)
    >>> source = blocks.vector_source_c(Waveform("bpsk", 9600).modulate(bits, 48000))
    >>> graph, block, sink = gr.top_block(), receiver(48000, link="by70_1"), blocks.message_debug()
    >>> graph.connect(source, block)
    >>> graph.msg_connect(block, "frames", sink, "store")
    >>> graph.run()
    >>> sink.num_messages()
    3
    """

    def __init__(
        self,
        sample_rate: float,
        waveform: Waveform | None = None,
        link: LinkLike | None = None,
        input: str = "complex",
        effort: str = "full",
        live: bool = False,
    ) -> None:
        item = _arguments.choice("input", input, INPUT_TYPES)
        self._settings = sample_rate, PartialWaveform.of(waveform, sample_rate), link, effort
        self._is_live, self._restarts = _arguments.flag("live", live), RestartDetector()
        self._worker = ThreadPoolExecutor(1)
        self._forget()
        gr.basic_block.__init__(self, "viterbi_receiver", [item], None)
        for port in PORTS:
            self.message_port_register_out(pmt.intern(port))

    def _forget(self) -> None:
        self._receiver = Receiver(*self._settings)
        self._jobs: collections.deque[tuple[Future[None], int]] = collections.deque()
        self._waiting = self._kept = 0
        self._reported: Reception | None = None
        self._flags = ""

    def start(self) -> bool:
        """Begin a new stream if the flowgraph is run again. GNU Radio calls this."""
        if self._restarts.is_new_run(self):
            self._forget()
        return True

    def stop(self) -> bool:
        """Finish the samples that were taken. GNU Radio calls this, also for `lock()`."""
        self._wait_for_room(0)
        return True

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        """Say how much input is needed. GNU Radio calls this.

        Parameters
        ----------
        noutput_items
            The room for output.
        ninputs
            The number of inputs.
        """
        return [1 + self._kept * (_native.items_before_the_end(self.gateway) is None)]

    def general_work(
        self, input_items: list[NDArray[Any]], output_items: list[NDArray[Any]]
    ) -> int:
        """Hand the samples to the receiver's thread. GNU Radio calls this.

        Parameters
        ----------
        input_items
            GNU Radio's input buffers.
        output_items
            GNU Radio's output buffers, of which there are none.

        Returns
        -------
        int
            The number of samples that were seen, or the code for the end.
        """
        # A block with no stream output ends when its input is spent, so one sample is left there.
        if len(samples := input_items[0][self._kept :]):
            self._submit(as_samples(samples.copy()))
            self.consume(0, len(input_items[0]) - 1)
            self._kept = 1
        elif _native.items_before_the_end(self.gateway) == self._kept:
            self._submit(None)
            self._wait_for_room(0)
            self.consume(0, self._kept)
            time.sleep(LINGER_SECONDS)
            return int(gr.WORK_DONE)
        return len(samples)

    def _submit(self, samples: NDArray[Any] | None) -> None:
        count = 1 if samples is None else len(samples)
        self._jobs.append((self._worker.submit(self._receive, samples), count))
        self._waiting += count
        self._wait_for_room(MOST_WAITING if self._is_live else 0)

    def _wait_for_room(self, most: int) -> None:
        while self._jobs and (self._waiting > most or self._jobs[0][0].done()):
            job, count = self._jobs.popleft()
            job.result()
            self._waiting -= count

    def _receive(self, samples: NDArray[Any] | None) -> None:
        self._receiver.set_backlog(self._waiting / MOST_WAITING if self._is_live else 0)
        self._publish(self._receiver.flush() if samples is None else self._receiver.push(samples))

    def _send(self, port: str, value: object, key: str | None = None) -> None:
        self.message_port_pub(
            pmt.intern(port), pmt.cons(pmt.intern(key or port), pmt.to_pmt(value))
        )

    def _publish(self, events: list[Event]) -> None:
        if not (chain := self._receiver.chain):
            return
        frames = [event for event in events if isinstance(event, Frame)]
        if (
            frames
            and chain.link
            and self._flags != (flags := f"{chain.waveform.flags()} {chain.link.flags()}")
        ):
            self._flags = flags
            gr.logger(self.alias()).info("; ".join([f"found {flags}", *self._receiver.notes()]))
            self._send("found", flags)
        for frame in frames:
            facts = frame._asdict()
            payload = pmt.to_pmt(np.frombuffer(facts.pop("payload"), np.uint8))
            metadata = pmt.dict_add(
                pmt.to_pmt(facts), pmt.intern("offset"), pmt.from_uint64(frame.offset)
            )
            self.message_port_pub(pmt.intern("frames"), pmt.cons(metadata, payload))
        if chain.latest and chain.latest is not self._reported:
            self._reported, decoder = chain.latest, chain.symbols.decoder
            frequency, level, _ = signal_status(chain.latest)
            is_locked = bool(decoder and decoder.first.locked())
            rate = decoder.first.channel_error_rate() if decoder else 0.0
            for port, value in ("frequency", frequency), ("level", level), ("locked", is_locked):
                self._send(port, value)
            self._send("error_rate", rate, "channel_error_rate")
            status = {
                "locked": is_locked,
                "channel_error_rate": rate,
                "state": self._receiver.state.value,
            }
            self.message_port_pub(pmt.intern("status"), pmt.to_pmt(status))
