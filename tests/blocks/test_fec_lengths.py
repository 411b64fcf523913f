# SPDX-License-Identifier: GPL-3.0-or-later
"""Every message length from 1 to 300 bits through the stock FEC blocks: right, or refused aloud."""

import contextlib
import os
import re

import numpy as np
import pmt
import pytest
from flowgraphs import (
    length_tags,
    log_of,
    pass_messages,
    pdu,
    run_tagged,
    same,
    split_frames,
    stored_pdus,
    wait_until,
)
from gnuradio import blocks, fec, gr, viterbi
from signals import TERMINATIONS, bipolar, random_bits

pytestmark = [
    pytest.mark.parametrize("termination", TERMINATIONS),
    pytest.mark.parametrize(
        "name", ["ccsds", "umts_1_3", "wifi_3_4", "ccsds_7_8", "m17_p1", "matlab_2_3"]
    ),
]

# Up to 3.10.5, the packed Async decoder sizes its output before the definition knows the frame.
SIZES_BLINDLY = tuple(map(int, re.findall(r"\d+", gr.version())[:3])) <= (3, 10, 5)
LENGTHS = range(1, 301)
PORT = pmt.intern("in")


def sweep(rng, name, termination, sizes=LENGTHS):
    """The coded frames, and the messages that a decoder which is told each length finds in them.

    Those are the sent ones, except where puncturing with no tail leaves some bits undecided.
    """
    frames, messages = [], []
    for size in sizes:
        with contextlib.suppress(ValueError):  # too short for tail-biting
            frames.append(viterbi.encode(name, random_bits(rng, size), termination))
            messages.append(viterbi.decode(name, bipolar(frames[-1]), termination, length=size))
    assert len(frames) > 0.9 * len(sizes)
    return frames, messages


def in_whole_steps(name, messages):
    """The encoder fills a last step of k bits with zeros, and no decoder can know that."""
    return [np.pad(bits, (0, -len(bits) % viterbi.Code.named(name).k)) for bits in messages]


def peek_at_log():
    """capfd empties its files as it reads them, which loses what a running block writes then."""
    return b"".join(os.pread(stream, 1 << 20, 0) for stream in (1, 2)).decode()


def through_packed_decoder(name, termination, frames, capfd):
    """Each frame's bytes, or None where the block stopped with our error; and the whole log."""
    found, log = [], ""
    while len(found) < len(frames):
        block = fec.async_decoder(viterbi.fec_decoder(name, 240, termination), True, False)
        graph, sink, rest = gr.top_block(), blocks.message_debug(), frames[len(found) :]
        graph.msg_connect(block, "out", sink, "store")
        for frame in rest:
            block.to_basic_block()._post(PORT, pdu(bipolar(frame)))

        def has_ended(sink=sink, block=block, count=len(rest)):  # noqa: B008
            stopped = re.search("ERROR thread.*use viterbi.pdu_decoder", peek_at_log())
            return sink.num_messages() == (count - block.nmsgs(PORT) - 1 if stopped else count)

        graph.start()
        wait_until(has_ended)
        graph.stop()
        graph.wait()
        found += [data for _, data in stored_pdus(sink)]
        found += [None] * (sink.num_messages() < len(rest))
        log += log_of(capfd)
    return found, log


def test_tagged(rng, name, termination):
    frames, messages = sweep(rng, name, termination)
    decoder = fec.tagged_decoder(viterbi.fec_decoder(name, 240, termination), 4, 1, "packet_len")
    found = run_tagged(bipolar(np.concatenate(frames)), decoder, tags=length_tags(frames))
    assert same(split_frames(*found), in_whole_steps(name, messages))


def test_async(rng, name, termination, capfd):
    frames, messages = sweep(rng, name, termination)
    decoder = fec.async_decoder(viterbi.fec_decoder(name, 240, termination), False)
    found = pass_messages(decoder, [pdu(bipolar(frame)) for frame in frames], len(frames))
    log = log_of(capfd)
    for (_, bits), message in zip(found, in_whole_steps(name, messages), strict=True):
        assert np.array_equal(bits, message), (len(message), log)


def test_packed_async_encoder_to_packed_async_decoder(rng, name, termination, capfd):
    _, messages = sweep(rng, name, termination, [*range(8, 305, 8)] * 4)
    sent = list(map(np.packbits, messages))
    encoder = fec.async_encoder(viterbi.fec_encoder(name, 240, termination), True, False, False)
    coded = [data for _, data in pass_messages(encoder, map(pdu, sent), len(sent))]
    assert same(coded, [np.packbits(viterbi.encode(name, bits, termination)) for bits in messages])

    found, log = through_packed_decoder(name, termination, list(map(np.unpackbits, coded)), capfd)
    for data, message in zip(found, sent, strict=True):
        if data is None:
            assert SIZES_BLINDLY and termination != "zero_tail"
        elif len(data) > len(message):
            assert SIZES_BLINDLY and "zeros after the message" in log
            assert np.array_equal(data, [*message, 0])
        else:
            assert np.array_equal(data, message), (len(message), log)


def test_packed_async_decoder(rng, name, termination, capfd):
    """The block leaves out the bits of a last, partial byte."""
    frames, messages = sweep(rng, name, termination)
    found, log = through_packed_decoder(name, termination, frames, capfd)
    for data, bits in zip(found, in_whole_steps(name, messages), strict=True):
        if data is None:
            assert SIZES_BLINDLY and viterbi.Code.named(name).puncture
            continue
        assert len(data) == len(bits) // 8 or (SIZES_BLINDLY and "zeros after the message" in log)
        assert len(data) >= len(bits) // 8
        assert np.array_equal(data, np.packbits(np.pad(bits, (0, 16)))[: len(data)]), (
            len(bits),
            log,
        )
