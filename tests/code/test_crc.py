# SPDX-License-Identifier: GPL-3.0-or-later
"""The orders in which a CRC is sent, and how often noise passes one."""

import binascii
import pickle
import re
import zlib

import numpy as np
import pytest
from flowgraphs import length_tags, log_of, pass_messages, pdu, run_tagged, same, split_frames
from gnuradio import viterbi
from gnuradio.viterbi import Crc, Link
from signals import bipolar, bits_of, random_bits, with_noise

pytestmark = pytest.mark.quick

DIGITS = b"123456789"
TEXT = b"DIRECT  DIRECT  CQCQCQ  N0CALL  "
CRC32, XMODEM = zlib.crc32(TEXT), binascii.crc_hqx(TEXT, 0)


def on_air(data, order):
    return np.unpackbits(np.frombuffer(data, np.uint8), bitorder=order)


# The checks of DIGITS are the published ones, from Greg Cook's catalogue.
@pytest.mark.parametrize(
    ("spelling", "message", "check", "order"),
    [
        ("wifi", TEXT, CRC32.to_bytes(4, "little"), "little"),
        ("wifi:msb_first", TEXT, CRC32.to_bytes(4, "little"), "big"),
        ("crc32:big_endian", TEXT, CRC32.to_bytes(4, "big"), "big"),
        ("CRC32:LSB-first:big_endian", TEXT, CRC32.to_bytes(4, "big"), "little"),
        ("xmodem", TEXT, XMODEM.to_bytes(2, "big"), "big"),
        ("xmodem:lsb_first", TEXT, XMODEM.to_bytes(2, "big"), "little"),
        ("16:1021:little_endian", TEXT, XMODEM.to_bytes(2, "little"), "big"),
        ("xmodem:little_endian:lsb_first", TEXT, XMODEM.to_bytes(2, "little"), "little"),
        ("dstar", DIGITS, b"\x6e\x90", "little"),
        ("x25:lsb_first", DIGITS, b"\x6e\x90", "little"),
        ("crc32c:big_endian", DIGITS, b"\xe3\x06\x92\x83", "big"),
        ("arc", DIGITS, b"\x3d\xbb", "big"),
    ],
)
def test_each_order_of_bits_and_bytes(spelling, message, check, order):
    crc, sent = Crc.named(spelling), on_air(message + check, order)
    assert np.array_equal(crc.append(message), sent)
    assert crc.passes(message + check)
    assert not crc.passes(message + check[::-1])
    assert Crc.named(str(crc)) == pickle.loads(pickle.dumps(crc)) == crc

    values = bipolar(viterbi.encode("dstar", sent))
    assert np.array_equal(viterbi.decode_checked("dstar", values, spelling), on_air(message, order))
    assert viterbi.decode_checked("dstar", values, crc, packed=True).tobytes() == message


def test_a_crc_sent_lowest_bit_first_needs_no_whole_bytes():
    usb = Crc(5, 0x05, 0x1F, 0x1F, reflect=True, bit_order="lsb")
    assert usb.of(DIGITS) == 0x19
    # The first packet to any USB device: SETUP for address 0 and endpoint 0 is 2d 00 10.
    assert np.array_equal(usb.append(bits_of("0000000 0000")), on_air(b"\x00\x10", "little"))


def test_the_frame_blocks_take_a_bit_order():
    sent = on_air(TEXT + CRC32.to_bytes(4, "little"), "little")
    values = bipolar(viterbi.encode("wifi_1_2", sent))
    block = viterbi.pdu_decoder("wifi_1_2", crc="wifi", packed=True)
    assert [data.tobytes() for _, data in pass_messages(block, [pdu(values)], 1)] == [TEXT]
    block = viterbi.tagged_decoder("wifi_1_2", crc="wifi")
    frames = split_frames(*run_tagged(values, block, tags=length_tags([values])))
    assert same(frames, [sent[:-32]])


def test_a_link_keeps_the_order_of_its_crc():
    link = Link(frame_bytes=13, parity=0, crc="crc32c:big_endian")
    assert link.crc == Crc(32, 0x1EDC6F41, 2**32 - 1, 2**32 - 1, True, byte_order="big")
    assert link != link.replace(crc="crc32c")
    (frame,) = viterbi.decode_link(link, bipolar(link.encode([DIGITS])))
    assert (frame.payload, frame.checked) == (DIGITS + b"\xe3\x06\x92\x83", True)


def test_the_usual_byte_order_may_be_named():
    assert {Crc(16, 0x1021, byte_order="big"), Crc.named("xmodem:big_endian")} == {Crc(16, 0x1021)}


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Crc.named("x25:backwards"), ":lsb_first"),
        (lambda: Crc.named("xmodem:ffff"), "not known"),
        (lambda: Crc.named("gsm_3:little_endian"), "not a whole number of bytes"),
        (lambda: Crc(5, 5, reflect=True), "lowest bit first"),
        (lambda: Crc(16, 0x1021, bit_order="little"), '"lsb"'),
        (lambda: Crc(16, 0x1021, byte_order="lsb"), '"little"'),
        (lambda: Crc.named("x25").of([1, 0, 1]), "whole bytes.*:lsb_first"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(ValueError, match=words):
        call()


def stated_rates(warning):
    """The false-accept rates of the list as given and of the one that fits, and that one's size."""
    given, size, fitting = re.search(r"([\d.]+)% .*=(\d+) fits.* ([\d.]+)%", warning).groups()
    return float(given) / 100, float(fitting) / 100, int(size)


@pytest.mark.parametrize("crc", ["gsm_3", "crc8"])
def test_a_list_too_long_for_its_crc_warns_with_the_true_rates(rng, crc):
    noise = rng.standard_normal((3000, 212), np.float32)

    def share_passed(*size):
        return np.mean(
            [viterbi.decode_checked("m17", row, crc, *size) is not None for row in noise]
        )

    with pytest.warns(UserWarning, match="list_size=32") as caught:
        measured = share_passed()
    given, fitting, size = stated_rates(str(caught[0].message))
    assert measured == pytest.approx(given, rel=0.15)
    assert share_passed(size) == pytest.approx(fitting, abs=3 * (fitting / len(noise)) ** 0.5)


def test_the_default_list_still_recovers_frames_behind_a_short_crc(rng):
    messages = random_bits(rng, (300, 94))
    coded = viterbi.encode("m17", list(map(Crc.named("crc8").append, messages)))
    rows = with_noise(rng, "m17", coded, 2)

    def right(*size):
        found = [viterbi.decode_checked("m17", row, "crc8", *size) for row in rows]
        return sum(map(np.array_equal, found, messages))

    with pytest.warns(UserWarning, match="list_size=1 fits"):
        assert right() == right(32) > right(1) + 25


@pytest.mark.parametrize("make", [viterbi.pdu_decoder, viterbi.tagged_decoder])
@pytest.mark.parametrize(
    ("crc", "size", "words"),
    [
        ("crc8", 32, "11.8% of frames of noise pass a CRC of 8 bits; list_size=1 fits"),
        ("m17", 64, "list_size=32 fits"),
        ("crc8", None, None),
        ("m17", 32, None),
        ("crc32", 4096, None),
    ],
)
def test_the_frame_blocks_warn_of_a_long_list_only(capfd, make, crc, size, words):
    make("m17", crc=crc, list_size=size)
    log = log_of(capfd)
    assert words in log if words else log == ""
