"""What someone who reads only the first page of a report must not be left to work out."""

from pathlib import Path

import numpy as np
import pytest

import wearcast as wc
from wearcast import examples
from wearcast.data.outliers import without_outliers
from wearcast.runner import reports

RELEASED = Path(__file__).parents[2] / "fixtures/runs/0.1.0"


@pytest.mark.parametrize(("as_of", "spent"), [("2021-01-01", False), ("2026-01-01", True)])
def test_a_life_that_has_run_out_since_the_last_reading_is_in_the_headline(as_of, spent):
    """At 0.25 mm a year, the 1 mm that was left in 2020 is gone in 2024."""
    table = {"CML": ["A"] * 4, "Date": [f"{year}-01-01" for year in range(2008, 2021, 4)]}
    data = {"table": table | {"Thickness [mm]": [10, 9, 8, 7]}, "minimum": "6 mm"}
    headline = reports.brief(wc.run({"kind": "thickness", "data": data, "as_of": as_of})).headline
    assert ("(A) may already be past its limit" in headline) == spent
    assert "last reading, on 2020-01-01" in headline


def test_the_headline_gives_the_policy_and_the_reading_at_which_it_repairs():
    run = wc.load_run(RELEASED / "valve-leaks.h5")
    assert run.study["degradation"]["bins"][1] == 0.2
    assert "repair from wear level 2 (0.2" in reports.brief(run).headline


def test_a_risk_above_the_limit_of_other_assets_is_explained(tmp_path):
    brief = reports.brief(wc.run(examples.copy("field-campaign", tmp_path)[0]))
    assert [row[0] for row in brief.table.rows if row[3] > 5] == ["module A", "module C"]
    assert "is 5 %. None is set for module A, module C," in brief.headline


def test_a_suspect_reading_is_named_by_its_asset():
    walls = [10.0, 9.9, 9.7, 9.6, 9.5, 9.3]
    table = {"asset": ["A"] * 7 + ["B"] * 7, "time": [*range(7)] * 2}
    paths = wc.read_paths(table | {"wall": [*walls, 9.2, *walls, 4.0]})
    assert "(B). A forecast rests" in without_outliers(paths).warnings[-1]


def test_a_plain_number_in_a_plan_is_given_its_unit(tmp_path):
    run = wc.run(examples.copy("eroding-bend", tmp_path)[0])
    assert "velocity 26 m/s, then 20 m/s; sand rate 200 mg/s" in " ".join(run.assumptions)


def test_a_choke_without_a_trend_is_not_given_an_endless_life():
    rng = np.random.default_rng(0)
    opening = 40 + 6 * np.sin(np.arange(200) / 9)
    table = {"day": np.arange(200), "opening": opening, "cv": opening + rng.normal(0, 0.2, 200)}
    data = {"table": table, "time": "day", "opening": "opening", "cv": "cv"}
    run = wc.run({"kind": "choke", "data": data, "threshold": {"level": 7}})
    (row,) = reports.brief(run).table.rows
    assert row[1] == "no trend" and np.inf not in row
