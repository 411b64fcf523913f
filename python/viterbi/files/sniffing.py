# SPDX-License-Identifier: GPL-3.0-or-later
"""Tell from a file's first bytes what it plainly is, or is not."""

import codecs
import itertools
import re

import numpy as np
from numpy.typing import NDArray

TO_RECEIVE = "give it to `gr_viterbi receive`, which demodulates it"
SIGNATURES = {
    b"RIFF": f"a WAV recording; {TO_RECEIVE}",
    b"RF64": f"a WAV recording; {TO_RECEIVE}",
    b"fLaC": f"a FLAC recording; {TO_RECEIVE}",
    b"OggS": f"an Ogg recording; {TO_RECEIVE}",
    b"ZIQ_": f"a ZIQ recording; {TO_RECEIVE}",
    b"ZIQ2": "a ZIQ2 recording; convert it with SatDump, or record as ZIQ or cs16",
    b"PK\x03\x04": "a zip archive or a workbook; unpack it, or save it as CSV",
    b"\x89PNG": "a picture",
    b"MATLAB ": "a MATLAB file; save its values with writematrix",
}
NUMPY_SIGNATURE = b"\x93NUMPY"
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
SAMPLED_CHARACTERS = 8192
NUMERIC_SHARE = 0.8  # of a text's characters, which leaves room for a header

# Symbols stay near one magnitude, so as floats their exponents, and top bytes, vary little.
FEWEST_TO_REFUSE, FEWEST_TO_ACCEPT = 8, 64  # floats that are not zero
STEADY_SHARE, UNSTEADY_SHARE = 0.9, 0.3  # of the top bytes, that are near their median
DOUBLE_TOP_BYTES = 0x3C, 0x42  # magnitudes of 2^-63 to 2^49
MOST_EXPONENT_STEP = 8  # in the median, from one float32 to the next
LEAST_EXPONENT = 8  # biased; small integers have less

# The low bytes of noisy int16 are spread evenly, and the high bytes are not.
FEWEST_INT16 = 256
UNLIKE_SIZES = 5  # the ratio of the two bytes' mean magnitudes
EVEN_DISTANCE, UNLIKE_DISTANCE = 0.02, 0.2  # between histograms, beyond what chance gives

FEWEST_IN_BINS = 10  # bytes near the ends of their range, for the shape there to count
CLIPPED_PILE = 2.5  # the outermost two values over the next two
ENDS_OVER_MIDDLE = 4


def foreign_kind(head: bytes) -> str | None:
    """Say what a file is, if it is of a kind that holds no symbols."""
    return next((kind for start, kind in SIGNATURES.items() if head.startswith(start)), None)


def text_encoding(head: bytes) -> str:
    """Return the codec in which to read a text."""
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return encoding
    for encoding, high_bytes in ("utf-16-le", head[1::2]), ("utf-16-be", head[::2]):
        if 4 * high_bytes.count(0) > 3 * len(high_bytes):
            return encoding
    return "utf-8-sig"  # digits are the same in any code page, and a title does not matter


def is_hex(text: str) -> bool:
    """Tell whether a text is hex. A lone letter is a column's name, and an e an exponent."""
    words = re.split(r"[\s,;:]+", text[:SAMPLED_CHARACTERS])
    are_digits = all(re.fullmatch(r"(0[xX])?[\da-fA-F]*", word) for word in words)
    return are_digits and any(len(word) > 1 and re.search("[a-dfA-DF]", word) for word in words)


def is_text(head: bytes) -> bool:
    """Tell whether bytes are text, and mostly numbers."""
    text = head.decode(text_encoding(head), errors="replace")
    numeric = sum(map(text.count, "0123456789.,;+-eE \t\r\n"))
    has_controls = any(letter < " " and letter not in "\t\r\n" for letter in set(text))
    is_spelled_out = set(text) <= set("01") or any(letter in text for letter in " ,;\t\r\n")
    return is_spelled_out and not has_controls and numeric > NUMERIC_SHARE * len(text)


def are_bits(head: bytes) -> bool:
    """Tell whether every byte is 0 or 1."""
    return not head.strip(b"\0\1")


def are_packed_bits(head: bytes) -> bool:
    """Tell whether bytes hold eight bits each, and are not bits with a few strays."""
    return 2 * (head.count(0) + head.count(1)) < len(head) and not is_text(head)


def _byte_lanes(head: bytes) -> NDArray[np.uint8]:
    return np.frombuffer(head, np.uint8, len(head) // 4 * 4).reshape(-1, 4)


def _are_widened(head: bytes) -> bool:
    """Tell whether bytes are doubles made from floats or integers, whose low bits are zero."""
    low, high = (np.frombuffer(head, "<u4", len(head) // 8 * 2).reshape(-1, 2) & 0x0FFFFFFF).T
    return len(low) >= FEWEST_TO_REFUSE and bool(high.any() and not low.any())


def are_doubles(head: bytes) -> bool:
    """Tell whether bytes are float64: their top bytes are steady, but not their low halves'."""
    words = np.frombuffer(head, np.uint8, len(head) // 8 * 8).reshape(-1, 8)
    words = words[words.any(axis=1)]
    if len(words) < FEWEST_TO_REFUSE:
        return False
    # Among float32, zeros are erasures and say nothing of the level.
    tops = [top[top != 0] if top.any() else top for top in (words[:, 7::-4] & 0x7F).T]
    steady = [np.mean(np.abs(top - np.median(top)) <= 1) for top in tops]
    is_moderate = DOUBLE_TOP_BYTES[0] <= np.median(words[:, 7] & 0x7F) <= DOUBLE_TOP_BYTES[1]
    is_only_top_steady = steady[0] > STEADY_SHARE and steady[1] < UNSTEADY_SHARE
    return _are_widened(head) or bool(is_moderate and is_only_top_steady)


def cannot_be_floats(head: bytes) -> bool:
    """Tell whether bytes are plainly not float32 symbols."""
    if are_doubles(head):
        return True
    words = _byte_lanes(head)
    words = words[words.view("<f4")[:, 0] != 0]
    exponents = words.view("<u4")[:, 0] >> 23 & 0xFF
    words, exponents = words[exponents != 0xFF], exponents[exponents != 0xFF]  # NaN is an erasure
    if len(words) < FEWEST_TO_REFUSE:
        return False
    # Symbols stay near one level from one to the next, and a float's bytes are not alike.
    jumps = np.abs(np.diff(exponents.astype(int)))
    second, top = (np.bincount(words[:, lane] >> 4, minlength=16) for lane in (1, 3))
    are_alike = len(words) >= FEWEST_TO_ACCEPT and np.abs(second - top).sum() < 0.5 * len(words)
    return bool(
        np.median(jumps) > MOST_EXPONENT_STEP or np.median(exponents) < LEAST_EXPONENT or are_alike
    )


def are_floats(head: bytes) -> bool:
    """Tell whether bytes plainly are float32 symbols."""
    words = _byte_lanes(head)
    words = words[words.view("<u4")[:, 0] << 1 != 0]  # zeros of either sign are erasures
    if len(words) < FEWEST_TO_ACCEPT or cannot_be_floats(head):
        return False
    top_bytes = words[:, 3] & 0x7F
    return bool(np.mean(np.abs(top_bytes - np.median(top_bytes)) <= 3) > STEADY_SHARE)


def _byte_sizes(words: NDArray[np.int16]) -> NDArray[np.float64]:
    """Return the magnitudes of the low bytes and of the high bytes, as int8, in two rows."""
    return np.asarray(np.abs(words.view(np.int8).reshape(-1, 2).T + 0.5))


def are_int16(head: bytes) -> bool:
    """Tell whether bytes are the halves of 16-bit values: the two of a pair are then unlike."""
    words = np.frombuffer(head, "<i2", len(head) // 2)
    words = words[words != 0]
    if len(words) < FEWEST_INT16:
        return False
    # Faint or noiseless values have halves of unlike size.
    smaller, larger = sorted(_byte_sizes(words).mean(axis=1))
    # Noise spreads the low bytes evenly, in the values that were not clipped.
    sizes = _byte_sizes(words[np.abs(words + 0.5) < 32766])
    low, high = (np.histogram(lane, 8, (0, 128))[0] / max(1, len(lane)) for lane in sizes)
    chance = 4 / np.sqrt(max(1, sizes.shape[1]))  # more than sampling moves either sum
    is_even = sizes.shape[1] >= FEWEST_INT16 and np.abs(low - 1 / 8).sum() < EVEN_DISTANCE + chance
    are_unlike = np.abs(low - high).sum() > UNLIKE_DISTANCE + chance
    return bool(larger > UNLIKE_SIZES * smaller or (is_even and are_unlike))


def is_dump(text: str) -> bool:
    """Tell whether lines of hex start with their offsets, as od, hexdump and xxd print them."""
    row = r"([\da-f]{6,8}):?(?: +[\da-f]{2}\b){8}|([\da-f]{6,8}):?(?: +[\da-f]{4}\b){4}"
    lines = text[:SAMPLED_CHARACTERS].strip().split("\n")[:3]
    rows = [re.match(row, line.strip(), re.I) for line in lines]
    offsets = [int(found[1] or found[2], 16) for found in rows if found]
    ascend = all(0 < b - a <= 0x100 for a, b in itertools.pairwise(offsets))
    return bool(rows[0]) and ascend and (offsets[0] == 0 or len(offsets) == 3)


def wrap_around(head: bytes, signed: bool) -> bool:
    """Tell whether byte values run smoothly through the ends of their range, and avoid its middle.

    That is how signed bytes look when read as unsigned, and the other way round.
    """
    counts = np.bincount(np.frombuffer(head, np.uint8), minlength=256)
    from_lowest = np.roll(counts, 128) if signed else counts
    # The 16 values at each end, from the very end inwards, and the 32 in the middle.
    top, bottom, middle = from_lowest[:-17:-1], from_lowest[:16], from_lowest[112:144]
    both = top + bottom
    is_clipped = both[:2].sum() > CLIPPED_PILE * both[2:4].sum()
    # A clamp piles values on 127, and SatDump's leaves -128 empty.
    is_clipped |= top[0] > 2 * top[1] + FEWEST_IN_BINS
    is_clipped |= bottom[0] == 0 and bottom[1] >= FEWEST_IN_BINS
    crosses = min(top[:4].sum(), bottom[:4].sum()) >= FEWEST_IN_BINS
    return bool(crosses and not is_clipped and both.sum() > ENDS_OVER_MIDDLE * middle.sum())
