# SPDX-License-Identifier: GPL-3.0-or-later
"""The search for signals rests the bands that held none."""

from gnuradio.viterbi.identification.symbol_rates import BandHistory, OccupiedBand

SPUR = OccupiedBand(significance=5, centre=0.1, width=0.01)


def rested():
    history = BandHistory()
    return history, [search for search in range(100) if history.due([SPUR])]


def test_a_band_that_stays_as_it_is_gets_ever_fewer_tries():
    assert rested()[1] == [0, 1, 3, 7, 15, 31, 63, 95]


def test_one_that_grows_or_is_new_or_held_a_signal_is_tried_at_once():
    history, _ = rested()
    for band in SPUR._replace(centre=0.2), SPUR._replace(width=0.02), SPUR._replace(significance=6):
        assert history.due([band]) == [band]
    history, _ = rested()
    history.forget(0.102)
    assert history.due([SPUR]) == [SPUR]
