"""One bad row, or a record summed to weeks, must not move a choke's answer."""

import tomllib
from importlib import resources

import numpy as np
import pandas as pd
import pytest

import wearcast as wc
from tests.plugins.studies.choke.simulated import production, study

DEMO = resources.files("wearcast.examples") / "choke"
QUICK = {"degradation": {"model": "wiener"}}


def demo(change):
    table = pd.read_csv(DEMO / "choke-production.csv", parse_dates=["date"]).drop(columns="well")
    keys = tomllib.loads((DEMO / "choke.toml").read_text())
    data = {key: held for key, held in keys["data"].items() if key not in ("file", "asset")}
    table = change(table.astype(dict.fromkeys(table.columns[1:], float)))
    return wc.run(keys | QUICK | {"data": data | {"table": table}})


def lives(run):
    return np.array([run.summary["assets"][0][name] for name in ("q05", "q50", "q95")])


def with_cell(row, column, change):
    def edit(table):
        table.loc[row, column] = change(table.loc[row, column])
        return table

    return edit


def test_a_day_without_gas_counts_as_a_blank_and_is_named():
    fault, blank = (demo(with_cell(300, "gas [Sm3]", lambda _, x=x: x)) for x in (0, np.nan))
    assert lives(fault) == pytest.approx(lives(blank))
    assert "1 outlier" in fault.warnings[0] and "2023-10-28 (row 300)" in fault.warnings[0]


def test_single_cells_corrupted_at_random():
    rng, clean = np.random.default_rng(0), lives(demo(lambda table: table))
    columns = pd.read_csv(DEMO / "choke-production.csv", nrows=1).columns[2:]
    for column in columns:
        factor = rng.choice([0, 0.1, 0.7, 10])
        edit = with_cell(rng.integers(480), column, lambda cell, factor=factor: cell * factor)
        assert lives(demo(edit)) == pytest.approx(clean, rel=0.12), column


def test_daily_weekly_and_monthly_totals_agree_within_their_intervals():
    daily = lives(demo(lambda table: table))
    for period in ("W-MON", "MS"):

        def summed(table, period=period):
            ways = {c: "sum" if c == "hours" or "Sm3" in c else "mean" for c in table.columns[1:]}
            return table.resample(period, on="date", label="left", closed="left").agg(ways)

        early, middle, late = lives(demo(summed))
        assert early < daily[1] < late and daily[0] < middle < daily[2], period


def test_a_true_step_stays():
    columns, wear = production(
        200, wear=0.01 * np.arange(200) + 5.0 * (np.arange(200) >= 197), seed=3
    )
    asset = wc.run(study(columns, **QUICK)).summary["assets"][0]
    assert "outlier" not in asset["left_out"] and asset["level"] > wear[-1] - 2


def test_a_slip_in_the_year_of_the_last_row_is_left_out():
    columns, _ = production(100)
    columns["date"][-1] += 3653
    run = wc.run(study(columns, {"hours_open": None}, **QUICK))
    assert run.summary["assets"][0]["age"] < 100 and "far from all others" in run.warnings[0]


def test_a_bad_well_test_counts_as_a_blank():
    columns, _ = production(200)
    days = np.arange(5, 200, 13)
    cv = wc.run(study(columns, **QUICK)).results["readings/cv"][days]

    def sensed(factor):
        table = {"date": columns["date"][days], "cv": cv * np.where(days == 96, factor, 1)}
        tests = {"table": table, "time": "date", "cv": "cv"}
        return wc.run(study(columns, well_tests=tests, soft_sensor={"inputs": 3}, **QUICK))

    fault = sensed(3)
    assert fault.results["assets/level"] == pytest.approx(sensed(np.nan).results["assets/level"])
    assert any("as outliers the well tests" in warning for warning in fault.warnings)


def hourly(**changes):
    hours = np.arange(48)
    table = {"Time [s]": 3600.0 * hours, "Cv": 10 + 0.02 * hours + 0.01 * np.sin(hours)} | changes
    data = {"table": table, "time": "Time", "cv": "Cv"}
    return {"kind": "choke", "data": data, "threshold": {"level": 2}} | QUICK


def test_times_in_seconds_are_converted_to_the_studys_unit():
    run = wc.run(hourly() | {"time_unit": "hour", "valve": {"replaced": 3600}})
    asset = run.summary["assets"][0]
    assert asset["age"] == pytest.approx(46)
    assert asset["q50"] == pytest.approx((2 - 0.02 * 46) / 0.02, rel=0.1)


def test_the_repeated_hour_of_summer_time_is_read():
    start = np.datetime64("2024-10-26T00") + np.r_[0:27, 26:47]
    run = wc.run(hourly(**{"Time [s]": start}))
    assert "Averaged 1 row" in run.warnings[0] and len(run.inputs["record/cv"]) == 48
    assert run.summary["assets"][0]["status"] == "ok"


def test_a_threshold_in_kv_is_converted():
    run = wc.run(hourly() | {"threshold": {"level": "2 Kv"}})
    assert run.results["threshold"][1] == pytest.approx(2 * 1.156, rel=1e-3)  # IEC 60534-2-1
