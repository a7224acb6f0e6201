"""Dates whose year, month and day each have a column, as in monthly production reports."""

import datetime
import itertools

from wearcast.core.errors import listing
from wearcast.core.severity import minor_warning
from wearcast.tables import words
from wearcast.tables.cells import DIGIT, TYPED, Sheet, Text
from wearcast.tables.dates import looks_like_date, month_named

_PARTS = (
    ("year", "yr", "ar", "jahr", "annee", "ano", "anno", "jaar"),
    ("month", "maned", "manad", "monat", "mois", "mes", "mese", "maand"),
    ("day", "dag", "tag", "jour", "dia", "giorno"),
)


def join_date_parts(sheet: Sheet) -> None:
    """Put whole dates in the column of years, in a table that has no others."""
    text = {header: cells for header, cells in sheet.columns.items() if isinstance(cells, Text)}
    year, month, day = (
        next((header for header in text if " ".join(words.of(header)) in names), "")
        for names in _PARTS
    )
    if not (year and month) or any(looks_like_date(cells[0]) for cells in text.values()):
        return
    # Tag is a day only in German.
    if words.of(day) == ["tag"] and words.of(month) != ["monat"]:
        day = ""
    rows = zip(text[year], text[month], text[day] if day else itertools.repeat("1"), strict=False)
    try:
        sheet.columns[year] = Text.of([_joined(*row) for row in rows])
    except ValueError:
        return
    parts = [header for header in (year, month, day) if header]
    for header in parts[1:]:
        del sheet.columns[header]
    each = listing(map(repr, parts))
    sheet.warnings.append(
        minor_warning(f"{sheet.place}: {each} were joined into dates, in the column {year!r}.")
    )


def _joined(*cells: str) -> str:
    year, month, day = (cell.removeprefix(TYPED) for cell in cells)
    if not (DIGIT.search(year) and month and day):
        return ""
    if len(year) != 4 or len(month) > 12 or len(day) > 2:
        raise ValueError(year)
    number = int(month) if month.isdecimal() else month_named(month.removesuffix("."))
    return datetime.date(int(year), number, int(day)).isoformat()
