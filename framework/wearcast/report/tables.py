"""A table as text, and as HTML that fits a narrow screen and a sheet of A4."""

import dataclasses
import html
from typing import NamedTuple

from wearcast.report.page import Table, number

#: A cell of up to so many characters, such as a date, stays on one line.
_UNBROKEN = 12
#: The characters, with one for each gap, that fit across 500 pixels and across A4. Measured in
#: Chromium with DejaVu Sans, which is wider than the usual system fonts.
_PHONE, _PAPER = 52, 104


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
    rows, numbers, rules, width = text(table), numeric(table), [], 0
    for i, (header, is_number) in enumerate(zip(table.header, numbers, strict=True)):
        longest = max((len(row[i]) for row in rows), default=0)
        width += 2 + max([min(longest, _UNBROKEN), *map(len, header.split())])
        label = "".join(c if c.isalnum() and c.isascii() else f"\\{ord(c):x} " for c in header)
        least = f"--least:{min(longest, 2 * _UNBROKEN)}ch;"
        rule = f'--label:"{label}";' + (least if longest > _UNBROKEN else "white-space:nowrap;")
        rule += "--align:right;" * is_number + "--span:1/-1;" * (longest > 2 * _UNBROKEN)
        rules.append(f"#{name} td:nth-child({i + 1}){{{rule}}}")
    body = "\n".join(f"<tr><td>{'</td><td>'.join(map(html.escape, row))}</td></tr>" for row in rows)
    classes = ["past-phone"] * (width > _PHONE) + ["past-paper"] * (width > _PAPER)
    return Layout(body, numbers, " ".join(classes), "".join(rules))
