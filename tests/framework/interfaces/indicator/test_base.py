import numpy as np
import polars as pl
import pytest

import wearcast as wc

COLUMNS = {"time": [3, 1, 2, 4], "deviation": [30, 10, None, 40]}


def fit(columns):
    return wc.indicator("running-maximum", half_width=0).fit(columns)


@pytest.mark.parametrize(
    "columns",
    [
        COLUMNS,
        pl.DataFrame(COLUMNS),
        np.rec.fromarrays(np.array(list(COLUMNS.values()), "f4"), names=list(COLUMNS)),
    ],
)
def test_rows_are_sorted_and_gaps_counted(columns):
    state = fit(columns)
    assert (state.time.tolist(), state.value.tolist()) == ([1, 3, 4], [10, 30, 40])
    assert state.rows.tolist() == [1, 0, 3]
    assert state.left_out["missing value"].tolist() == [2]
    assert state.paths.latest() == (4, 40)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"time": [1, 2]}, "needs a column named 'deviation'"),
        ([1, 2], "needs a column named 'time'"),
        ({"time": [1, 2], "deviation": [1]}, "deviation has 1 row"),
        ({"time": [1, 1], "deviation": [1, 2]}, r"time\[0\] and time\[1\] are the same"),
        ({"time": [1, 2], "deviation": [1, np.inf]}, r"deviation\[1\] is infinite"),
        ({"time": [1, 2], "deviation": [1, "about 2"]}, "not a number"),
        ({"time": [], "deviation": []}, "no usable row"),
    ],
)
def test_a_bad_record_is_refused(columns, message):
    with pytest.raises(wc.InputError, match=message):
        fit(columns)


def test_an_opening_is_a_percentage():
    with pytest.raises(wc.InputError, match="from 0 to 100"):
        fit(COLUMNS).at(opening=120)
