"""A table as text, and as HTML that fits a narrow screen and a sheet of A4."""

import dataclasses
import html
from typing import NamedTuple

from wearcast.report.page import Table, number

#: A cell of up to so many characters stays on one line: a date always, and an action with its
#: date where there is room.
_WORD, _PHRASE = 12, 24
#: The characters, with two for each gap, that fit across 500 pixels, across A4, and across A4 in
#: small type. Measured in Chromium with DejaVu Sans, which is wider than the usual system fonts.
_ROOM = {"past-phone": 52, "tight": 104, "past-paper": 124}


def shortened(table: Table, rows: int) -> Table:
    """At most this many rows, with a caption that says how many are left out."""
    if (total := len(table.rows)) <= rows:
        return table
    more = (
        f"These are the first {rows:,} of {total:,} rows. The other {total - rows:,} are in the "
        "run file: see wearcast runs export."
    )
    caption = f"{table.caption} {more}".strip()
    return dataclasses.replace(table, rows=table.rows[:rows], caption=caption)


def text(table: Table) -> list[list[str]]:
    return [[c if isinstance(c, str) else number(c) for c in row] for row in table.rows]


def numeric(table: Table) -> list[bool]:
    """For each column, whether it holds numbers, and so is aligned to the right."""
    columns = range(len(table.header))
    return [any(isinstance(row[i], int | float) for row in table.rows) for i in columns]


class Layout(NamedTuple):
    """A table's escaped rows, and how its columns are set. Cells carry no markup of their own."""

    body: str
    numeric: list[bool]
    #: Where the columns do not fit side by side, so that each row is set as a card.
    classes: str
    style: str


def layout(table: Table, name: str) -> Layout:
    """`name` is the id of the table's element."""
    rows, numbers, rules = text(table), numeric(table), []
    longest = [max((len(row[i]) for row in rows), default=0) for i in range(len(table.header))]

    def width(unbroken: int) -> int:
        columns = zip(table.header, longest, strict=True)
        return sum(2 + max([min(n, unbroken), *map(len, head.split())]) for head, n in columns)

    unbroken = _PHRASE if width(_PHRASE) <= _ROOM["past-paper"] else _WORD
    for i, (header, size) in enumerate(zip(table.header, longest, strict=True)):
        label = "".join(c if c.isalnum() and c.isascii() else f"\\{ord(c):x} " for c in header)
        rule = f'--label:"{label}";' + "--align:right;" * numbers[i]
        rule += f"--least:{unbroken}ch;" if size > unbroken else "--wrap:nowrap;"
        rule += "--span:1/-1;" if size > _PHRASE else "--span:span 2;" * (size > _WORD)
        rules.append(f"#{name} td:nth-child({i + 1}){{{rule}}}")
    body = "\n".join(f"<tr><td>{'</td><td>'.join(map(html.escape, row))}</td></tr>" for row in rows)
    classes = [word for word, room in _ROOM.items() if width(unbroken) > room]
    return Layout(body, numbers, " ".join(classes), "".join(rules))
