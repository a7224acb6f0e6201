"""A reading keeps its unit, wherever the file states it. An inch is 25.4 mm."""

import datetime

import numpy as np
import pandas as pd
import polars as pl
import pytest
import xlsxwriter
import xlwt

import wearcast as wc


@pytest.mark.parametrize(
    "text",
    [
        "Hours,Loss,UoM\n0,1,mm\n1,2,mm\n2,0.1,in\n3,200,mils\n",
        "Hours,Unit,Loss,Temp\n0,MM,1,9\n1,MM,2,9\n2,IN,0.1,8\n3,IN,0.2,9\n",
        "Loss unit,Hours,Loss\nmm,0,1\nmm,1,2\nInches,2,0.1\nµm,3,5080\n",
        "Hours,Loss [mm],Units\n2,0.1,in\n0,1,\n1,2,\n3,0.2,in\n",
        "Hours,Loss [mm]\n0,1\n1,2\nHours,Loss [in]\n2,0.1\n3,0.2\n",
        "Hours,Loss (mm)\n0,1\n\nHOURS,LOSS (in)\n2,0.1\n3,0.2\nHours,Loss (mm)\n1,2\n",
        "Hours,loss_mm\n0,1\n1,2\nHours,loss_in\n2,0.1\n3,0.2\n",
        "Hours,Loss [mm]\n0,1\n1,2\nMinutes,Loss [mm]\n120,2.54\n180,5.08\n",
        "Hours,Loss\nh,mm\n0,1\n1,2\nHours,Loss\nh,in\n2,0.1\n3,0.2\n",
        "Hours,Loss\n,mm\n0,1\n1,2\n,in\n2,0.1\n3,0.2\n",
        "Time [h],Loss [mm]\n0,1\n1,2\nTime [min],Loss [mm]\n120,2.54\n180,5.08\n",
        "Hours,Loss\n0,1 mm\n1,2mm\n2,0.1 in\n3,0.2 in\n",
        "Hours,Loss [mm]\n0,1\n1,2\n2,0.1 in\n3,5.08\n",
        "Age,Period,loss_mm\n0,hours,1\n1,hour,2\n120,minutes,2.54\n0.125,days,5.08\n",
    ],
)
def test_all_rows_are_brought_to_one_unit(read, text):
    paths = read(text)
    assert paths.value == pytest.approx([1, 2, 2.54, 5.08])
    assert paths.time == pytest.approx([0, 1, 2, 3]) and paths.time_unit == "hour"
    assert paths.source["value_unit"].lower() == "mm" and "Converted" in paths.warnings[0]


def test_the_columns_of_a_wide_table_are_brought_to_one_unit(read):
    assert read("Hours,A [mm],B [in]\n0,1,1\n1,2,2\n").value == pytest.approx([1, 2, 25.4, 50.8])


def test_a_selection_keeps_the_unit_of_the_whole_file(read):
    text = "Tag,Hours,Loss,UoM\nA,0,1,mm\nA,1,2,mm\nB,0,1,in\nB,1,2,in\n"
    assert read(text, assets="B").value == pytest.approx([25.4, 50.8])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Hours,Loss,UoM\n0,1,mm\n1,2,%\n", "row 3.* in %, not mm"),
        ("Hours,Loss,UoM\n0,1,mm\n1,2,tommer\n", "row 3.*'tommer' is not a known unit"),
        ("Hours,Loss,UoM\n0,1,mm\n1,2,in\n2,3,\n", "row 4.*has no unit"),
        ("Hours,Loss\n0,1\nHours,Loss [in]\n1,2\n", "row 4.* in in, but others .* no unit"),
        ("Hours,Loss [mm]\n0,1\n1,2\nTid,Tap [in]\n1,2\n", "row 4: a second table"),
        ("Hours,Corrosion rate [mm/y]\n0,0.3\n1,0.2\n", r"is a rate \(mm/y\), not a level"),
        ("Hours,Value,UoM\n0,3,MPY\n1,2,MPY\n", "is a rate"),
        ("Hours,Loss\n0,1\n1,2\nHours,Depth\n2,3\n", "row 4: a second table"),
        ("Hours,Loss per year [mm]\n0,0.3\n1,0.2\n", "is a rate"),
        ("Hours,Erosion rate\n0,0.3\n1,0.2\n", "is a rate"),
        ("Hours,P1 [µm/a],P2 [µm/a]\n0,3,3\n1,2,2\n", "is a rate"),
        (
            "CML,Position,Year,Wall\n1,top,0,9\n1,bottom,0,8\n2,top,0,9\n2,bottom,0,7\n",
            "'Position'",
        ),
    ],
)
def test_what_cannot_be_one_level_in_one_unit_is_refused(read, text, message):
    with pytest.raises(wc.InputError, match=message):
        read(text)


@pytest.mark.parametrize("header", ["Leak rate [l/min]", "Vibration [mm/s]"])
def test_a_rate_that_measures_a_condition_is_a_level(read, header):
    assert len(read(f"Hours,{header}\n0,1\n1,2\n")) == 2


@pytest.mark.parametrize(
    ("header", "unit", "days"),
    [("Years", "year", 365.25), ("Running hours", "hour", 1 / 24), ("time_s", "second", 1 / 86400)],
)
def test_a_header_gives_the_ages_their_unit(read, header, unit, days):
    text = f"{header},Loss\n0,1\n1,2\n"
    assert read(text).time_unit == unit
    assert read(text, time_unit="day").time[1] == pytest.approx(days)


def test_thousands_of_hours_are_not_hours(read):
    with pytest.raises(wc.InputError, match="multiples"):
        read("Hours (thousands),Loss\n0,1\n1,2\n", time_unit="year")


def test_fixed_point_numbers_are_rounded_as_python_rounds_them(read):
    rng = np.random.default_rng(0)
    cells = [f"{x:.{rng.integers(7)}f}" for x in rng.normal(0, 10.0 ** rng.integers(-3, 7, 5000))]
    text = "Hours,Loss\n" + "".join(f"{i},{cell}\n" for i, cell in enumerate(cells))
    assert read(text).value.tolist() == list(map(float, cells))


def test_a_wrong_date_among_thousands_is_refused_by_its_row(read):
    with pytest.raises(wc.InputError, match=r"row 3002.*not a date"):
        read("Date,Loss\n" + "2020-01-01,1\n" * 3000 + "2020-13-45,1\n")


def test_cycles_are_no_time(read):
    assert read("Cycles,Loss\n0,1\n1,2\n").time_unit is None
    with pytest.raises(wc.InputError, match=r"is year, but .* counts in cycles"):
        read("Cycles,Loss\n0,1\n1,2\n", time_unit="year")


@pytest.fixture(params=["xlsx", "xls"])
def formatted(request, tmp_path):
    """A workbook of two columns under a header. Each cell is a number and its format."""

    def write(header, *columns):
        path, cells = tmp_path / f"wear.{request.param}", list(zip(*columns, strict=True))
        old = request.param == "xls"
        book = xlwt.Workbook() if old else xlsxwriter.Workbook(path)
        sheet = book.add_sheet("Data") if old else book.add_worksheet()
        for i, row in enumerate([[(name, "General") for name in header], *cells]):
            for j, (cell, code) in enumerate(row):
                style = xlwt.easyxf("", code) if old else book.add_format({"num_format": code})
                sheet.write(i, j, cell, style)
        book.save(path) if old else book.close()
        return path

    return write


AGES = [(0, "General"), (1, "General"), (2, "General")]


@pytest.mark.parametrize(
    ("header", "cells", "unit"),
    [
        ("Depth", [(0.07, "0%"), (0.145, "0.0%"), (1.1, "0.00%;[Red]-0.00%")], "%"),
        ("Depth [%]", [(0.07, "0%"), (14.5, "General"), (110, '0"%"')], "%"),
        ("Depth", [(7, '0.0" mm"'), (1.45, "0.0\\ \\c\\m"), (110 / 25.4, '0.000 "in"')], "mm"),
    ],
)
def test_a_number_has_the_unit_that_its_format_shows(formatted, header, cells, unit):
    paths = wc.read_paths(formatted(["Years", header], AGES, cells))
    assert paths.value == pytest.approx([7, 14.5, 110]) and paths.source["value_unit"] == unit


def test_a_study_that_takes_percent_cells_as_fractions_still_gets_fractions(formatted):
    path = formatted(["Years", "Depth"], AGES, [(0.1, "0%"), (0.2, "0%"), (0.3, "0%")])
    assert wc.read_paths(path, value={"column": "Depth", "unit": "1"}).value == pytest.approx(
        [0.1, 0.2, 0.3]
    )


def test_a_plain_number_among_percent_cells_is_refused(formatted):
    with pytest.raises(wc.InputError, match=r"in %, but others .* no unit"):
        wc.read_paths(formatted(["Years", "Depth"], AGES, [(0.1, "0%"), (0.2, "0%"), (30, "0")]))


def test_duration_cells_are_hours(formatted):
    ages = [(days, "[h]:mm") for days in (0, 0.5, 100.25)]
    paths = wc.read_paths(formatted(["Run time", "Loss"], ages, AGES))
    assert (paths.time.tolist(), paths.time_unit) == ([0, 12, 2406], "hour")


@pytest.mark.parametrize(
    "cells", [("0:00", "12:00", "36:30"), ("0 days 00:00:00", "0 days 12:00:00", "1 days 12:30:00")]
)
def test_durations_saved_as_text_are_hours(read, cells):
    paths = read("Time,Loss\n" + "".join(f"{cell},1\n" for cell in cells))
    assert (paths.time.tolist(), paths.time_unit) == ([0, 12, 36.5], "hour")


SPANS = [datetime.timedelta(days=days) for days in (0, 1.5, 3)]


@pytest.mark.parametrize(
    "table",
    [
        {"age": SPANS, "loss": [1, 2, 3]},
        pd.DataFrame({"age": SPANS, "loss": [1, 2, 3]}),
        pd.DataFrame({"loss": [1, 2, 3]}, index=pd.to_timedelta(SPANS)),
        pl.DataFrame({"elapsed": SPANS, "loss": [1, 2, 3]}),
    ],
)
def test_a_timedelta_keeps_its_unit(table):
    assert wc.read_paths(table).time_unit == "second"
    assert wc.read_paths(table, time_unit="day").time.tolist() == [0, 1.5, 3]
    assert wc.Paths(SPANS, [1, 2, 3], time_unit="hour").time.tolist() == [0, 36, 72]


@pytest.mark.parametrize(("every", "days"), [("M", 31), ("Q", 91), ("Y", 366), ("W", 7)])
def test_a_period_stands_for_its_first_day(every, days):
    periods = pd.period_range("2024-01-01", periods=2, freq=every)
    for paths in (
        wc.read_paths(pd.DataFrame({"loss": [1, 2]}, index=periods)),
        wc.read_paths(pd.DataFrame({"when": periods, "loss": [1, 2]})),
        wc.Paths(periods, [1, 2]),
    ):
        assert (paths.time.tolist(), paths.time_unit) == ([0, days], "day")


def test_the_repeated_hour_of_summer_time_is_read(read):
    hours = ["01:00", "02:00", "02:00", "03:00"]
    paths = read("Date,Loss\n" + "".join(f"2024-10-27 {h},{i}\n" for i, h in enumerate(hours)))
    np.testing.assert_allclose([24 * paths.time, paths.value], [[0, 1, 2], [0, 1.5, 3]])


def test_a_column_of_bytes_in_parquet_does_no_harm(tmp_path):
    frame = pl.DataFrame({"hours": [0, 1], "loss": [1, 2], "scan": [b"\xff\xfe", b"\x80"]})
    frame.write_parquet(tmp_path / "wear.parquet")
    assert wc.read_paths(tmp_path / "wear.parquet").value.tolist() == [1, 2]
