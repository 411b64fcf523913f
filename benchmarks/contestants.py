# SPDX-License-Identifier: GPL-3.0-or-later
"""The coders that the benchmark times. Each takes a signal, and gives its seconds and its bits."""

import ctypes
import functools
import multiprocessing
import os
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import blocks, digital, fec, gr, trellis, viterbi
from numpy.typing import NDArray

Outcome = tuple[float, NDArray[np.uint8] | None]
ALL_CORES = os.sched_getaffinity(0)
FEC_FRAME = 2048  # message bits in a frame of the stock FEC blocks
INT8_LEVEL = 40  # of a clean symbol, which leaves room for noise of twice its size
SLOW_SHARE = 16  # gr-trellis is slow, so it gets one part in this many, and its time is scaled up


def noise_deviation(bits_per_symbol: float, ebn0_db: float) -> np.float32:
    """The noise's standard deviation on each axis, for symbols of energy 1."""
    return np.float32((2 * bits_per_symbol * 10 ** (ebn0_db / 10)) ** -0.5)


class Signal:
    """A random message and its noisy symbols: one stream, or a zero-tail frame in each row."""

    def __init__(self, name: str, shape: int | tuple[int, int], ebn0_db: float) -> None:
        rng = np.random.default_rng(1)
        self.code, self.ebn0_db = viterbi.Code.parse(name), ebn0_db
        self.bits = rng.integers(0, 2, shape, np.uint8)
        if self.bits.ndim == 1:
            self.bits[-64:] = 0  # for the peers that must end in state 0
            coded = viterbi.Encoder(self.code).push(self.bits)
        else:
            coded = viterbi.encode(self.code, self.bits)
        sigma = noise_deviation(self.code.rate, ebn0_db)
        noise = rng.standard_normal(coded.shape, np.float32)
        self.floats = 2 * coded.astype(np.float32) - 1 + sigma * noise

    @functools.cached_property
    def signed(self) -> NDArray[np.int8]:
        return np.array(np.clip(np.round(INT8_LEVEL * self.floats), -127, 127), np.int8)

    @functools.cached_property
    def unsigned(self) -> NDArray[np.uint8]:
        return self.signed.view(np.uint8) ^ np.uint8(128)

    @functools.cached_property
    def path(self) -> Path:
        """A file of `ccsds` frames at depth 4, with a row's bits as each payload."""
        path = Path(os.environ["BENCH_FOLDER"]) / f"{len(self.bits)}_at_{self.ebn0_db}.f32"
        if not path.exists():  # an older release cannot make it, and runs second
            link, rng = viterbi.Link(interleave=4), np.random.default_rng(1)
            sent = 2 * link.encode(np.packbits(self.bits, axis=1)).astype(np.float32) - 1
            sigma = noise_deviation(link.rate, self.ebn0_db)
            (sent + sigma * rng.standard_normal(len(sent), np.float32)).tofile(path)
        return path

    @functools.cached_property
    def polynomials(self) -> NDArray[np.intc]:
        return np.array(viterbi.gr_fec_polynomials(self.code), np.intc)


def wake_memory(signal: Signal) -> None:
    """A virtual machine gives idle pages back, and a race's first coder would pay to fetch them."""
    np.ones(2 * signal.bits.size, np.uint8)


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def push(signal: Signal, threads: int = 1) -> Outcome:
    decoder = viterbi.Decoder(signal.code, threads=threads)
    return timed(lambda: decoder.push(signal.floats))


def push_bytes(signal: Signal) -> Outcome:
    decoder = viterbi.Decoder(signal.code, input="int8")
    items = signal.signed
    return timed(lambda: decoder.push(items))


def push_pieces(signal: Signal, size: int) -> Outcome:
    decoder, pieces = viterbi.Decoder(signal.code), signal.floats.reshape(-1, size)
    seconds, outputs = timed(lambda: [decoder.push(piece) for piece in pieces])
    return seconds, np.concatenate(outputs)


def one_by_one(signal: Signal) -> Outcome:
    seconds, rows = timed(lambda: [viterbi.decode(signal.code, row) for row in signal.floats])
    return seconds, np.array(rows)


def soft_frames(signal: Signal, exact: bool) -> Outcome:
    llrs = viterbi.to_llrs(signal.floats)
    seconds, found = timed(lambda: viterbi.decode_soft(signal.code, llrs, exact=exact))
    return seconds, (found > 0).astype(np.uint8)


def lists(signal: Signal) -> Outcome:
    rows = signal.floats
    return timed(lambda: [viterbi.decode_list(signal.code, row, 32) for row in rows])[0], None


def gr_siso(signal: Signal, exact: bool) -> Outcome:
    """On a share of the frames, with the branch metrics worked out beforehand."""
    rows = viterbi.to_llrs(signal.floats)[: len(signal.floats) // SLOW_SHARE]
    costs = -rows.reshape(-1, 2) @ np.array([[0, 0, 1, 1], [0, 1, 0, 1]], np.float32)
    machine = trellis.fsm(1, 2, np.ravel(signal.code.generators).tolist())
    kind = trellis.TRELLIS_SUM_PRODUCT if exact else trellis.TRELLIS_MIN_SUM
    peer = trellis.siso_f(machine, rows.shape[1] // 2, 0, 0, True, False, kind)
    graph, sink = gr.top_block(), blocks.vector_sink_f()
    graph.connect(blocks.vector_source_f(np.zeros(rows.size)), peer, sink)
    graph.connect(blocks.vector_source_f(costs.ravel()), (peer, 1))
    seconds = timed(graph.run)[0]
    pairs = np.reshape(sink.data(), (len(rows), -1, 2))[:, : signal.bits.shape[1]]
    return SLOW_SHARE * seconds, (pairs[..., 0] > pairs[..., 1]).astype(np.uint8)


def link_block(signal: Signal, name: str, **settings: Any) -> Outcome:
    """File source and block. The frames are counted afterwards."""
    graph, sink = gr.top_block(), blocks.message_debug()
    decoder = getattr(viterbi, name)(**settings)
    graph.connect(blocks.file_source(4, str(signal.path), False), decoder)
    graph.msg_connect(decoder, "frames", sink, "store")
    seconds = timed(graph.run)[0]
    assert sink.num_messages() >= 0.99 * len(signal.bits)
    return seconds, None


def deep_link_block(signal: Signal) -> Outcome:
    return link_block(signal, "link_decoder", link=viterbi.Link(interleave=4))


def whole_link(signal: Signal, **settings: Any) -> Outcome:
    link, values = viterbi.Link(interleave=4), np.fromfile(signal.path, np.float32)
    seconds, frames = timed(lambda: viterbi.decode_link(link, values, **settings))
    assert {frame.payload for frame in frames} <= set(map(bytes, np.packbits(signal.bits, axis=1)))
    return seconds, None


def seek_link(signal: Signal) -> Outcome:
    """The work of `gr_viterbi frames` with no flags, on a file that holds no link."""
    with tempfile.NamedTemporaryFile(suffix=".f32") as file:
        signal.floats.tofile(file.name)
        start = time.perf_counter()
        try:
            viterbi.decode_link_file(None, file.name, os.devnull)
        except viterbi.FileError:
            return time.perf_counter() - start, None
    raise AssertionError("it found a link in noise")


def dvb_s_packets(signal: Signal) -> Outcome:
    """As many bits of the inner code as the signal has, from an array to a list of frames."""
    link, rng = viterbi.Link.named("dvb_s_1_2"), np.random.default_rng(1)
    packets = [b"G" + rng.bytes(187) for _ in range(signal.bits.size // (8 * 204) - 11)]
    values = 2 * link.encode(packets).astype(np.float32) - 1
    values += noise_deviation(0.5, signal.ebn0_db) * rng.standard_normal(len(values), np.float32)
    decoder = viterbi.LinkDecoder(link)
    seconds, frames = timed(lambda: decoder.push(values) + decoder.flush())
    assert len(frames) == len(packets)
    return seconds, None


def lost_frames(signal: Signal) -> Outcome:
    """Frames so weak that all are lost, but not so weak that they are given up."""
    link, rng = viterbi.Link(), np.random.default_rng(1)
    count = len(signal.bits) // 50
    sent = 2.0 * link.encode([rng.bytes(223) for _ in range(count)]) - 1
    values = sent + noise_deviation(link.rate, signal.ebn0_db) * rng.standard_normal(len(sent))
    decoder, items = viterbi.LinkDecoder(link), values.astype(np.float32)
    return timed(lambda: decoder.push(items) + decoder.flush())[0] * len(signal.bits) / count, None


def on_two_cores(contestant: Callable[[Signal], Outcome], signal: Signal) -> Outcome:
    one_core = os.sched_getaffinity(0)
    os.sched_setaffinity(0, sorted(ALL_CORES)[:2])
    try:
        return contestant(signal)
    finally:
        os.sched_setaffinity(0, one_core)


def two_processes(signal: Signal) -> Outcome:
    """Two whole decodes at once, as the time for one: what two threads can hope for."""
    context = multiprocessing.get_context("fork")
    gate, times = context.Barrier(2), context.SimpleQueue()

    def decode(core: int) -> None:
        os.sched_setaffinity(0, {core})
        push(signal)
        gate.wait()
        times.put(push(signal)[0])

    cores = sorted(ALL_CORES) * 2
    workers = [context.Process(target=decode, args=[core]) for core in cores[:2]]
    for worker in workers:
        worker.start()
    for worker in workers:
        worker.join()
    return max(times.get(), times.get()) / 2, None


def auto_push(signal: Signal, modulation: str = "bpsk") -> Outcome:
    decoder = viterbi.AutoDecoder(signal.code, modulation=modulation)
    return timed(lambda: decoder.push(signal.floats))


def batch(signal: Signal) -> Outcome:
    items = signal.signed
    return timed(lambda: viterbi.decode(signal.code, items, input="int8"))


def flowgraph(items: NDArray[Any], make: Callable[[], Any], buffer_items: int = 0) -> Outcome:
    """File source, block, null sink. A second run, which is not timed, fetches the bits."""
    with tempfile.NamedTemporaryFile() as file:
        items.tofile(file.name)

        def run(sink: Any, most_items: int) -> float:
            graph = gr.top_block()
            source = blocks.file_source(items.itemsize, file.name, False, 0, most_items)
            if buffer_items:
                source.set_min_output_buffer(buffer_items)
            graph.connect(source, make(), sink)
            return timed(graph.run)[0]

        seconds, kept = run(blocks.null_sink(1), len(items)), blocks.vector_sink_b()
        run(kept, min(len(items), 1 << 21))
    return seconds, np.array(kept.data(), np.uint8)


def decoder_block(signal: Signal, buffer_items: int = 0) -> Outcome:
    return flowgraph(signal.floats, lambda: viterbi.decoder(signal.code), buffer_items)


def sync_block(signal: Signal) -> Outcome:
    seconds, bits = flowgraph(signal.floats, lambda: viterbi.sync_decoder(signal.code))
    return seconds, None if bits is None else bits[signal.code.default_depth :]


def gr_fec(signal: Signal, buffer_items: int = 0) -> Outcome:
    def make() -> Any:
        polynomials = signal.polynomials.tolist()
        definition = fec.cc_decoder.make(FEC_FRAME, 7, 2, polynomials, 0, -1, fec.CC_STREAMING)
        return fec.extended_decoder(definition, None, None, "11")

    return flowgraph(signal.floats, make, buffer_items)


def gr_trellis(signal: Signal) -> Outcome:
    code = signal.code
    machine = trellis.fsm(code.k, code.n, np.ravel(code.generators).tolist())
    words = np.unpackbits(np.arange(2**code.n, dtype=np.uint8)[:, None], axis=1)[:, -code.n :]
    table = (2.0 * (words ^ np.array(code.invert)) - 1).ravel().tolist()
    settings = machine, 8192, -1, -1, code.n, table, digital.TRELLIS_EUCLIDEAN
    share = signal.floats[: len(signal.floats) // SLOW_SHARE]
    seconds, symbols = flowgraph(share, lambda: trellis.viterbi_combined_fb(*settings))
    assert symbols is not None
    return SLOW_SHARE * seconds, np.unpackbits(symbols[:, None], axis=1)[:, -code.k :].ravel()


@functools.cache
def _coded_8psk(signal: Signal) -> NDArray[np.complex64]:
    points = viterbi.Tcm.named("8psk_8").encode(signal.bits)
    noise = np.random.default_rng(2).standard_normal(2 * len(points), np.float32)
    return np.asarray(points + noise_deviation(2, signal.ebn0_db) * noise.view("c8"), "c8")


def tcm_block(signal: Signal) -> Outcome:
    return flowgraph(_coded_8psk(signal), lambda: viterbi.tcm_decoder("8psk_8"))


def gr_trellis_8psk(signal: Signal) -> Outcome:
    rows = [(state, z) for state in range(8) for z in range(4)]
    after = [(state ^ state % 2 * 0o11 ^ 2 * z) >> 1 for state, z in rows]
    machine = trellis.fsm(4, 8, 8, after, [2 * z + state % 2 for state, z in rows])
    points = np.exp(2j * np.pi * np.arange(8) / 8).tolist()
    settings = machine, 8192, -1, -1, 1, points, digital.TRELLIS_EUCLIDEAN
    share = _coded_8psk(signal)[: signal.bits.size // 8]  # a quarter of the symbols
    seconds, symbols = flowgraph(share, lambda: trellis.viterbi_combined_cb(*settings))
    assert symbols is not None
    return 4 * seconds, np.unpackbits(symbols[:, None], axis=1)[:, -2:].ravel()


def encoder_block(signal: Signal) -> Outcome:
    packed = np.packbits(signal.bits)
    return flowgraph(packed, lambda: viterbi.encoder(signal.code, packed=True))[0], None


def gr_fec_encoder(signal: Signal) -> Outcome:
    def make() -> Any:
        polynomials = signal.polynomials.tolist()
        definition = fec.cc_encoder_make(FEC_FRAME, 7, 2, polynomials, 0, fec.CC_STREAMING)
        return fec.extended_encoder(definition, None, "11")

    return flowgraph(signal.bits, make)[0], None


class Harness:
    """The contestants in harness.cc."""

    def __init__(self, path: str) -> None:
        self._library = ctypes.CDLL(path)

    def _call(self, name: str, *arguments: Any) -> float:
        function = getattr(self._library, name)
        function.restype = ctypes.c_double
        return float(
            function(*(one.ctypes if isinstance(one, np.ndarray) else one for one in arguments))
        )

    def _decode(self, name: str, signal: Signal, *arguments: Any) -> Outcome:
        bits = np.zeros_like(signal.bits)
        return self._call(name, *arguments, bits), bits

    def volk(self, signal: Signal) -> Outcome:
        return self._decode(
            "time_volk", signal, signal.polynomials, signal.unsigned, signal.bits.size
        )

    def libfec(self, signal: Signal) -> Outcome:
        code = signal.code.memory + 1, signal.code.n, signal.polynomials
        return self._decode("time_libfec", signal, *code, signal.unsigned, signal.bits.size)

    def osmocore(self, signal: Signal) -> Outcome:
        code = signal.code.memory + 1, signal.code.n, signal.polynomials
        return self._decode("time_osmocore", signal, *code, -signal.signed, *signal.bits.shape)

    def single_frames(self, signal: Signal) -> Outcome:
        name = str(signal.code).encode()
        return self._decode("time_single_frames", signal, name, signal.signed, *signal.signed.shape)

    def ceiling(self, signal: Signal) -> Outcome:
        return self._call("time_ceiling", str(signal.code).encode(), signal.bits.size), None
