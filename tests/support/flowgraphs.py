# SPDX-License-Identifier: GPL-3.0-or-later
"""Run blocks between stock sources and sinks."""

import time

import numpy as np
import pmt
from gnuradio import blocks, gr


def tag(offset, key, value):
    return gr.python_to_tag((int(offset), pmt.intern(key), pmt.to_pmt(value), pmt.PMT_F))


def source_of(items, tags=(), repeat=False):
    items = np.asarray(items)
    if items.dtype.kind == "c":
        return blocks.vector_source_c(items, repeat, 1, list(tags))
    if items.dtype.kind == "f":
        return blocks.vector_source_f(items, repeat, 1, list(tags))
    return blocks.vector_source_b(items.astype(np.uint8).tolist(), repeat, 1, list(tags))


def to_bipolar():
    """The stock blocks that turn bits into floats of +-1."""
    return blocks.uchar_to_float(), blocks.add_const_ff(-0.5), blocks.multiply_const_ff(2)


def run_tagged(items, *chain, tags=(), most_items=100_000_000):
    """The bytes that come out of a chain of blocks, and their tags as (offset, key, value)."""
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    graph.connect(source_of(items, tags), *chain, sink)
    graph.run(most_items)
    found = [(found.offset, str(found.key), pmt.to_python(found.value)) for found in sink.tags()]
    return np.array(sink.data(), np.uint8), found


def run(items, *chain, **settings):
    return run_tagged(items, *chain, **settings)[0]


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "the flowgraph never got there"
        time.sleep(0.002)


def pdu(items, **metadata):
    return pmt.cons(pmt.to_pmt(metadata), pmt.to_pmt(np.asarray(items)))


def stored(sink):
    """What a message_debug holds, as Python values."""
    return [pmt.to_python(sink.get_message(index)) for index in range(sink.num_messages())]


def stored_pdus(sink):
    messages = map(sink.get_message, range(sink.num_messages()))
    return [(pmt.to_python(pmt.car(one)) or {}, pmt.to_python(pmt.cdr(one))) for one in messages]


def pass_messages(block, messages, expected):
    """The (metadata, items) of the PDUs from port `out`, once there are `expected` of them."""
    graph, sink = gr.top_block(), blocks.message_debug()
    graph.msg_connect(block, "out", sink, "store")
    graph.start()
    try:
        for message in messages:
            block.to_basic_block()._post(pmt.intern("in"), message)
        wait_until(lambda: sink.num_messages() >= expected)
    finally:
        graph.stop()
        graph.wait()
    return stored_pdus(sink)


class live_source(gr.sync_block):
    """Gives floats up to `allowed`, and then pauses, as a radio may."""

    def __init__(self, items):
        super().__init__("live_source", None, [np.float32])
        self.items, self.allowed, self.given = items, 0, 0

    def work(self, input_items, output_items):
        if self.given == len(self.items):
            return -1
        count = min(len(output_items[0]), self.allowed - self.given)
        output_items[0][:count] = self.items[self.given : self.given + count]
        self.given += count
        if count == 0:
            time.sleep(0.001)
        return count


def log_of(capfd):
    captured = capfd.readouterr()
    return captured.out + captured.err


def length_tags(frames, key="packet_len"):
    starts = np.cumsum([0, *map(len, frames)])
    return [tag(start, key, len(frame)) for start, frame in zip(starts, frames, strict=False)]


def split_frames(items, tags, key="packet_len"):
    return [items[offset : offset + size] for offset, name, size in tags if name == key]


def same(frames, others):
    return len(frames) == len(others) and all(map(np.array_equal, frames, others))
