import datetime
import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest

import wearcast as wc


@pytest.fixture
def fleet():
    return wc.Paths(time=[2, 0, 5, 1, 0], value=[4, 1, 7, 2, 3], asset=["b", "b", "a", "b", "a"])


def test_readings_are_sorted_by_asset_then_age(fleet):
    assert (fleet.assets, fleet.offsets.tolist()) == (("b", "a"), [0, 3, 5])
    assert [part.tolist() for part in fleet.of(0)] == [[0, 1, 2], [1, 2, 4]]
    assert [part.tolist() for part in fleet.latest()] == [[2, 5], [4, 7]]
    assert fleet.increments.change.tolist() == [1, 2, 4]
    assert fleet.where(2) == "value[0]"


@pytest.mark.parametrize(
    "kind", [list, tuple, np.int32, np.uint8, np.float32, pd.Series, pl.Series], ids=repr
)
def test_any_kind_of_column_is_accepted(kind):
    paths = wc.Paths(time=kind([0, 1, 2]), value=kind([3, 2, 1]), asset=kind([7, 7, 7]))
    assert (paths.assets, paths.increments.change.tolist()) == (("7",), [-1, -1])


@pytest.mark.parametrize(
    "dates",
    [
        np.array(["2024-02-28", "2024-03-01"], "M8[D]"),
        np.array(["2024-02-28", "2024-03-01"], "M8[ns]"),
        ["2024-02-28", "2024-03-01"],
        [datetime.date(2024, 2, 28), datetime.datetime(2024, 3, 1)],
        ["2024-02-28T01:00+01:00", "2024-03-01T00:00Z"],
        pd.Series(pd.date_range("2024-02-28", periods=2, freq="2D", tz="Europe/Oslo")),
    ],
)
def test_dates_count_in_days_not_in_ticks(dates):
    paths = wc.Paths(time=dates, value=[0, 1])
    assert (paths.time.tolist(), paths.time_unit) == ([0, 2], "day")
    assert wc.Paths(time=dates, value=[0, 1], time_unit="h").time.tolist() == [0, 48]


def test_numbers_are_ages_as_they_stand_unless_in_service_says_otherwise():
    assert wc.Paths([2010, 2011], [0, 1]).time.tolist() == [2010, 2011]
    assert wc.Paths([2010, 2011], [0, 1], in_service=2008).time.tolist() == [2, 3]


def test_gaps_and_exact_repeats_are_dropped_and_counted():
    paths = wc.Paths([0, 1, 1, None, 2, 0], [0, 1, 1, 5, np.nan, None], [*"aaaaa", "b"])
    assert (paths.value.tolist(), paths.counts.tolist()) == ([0, 1], [2, 0])
    assert paths.warnings == (
        "Left out 3 gaps, the first at time[3].",
        "Left out 1 exact repeat of a reading.",
    )
    assert np.isnan(paths.latest()[1][1])


def test_status_text_is_a_gap_here_too():
    assert wc.Paths([0, 1, 2], [0, "Bad", "1.5"]).value.tolist() == [0, 1.5]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"time": [0]}, "1 times, 2 values"),
        ({"time": [0, np.inf]}, r"time\[1\] is infinite"),
        ({"time": [-1, 0]}, r"time\[0\]: this reading was taken before age zero"),
        ({"time": [[0, 1]]}, "time must be one column"),
        ({"time": ["01/02/2024", "02/02/2024"]}, "neither a number nor a date"),
        ({"value": [1, "1,5"]}, r"value\[1\]: '1,5' is not a number"),
        ({"value": [1, "1_0"]}, "is not a number"),
        ({"value": [1j, 2]}, "is not a number"),
        ({"value": [np.nan, None]}, "no readings"),
        ({"time": [], "value": []}, "no readings"),
        ({"asset": ["a", None]}, r"asset\[1\]: this reading has no asset name"),
        ({"in_service": "2024-01-01"}, "in_service must be a number"),
        ({"in_service": [0, -1]}, "entered service at two different times"),
        ({"in_service": [0, None], "asset": ["a", "b"]}, "in_service is missing for 'b'"),
    ],
)
def test_bad_readings_are_refused_by_their_place(arguments, message):
    with pytest.raises(wc.InputError, match=message):
        wc.Paths(**{"time": [0, 1], "value": [1, 2]} | arguments)


def test_the_callers_arrays_are_neither_changed_nor_kept():
    time, value = np.array([0.0, 1.0]), np.array([1.0, 2.0])
    paths = wc.Paths(time, value)
    time[1] = value[1] = 9
    assert (paths.time[1], paths.value[1]) == (1, 2) and not paths.value.flags.writeable


def test_a_selection_keeps_its_ages_and_places(fleet):
    part = fleet.select(fleet.value > 4)
    assert (part.assets, part.time.tolist(), part.where(0)) == (("a",), [5], "value[2]")


def test_paths_survive_arrays_and_pickling(fleet):
    for copy in (wc.Paths.from_arrays(fleet.as_arrays()), pickle.loads(pickle.dumps(fleet))):
        assert (copy.assets, copy.offsets.tolist()) == (fleet.assets, fleet.offsets.tolist())
        assert (copy.time == fleet.time).all() and (copy.value == fleet.value).all()
