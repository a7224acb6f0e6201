import datetime

import pytest
import xlsxwriter

import wearcast as wc
from wearcast.tables.load import load
from wearcast.tables.source import Source


@pytest.fixture
def save(tmp_path):
    """Write text or bytes to a file, and give its path."""

    def write(content, name="wear.csv", encoding="utf-8"):
        path = tmp_path / name
        path.write_bytes(content.encode(encoding) if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def table(save, tmp_path):
    """The table in a text."""
    return lambda content, **options: load(Source(file=save(content), **options), tmp_path)


@pytest.fixture
def read(save):
    """The readings in a text."""
    return lambda content, **options: wc.read_paths(save(content), **options)


@pytest.fixture(scope="session")
def write_xlsx():
    """Write sheets, each a list of rows, as a workbook."""

    def write(path, sheets, edit=None, **settings):
        with xlsxwriter.Workbook(path, {"strings_to_formulas": False, **settings}) as book:
            dated = book.add_format({"num_format": "yyyy-mm-dd hh:mm"})
            for name, rows in sheets.items():
                sheet = book.add_worksheet(name)
                for i, row in enumerate(rows):
                    for j, cell in enumerate(row):
                        timed = isinstance(cell, datetime.date | datetime.time)
                        sheet.write(i, j, cell, dated if timed else None)
            if edit:
                edit(book)
        return path

    return write
