"""A run of the benchmark suite replaces the figures on the manual's page."""

import shutil

import pytest

import wearcast as wc
from benchmarks import Figure, store
from benchmarks.measure import Result
from tools import figures


def stored_run(folder, mode):
    measured = (Figure("old: loss", 0.12345, at_most=0.777), Figure("inside", 90, unit="%"))
    results = [
        Result("backtest-auto", "quality", "Tried anew.", "", "ok", "", measured),
        Result("gamma-cdf", "speed", "Not run.", "SciPy", "skipped", "no peer", ()),
    ]
    return store.save(folder, store.circumstances() | {"mode": mode}, results)


def test_a_run_replaces_only_the_cases_that_it_measured(tmp_path):
    copy = shutil.copy(figures.STORED, tmp_path / "figures.json")
    before = figures.text(copy)
    figures.record(stored_run(tmp_path, "full"), copy)
    after = figures.text(copy)
    assert "| old | 0.123 |" in after and "| inside | 90 % |" in after
    assert "| laser |" in before and "| laser |" not in after
    assert "0.777" not in after
    assert [line for line in after.splitlines() if "`gamma-cdf`" in line] == [
        line for line in before.splitlines() if "`gamma-cdf`" in line
    ]


def test_a_quick_run_is_refused(tmp_path):
    with pytest.raises(wc.InputError, match="quick run"):
        figures.record(stored_run(tmp_path, "quick"), tmp_path / "figures.json")
