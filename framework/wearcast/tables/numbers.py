"""Numbers as people write them: either decimal mark, grouped thousands, a unit beside them."""

import itertools
import math
import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from wearcast.core.arrays import Array
from wearcast.core.units import looks_like_unit
from wearcast.data.columns import Labels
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
# As a spreadsheet, pandas and Python write it: 36:30, `1 days 12:30:00`, `1 day, 12:30:00`.
_DURATION = re.compile(r"(?:(\d{1,6}) days?,? )?(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
#: The unit of 36:30, which is hours unless the header speaks of minutes.
TWO_PARTS = "h:mm"
_AMBIGUOUS = re.compile(r"^[-+]?[1-9]\d{0,2}[.,]\d{3}(?![\d.,]|[eE][-+]?\d)", re.M)
# Excel's error, in several languages, and the PI historian's: `[-11059] No Good Data`.
_STATUS_WITH_DIGITS = re.compile(r"#¡?[^\W\d]+/0!|\[-\d+\] \D+")
_POWERS = np.array([float(10**power) for power in range(16)])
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
    if _EITHER.fullmatch(cell) or is_long_duration(cell):
        return True
    match = _WITH_UNIT.fullmatch(cell)
    return bool(match and looks_like_unit(match[1]))


def is_long_duration(cell: str) -> bool:
    """Whether a cell is a duration that cannot be a time of day."""
    match = _DURATION.fullmatch(cell)
    return bool(match and (match[1] or int(match[2]) > 24))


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


def first_ambiguous(column: Text) -> Proof | None:
    """The first cell such as 1,234, whose value depends on the decimal mark."""
    found = column.search(_AMBIGUOUS, lambda block: "." in block or "," in block)
    return Proof(*found) if found else None


def has_bare_hundreds(column: Text) -> bool:
    """Whether there are numbers such as 750, beside which 1.000 may well be a thousand."""
    return column.search(_BARE) is not None


def seems_grouped(column: Text) -> bool:
    """Whether 1.500 stands beside 750, which no one format of decimals would write."""
    return bool(column.search(_HUNDREDS) and column.search(_PADDED))


def unit_in_cells(cells: Iterable[str]) -> str | None:
    """The unit beside the first number, if each of the first numbers has one."""
    numbers = itertools.islice(filter(_NOT_ZERO.search, itertools.islice(cells, 10_000)), 3)
    units = [_apart(cell.translate(_LOOKALIKES))[1] for cell in numbers]
    return units[0] if units and all(units) else None


def parse_numbers(column: Text, mark: str) -> tuple[Array, Labels | None]:
    """The numbers in a column, and the unit beside each, if any has one.

    Blanks and text without digits are NaN.
    """
    values, codes, units = np.empty(len(column)), None, {"": -1}
    for rows, block in column.spans():
        if _parse_plain(block, mark, values[rows]):
            continue
        cells = block.split("\n")
        parts = {cell: _apart(cell.translate(_LOOKALIKES)) for cell in dict.fromkeys(cells)}
        known = {cell: _parse(number, mark) for cell, (number, _) in parts.items()}
        if None in known.values():
            row = next(i for i, cell in enumerate(cells) if known[cell] is None)
            raise CellError(rows.start + row, _fault(cells[row], mark))
        values[rows] = [known[cell] for cell in cells]
        if any(unit for _, unit in parts.values()):
            codes = np.full(len(column), -1) if codes is None else codes
            codes[rows] = [units.setdefault(parts[cell][1], len(units) - 1) for cell in cells]
    if (endless := np.isinf(values)).any():
        raise CellError(int(endless.argmax()), "this number is infinite")
    return values, None if codes is None else Labels(codes, tuple(units)[1:])


def _apart(cell: str) -> tuple[str, str]:
    """A cell's number, and its unit or nothing."""
    if ":" in cell and (match := _DURATION.fullmatch(cell)):
        days, hours, minutes, seconds = (float(part or 0) for part in match.groups())
        hours += 24 * days + minutes / 60 + seconds / 3600
        return f"{TYPED}{hours!r}", "h" if match[1] or match[4] else TWO_PARTS
    if (match := _WITH_UNIT.fullmatch(cell, cell.startswith(TYPED))) and looks_like_unit(match[1]):
        return cell[: match.start(1)].rstrip(), match[1]
    return cell, ""


def _parse_plain(block: str, mark: str, out: Array) -> bool:
    """The quick way, for a block with nothing but blanks and ungrouped numbers."""
    allowed = f"0123456789+-eE\n{mark}{TYPED}".encode()
    if not block.isascii() or block.encode().translate(None, allowed):
        return False
    line = f"\n{block}\n".replace(TYPED, "").replace(",", ".")
    if _parse_fixed_point(line, out):
        return True
    line = line.replace("\n\n", "\nnan\n").replace("\n\n", "\nnan\n")[1:-1]
    try:
        out[:] = np.fromiter(map(float, line.split("\n")), np.float64, len(out))
    except ValueError:
        return False
    return True


def _parse_fixed_point(lines: str, out: Array) -> bool:
    """Quicker still, for the likes of -12.5 between line ends, with no blank and no exponent.

    Up to 15 digits, and a power of ten, are exact as floats, so their ratio is rounded rightly.
    """
    if any(odd in lines for odd in ("e", "E", "+")):
        return False
    text = np.frombuffer(lines.encode(), np.uint8)
    ends, points, signs = (np.flatnonzero(text == ord(letter)) for letter in "\n.-")
    rows = np.searchsorted(ends, points)
    digit_last, sign_first = text[ends[1:] - 1] >= ord("0"), text[signs - 1] == ord("\n")
    if (
        not (digit_last.all() and sign_first.all() and np.diff(rows).all())
        or np.diff(ends).max() > 16
    ):
        return False
    out[:] = np.fromstring(lines[1:].replace(".", ""), np.int64, sep="\n")
    out[rows - 1] /= _POWERS[ends[rows] - points - 1]
    return True


def _parse(cell: str, mark: str) -> float | None:
    if not DIGIT.search(cell):
        return math.nan
    if cell.startswith(TYPED):
        cell, mark = cell[1:], "."
    if not _NUMBER[mark].fullmatch(cell):
        return math.nan if _STATUS_WITH_DIGITS.fullmatch(cell) else None
    for gap in (OTHER_MARK[mark], " ", "'"):
        cell = cell.replace(gap, "")
    return float(cell.replace(",", "."))


def _fault(cell: str, mark: str) -> str:
    if _NUMBER[OTHER_MARK[mark]].fullmatch(_apart(cell)[0]):
        return f"{shown(cell)} is not a number if the decimal mark is {mark!r}"
    return f"{shown(cell)} is not a number"
