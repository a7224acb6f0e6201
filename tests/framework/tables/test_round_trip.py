"""A table that is written in any form reads back equal, and no bytes crash the reader."""

import calendar
import csv
import datetime
import io
import math

import polars as pl
import pytest
import xlsxwriter
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import wearcast as wc

SEEDED = settings(max_examples=150, deadline=None, derandomize=True, phases=[Phase.generate])
NAMES = ["007", "7", "1.10", "A-1", "15/9-F-14", "Ærø 2", 'pipe 6"', "a,b;c", "NA", "=1+1", "2024"]
GERMAN = ["", "Jan.", "Feb.", "März", "Apr.", "Mai", "Juni", "Juli", "Aug.", "Sep.", "Okt.", "Nov."]
OSLO = datetime.timezone(datetime.timedelta(hours=1))
DATES = {
    "iso": lambda t: t.isoformat(),
    "zoned": lambda t: t.replace(tzinfo=datetime.UTC).astimezone(OSLO).isoformat(" "),
    "day first": lambda t: f"{t:%d/%m/%Y %H:%M}",
    "dots": lambda t: f"{t:%d.%m.%Y %H:%M:%S}",
    "month first": lambda t: f"{t.month}/{t.day}/{t.year} {t:%I:%M %p}",
    "english": lambda t: f"{t.day}-{calendar.month_abbr[t.month]}-{t:%y %H:%M}",
    "german": lambda t: f"{t.day}. {[*GERMAN, 'Dez.'][t.month]} {t:%Y, %H:%M}",
    "serial": lambda t: (t - datetime.datetime(1899, 12, 30)) / datetime.timedelta(days=1),
}


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    return tmp_path_factory.mktemp("forms") / "table"


@st.composite
def fleets(draw):
    """Readings by asset and time, of which some are gaps."""
    names = draw(st.lists(st.sampled_from(NAMES), min_size=2, max_size=3, unique=True))
    hours = draw(st.lists(st.integers(0, 200_000), min_size=2, max_size=4, unique=True))
    times = [datetime.datetime(2001, 1, 1) + datetime.timedelta(hours=hour) for hour in hours]
    levels = st.builds(lambda n, k: n / 10**k, st.integers(-(10**8), 10**8), st.integers(0, 4))
    fleet = {(name, time): draw(levels) for name in names for time in times}
    for key in draw(st.lists(st.sampled_from(list(fleet)), max_size=2)):
        fleet[key] = None
    return fleet


@st.composite
def sheets(draw):
    """The readings, the rows in which someone lays them out, and the keys that read them."""
    fleet, gap = draw(fleets()), draw(st.sampled_from(["", "Bad", "No Data", "#N/A"]))
    cell = {key: gap if level is None else level for key, level in fleet.items()}
    names, times = (list(dict.fromkeys(part)) for part in zip(*fleet, strict=True))
    if draw(st.booleans()):
        header, units = ["Date", *names], ["", *["mm"] * len(names)]
        body = [[time, *(cell[name, time] for name in names)] for time in times]
        keys = {"layout": "wide"}
    else:
        header = draw(
            st.sampled_from([["asset", "date", "loss"], [" ASSET", "Date ", "Loss [mm]"]])
        )
        units, body = ["", "", "mm"], [[name, time, cell[name, time]] for name, time in fleet]
        keys = {"asset": "asset", "time": "date", "value": "loss"}
    body = draw(st.permutations(body + body[: draw(st.integers(0, 1))]))
    above = draw(st.sampled_from([[], [["Wall loss 2024"], []], [["Rows", 6], ["By", "UT"]]]))
    under = draw(st.sampled_from([[], [units], [[]]]))
    foot = draw(st.sampled_from([[], [["Total", *[""] * (len(header) - 2), 12]], [[], ["End"]]]))
    margin = draw(st.sampled_from([[], [""]]))
    return fleet, [margin + row for row in [*above, header, *under, *body, *foot]], keys


def readings(paths):
    starts = paths.origin[paths.owner].tolist()
    minutes = (datetime.timedelta(minutes=round(age * 1440)) for age in paths.time)
    times = [start + step for start, step in zip(starts, minutes, strict=True)]
    names = [paths.assets[i] for i in paths.owner]
    return dict(zip(zip(names, times, strict=True), paths.value.tolist(), strict=True))


def present(fleet):
    return {key: level for key, level in fleet.items() if level is not None}


@SEEDED
@given(
    sheet=sheets(),
    delimiter=st.sampled_from(",;\t"),
    marks=st.sampled_from(
        [(".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", "\xa0")]
    ),
    dates=st.sampled_from(list(DATES)),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_text(file, sheet, delimiter, marks, dates, encoding, ending, quoting):
    """Without options the reader is right, or asks for the one option that makes it so."""
    fleet, rows, keys = sheet

    def spelled(cell):
        cell = DATES[dates](cell) if isinstance(cell, datetime.datetime) else cell
        if isinstance(cell, str):
            return cell
        return f"{cell:,}".removesuffix(".0").translate({ord("."): marks[0], ord(","): marks[1]})

    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, lineterminator=ending, quoting=quoting)
    writer.writerows([spelled(cell) for cell in row] for row in rows)
    file.write_bytes(text.getvalue().encode(encoding))
    settling = {"decimal": marks[0], "day_first": dates != "month first"}
    assert readings(wc.read_paths(file, **keys, **settling)) == present(fleet)
    try:
        paths = wc.read_paths(file, **keys)
    except wc.InputError as error:
        assert "--decimal" in str(error) or "--day-first" in str(error)
    else:
        # Between commas, 1.234 is a decimal unless something in the file says otherwise.
        by_rule = (delimiter, marks, paths.source.get("decimal")) == (",", (",", "."), ".")
        warned = "--decimal" in " ".join(paths.warnings)
        assert readings(paths) == present(fleet) or warned or by_rule


@settings(SEEDED, max_examples=40)
@given(sheet=sheets())
def test_workbook(file, write_xlsx, sheet):
    fleet, rows, keys = sheet
    write_xlsx(file, {"Data": rows}, in_memory=True)
    assert readings(wc.read_paths(file, **keys)) == present(fleet)


MILLIMETRES = {"mm": 1, "in": 25.4, "mils": 0.0254, "µm": 0.001, "CM": 10}


@st.composite
def surveys(draw):
    """Measurements by asset and hour in mm, some repeated, and the unit that each is given in."""
    keys = [(name, hour) for name in ("A-1", "B-2") for hour in (0, 30, 1000)]
    keys += draw(st.lists(st.sampled_from(keys), max_size=2))
    units = st.sampled_from(list(MILLIMETRES))
    return [(*key, draw(st.integers(1, 9999)) / 100, draw(units)) for key in keys]


@SEEDED
@given(
    rows=surveys(),
    stated=st.sampled_from(["in cells", "in a column", "in headers", "in unit rows", "in formats"]),
    workbook=st.booleans(),
)
def test_units_formats_and_repeats(file, rows, stated, workbook):
    """However the units are stated, each level is the mean of its repeats, in the first unit."""
    workbook |= stated == "in formats"
    lines, last = [["Tag", "Hours", "Loss", *["UoM"] * (stated == "in a column")]], None
    for name, hour, level, unit in rows:
        if stated == "in headers" and unit != last:
            lines[len(lines) if last else 0 :] = [["Tag", "Hours", f"Loss [{unit}]"]]
        if stated == "in unit rows" and unit != last:
            lines.append(["", "", unit])
        number, last = level / MILLIMETRES[unit], unit
        cells = {
            "in cells": [hour, f"{number:.12e} {unit}"],
            "in a column": [hour, number, unit],
            "in formats": [(hour / 24, "[h]:mm"), (number, f'0.00 "{unit}"')],
        }
        lines.append([name, *cells.get(stated, [hour, number])])
    if workbook:
        with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
            sheet = book.add_worksheet()
            for i, line in enumerate(lines):
                for j, cell in enumerate(line):
                    cell, code = cell if isinstance(cell, tuple) else (cell, "General")
                    sheet.write(i, j, cell, book.add_format({"num_format": code}))
    else:
        file.write_text("".join(",".join(map(str, line)) + "\n" for line in lines), "utf-8")

    paths, repeats = wc.read_paths(file, decimal="."), {}
    for name, hour, level, _ in rows:
        repeats.setdefault((name, hour), []).append(level / MILLIMETRES[rows[0][3]])
    assert (paths.source["value_unit"], paths.time_unit) == (rows[0][3], "hour")
    assert paths.time == pytest.approx([hour for _, hour in repeats])
    assert paths.value == pytest.approx([sum(own) / len(own) for own in repeats.values()])


@settings(SEEDED, max_examples=25)
@given(fleet=fleets())
def test_parquet(file, fleet):
    rows = [(*key, level) for key, level in fleet.items()]
    pl.DataFrame(rows, ["asset", "date", "loss"], orient="row").write_parquet(file)
    assert readings(wc.read_paths(file)) == present(fleet)


@settings(SEEDED, max_examples=40)
@given(levels=st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1, max_size=6))
def test_every_float_survives_between_spaces(file, levels):
    file.write_text("hours loss\n" + "".join(f"  {i}   {x!r}\n" for i, x in enumerate(levels)))
    assert wc.read_paths(file).value.tolist() == levels


PIECES = [*",;\t \n\n\n\"'.-:/#%[]()\0\x01é", "1", "23", "456", "2024-01-02", "1/2/24", "Total"]
PIECES += ["hours", "date", "asset", "loss", "mm", "1e999", "12:00", "\n1,2\n", "hours,loss\n"]


@settings(SEEDED, max_examples=300)
@given(
    data=st.binary(max_size=60)
    | st.lists(st.sampled_from(PIECES), max_size=40).map(lambda pieces: "".join(pieces).encode())
)
def test_any_bytes_give_readings_or_a_plain_refusal(file, data):
    file.write_bytes(data)
    try:
        paths = wc.read_paths(file)
    except wc.InputError as error:
        assert "table" in str(error)
    else:
        assert all(map(math.isfinite, [*paths.time, *paths.value]))
