# SPDX-License-Identifier: GPL-3.0-or-later
"""Where the blocks were not built, a test is skipped when it first calls on GNU Radio or a block.

Test files mix both kinds of test, and import GNU Radio at the top. So what is missing gets a
stand-in, which can be imported, named and subclassed, but not called.
"""

import sys
import types

import gnuradio
import pytest
from gnuradio import viterbi

HAS_BLOCKS = hasattr(viterbi, "decoder")
MODULES = "analog blocks channels digital dtv fec filter gr pdu trellis".split()  # noqa: SIM905


def need_blocks():
    if not HAS_BLOCKS:
        pytest.skip("gr-viterbi was built without GNU Radio", allow_module_level=True)


class Missing(types.ModuleType):
    def __getattr__(self, name):
        if name.startswith("_"):
            raise AttributeError(name)
        return Missing(name)

    def __call__(self, *_, **__):
        need_blocks()

    def __mro_entries__(self, _):
        return (type(self.__name__, (), {"__init__": self.__call__}),)


def add_stand_ins():
    sys.modules["pmt"] = Missing("pmt")
    for name in MODULES:
        sys.modules[f"gnuradio.{name}"] = Missing(name)
        setattr(gnuradio, name, Missing(name))
    for name in viterbi._BLOCKS:
        setattr(viterbi, name, Missing(name))
