"""Tables in memory, and Parquet."""

import datetime
import os
import subprocess
import sys

import numpy as np
import pandas as pd
import polars as pl
import pytest

import wearcast as wc

START = datetime.datetime(2024, 1, 1)
COLUMNS = {
    "asset": ["007"] * 4 + ["B"] * 4,
    "date": [START + datetime.timedelta(days=10 * i) for i in range(4)] * 2,
    "loss": [0.0, 1.25, 2, 3.5, 0, None, 1.75, 3],
}
ARRAYS = {
    "asset": np.array(COLUMNS["asset"]),
    "date": np.array(COLUMNS["date"], "M8[ns]"),
    "loss": np.array(COLUMNS["loss"], np.float32),
}
KINDS = {
    "lists": lambda: COLUMNS,
    "arrays": lambda: ARRAYS,
    "masked": lambda: ARRAYS | {"loss": np.ma.masked_invalid(ARRAYS["loss"])},
    "text": lambda: {name: list(map(str, cells)) for name, cells in COLUMNS.items()},
    "records": lambda: np.rec.fromarrays(ARRAYS.values(), names=list(ARRAYS)),
    "rows": lambda: pl.DataFrame(COLUMNS).to_dicts(),
    "pandas": lambda: pd.DataFrame(COLUMNS),
    "pandas, indexed by date": lambda: pd.DataFrame(COLUMNS).set_index("date"),
    "pandas, nullable": lambda: pd.DataFrame(COLUMNS).astype(
        {"asset": "category", "loss": "Float64"}
    ),
    "pandas, with a zone": lambda: pd.DataFrame(COLUMNS).assign(
        date=lambda frame: frame["date"].dt.tz_localize("UTC").dt.tz_convert("Europe/Oslo")
    ),
    "polars": lambda: pl.DataFrame(COLUMNS),
    "polars, other types": lambda: pl.DataFrame(COLUMNS).cast(
        {"asset": pl.Categorical, "date": pl.Date, "loss": pl.Decimal(6, 2)}
    ),
}


def is_the_table(paths):
    return (
        paths.assets == ("007", "B")
        and paths.time.tolist() == [0, 10, 20, 30, 0, 20, 30]
        and paths.value.tolist() == [0, 1.25, 2, 3.5, 0, 1.75, 3]
        and (paths.origin == np.datetime64(START)).all()
    )


@pytest.mark.parametrize("kind", KINDS)
def test_a_table_in_memory_reads_as_a_file_does(kind):
    paths = wc.read_paths(KINDS[kind]())
    assert is_the_table(paths)
    assert paths.warnings == ("Left out 1 gap, the first at table, index 5, column 'loss'.",)


def test_a_study_takes_a_table_in_place_of_a_file_and_reruns_without_it(tmp_path):
    pl.DataFrame(COLUMNS).write_csv(tmp_path / "wear.csv")
    study = {"kind": "prognosis", "degradation": {"model": "gamma"}, "threshold": {"level": 10}}
    expected = wc.run(study | {"data": {"file": tmp_path / "wear.csv"}}).summary["assets"]
    for data in ({"table": ARRAYS}, {"table": pd.DataFrame(COLUMNS)}, pl.DataFrame(COLUMNS)):
        run = wc.run(study | {"data": data}, out=tmp_path)
        assert run.summary["assets"] == expected
    assert wc.run(wc.load_run(run.path)).summary["assets"] == expected


def test_the_hash_of_a_table_follows_its_content():
    first, again = (wc.read_paths(dict(ARRAYS)).source["sha256"] for _ in range(2))
    other = wc.read_paths(ARRAYS | {"loss": ARRAYS["loss"] + 1}).source["sha256"]
    assert first == again != other


def test_durations_are_ages_in_seconds():
    columns = {"age": np.array([0, 36], "m8[h]"), "loss": [1, 2]}
    assert wc.read_paths(columns, time_unit="day").time.tolist() == [0, 1.5]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"hours": [1, 2], "loss": [1]}, "'hours' has 2, 'loss' has 1"),
        ({"hours": [[1, 2]], "loss": [1]}, "column 'hours' must be one column"),
        ({"hours": [], "loss": []}, "no rows"),
        ({}, "no columns"),
        (np.zeros((3, 2)), "should be a data frame or columns by name"),
        ({"hours": [1, 2], "loss": [1, np.inf]}, "index 1, column 'loss': this number is infinite"),
        ({"hours": [1, 2], "loss": [1, "2x"]}, "index 1, column 'loss': '2x' is not a number"),
    ],
)
def test_a_table_that_is_none_is_refused(given, message):
    with pytest.raises(wc.InputError, match=message):
        wc.read_paths(given, time="hours", value="loss")


@pytest.mark.parametrize("kind", ["polars", "polars, other types"])
def test_parquet(kind, tmp_path):
    KINDS[kind]().with_columns(tags=pl.lit([1, 2])).write_parquet(tmp_path / "wear.parquet")
    paths = wc.read_paths(tmp_path / "wear.parquet")
    assert is_the_table(paths) and paths.source["format"] == "parquet"


def test_a_damaged_parquet_file_is_refused(tmp_path, save):
    pl.DataFrame(COLUMNS).write_parquet(tmp_path / "wear.parquet")
    with pytest.raises(wc.InputError, match="is damaged"):
        wc.read_paths(save((tmp_path / "wear.parquet").read_bytes()[:-20], "cut.parquet"))


AFTER_FORK = """
import os, signal, sys, wearcast as wc
read = lambda: [len(wc.read_paths(file)) for file in sys.argv[1:]]
before = read()
if os.fork() == 0:
    signal.alarm(60)
    os._exit(read() != before)
sys.exit(os.wait()[1] != 0)
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_files_are_read_in_a_forked_process(tmp_path):
    files = tmp_path / "wear.parquet", tmp_path / "wear.csv"
    pl.DataFrame(COLUMNS).write_parquet(files[0])
    pl.DataFrame(COLUMNS).write_csv(files[1])
    assert subprocess.run([sys.executable, "-c", AFTER_FORK, *files]).returncode == 0
