# SPDX-License-Identifier: GPL-3.0-or-later
"""We decode what other libraries encode, and they decode what we encode."""

import ctypes

import numpy as np
import pytest
from flowgraphs import run
from gnuradio import digital, fec, trellis, viterbi
from gnuradio.viterbi import Code
from libfec import libfec, pointer
from signals import as_input, random_bits, run_through, with_noise

pytestmark = pytest.mark.quick

FEC_MODES = {
    "zero_tail": fec.CC_TERMINATED,
    "truncated": fec.CC_TRUNCATED,
    "tail_biting": fec.CC_TAILBITING,
}


@pytest.mark.parametrize("termination", FEC_MODES)
@pytest.mark.parametrize(
    ("length", "polynomials"),
    [(7, [79, -109]), (7, [109, 79]), (9, [493, 411, 295]), (5, [25, 27])],
)
def test_we_decode_gr_fec(rng, termination, length, polynomials):
    code, bits = Code.from_gr_fec(length, polynomials), random_bits(rng, (4, 200))
    definition = fec.cc_encoder_make(200, length, code.n, polynomials, 0, FEC_MODES[termination])
    coded = run(bits.ravel(), fec.extended_encoder(definition, None, "11")).reshape(4, -1)
    assert np.array_equal(coded, viterbi.encode(code, bits, termination))
    assert np.array_equal(viterbi.decode(code, with_noise(rng, code, coded, 9), termination), bits)


@pytest.mark.parametrize("termination", FEC_MODES)
def test_gr_fec_decodes_us(rng, termination):
    bits = random_bits(rng, (4, 200))
    values = with_noise(rng, "ccsds", viterbi.encode("ccsds_uninverted", bits, termination), 12)
    definition = fec.cc_decoder.make(200, 7, 2, [79, 109], 0, -1, FEC_MODES[termination])
    decoded = run(values.ravel(), fec.extended_decoder(definition, None, None, "11"))
    assert np.array_equal(decoded, bits.ravel())


@pytest.mark.parametrize("name", ["dstar", "lte", "umts_1_2", "mceliece_2_3_m4", "matlab_2_3"])
def test_gr_trellis_both_ways(rng, name):
    code = Code.named(name)
    machine = eval(viterbi.spellings(code)["gr-trellis"], {"trellis": trellis})
    bits = np.append(random_bits(rng, 300 * code.k), np.zeros(code.memory * code.k, np.uint8))
    message = bits.reshape(-1, code.k) @ (1 << np.arange(code.k))[::-1]
    words = np.unpackbits(np.arange(2**code.n, dtype=np.uint8)[:, None], axis=1)[:, -code.n :]

    coded = words[run(message, trellis.encoder_bb(machine, 0))].ravel()
    decoded = run_through(viterbi.Decoder(code), with_noise(rng, code, coded, 10))
    assert np.array_equal(decoded, bits)

    values = with_noise(rng, code, viterbi.Encoder(code).push(bits), 10)
    table = (2.0 * words - 1).ravel().tolist()
    theirs = trellis.viterbi_combined_fb(
        machine, len(message), 0, 0, code.n, table, digital.TRELLIS_EUCLIDEAN
    )
    assert np.array_equal(run(values, theirs), message)


@pytest.mark.parametrize(
    ("kind", "length", "polynomials"),
    [
        ("27", 7, [0x4F, -0x6D]),
        ("29", 9, [0x1AF, 0x11D]),
        ("39", 9, [0x1ED, 0x19B, 0x127]),
        ("615", 15, [0o42631, 0o47245, 0o56507, 0o73363, 0o77267, 0o64537]),
    ],
)
def test_libfec_decodes_us(rng, kind, length, polynomials):
    """libfec has no convolutional encoder, so there is no other way round."""

    def call(name, *arguments):
        function = getattr(libfec(), name.format(kind))
        function.restype = ctypes.c_void_p
        return function(*arguments)

    code, bits = Code.from_gr_fec(length, polynomials), random_bits(rng, 256)
    values = as_input(with_noise(rng, code, viterbi.encode(code, bits), 7), "uint8")
    decoded = np.zeros(32, np.uint8)
    decoder = ctypes.c_void_p(call("create_viterbi{}", 256))
    call("set_viterbi{}_polynomial", pointer(np.array(polynomials, np.intc)))
    call("init_viterbi{}", decoder, 0)
    call("update_viterbi{}_blk", decoder, pointer(values), 256 + code.memory)
    call("chainback_viterbi{}", decoder, pointer(decoded), 256, 0)
    call("delete_viterbi{}", decoder)
    assert np.array_equal(np.unpackbits(decoded), bits)
    assert np.array_equal(viterbi.decode(code, values, input="uint8"), bits)
