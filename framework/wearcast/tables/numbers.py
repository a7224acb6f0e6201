"""Numbers as people write them: either decimal mark, grouped thousands, a unit beside them."""

import itertools
import math
import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from wearcast.core.arrays import Array
from wearcast.core.units import looks_like_unit
from wearcast.tables.cells import DIGIT, TYPED, CellError, Text, shown

OTHER_MARK = {".": ",", ",": "."}
_LOOKALIKES = str.maketrans("−–－＋．，’", "---+.,'")


def _grammar(mark: str) -> str:
    group = re.escape(OTHER_MARK[mark])
    mark = re.escape(mark)
    grouped = "|".join(rf"[1-9]\d{{0,2}}(?:{gap}\d{{3}})+" for gap in (group, " ", "'"))
    grouped += r"|[1-9]\d?(?:,\d\d)+,\d{3}" if group == "," else ""  # lakhs and crores
    return rf"[-+]?(?:(?:{grouped}|\d+)(?:{mark}\d*)?|{mark}\d+)(?:[eE][-+]?\d+)?"


_NUMBER = {mark: re.compile(_grammar(mark)) for mark in OTHER_MARK}
_EITHER = re.compile(f"(?:{_grammar('.')}|{_grammar(',')})")
_UNIT = r"(?: ?(?![eE]$)((?:[^\W\d_]|[%°])[^\n]{0,15}))"
_WITH_UNIT = re.compile(f"{_EITHER.pattern}{_UNIT}")
_IN_DOUBT = re.compile(r"^[-+]?[1-9]\d{0,2}[.,]\d{3}(?![\d.,]|[eE][-+]?\d)", re.M)
# Excel's error, in several languages, and the PI historian's: `[-11059] No Good Data`.
_STATUS_WITH_DIGITS = re.compile(r"#¡?[^\W\d]+/0!|\[-\d+\] \D+")
_NOT_ZERO = re.compile("[1-9]")
_BARE = re.compile(r"^[-+]?\d{1,3}$", re.M)
_HUNDREDS = re.compile(r"^[1-9]\d\d$", re.M)
_PADDED = re.compile(r"^[1-9]\d?\.\d\d0$", re.M)
# A cell that is a number with this mark, and is none with the other.
_PROOF = {
    mark: re.compile(
        rf"^(?=[^\n]*[.,])(?!{_grammar(other)}(?: ?[^\W\d_]+| ?%)?$){_grammar(mark)}"
        r"(?: ?[^\W\d_]+| ?%)?$",
        re.M,
    )
    for mark, other in OTHER_MARK.items()
}


class Proof(NamedTuple):
    """A cell that shows how its file is written."""

    row: int
    cell: str


def looks_like_number(cell: str) -> bool:
    """Whether a cell is a number with either decimal mark, perhaps with a unit."""
    cell = cell.translate(_LOOKALIKES)
    if _EITHER.fullmatch(cell):
        return True
    match = _WITH_UNIT.fullmatch(cell)
    return bool(match and looks_like_unit(match[1]))


def decimal_proofs(column: Text) -> dict[str, Proof]:
    """For each decimal mark, the first cell that can only be read with it."""
    proofs = {}
    for mark, other in OTHER_MARK.items():
        for rows, block in column.spans():
            # Without its own mark, a proof needs two of the other, as in 1,234,567.
            possible = mark in block or (
                other in block and re.search(rf"\{other}\d\d\d?\{other}", block)
            )
            if possible and (match := _PROOF[mark].search(block)):
                proofs[mark] = Proof(rows.start + block.count("\n", 0, match.start()), match[0])
                break
    return proofs


def first_in_doubt(column: Text) -> Proof | None:
    """The first cell such as 1,234, whose value depends on the decimal mark."""
    found = [column.search(_IN_DOUBT, needs=mark) for mark in OTHER_MARK]
    return min((Proof(*cell) for cell in found if cell), default=None)


def has_bare_hundreds(column: Text) -> bool:
    """Whether there are numbers such as 750, beside which 1.000 may well be a thousand."""
    return column.search(_BARE) is not None


def seems_grouped(column: Text) -> bool:
    """Whether 1.500 stands beside 750, which no one format of decimals would write."""
    return bool(column.search(_HUNDREDS) and column.search(_PADDED))


def unit_in_cells(cells: Iterable[str]) -> str | None:
    """The unit that stands beside each of the first numbers, if there is one."""
    numbers = itertools.islice(filter(_NOT_ZERO.search, itertools.islice(cells, 10_000)), 3)
    matches = [_WITH_UNIT.fullmatch(cell.translate(_LOOKALIKES)) for cell in numbers]
    units = {match[1] if match else "" for match in matches}
    return units.pop() if len(units) == 1 and looks_like_unit(min(units)) else None


def parse_numbers(column: Text, mark: str, unit: str | None = None) -> Array:
    """The numbers in a column, with NaN for blanks and for text without digits."""
    values = np.empty(len(column))
    for rows, block in column.spans():
        if unit or not _parse_plain(block, mark, values[rows]):
            cells = block.split("\n")
            known = {cell: _parse(cell, mark, unit) for cell in set(cells)}
            if None in known.values():
                row = next(i for i, cell in enumerate(cells) if known[cell] is None)
                raise CellError(rows.start + row, _fault(cells[row], mark, unit))
            values[rows] = [known[cell] for cell in cells]
    if (endless := np.isinf(values)).any():
        raise CellError(int(endless.argmax()), "this number is infinite")
    return values


def _parse_plain(block: str, mark: str, out: Array) -> bool:
    """The quick way, for a block with nothing but blanks and ungrouped numbers."""
    allowed = f"0123456789+-eE\n{mark}{TYPED}".encode()
    if not block.isascii() or block.encode().translate(None, allowed):
        return False
    line = f"\n{block}\n".replace(TYPED, "").replace(",", ".")
    line = line.replace("\n\n", "\nnan\n").replace("\n\n", "\nnan\n")[1:-1].replace("\n", ",")
    try:
        out[:] = np.loadtxt([line], delimiter=",", comments=None)
    except ValueError:
        return False
    return True


def _parse(cell: str, mark: str, unit: str | None) -> float | None:
    if not DIGIT.search(cell):
        return math.nan
    if cell.startswith(TYPED):
        cell, mark = cell[1:], "."
    elif unit and not cell.endswith(unit):
        return None if cell.strip("0.,") else 0.0
    elif unit:
        cell = cell.removesuffix(unit).rstrip()
    if not cell.isascii():
        cell = cell.translate(_LOOKALIKES)
    if not _NUMBER[mark].fullmatch(cell):
        return math.nan if _STATUS_WITH_DIGITS.fullmatch(cell) else None
    for gap in (OTHER_MARK[mark], " ", "'"):
        cell = cell.replace(gap, "")
    return float(cell.replace(",", "."))


def _fault(cell: str, mark: str, unit: str | None) -> str:
    if unit and looks_like_number(cell) and not cell.endswith(unit):
        return f"{shown(cell)} is not in {unit}, as the numbers above it are"
    if _NUMBER[OTHER_MARK[mark]].fullmatch(cell):
        return f"{shown(cell)} is not a number if the decimal mark is {mark!r}"
    if looks_like_number(cell):
        return f"{shown(cell)} is not a plain number. Put the unit in the header"
    return f"{shown(cell)} is not a number"
