# SPDX-License-Identifier: GPL-3.0-or-later
"""Tell from a file's first bytes what it plainly is, or is not."""

import codecs
import itertools
import re

import numpy as np
from numpy.typing import NDArray

SIGNATURES = {
    b"RIFF": "a WAV recording; demodulate it to symbols first",
    b"RF64": "a WAV recording; demodulate it to symbols first",
    b"fLaC": "a FLAC recording; demodulate it to symbols first",
    b"OggS": "an Ogg recording; demodulate it to symbols first",
    b"\x1f\x8b\x08": "compressed with gzip; unpack it first",
    b"\x28\xb5\x2f\xfd": "compressed with zstd; unpack it first",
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


def foreign_kind(head: bytes) -> str | None:
    """What a file is, if it is of a kind that holds no symbols."""
    return next((kind for start, kind in SIGNATURES.items() if head.startswith(start)), None)


def text_encoding(head: bytes) -> str:
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return encoding
    for encoding, high_bytes in ("utf-16-le", head[1::2]), ("utf-16-be", head[::2]):
        if 4 * high_bytes.count(0) > 3 * len(high_bytes):
            return encoding
    return "utf-8-sig"  # digits are the same in any code page, and a title does not matter


def is_hex(text: str) -> bool:
    """A lone letter is a column's name, and an e an exponent."""
    words = re.split(r"[\s,;:]+", text[:8192])
    are_digits = all(re.fullmatch(r"(0[xX])?[\da-fA-F]*", word) for word in words)
    return are_digits and any(len(word) > 1 and re.search("[a-dfA-DF]", word) for word in words)


def is_text(head: bytes) -> bool:
    """Whether it is text, and mostly of numbers."""
    text = head.decode(text_encoding(head), errors="replace")
    numeric = sum(map(text.count, "0123456789.,;+-eE \t\r\n"))
    has_controls = any(letter < " " and letter not in "\t\r\n" for letter in set(text))
    is_spelled_out = set(text) <= set("01") or any(letter in text for letter in " ,;\t\r\n")
    return is_spelled_out and not has_controls and numeric > 0.8 * len(text)


def are_bits(head: bytes) -> bool:
    return not head.strip(b"\0\1")


def are_packed_bits(head: bytes) -> bool:
    """As SatDump's .hard files are. A few strays among bytes of 0 and 1 are not."""
    return 2 * (head.count(0) + head.count(1)) < len(head) and not is_text(head)


def _byte_lanes(head: bytes) -> NDArray[np.uint8]:
    return np.frombuffer(head, np.uint8, len(head) // 4 * 4).reshape(-1, 4)


def _are_widened(head: bytes) -> bool:
    """Doubles made from floats or integers; any others have exponents all over, as float32."""
    low, high = (np.frombuffer(head, "<u4", len(head) // 8 * 2).reshape(-1, 2) & 0x0FFFFFFF).T
    return len(low) >= 8 and bool(high.any() and not low.any())


def are_doubles(head: bytes) -> bool:
    """Their top bytes stay near one level, and the halves below are no floats of that level."""
    words = np.frombuffer(head, np.uint8, len(head) // 8 * 8).reshape(-1, 8)
    words = words[words.any(axis=1)]
    if len(words) < 8:
        return False
    # Among float32, zeros are erasures and say nothing of the level.
    tops = [top[top != 0] if top.any() else top for top in (words[:, 7::-4] & 0x7F).T]
    steady = [np.mean(np.abs(top - np.median(top)) <= 1) for top in tops]
    is_level = 0x3C <= np.median(words[:, 7] & 0x7F) <= 0x42
    return _are_widened(head) or bool(is_level and steady[0] > 0.9 and steady[1] < 0.3)


def cannot_be_floats(head: bytes) -> bool:
    if are_doubles(head):
        return True
    words = _byte_lanes(head)
    words = words[words.view("<f4")[:, 0] != 0]
    exponents = words.view("<u4")[:, 0] >> 23 & 0xFF
    words, exponents = words[exponents != 0xFF], exponents[exponents != 0xFF]  # NaN is an erasure
    if len(words) < 8:
        return False
    # Symbols stay near one level from one to the next, and a float's bytes are not alike.
    jumps = np.abs(np.diff(exponents.astype(int)))
    second, top = (np.bincount(words[:, lane] >> 4, minlength=16) for lane in (1, 3))
    are_alike = len(words) >= 64 and np.abs(second - top).sum() < 0.5 * len(words)
    return bool(np.median(jumps) > 8 or np.median(exponents) < 8 or are_alike)


def are_floats(head: bytes) -> bool:
    words = _byte_lanes(head)
    words = words[words.view("<u4")[:, 0] << 1 != 0]  # zeros of either sign are erasures
    if len(words) < 64 or cannot_be_floats(head):
        return False
    top_bytes = words[:, 3] & 0x7F
    return bool(np.mean(np.abs(top_bytes - np.median(top_bytes)) <= 3) > 0.9)


def _byte_sizes(words: NDArray[np.int16]) -> NDArray[np.float64]:
    """The magnitudes of the low bytes and of the high bytes, as int8, in two rows."""
    return np.asarray(np.abs(words.view(np.int8).reshape(-1, 2).T + 0.5))


def are_shorts(head: bytes) -> bool:
    """Whether bytes are the halves of 16-bit values: the two of a pair are then not alike."""
    words = np.frombuffer(head, "<i2", len(head) // 2)
    words = words[words != 0]
    if len(words) < 256:
        return False
    # Faint or noiseless values have halves of unlike size.
    smaller, larger = sorted(_byte_sizes(words).mean(axis=1))
    # Noise spreads the low bytes evenly, in the values that were not clipped.
    sizes = _byte_sizes(words[np.abs(words + 0.5) < 32766])
    low, high = (np.histogram(lane, 8, (0, 128))[0] / max(1, len(lane)) for lane in sizes)
    chance = 4 / np.sqrt(max(1, sizes.shape[1]))  # more than sampling moves either sum
    is_even = sizes.shape[1] >= 256 and np.abs(low - 1 / 8).sum() < 0.02 + chance
    are_unlike = np.abs(low - high).sum() > 0.2 + chance
    return bool(larger > 5 * smaller or (is_even and are_unlike))


def is_dump(text: str) -> bool:
    """Whether lines of hex start with their offsets, as od, hexdump and xxd print them."""
    row = r"([\da-f]{6,8}):?(?: +[\da-f]{2}\b){8}|([\da-f]{6,8}):?(?: +[\da-f]{4}\b){4}"
    rows = [re.match(row, line.strip(), re.I) for line in text[:8192].strip().split("\n")[:3]]
    offsets = [int(found[1] or found[2], 16) for found in rows if found]
    ascend = all(0 < b - a <= 0x100 for a, b in itertools.pairwise(offsets))
    return bool(rows[0]) and ascend and (offsets[0] == 0 or len(offsets) == 3)


def wrap_around(head: bytes, signed: bool) -> bool:
    """Whether byte values run smoothly through the ends of their range, and avoid its middle.

    That is how signed bytes look when read as unsigned, and the other way round.
    """
    counts = np.bincount(np.frombuffer(head, np.uint8), minlength=256)
    from_lowest = np.roll(counts, 128) if signed else counts
    ends, middle = np.roll(from_lowest, 16)[:32], from_lowest[112:144]
    is_clipped = ends[14:18].sum() > 2.5 * (ends[12:14].sum() + ends[18:20].sum())
    # A clamp piles values on 127, and SatDump's leaves -128 empty.
    is_clipped |= ends[15] > 2 * ends[14] + 10 or (ends[16] == 0 and ends[17] >= 10)
    crosses = min(ends[12:16].sum(), ends[16:20].sum()) >= 10
    return bool(crosses and not is_clipped and ends.sum() > 4 * middle.sum())
