# SPDX-License-Identifier: GPL-3.0-or-later
"""Pass more than 2^32 items through the decoders, and show that memory and errors stay flat."""

import argparse
import resource
import sys
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import blocks, gr, viterbi
from numpy.typing import NDArray

PERIOD = 1_000_003  # bits; a prime, so that each pass meets the decoder's windows differently
STAGES = 8

# What counts as flat. The limits are round figures; this code's error rate at 3 dB is about 4e-4.
MOST_ERROR_RATE, MOST_RATE_RATIO, MOST_GROWTH_MB = 1e-3, 1.02, 2


class error_counter(gr.sync_block):
    """Compares bits with a repeating message. A stage gives (bits, error rate, resident MB)."""

    def __init__(self, message: NDArray[np.uint8], stage_bits: int) -> None:
        super().__init__("error_counter", [np.uint8], None)
        self._expected = np.tile(message, 2)
        self._stage_bits = stage_bits
        self._errors = 0
        self.stages: list[tuple[int, float, float]] = []

    def work(self, input_items: list[NDArray[np.uint8]], _: Any) -> int:
        done = self.nitems_read(0)
        bits = input_items[0][: min(PERIOD, self._stage_bits - done % self._stage_bits)]
        self._errors += np.count_nonzero(bits != self._expected[done % PERIOD :][: len(bits)])
        if (done + len(bits)) % self._stage_bits == 0:
            pages = int(Path("/proc/self/statm").read_text().split()[1])
            stage = (
                done + len(bits),
                self._errors / self._stage_bits,
                pages * resource.getpagesize() / 1e6,
            )
            print("{:>14,} bits   error rate {:.3e}   memory {:.1f} MB".format(*stage), flush=True)
            self.stages.append(stage)
            self._errors = 0
        return len(bits)


def soak(block: Any, bits: int) -> bool:
    rng = np.random.default_rng(1)
    message = rng.integers(0, 2, PERIOD, np.uint8)
    coded = viterbi.encode("ccsds", message, "tail_biting")
    values = 2.0 * coded - 1 + 10 ** (-3 / 20) * rng.standard_normal(len(coded))
    graph, counter = gr.top_block(), error_counter(message, bits // STAGES)
    graph.connect(blocks.vector_source_f(values, True), block, blocks.head(1, bits), counter)
    graph.run()
    _, rates, memory = np.array(counter.stages).T
    return bool(
        len(rates) == STAGES
        and rates.max() < min(MOST_RATE_RATIO * rates.min(), MOST_ERROR_RATE)
        and np.ptp(memory) < MOST_GROWTH_MB
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bits", type=int, default=2**32 + 2**29, help="that each decoder gives")
    bits = parser.parse_args().bits
    for make in viterbi.decoder, viterbi.auto_decoder:
        print(f"{make.__name__}, ccsds at 3 dB")
        if not soak(make("ccsds"), bits):
            sys.exit("FAILED: the error rate or the memory is not flat")
    print("flat")


if __name__ == "__main__":
    main()
