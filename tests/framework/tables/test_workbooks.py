import datetime
import zipfile

import pytest
import xlwt

import wearcast as wc

DAYS = [datetime.date(2024, 1, 1), datetime.datetime(2024, 1, 2, 12)]
ROWS = [["asset", "date", "loss"], ["007", DAYS[0], 1.234], ["007", DAYS[1], 2], [101, DAYS[0], 0]]
NOTES = [["Notes"], ["Measured by UT"], ["Revision", 2]]


def is_the_table(paths):
    found = paths.assets, paths.time.tolist(), paths.value.tolist()
    return found == (("007", "101"), [0, 1.5, 0], [1.234, 2, 0])


@pytest.fixture
def book(write_xlsx, tmp_path):
    return lambda sheets, **more: write_xlsx(tmp_path / "wear.xlsx", sheets, **more)


@pytest.mark.parametrize("date_1904", [False, True])
def test_xlsx_in_either_date_system(book, date_1904):
    paths = wc.read_paths(book({"Data": ROWS}, date_1904=date_1904))
    assert is_the_table(paths) and str(paths.origin[0]).startswith("2024-01-01")


def test_xls(tmp_path):
    old = xlwt.Workbook()
    sheet = old.add_sheet("Data")
    for i, row in enumerate(ROWS):
        for j, cell in enumerate(row):
            sheet.write(i, j, cell, xlwt.easyxf(num_format_str="D-MMM-YY" if j == 1 else "General"))
    old.save(tmp_path / "wear.xls")
    paths = wc.read_paths(tmp_path / "wear.xls")
    assert is_the_table(paths) and paths.source["format"] == "xls"


def test_the_content_decides_the_format_not_the_name(book, save):
    assert is_the_table(wc.read_paths(save(book({"Data": ROWS}).read_bytes(), "wear.csv")))
    assert len(wc.read_paths(save("hours\tloss\n0\t1\n", "wear.xls"))) == 1


def test_rows_are_numbered_as_in_the_sheet(book):
    rows = [[], [], [None, "Wall loss"], *([None, *row] for row in ROWS)]
    paths = wc.read_paths(book({"Data": rows}))
    assert is_the_table(paths) and paths.where(1) == "wear.xlsx, row 6, column 'loss'"


def test_stored_numbers_are_not_subject_to_the_decimal_mark_of_text(book):
    rows = [*ROWS[:2], ["007", DAYS[1], "2,0"], ROWS[3]]
    assert is_the_table(wc.read_paths(book({"Data": rows})))


def test_a_merged_name_stands_for_each_of_its_rows(book):
    def merge(workbook):
        workbook.worksheets()[0].merge_range(2, 1, 3, 1, "007")

    rows = [[], *([None, None if row[0] == "007" else row[0], *row[1:]] for row in ROWS)]
    assert is_the_table(wc.read_paths(book({"Data": rows}, edit=merge)))


def test_an_error_cell_is_a_gap(book):
    def divide(workbook):
        workbook.worksheets()[0].write_formula(3, 2, "=1/0", None, "#DIV/0!")

    assert "1 gap" in wc.read_paths(book({"Data": ROWS}, edit=divide)).warnings[0]


def test_the_only_sheet_with_a_table_is_taken(book):
    paths = wc.read_paths(book({"Notes": NOTES, "Empty": [], "Data": ROWS}))
    assert is_the_table(paths) and paths.source["sheet"] == "Data"


def test_of_several_tables_the_columns_or_the_option_choose(book):
    path = book({"Flow": [["day", "flow"], [1, 2], [2, 3]], "Wear 2024": ROWS})
    with pytest.raises(wc.InputError, match=r"several sheets: 'Flow', 'Wear 2024'.*--sheet"):
        wc.read_paths(path)
    assert is_the_table(wc.read_paths(path, value="loss"))
    assert is_the_table(wc.read_paths(path, sheet="wear 2024"))
    with pytest.raises(wc.OptionError, match=r"sheet: .*Did you mean 'Wear 2024'"):
        wc.read_paths(path, sheet="Wear")


def test_a_damaged_or_foreign_workbook_is_refused(book, save, tmp_path):
    data = book({"Data": ROWS}).read_bytes()
    for broken in (data[:-100], data[:900] + bytes(200) + data[1100:], b"\xd0\xcf\x11\xe0" * 200):
        with pytest.raises(wc.InputError, match="is damaged"):
            wc.read_paths(save(broken, "broken.xlsx"))
    with zipfile.ZipFile(tmp_path / "letter.docx", "w") as archive:
        archive.writestr("word/document.xml", "<w/>")
    with pytest.raises(wc.InputError, match="is not an xlsx workbook"):
        wc.read_paths(tmp_path / "letter.docx")
