"""What a column holds, judged from its first cells."""

import itertools
from typing import Literal

from wearcast.tables import dates, numbers
from wearcast.tables.cells import DIGIT, TYPED, Cells, Text

Kind = Literal["number", "date", "clock", "text", "empty"]


def is_value(cell: str) -> bool:
    """Whether a cell holds a number or a date, rather than a word."""
    if cell.startswith(TYPED):
        return True
    if len(cell) > 60 or not DIGIT.search(cell):
        return False
    return numbers.looks_like_number(cell) or dates.looks_like_date(cell)


def _kind(cell: str) -> Kind:
    if numbers.looks_like_number(cell.removeprefix(TYPED)):
        return "number"
    if dates.is_clock(cell):
        return "clock"
    return "date" if dates.looks_like_date(cell) else "text"


def kind_of(cells: Cells) -> Kind:
    """The kind of most of the cells that have a digit."""
    if not isinstance(cells, Text):
        return "date" if cells.dtype.kind == "M" else "number"
    filled = (cell for block in cells.blocks if block.strip("\n") for cell in block.split("\n"))
    sample = list(itertools.islice(filter(None, filled), 2000))
    kinds = [_kind(cell) for cell in itertools.islice(filter(DIGIT.search, sample), 50)]
    if not kinds:
        return "text" if sample else "empty"
    return max(dict.fromkeys(kinds), key=kinds.count)
