# SPDX-License-Identifier: GPL-3.0-or-later
import csv
import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from command import COMMAND, gr_viterbi, output_of
from gnuradio import viterbi


@pytest.mark.parametrize("ebn0_db", [4, 4.5])
def test_ccsds_is_just_under_the_union_bound(ebn0_db):
    (point,) = viterbi.simulate("ccsds", ebn0_db, errors=300)
    bound = viterbi.union_bound("ccsds", ebn0_db)
    assert point.high - point.low < 0.7 * bound
    assert point.low <= bound
    assert point.high >= 0.7 * bound


@pytest.mark.quick
def test_hard_decisions_cost_about_2_db_and_three_bits_little():
    def needed_for_1e_3(decisions, levels):
        rates = [point.ber for point in viterbi.simulate("ccsds", levels, decisions, errors=4000)]
        return np.interp(3, -np.log10(rates), levels)

    soft = needed_for_1e_3("float", [2.5, 3])
    assert 1.8 < needed_for_1e_3("hard", [4.5, 5]) - soft < 2.4
    assert 0.05 < needed_for_1e_3("3-bit", [2.5, 3]) - soft < 0.35


def test_intervals_allow_for_bursts():
    (truth,) = viterbi.simulate("ccsds", 2.5, errors=40_000)
    points = [
        next(viterbi.simulate("ccsds", 2.5, max_bits=100_000, seed=seed)) for seed in range(1, 201)
    ]
    assert np.mean([point.low <= truth.ber <= point.high for point in points]) >= 0.92
    assert np.median([point.high / point.low for point in points]) < 3.5


def test_no_errors_still_give_a_bound():
    (point,) = viterbi.simulate("ccsds", 12, max_bits=100_000)
    assert (point.errors, point.low) == (0, 0)
    assert 3e-5 < point.high < 1e-3


def test_counts_depend_on_the_seed_and_not_on_the_workers():
    def points(**settings):
        return list(
            viterbi.simulate(
                ["ccsds", "matlab_2_3"], [3, 3.5], ["float", "hard"], errors=300, **settings
            )
        )

    expected = points(workers=1)
    with ThreadPoolExecutor(5) as pool:
        assert points(executor=pool, workers=5) == expected
    assert points(seed=1) != expected


@pytest.mark.filterwarnings("ignore")
def test_a_dask_cluster_gives_the_local_counts():
    distributed = pytest.importorskip("distributed")
    arguments = "ber", "ccsds", "7,5", "--ebn0", "-1,3", "--errors", "300", "--seed", "7"
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        result = gr_viterbi(*arguments, "--dask", cluster.scheduler_address)
    assert (result.stdout, result.stderr) == (output_of(*arguments), b"")


def test_the_command_takes_flags_that_apply():
    def first_columns(*arguments):
        lines = output_of("ber", *arguments, "--ebn0=5", "--max-bits=2000").decode().splitlines()
        return [row[:2] for row in csv.reader(lines[1:])]

    link = "--link=usp", "--efforts=light", "--decisions=float"
    assert first_columns(*link) == [["usp", "light"]]
    mixed = "ccsds", "8psk_8", "--decisions=hard", "--depth=30"
    assert first_columns(*mixed) == [["ccsds", "hard"], ["8psk_8", "float"]]


def test_ctrl_c_keeps_the_finished_points(tmp_path):
    arguments = ["ber", "171,133", "--ebn0", "1,2,12", "--max-bits", "1e15", "--decisions", "float"]
    files = ["--csv", tmp_path / "out.csv", "--plot", tmp_path / "out.svg"]
    with subprocess.Popen(
        [*COMMAND, *arguments, *files],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        # A shell's background jobs inherit an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            lines = [process.stdout.readline() for _ in range(3)]
            process.send_signal(signal.SIGINT)
            assert "Traceback" not in process.communicate(timeout=60)[1]
        finally:
            process.kill()
    assert process.returncode == 130
    assert (tmp_path / "out.csv").read_text() == "".join(lines)
    rows = [(row["code"], row["ebn0_db"]) for row in csv.DictReader(lines)]
    assert rows == [("171,133", "1"), ("171,133", "2")]
    for words in "uncoded BPSK", "union bound":
        assert words in (tmp_path / "out.svg").read_text()
