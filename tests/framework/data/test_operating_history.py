import numpy as np
import pytest

import wearcast as wc

DAYS = np.datetime64("2024-01-01") + np.array([0, 10, 5, 15])
PATHS = wc.Paths(DAYS, [0, 1, 0, 1], list("aabb"))


def test_shared_dated_rows_fall_at_each_assets_own_age():
    known = PATHS.with_conditions({"load": [2, 1]}, ["2024-01-08", "2024-01-01"]).conditions
    assert known.age[known.rows("a")].tolist() == [0, 7]
    assert known.age[known.rows("b")].tolist() == [0, 2]
    assert known.columns["load"].tolist() == [1, 2, 1, 2]


def test_numbers_count_from_in_service_as_the_readings_do():
    paths = wc.Paths([2010, 2012], [0, 1], in_service=2008)
    assert paths.with_conditions({"load": [1]}, [2011]).conditions.age.tolist() == [3]


def test_a_gap_takes_the_assets_own_nearest_value_and_is_counted():
    paths = PATHS.with_conditions({"load": [3, np.nan, np.nan, 5]}, DAYS, list("aabb"))
    assert paths.conditions.columns["load"].tolist() == [3, 3, 5, 5]
    assert "2 gaps" in paths.warnings[0]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (({"load": [1]}, [3]), "both have dates"),
        (({"load": [1]}, DAYS), "a value for each of the 4 times"),
        (({"load": [1, 2]}, DAYS[[0, 0]]), "two values of 'load'"),
        (({"load": [1, np.nan]}, DAYS[:2], ["a", "b"]), "no value at all for 'b'"),
    ],
)
def test_faulty_rows_are_refused(rows, message):
    with pytest.raises(wc.InputError, match=message):
        PATHS.with_conditions(*rows)
