# SPDX-License-Identifier: GPL-3.0-or-later
"""Phil Karn's libfec, as an outside witness."""

import ctypes
import ctypes.util
import functools
import os

import numpy as np
import pytest

NEW_NAMESPACE = ctypes.c_long(-1)  # glibc's LM_ID_NEWLM


@functools.cache
def libfec():
    name = ctypes.util.find_library("fec")
    if name is None:
        pytest.skip("libfec is not installed")
    # GNU Radio exports some of the same names, so libfec gets a namespace of its own.
    # RTLD_DEEPBIND would do too, but AddressSanitizer refuses it.
    dlmopen = ctypes.CDLL(None).dlmopen
    dlmopen.restype = ctypes.c_void_p
    handle = dlmopen(NEW_NAMESPACE, name.encode(), os.RTLD_NOW)
    assert handle, f"{name} does not load"
    return ctypes.CDLL(name, handle=handle)


def pointer(array):
    return array.ctypes.data_as(ctypes.c_void_p)


def parity_of(data, parity, basis):
    """The Reed-Solomon parity of one CCSDS codeword."""
    library, data = libfec(), np.array(data, np.uint8)
    library.init_rs_char.restype = ctypes.c_void_p
    code = library.init_rs_char(8, 0x187, 128 - parity // 2, 11, parity, 255 - parity - len(data))
    to_dual, from_dual = (
        np.array((ctypes.c_uint8 * 256).in_dll(library, name))
        if basis == "dual"
        else np.arange(256)
        for name in ("Taltab", "Tal1tab")
    )
    plain, result = from_dual[data].astype(np.uint8), np.zeros(parity, np.uint8)
    library.encode_rs_char(ctypes.c_void_p(code), pointer(plain), pointer(result))
    library.free_rs_char(ctypes.c_void_p(code))
    return to_dual[result].astype(np.uint8)
