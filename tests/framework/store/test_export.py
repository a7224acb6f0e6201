import csv
import dataclasses
import datetime
import io
import zipfile

import numpy as np
import pytest
from python_calamine import CalamineWorkbook

import wearcast as wc
from wearcast.store.export import as_csv, as_xlsx
from wearcast.store.tabular import Sheet, sheets

FORMULAS = [
    "=1+1",
    "+1+1",
    "-1+1",
    "@SUM(1)",
    " =1+1",
    "\t=1+1",
    "a;=1+1",
    'a;"=1+1',
    "a\n=1",
    "＝1",
]
MIXED = Sheet(
    {
        "name": np.array(["007", "Ærø, 2", ""]),
        "life": np.array([-0.1 - 0.2, np.inf, np.nan]),
        "date": np.array(["2024-02-29T06:00", "NaT", "NaT"], "datetime64[us]"),
    },
    {"life": "day"},
)


def lists(run):
    return {
        name: {key: column.tolist() for key, column in columns.items()}
        for name, columns in run.tables().items()
    }


def test_the_main_table_tells_an_endless_life_from_an_unknown_one(run):
    lives = np.array([np.inf, np.nan, *range(6)])
    changed = dataclasses.replace(run, results=run.results | {"assets/q50": lives})
    name, table = next(iter(sheets(changed.summary, changed.results, changed.units).items()))
    assert (name, table.units["q50"]) == ("assets", "day")
    np.testing.assert_array_equal(table.columns["q50"], lives)


def test_a_grid_becomes_long_with_names_along_its_rows(run):
    results = {
        "assets/asset": np.array(["a", "b", "c"]),
        "life/asset": np.array([2, 0]),
        "life/time": np.array([10, 20]),
        "life/cdf": np.array([[0.1, 0.2], [0.3, 0.4]]),
        "life/odd": np.arange(3),
    }
    tables = lists(dataclasses.replace(run, results=results))
    assert tables["life"] == {
        "asset": ["c", "c", "a", "a"],
        "time": [10, 20, 10, 20],
        "cdf": [0.1, 0.2, 0.3, 0.4],
    }
    assert tables["life/odd"] == {"odd": [0, 1, 2]}


def test_each_assets_own_axes_follow_its_surface(run):
    opening, age = np.array([[1, 2], [3, 4]]), np.array([[10, 20, 30], [40, 50, 60]])
    results = {"s/opening": opening, "s/age": age, "s/level": opening[..., None] + age[:, None]}
    table = dataclasses.replace(run, results=results).tables()["s"]
    np.testing.assert_array_equal(table["opening"] + table["age"], table["level"])


def test_lists_within_lists_become_tables_that_name_their_owner(run):
    summary = {
        "cost": {"rate": 2.5},
        "sweeps": [
            {"input": "sand", "points": [{"value": 1}, {"value": 2}]},
            {"input": "flow", "points": [{"value": 3}]},
        ],
        "warnings": ["Mind."],
    }
    assert list(lists(dataclasses.replace(run, summary=summary, results={})).items()) == [
        ("summary", {"cost.rate": [2.5]}),
        ("sweeps", {"input": ["sand", "flow"]}),
        ("sweeps/points", {"sweeps.input": ["sand", "sand", "flow"], "value": [1, 2, 3]}),
        ("warnings", {"warning": ["Mind."]}),
    ]


def test_csv_keeps_every_digit_and_names_the_units():
    assert as_csv(MIXED).decode().splitlines() == [
        "\ufeffname,life [day],date",
        "007,-0.30000000000000004,2024-02-29 06:00:00",
        '"Ærø, 2",inf,',
        ",,",
    ]


def test_a_workbook_holds_text_numbers_and_dates_as_such(run):
    book = CalamineWorkbook.from_filelike(io.BytesIO(as_xlsx(run, {"a/b": MIXED, "RUN": MIXED})))
    assert book.get_sheet_by_name("a b").to_python() == [
        ["name", "life [day]", "date"],
        ["007", pytest.approx(-0.3), datetime.datetime(2024, 2, 29, 6)],
        ["Ærø, 2", "inf", ""],
    ]
    assert ["run", run.id] in book.get_sheet_by_index(2).to_python()


@pytest.mark.parametrize("separator", ",;\t")
def test_no_cell_of_a_csv_is_a_formula_whichever_separator_a_spreadsheet_assumes(separator):
    text = as_csv(Sheet({"=head": np.array(FORMULAS), "again": np.array(FORMULAS)}))
    rows = csv.reader(io.StringIO(text.decode("utf-8-sig"), newline=""), delimiter=separator)
    cells = [cell.strip() for row in rows for cell in row]
    assert len(cells) > len(FORMULAS)
    assert not [cell for cell in cells if cell.startswith(tuple("=+-@＝"))]


def test_no_cell_of_a_workbook_is_a_formula_or_a_link(run):
    names = [*FORMULAS, "{=1+1}", "https://example.com", "<r><t>x</t></r>"]
    content = as_xlsx(run, {"assets": Sheet({"asset": np.array(names)})})
    page = zipfile.ZipFile(io.BytesIO(content)).read("xl/worksheets/sheet1.xml").decode()
    assert "<f" not in page
    assert "hyperlink" not in page
    rows = CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_index(0).to_python()
    assert [cell.rstrip() for (cell,) in rows[1:]] == names


def test_every_result_of_every_example_is_in_a_table(released):
    run = wc.load_run(released)
    tables = run.tables()
    assert next(iter(tables)) in ("assets", "components", "summary")
    for name, array in run.results.items():
        columns = [table.get(name.rpartition("/")[2]) for table in tables.values()]
        assert any(column is not None and len(column) >= array.size for column in columns), name


def test_a_text_too_long_for_a_cell_says_so_and_its_row_stays(run):
    sheet = Sheet({"note": np.array(["x" * 40_000]), "life": np.array([2.5])})
    book = CalamineWorkbook.from_filelike(io.BytesIO(as_xlsx(run, {"notes": sheet})))
    note, life = book.get_sheet_by_index(0).to_python()[1]
    assert life == 2.5 and len(note) == 32_767 and "cut from 40,000 characters" in note
