"""Phil Karn's libfec, as an outside witness."""

import ctypes
import ctypes.util
import functools
import os

import pytest


@functools.cache
def libfec():
    name = ctypes.util.find_library("fec")
    if name is None:
        pytest.skip("libfec is not installed")
    # GNU Radio exports some of the same names; libfec must keep to its own.
    return ctypes.CDLL(name, os.RTLD_NOW | os.RTLD_DEEPBIND)


def pointer(array):
    return array.ctypes.data_as(ctypes.c_void_p)
