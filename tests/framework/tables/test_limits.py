"""What is too large is refused before it is built."""

import io
import subprocess
import sys
import tracemalloc
import zipfile

import polars as pl
import pytest

import wearcast as wc
from wearcast.tables import limits

ROWS = [["hours", "loss"], [0, 1], [1, 2]]


def refused(path, message):
    tracemalloc.start()
    try:
        with pytest.raises(wc.InputError, match=f"too large: it has more than .* {message}"):
            wc.read_paths(path)
        return tracemalloc.get_traced_memory()[1] < 50e6
    finally:
        tracemalloc.stop()


@pytest.fixture
def edited(write_xlsx, tmp_path):
    """A workbook in whose parts some text is replaced."""

    def edit(*changes):
        path = write_xlsx(tmp_path / "wear.xlsx", {"Data": ROWS})
        source = zipfile.ZipFile(io.BytesIO(path.read_bytes()))
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for name in source.namelist():
                text = source.read(name).decode()
                for old, new in changes:
                    text = text.replace(old, new)
                archive.writestr(name, text)
        return path

    return edit


def with_rows(xml):
    return "</sheetData>", f"{xml}</sheetData>"


def test_a_file_is_refused_by_its_size(tmp_path):
    with open(tmp_path / "huge.csv", "wb") as sparse:
        sparse.truncate(limits.FILE_BYTES + 1)
    assert refused(tmp_path / "huge.csv", "bytes")


def test_a_line_without_end(save):
    assert refused(save("1," * limits.LINE_CHARACTERS), "characters in one line")


def test_too_many_columns(save):
    assert refused(save(("1," * limits.COLUMNS + "1\n") * 2), "columns")


def test_one_wide_row_among_many_short_ones(save):
    assert refused(save("1,2\n" * 40_000 + "1," * 16_000 + "\n"), "cells")


def test_too_many_rows_of_text_or_parquet(save, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "ROWS", 100)
    pl.DataFrame({"hours": range(101)}).write_parquet(tmp_path / "wear.parquet")
    assert refused(save("1,2\n" * 101), "rows") and refused(tmp_path / "wear.parquet", "rows")


def test_parquet_whose_text_unpacks_to_too_much(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 10**6)
    pl.DataFrame({"asset": ["x" * 10_000] * 200}).write_parquet(tmp_path / "wear.parquet")
    assert refused(tmp_path / "wear.parquet", "bytes when unpacked")


def test_a_name_without_end(save):
    with pytest.raises(wc.InputError, match="row 2, column 'asset': a name has at most 200"):
        wc.read_paths(save("asset,hours,loss\n" + f"{'x' * 201},0,1\n" * 2))


def test_a_workbook_that_unpacks_to_too_much(edited, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 10**6)
    assert refused(edited(with_rows(" " * 10**6)), "bytes when unpacked")


def test_a_workbook_that_understates_its_unpacked_size(edited, save):
    path = edited(with_rows(" " * 10**6))
    size = zipfile.ZipFile(path).getinfo("xl/worksheets/sheet1.xml").file_size
    data = path.read_bytes().replace(size.to_bytes(4, "little"), (900).to_bytes(4, "little"))
    with pytest.raises(wc.InputError, match="is damaged"):
        wc.read_paths(save(data, "small.xlsx"))


@pytest.mark.parametrize(
    "far",
    [
        '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>',
        "<row r='1048576'><c s='0' r='xfd1048576'><v>1</v></c></row>",
    ],
    ids=["addressed", "spelled otherwise"],
)
def test_a_value_in_the_far_corner_of_a_sheet_is_a_row_like_any_other(edited, far):
    paths = wc.read_paths(edited(with_rows(far)))
    assert paths.value.tolist() == [1, 2] and "row 1048576" in paths.warnings[0]


def test_a_far_cell_that_is_placed_by_counting(edited):
    far = f'<row r="1048576">{"<c/>" * 16_000}<c><v>1</v></c></row>'
    assert refused(edited(with_rows(far)), "cells in the rows and columns")


@pytest.mark.skipif(sys.platform != "linux", reason="the peak of memory is read from /proc")
def test_one_far_cell_takes_little_memory(edited):
    far = '<row r="1000000"><c r="AC1000000" t="inlineStr"><is><t>x</t></is></c></row>'
    code = "import sys, wearcast; assert len(wearcast.read_paths(sys.argv[1])) == 2; "
    code += "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    command = [sys.executable, "-c", code, edited(with_rows(far))]
    assert int(subprocess.run(command, capture_output=True, check=True).stdout) < 250_000  # kB


def test_a_format_in_the_far_corner_is_harmless(edited):
    assert len(wc.read_paths(edited(with_rows('<row r="999999"><c r="XFD999999"/></row>')))) == 2


def test_one_long_string_shared_by_many_cells(edited):
    rows = "".join(f'<row r="{i}"><c r="A{i}" t="s"><v>0</v></c></row>' for i in range(4, 2000))
    assert refused(edited(with_rows(rows), ("hours", "x" * 10**6)), "bytes when unpacked")


def test_a_workbook_that_declares_too_many_strings(edited):
    assert refused(edited(('uniqueCount="2"', 'uniqueCount="4000000000"')), "strings")
