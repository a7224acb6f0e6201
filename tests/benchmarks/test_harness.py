import json
import re
import time

import h5py
import numpy as np
import pytest

from benchmarks import Figure, Race, Skip, accuracy, cli, measure, quality, speed
from wearcast_kernels import threads


@speed(against="a cumulative sum", size=1000, quick=10, target=1e9, aim=2e9)
def sum_squares(size):
    """Squares, summed."""
    values = np.arange(size, dtype=float)
    return Race(lambda: values @ values, lambda: np.cumsum(values**2)[-1])


@accuracy()
def sum_errors(quick):
    """Errors."""
    yield Figure("error, mm/year", 2e-9, at_most=1e-8)
    yield Figure("unbounded", np.inf)


@quality(needs=["a_peer_that_is_absent"])
def peer_score(quick):
    """A score."""
    raise AssertionError("must not run")


@pytest.fixture
def command(monkeypatch, capsys, tmp_path):
    monkeypatch.setattr(cli, "discover", lambda: [sum_squares, sum_errors, peer_score])
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        status = cli.main(list(arguments))
        out, err = capsys.readouterr()
        return status, json.loads(out) if "--json" in arguments else out + err

    return call


def test_a_run_is_stored_with_its_hardware_and_can_be_compared(command):
    first, second = (command("--quick", "--json")[1] for _ in range(2))
    assert [case["status"] for case in first["cases"]] == ["ok", "ok", "skipped"]
    assert "a_peer_that_is_absent is not installed" in first["cases"][2]["reason"]
    with h5py.File(first["file"]) as file:
        assert file.attrs["processor"]
        assert file["sum-errors/0"][()] == 2e-9
    rows = command("compare", first["file"], second["file"], "--json")[1]["figures"]
    assert {row["figure"]: row["b_over_a"] for row in rows}["error, mm/year"] == 1
    assert "ratio, one thread" in command("compare", first["file"], second["file"])[1]


@pytest.mark.parametrize(
    ("name", "chosen"),
    [("sum", ["sum-squares", "sum-errors"]), ("quality", ["peer-score"])],
)
def test_cases_are_chosen_by_name_or_group(command, name, chosen):
    assert [row["name"] for row in command(name, "--list", "--json")[1]] == chosen


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["sum-sqares"], "sum-squares"),
        (["--plugin", "fixd"], "fixed"),
        (["compare", "a.h5", "b.h5"], "a.h5 does not exist"),
        (["compare", __file__, __file__], "not an HDF5 file"),
        (["--out", __file__], "cannot make"),
    ],
)
def test_bad_input_gets_a_message(command, arguments, message):
    status, text = command(*arguments)
    assert status == 2
    assert message in text


def test_a_full_run_holds_the_ratio_to_its_target(monkeypatch):
    monkeypatch.setattr(measure, "_SECONDS_A_TURN", 1e-4)
    before = threads.get_threads()
    assert measure.run(sum_squares, quick=False).status == "missed"
    assert threads.get_threads() == before


def test_a_ratio_allows_for_a_baseline_that_does_part_of_the_work(monkeypatch):
    clock = [0.0]
    monkeypatch.setattr(time, "perf_counter", lambda: clock[0])

    def work(seconds, rows):
        clock[0] += seconds
        return np.ones(rows)

    @speed(against="a slow peer", size=100, quick=100)
    def case(size):
        return Race(lambda: work(size / 100, size), lambda: work(3, 10), share=10 / size)

    figures = {figure.name: figure.value for figure in measure.run(case, quick=False).figures}
    assert figures["ratio, all threads"] == pytest.approx(30)
    assert figures["our time at ten times the size"] == pytest.approx(10)


@pytest.mark.parametrize("theirs", [1.001, np.nan])
def test_sides_that_disagree_are_not_timed(theirs):
    case = speed(against="x", size=1, quick=1)(lambda size: Race(lambda: 1.0, lambda: theirs))
    result = measure.run(case, quick=True)
    assert (result.status, result.figures) == ("failed", ())
    assert "disagree" in result.reason


def test_nan_misses_its_target_and_a_case_may_skip_itself():
    def absent(quick):
        raise Skip("no data")

    nan = accuracy()(lambda quick: [Figure("error", np.nan, at_most=1)])
    assert measure.run(nan, quick=True).status == "missed"
    assert measure.run(quality()(absent), quick=True).reason == "no data"


def test_a_slow_plugin_is_measured_at_a_size_that_the_time_allows(monkeypatch):
    clock = [0.0]
    monkeypatch.setattr(time, "perf_counter", lambda: clock[0])

    @speed(size=1000, quick=2, plugin="degradation")
    def case(size, name):
        return Race(lambda: clock.__setitem__(0, clock[0] + 0.01 * size))

    figures = measure.run(case, quick=False, plugin="slow", seconds=10).figures
    assert 2 < {figure.name: figure.value for figure in figures}["size"] < 1000
    assert clock[0] < 10


def test_progress_is_shown(command):
    assert re.search(r"\[2/3, \d+ s] sum-errors", command("--quick")[1])
