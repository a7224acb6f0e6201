"""Which columns and rows become readings."""

import datetime

import numpy as np
import pytest

import wearcast as wc

FLEET = (
    "asset,date,loss,installed\n"
    "A,2024-01-01,1,2023-12-01\nA,2024-01-11 18:00,2,2023-12-01\nA,2024-01-21,3,\n"
    "101,2024-01-06,1,2024-01-01\n101,2024-01-16,2,2024-01-01\n"
)


def fleet(header, *, extra=""):
    rows = [(name, hours) for name in ("1", "2") for hours in (0, 100, 200)]
    cells = (f"{name},{hours},{hours / 80 + int(name)}" for name, hours in rows)
    return "\n".join([header, *(cell + extra.format(i) for i, cell in enumerate(cells))])


@pytest.mark.parametrize(
    "header",
    [
        "Unit,Hours,Increase",
        "specimen_id,Megacycles,Inches",
        "Ventil,Betriebsstunden,Verschleiß",
        "TagNo,Age [d],WallThickness [mm]",
        "Rohr,t,y",
    ],
)
def test_obvious_columns_are_found_and_named(read, header):
    paths = read(fleet(header))
    assert list(paths.source["columns"].values()) == header.split(",")
    assert all(repr(name) in paths.source["found"] for name in header.split(","))


@pytest.mark.parametrize(
    ("name", "cell"),
    [("temperature", "2{}"), ("comment", "seen {} times"), ("nominal", "12.7"), ("unit", "mm")],
)
def test_other_columns_do_not_get_in_the_way(read, name, cell):
    paths = read(fleet(f"tag,hours,x,{name}", extra=f",{cell}"))
    assert paths.source["columns"] == {"asset": "tag", "time": "hours", "value": "x"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (fleet("V1,V2,V3"), r"dates or ages\. Set time \(--time\).*'V3' \(numbers\)"),
        (fleet("tag,hours,loss,depth", extra=",{}.5"), r"readings: 'loss', 'depth'\?.*--value"),
        (fleet("tag,hours,loss,cycles", extra=",{}00"), r"'hours', 'cycles'\?"),
        (fleet("well,hours,loss,valve", extra=",V{}").replace("V5", "V0").replace("V4", "V1")
         .replace("V3", "V2"), r"names: 'well', 'valve'\?"),
        ("hours,north,south\n0,1,1\n1,2.5,3.5\n", r'--value\), or layout \(--layout\) to "wide"'),
        ("Rohr,hours,loss\nA,0,1\nA,2,2\nB,1,1\nB,3,2\n", "'Rohr' may hold the names of assets"),
    ],
)  # fmt: skip
def test_columns_that_are_not_obvious_are_listed(read, text, message):
    with pytest.raises(wc.InputError, match=message):
        read(text)


def test_an_empty_asset_says_that_there_is_only_one(read):
    text = "Rohr,hours,loss\nA,0,1\nA,2,2\nB,1,1\nB,3,2\n"
    assert (len(read(text, asset="").assets), read(text, asset="").warnings) == (1, ())
    assert "read as one asset" in read(text, time="hours", value="loss").warnings[0]


def test_one_column_cannot_have_two_roles(read):
    with pytest.raises(wc.OptionError, match="value: 'date' is already the column for time"):
        read(FLEET, time="date", value="Date")


@pytest.mark.parametrize(
    ("header", "names"),
    [
        ("Hours,A,B", ("A", "B")),
        ("Hours,007,102", ("007", "102")),
        ("Hours,Valve 1 [mm],Valve 2 [mm]", ("Valve 1", "Valve 2")),
        ("Wear by probe\n,Loss,Loss\nHours,1,2", ("1", "2")),
    ],
)
def test_a_column_for_each_asset(read, header, names):
    paths = read(f"{header}\n0,0,0\n10,1,\n20,2,4\n")
    assert paths.assets == names
    assert (paths.time.tolist(), paths.value.tolist()) == ([0, 10, 20, 0, 20], [0, 1, 2, 0, 4])
    assert paths.where(4).endswith(f"column {header.rpartition(',')[2]!r}")


def test_a_wide_table_leaves_out_totals_and_notes_and_keeps_an_asset_without_readings(read):
    text = "Date,north,south,east,Mean,Comment\n2024-01-01,1,2,Bad,1.5,new\n2024-02-01,2,3,,2.5,\n"
    paths = read(text, layout="wide")
    assert (paths.assets, paths.counts.tolist()) == (("north", "south", "east"), [2, 2, 0])
    assert read(text, layout="wide", assets=["south"]).value.tolist() == [2, 3]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Hours,A [mm],B [bar]\n0,1,1\n1,2,2\n", "units differ"),
        ("Hours,A,B,A\n0,1,1,1\n1,2,2,2\n", "several columns 'A'"),
        ("Hours,A,B\n0,1,1\n1,2,2x\n", "row 3, column 'B'"),
    ],
)
def test_faults_in_a_wide_table(read, text, message):
    with pytest.raises(wc.InputError, match=message):
        read(text, layout="wide")


def test_names_that_look_alike_are_reported(read):
    assert "'A-1' and 'a-1'" in read("asset,t,x\nA-1,0,1\nA-1,1,2\na-1,2,3\n").warnings[0]


@pytest.mark.parametrize(
    ("start", "ages"),
    [
        (None, [0, 0]),
        ("installed", [31, 5]),
        ("2023-12-31", [1, 6]),
        (datetime.date(2023, 12, 31), [1, 6]),
    ],
)
def test_in_service_is_a_date_or_a_column(read, start, ages):
    assert read(FLEET, in_service=start).first()[0].tolist() == ages


@pytest.mark.parametrize("start", ["instaled", "01/02/2023", 5])
def test_a_wrong_in_service_is_refused(read, start):
    with pytest.raises(wc.InputError, match="in_service"):
        read(FLEET, in_service=start)


def test_only_some_assets_and_days(read):
    assert read(FLEET, assets=[101]).assets == ("101",)
    paths = read(FLEET, assets="A", since="2024-01-02", until=datetime.date(2024, 1, 11))
    assert paths.value.tolist() == [2]
    assert paths.where(0) == "wear.csv, row 3, column 'loss'"


def test_a_fault_in_an_asset_that_is_not_wanted_does_not_count(read):
    assert len(read(FLEET.replace(",3,", ",3x,"), assets=["101"], value="loss")) == 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"assets": ["102"]}, "assets: wear.csv has no asset '102'. Did you mean '101'"),
        ({"since": 5}, "since: should be a date"),
        ({"until": datetime.date(2020, 1, 1)}, "until: leaves none.*2024-01-01 to 2024-01-21"),
    ],
)
def test_a_selection_that_misses_is_refused(read, options, message):
    with pytest.raises(wc.OptionError, match=message):
        read(FLEET, **options)


def test_ages_are_converted_only_from_a_known_unit_to_a_named_one(read):
    text = "Time [min],loss\n30,1\n90,2\n"
    assert (read(text).time.tolist(), read(text).time_unit) == ([30, 90], "minute")
    np.testing.assert_allclose(read(text, time_unit="hour", in_service=30).time, [0, 1])
    assert read(text, time={"column": "Time", "unit": "min"}).time_unit == "minute"


@pytest.mark.parametrize("names", ["1,2", "1.5,2.5", "10 m,20 m"])
def test_assets_under_an_unknown_header_are_never_merged_in_silence(read, names):
    one, other = names.split(",")
    with pytest.raises(wc.InputError, match="'KP' may hold the names of assets"):
        read(f"KP,hours,loss\n{one},0,1\n{one},2,2\n{other},1,1.5\n{other},3,3\n")


def test_assets_under_titles_of_their_own_are_never_merged_in_silence(read):
    with pytest.raises(wc.InputError, match=r"row 6.*start afresh under 'Well B'"):
        read("Well A\nhours,loss\n0,1\n10,2\n\nWell B\nhours,loss\n5,1.5\n15,2.5\n")


def test_an_asset_called_total_stays_in_a_table_sorted_by_time(read):
    names = [*(f"V{i}" for i in range(60)), "Total"]
    rows = "".join(f"{name},{hours},{hours}\n" for hours in range(3) for name in names)
    assert read(f"asset,hours,loss\n{rows}").counts.tolist() == [3] * 61


def test_a_number_that_a_historian_gives_for_no_value_is_reported(read):
    placeholder, status = read("hours,value,status\n0,1,Good\n1,-9999,Bad\n2,3,Good\n").warnings
    assert "row 3, column 'value' is -9999" in placeholder and "1 reading with a bad" in status


def test_decimals_that_spill_into_an_empty_last_column_get_a_warning(tmp_path):
    file = tmp_path / "spilt.csv"
    file.write_text("age,wear,comment\n1,10,5\n2,11,25\n3,12,75\n")
    assert "its decimals" in wc.read_paths(file, time="age", value="wear").warnings[0]
