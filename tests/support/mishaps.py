# SPDX-License-Identifier: GPL-3.0-or-later
"""What goes wrong between a transmitter and the decoder, and what plain decoding still gets."""

import collections
import dataclasses
import itertools

import numpy as np
from conditions import traffic
from gnuradio import viterbi
from links import codeblock, frame_bits, modulated, noisy, turned
from signals import bipolar

DAMAGE = ["dropout", "burst", "cut tail", "loud gap"]
SLIPS = ["phase slip", "symbol slip", "lost buffer", "repeated buffer"]
GROUP = 3  # frames, of which the middle one is aimed at
LEAD_BITS = 96  # whole periods of every puncture pattern here
Damaged = collections.namedtuple("Damaged", "values payloads truths undecidable")


@dataclasses.dataclass
class Stream:
    """Received values, with each frame's middle and its quarter turns there."""

    values: np.ndarray
    middles: np.ndarray
    turns: np.ndarray
    last_turns: int = 0

    def splice(self, place, removed, added):
        self.values = np.concatenate([self.values[:place], added, self.values[place + removed :]])
        self.middles[self.middles >= place + removed] += len(added) - removed

    def turn(self, place, quarter_turns):
        rest = self.values[place:]
        rest[:] = -rest if quarter_turns == 2 else turned(rest, quarter_turns)
        self.turns[self.middles >= place] += quarter_turns
        self.last_turns += quarter_turns


def strike(rng, link, stream, kind, edge, place, sigma):
    """One mishap around `place`, or at the frame's `edge` if it only happens there."""
    symbol = 1 if link.modulation == "bpsk" else 2
    byte = 8 / float(link.code.rate)
    # From one byte to half as much again as Reed-Solomon corrects; or whole bytes, the worst case.
    size = int(byte * (0.75 * (link.parity or 4) * link.interleave) ** rng.random())
    if kind.endswith("buffer") and rng.integers(2):
        size = round(byte * (size // byte))
    size, place, edge = (number // symbol * symbol for number in (size, place, edge))

    def noise(level, count):
        return np.float32(level) * rng.standard_normal(count, np.float32)

    gap = symbol * int(2000 ** rng.random())
    if kind in ("dropout", "burst"):
        level = 5 if kind == "burst" else sigma * rng.integers(2)
        stream.splice(place - rng.integers(size + 1), size, noise(level, size))
    elif kind == "cut tail":
        stream.splice(edge - size, size, noise(sigma, size + gap))
    elif kind == "loud gap":
        stream.splice(edge, 0, noise(5, gap))
    elif kind == "phase slip":
        stream.turn(place, 2 if symbol == 1 else rng.integers(1, 4))
    elif kind == "lost buffer" or (kind == "symbol slip" and rng.integers(2)):
        size = size if kind == "lost buffer" else symbol
        stream.splice(place - size * rng.integers(2), size, noise(0, 0))
    else:
        size = size if kind == "repeated buffer" else symbol
        stream.splice(place, 0, stream.values[place - size : place])


def aim(rng, link, edge, length):
    """Inside the frame, near one of its ends, or on an edge of the sync word there."""
    sync_word = round(4 * len(link.marker) / link.code.rate) * (1 + (link.framing == "usp"))
    inside, near = rng.integers(length // 8, length - length // 8), rng.integers(-200, 300)
    on_edge = rng.choice([0, sync_word]) + rng.integers(-8, 9)
    return int(rng.choice([length + inside, edge + near, edge + on_edge]))


def plain_gets(link, values, start, turns, first_bit, payload):
    """Whether `Decoder`, and then Reed-Solomon at the true position and phase, get a frame."""
    block = codeblock(link, payload)
    sync_bits = 4 * len(link.marker) * (1 if link.framing == "stream" else 2)
    if link.framing == "stream":
        lead = LEAD_BITS + first_bit % LEAD_BITS
        first = start - int(first_bit / link.code.rate) + int((first_bit - lead) / link.code.rate)
        skipped, count = lead + sync_bits, lead + sync_bits + 8 * len(block) + LEAD_BITS
    else:
        first, skipped, count = start + sync_bits, 0, 8 * len(block)
    piece = values[max(first, 0) : first + int(count / link.code.rate)]
    piece = np.concatenate([np.zeros(max(-first, 0), np.float32), piece])
    decoder = viterbi.Decoder(link.code)
    bits = np.append(decoder.push(turned(piece, -turns % 4)), decoder.flush())
    if link.differential:
        bits[1:] ^= bits[:-1].copy()
    received = np.resize(np.packbits(bits[skipped:]), len(block))
    wrong = (received != block).reshape(-1, link.interleave).sum(axis=0)
    return 2 * wrong.max() <= link.parity


def sort_frames(frames, payloads, starts, undecidable=()):
    """The indices of the payloads that came where they were sent, and counts of the other frames.

    Real payloads repeat, so a frame is compared with the one whose start is nearest. Wrong ones
    from the `undecidable` indices are counted apart. The manual states that case: a slip at one end
    of a frame, and a second mishap at the other.
    """
    got, counts = set(), collections.Counter(wrong=0, undecidable=0, unchecked=0)
    starts = np.asarray(starts)
    for frame in frames:
        index = int(np.abs(starts - frame.offset).argmin())
        if frame.payload == payloads[index]:
            got.add(index)
        elif frame.checked:
            counts["undecidable" if index in undecidable else "wrong"] += 1
        else:
            counts["unchecked"] += 1
    return got, counts


def damaged_stream(rng, link, kinds, ebn0_db, groups, content="mixed"):
    """One of each list of `kinds` strikes each group's middle frame."""
    payloads = traffic(rng, link, GROUP * groups, content)
    clean = bipolar(link.encode(payloads))
    received = noisy(rng, link, clean, ebn0_db)
    sigma = float(np.std(received[:4000] - clean[:4000]))
    frame_bits = 4 * len(link.marker) + 8 * len(codeblock(link, payloads[0]))
    first_bits = frame_bits * np.arange(len(payloads) + 1)
    if link.framing == "stream":
        edges = np.array([int(bit / link.code.rate) for bit in first_bits.tolist()])
    else:
        edges = len(clean) // len(payloads) * np.arange(len(payloads) + 1)
    length = int(edges[1])

    pieces, starts, turns, undecidable, done, phase = [], [], [], [], 0, 0
    for group in range(groups):
        own = edges[GROUP * group : GROUP * (group + 1) + 1]
        piece = received[own[0] : own[-1]]
        piece = -piece if phase == 2 else turned(piece, phase) if phase else piece.copy()
        stream = Stream(piece, own[:-1] - own[0] + length // 2, np.full(GROUP, phase), phase)
        ends = rng.permutation([1, 2])[: len(kinds)] if rng.integers(4) else rng.integers(1, 3, 2)
        for choices, end in sorted(zip(kinds, ends, strict=False), key=lambda pair: -pair[1]):
            edge = int(own[end] - own[0])
            strike(
                rng, link, stream, rng.choice(choices), edge, aim(rng, link, edge, length), sigma
            )
        if SLIPS in kinds and len(set(ends[: len(kinds)])) == 2:
            undecidable.append(GROUP * group + 1)
        starts += list(done + stream.middles - length // 2)
        turns += list(stream.turns)
        pieces.append(stream.values)
        done, phase = done + len(stream.values), stream.last_turns % 4
    truths = list(zip(starts, turns, first_bits.tolist(), payloads, strict=False))
    return Damaged(np.concatenate(pieces), payloads, truths, undecidable)


def trial(rng, link, kinds, ebn0_db, effort, groups, content="mixed"):
    """Counts the frames of a damaged stream that we get and that plain decoding gets."""
    values, payloads, truths, undecidable = damaged_stream(
        rng, link, kinds, ebn0_db, groups, content
    )
    frames = viterbi.decode_link(link, values, effort=effort)
    got, counts = sort_frames(frames, payloads, [truth[0] for truth in truths], undecidable)
    plain = {index for index, truth in enumerate(truths) if plain_gets(link, values, *truth)}
    return collections.Counter(
        sent=len(payloads),
        plain=len(plain),
        lost=len(plain - got),
        gained=len(got - plain),
        **counts,
    )


def long_slip_trial(rng, link, kind, ebn0_db, count):
    """Counts frames, when a buffer of up to one and a half frames is lost, repeated or zeroed.

    Each of the `count` streams has one such fault, so the frames that it does not touch are whole.
    """
    counts = collections.Counter(whole=0, lost=0, wrong=0, unchecked=0)
    for _ in range(count):
        payloads = traffic(rng, link, int(rng.integers(6, 23)), kind)[-6:]
        values = noisy(rng, link, bipolar(link.encode(payloads)), ebn0_db)
        length, symbol = len(values) / 6, 1 if link.modulation == "bpsk" else 2
        size = (1.5 * length) ** rng.random() if rng.integers(2) else 1.5 * length * rng.random()
        first, size = (int(one) // symbol * symbol for one in (length * rng.uniform(1, 3), size))
        end, copies = first + size, rng.integers(3)
        middle = np.tile(values[first:end], copies) * (copies == 2)
        frames = viterbi.decode_link(link, np.concatenate([values[:first], middle, values[end:]]))
        edges = length * np.arange(7)
        whole = collections.Counter(
            itertools.compress(payloads, (edges[1:] <= first) | (edges[:-1] >= end))
        )
        got = collections.Counter(frame.payload for frame in frames)
        wrong = [frame.checked for frame in frames if frame.payload not in payloads]
        counts.update(whole=whole.total(), lost=(whole - got).total())
        counts.update(wrong=wrong.count(True), unchecked=wrong.count(False))
    return counts


def near_an_end(rng, size):
    """A byte of a frame, most often where a shift can still be corrected."""
    return int(rng.choice([rng.integers(size), rng.integers(22), size - 1 - rng.integers(18)]))


def faulty_sender_trial(rng, link, ebn0_db, effort, count):
    """Counts frames, when the sender too drops, repeats and adds bytes, up to three a frame."""
    payloads, rows, hits = traffic(rng, link, count), [], np.zeros(count + 1, int)
    for index, payload in enumerate(payloads):
        row = np.packbits(frame_bits(link, payload))
        for mishap in rng.integers(12, size=2):
            place, size = near_an_end(rng, len(row)), int(rng.choice([1, 2, rng.integers(1, 20)]))
            hits[index] += mishap < 4
            if mishap == 0:
                row = np.append(np.full(size, rng.choice([0, 0x55, 0xFF]), np.uint8), row)
            elif mishap == 1:
                row = np.append(np.frombuffer(bytes.fromhex(link.marker), np.uint8), row)
            elif mishap == 2:
                row = np.delete(row, slice(place, place + size))
            elif mishap == 3:
                row = np.insert(row, place, row[place : place + size])
        rows.append(row)
    values = modulated(link, np.unpackbits(np.concatenate(rows)))
    parts = np.split(values, 16 * np.cumsum([len(row) for row in rows])[:-1])
    sign = 1
    for index, part in enumerate(parts):
        mishap, place = rng.integers(12), 16 * near_an_end(rng, len(part) // 16) + rng.integers(16)
        hits[index] += mishap < 2 + link.differential
        part *= sign
        if mishap == 0:
            parts[index] = np.delete(part, slice(place, place + rng.choice([1, 2, 16, 32, 256])))
        elif mishap == 1:
            parts[index] = np.insert(part, place, part[place : place + rng.choice([1, 2, 16, 32])])
        elif mishap == 2 and link.differential:
            part[place:] *= -1
            sign = -sign
    values = noisy(rng, link, np.concatenate(parts), ebn0_db)

    frames = viterbi.decode_link(link, values, effort=effort)
    # A frame's far sync word belongs to the next frame.
    undecidable = [i for i in range(count) if hits[i] and hits[i] + hits[i + 1] > 1]
    starts = np.cumsum([0, *map(len, parts[:-1])])
    got, counts = sort_frames(frames, payloads, starts, undecidable)
    return collections.Counter(sent=count, right=len(got), **counts)
