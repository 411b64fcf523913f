# SPDX-License-Identifier: GPL-3.0-or-later
import hypothesis
import numpy as np
import pytest
import without_gnu_radio
from gnuradio import viterbi

if not without_gnu_radio.HAS_BLOCKS:
    without_gnu_radio.add_stand_ins()

hypothesis.settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(hypothesis.HealthCheck),
)
hypothesis.settings.load_profile("seeded")


@pytest.fixture
def rng():
    return np.random.default_rng(2026)


@pytest.fixture(autouse=True)
def _keep_simd_target():
    target = viterbi.simd_target()
    yield
    viterbi.set_simd_target(target)
