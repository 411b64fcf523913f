# SPDX-License-Identifier: GPL-3.0-or-later
"""`sync_encoder` and `sync_decoder` again, in Python, over the algorithms of textbook.py."""

from typing import Any

import numpy as np
from gnuradio import gr
from numpy.typing import NDArray

from .. import _arguments, _native
from .._arrays import ITEM_TYPES
from ..code import CodeLike, as_code
from ..coders import textbook
from ._lifetime import KeptAlive, RestartDetector
from .streams import sync_decoder, sync_encoder

Ports = list[NDArray[Any]]


class python_encoder(KeptAlive, gr.interp_block):
    """`sync_encoder` written in Python, to be read and not to be fast.

    Each input byte is a k-bit symbol with the first input highest, and gives n bytes of one bit.

    Parameters
    ----------
    code
        A `Code` with no puncturing, or text for `Code.parse`.
    """

    def __init__(self, code: CodeLike) -> None:
        self._code = as_code(code)
        sync_encoder(self._code)  # refuses what the C++ block refuses, in the same words
        super().__init__("viterbi_python_encoder", [np.uint8], [np.uint8], self._code.n)
        self._registers = textbook.empty_registers(self._code)
        self._restarts = RestartDetector()

    def start(self) -> bool:
        """Begin a new stream if the flowgraph is run again. GNU Radio calls this."""
        if self._restarts.is_new_run(self):
            self._registers = textbook.empty_registers(self._code)
        return True

    def work(self, input_items: Ports, output_items: Ports) -> int:
        """Encode the items at hand. GNU Radio calls this.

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
        steps = output_items[0].reshape(-1, self._code.n)
        for symbol, sent in zip(input_items[0].tolist(), steps, strict=False):
            self._registers, sent[:] = textbook.step(self._code, self._registers, symbol)
        return steps.size


class python_decoder(KeptAlive, gr.decim_block):
    """`sync_decoder` written in Python, to be read, or to try a branch metric of your own.

    It traces back from the best state at every step. A symbol and its tags come `delay()` items
    late, after zeros.

    Parameters
    ----------
    code
        A `Code` with no puncturing, or text for `Code.parse`.
    input
        The kind of value: "float" (any scale, 0 is an erasure), "int8", "uint8" or "hard" (bits).
        In each, the higher value means 1.
    depth
        The traceback depth in steps, up to 4,096. None takes the code's `default_depth`.
    start_state
        The encoder's first state. None joins the stream anywhere.
    metric
        A function `metric(values, bits)` that gives a branch's cost, lowest best, from a step's n
        items and the n bits that the branch sends. NaN reaches it as 0. None takes the
        maximum-likelihood metric for Gaussian noise.
    soft_bits
        The width of "uint8" values, which run from 0 to 2^soft_bits - 1.
    """

    def __init__(
        self,
        code: CodeLike,
        input: str = "float",
        depth: int | None = None,
        start_state: int | None = None,
        metric: textbook.Metric | None = None,
        soft_bits: int = 8,
    ) -> None:
        self._code = as_code(code)
        # The C++ block refuses bad arguments, warns of a bad code, and knows the default depth.
        self._depth = sync_decoder(self._code, input, depth, start_state, soft_bits).delay()
        if metric is not None and not callable(metric):
            raise ValueError(
                f"metric={_arguments.shown(metric)} is not a function of (values, bits)"
            )
        super().__init__("viterbi_python_decoder", [ITEM_TYPES[input]], [np.uint8], self._code.n)
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self._input = input
        self._top_level = 1 if input == "hard" else 2**soft_bits - 1
        self._metric = metric
        self._restarts = RestartDetector()
        self._start_state = start_state
        self._viterbi = textbook.Viterbi(self._code, self._depth, start_state)
        self._kind = _arguments.input_kind(input, soft_bits)
        self._watch = _native.InputWatch()

    def delay(self) -> int:
        """Return the delay in output items, which equals the traceback depth."""
        return self._depth

    def start(self) -> bool:
        """Begin a new stream if the flowgraph is run again. GNU Radio calls this."""
        if self._restarts.is_new_run(self):
            self._viterbi = textbook.Viterbi(self._code, self._depth, self._start_state)
        return True

    def work(self, input_items: Ports, output_items: Ports) -> int:
        """Decode the items at hand. GNU Radio calls this.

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
        symbols = output_items[0]
        given = input_items[0][: len(symbols) * self._code.n]
        for warning in [] if self._metric else self._watch.look(self._kind, given, False):
            gr.logger(self.alias()).warn(warning)
        items = np.nan_to_num(given).astype(float)
        for index, received in enumerate(items.reshape(-1, self._code.n)):
            symbols[index] = self._decide(received)
        self._delay_tags(len(items))
        return len(symbols)

    def _decide(self, received: NDArray[np.float64]) -> int:
        viterbi = self._viterbi
        patterns = viterbi.trellis.patterns
        if self._metric:
            viterbi.advance(np.array([self._metric(received, bits) for bits in patterns], float))
        else:
            viterbi.advance(textbook.disagreement(self._centred(received), patterns))
        best = int(viterbi.weights.argmin())
        viterbi.weights -= viterbi.weights[best]  # or they would grow without end
        path = viterbi.trace(best)
        return path[0][1] if len(path) > self._depth else 0

    def _centred(self, received: NDArray[np.float64]) -> NDArray[np.float64]:
        """Items as soft values, whose sign is the bit."""
        if self._input in ("float", "int8"):
            return received
        levels = received % 2 if self._input == "hard" else np.minimum(received, self._top_level)
        return 2 * levels - self._top_level

    def _delay_tags(self, count: int) -> None:
        for tag in self.get_tags_in_window(0, 0, count):
            steps = (tag.offset - self.nitems_read(0)) // self._code.n
            offset = self.nitems_written(0) + steps + self._depth
            self.add_item_tag(0, offset, tag.key, tag.value, tag.srcid)
