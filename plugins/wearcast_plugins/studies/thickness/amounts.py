"""The unit of a register's readings, and its walls, limits and dates in the same terms."""

import re
from typing import Any

import numpy as np

import wearcast as wc
from wearcast.studies import Column
from wearcast.studies._shared import split, surveys, units
from wearcast_plugins.studies.thickness.columns import Found
from wearcast_plugins.studies.thickness.keys import RegisterTable

#: ASME B31G ends at this depth, in % of the wall, whatever the pressure.
DEEPEST = 80.0
#: Unlabelled walls thinner than the first are in inches, and thicker than the second in mils.
_INCHES_BELOW, _MILS_ABOVE = 1.5, 80
#: Unlabelled depths that reach this are in % of the wall.
_PERCENT_ABOVE = 20
_YEARS = (1900, 2100)

Amount = tuple[wc.Array, str | None]


def amount(found: Found, keys: RegisterTable, key: str) -> Amount | None:
    """A number for each row, from a column or from the key itself, and its unit if it has one."""
    table, given = found.table, getattr(keys, key)
    if column := found.roles.get(key):
        values, own = table.numbers(column), surveys.unit_of(table, column)
        if own is None and _mixes_lengths(found):
            raise wc.InputError(
                f"{table.place}: {table.find(column)!r} has no unit, and the rows are in several. "
                "Put its unit in its header, or a column of units after it"
            )
        return values, own
    if given is None or given == "":
        return None
    try:
        number, unit = split(given) if isinstance(given, str) else (given, None)
    except wc.InputError as error:
        raise wc.OptionError(key, str(error)) from None
    if not number > 0:
        raise wc.OptionError(key, f"should be above 0, not {number:g}")
    return np.full(len(table), float(number)), unit or None


def _mixes_lengths(found: Found) -> bool:
    """Whether a column of units gives the rows different units of length."""
    table = found.table
    for header in filter(table.holds_units, table.columns):
        names = [name for name in table.codes(header).names if units.convertible(name, "mm")]
        if any(units.differ(names[0], name) for name in names[1:]):
            return True
    return False


def unit_of_readings(
    found: Found, keys: RegisterTable, stated: str | None, values: Any, *others: Amount | None
) -> str:
    """As stated; or else that of the walls beside them, or a guess from their size."""
    place = found.table.place
    if stated and not (is_percent(stated) or units.convertible(stated, "mm")):
        raise wc.InputError(
            f"{place}: the readings are in {stated}, which is no length. Set thickness "
            "(--thickness) or depth (--depth) to their column, or unit (--unit) to their unit"
        )
    if stated:
        return "%" if is_percent(stated) else stated
    typical, greatest = np.nanmedian(values), np.nanmax(values)
    known = [(x, unit) for x, unit in filter(None, others) if unit and np.isfinite(x).any()]
    walls = [(np.nanmedian(x), unit) for x, unit in known if units.convertible(unit, "mm")]
    if found.deep and (walls[0][0] if walls else _PERCENT_ABOVE) < greatest <= 100:
        unit = "%"
    elif found.deep and not (
        isinstance(keys.max_depth, float) and keys.max_depth <= _PERCENT_ABOVE
    ):
        raise wc.InputError(f"{place} gives the depths no unit. Set unit (--unit) to %, mm or in")
    elif walls and 0.2 < typical / walls[0][0] < 10 and not found.deep:
        unit = walls[0][1]
    elif found.deep:
        unit = "mm"
    else:
        unit = "in" if typical < _INCHES_BELOW else "mil" if typical > _MILS_ABOVE else "mm"
    found.table.warnings.append(
        f"{place} gives the readings no unit, and it was taken to be {unit!r}. If it is not, set "
        "unit (--unit)."
    )
    return unit


def is_percent(unit: str | None) -> bool:
    return bool(re.match(r"(?i)%|pct|percent|(?:wt|t) ?%", unit or ""))


def working_unit(unit: str) -> str:
    """The unit of the results."""
    return unit if unit == "%" else "in" if re.match(r'(?i)in|mils?$|thou|"', unit) else "mm"


def in_unit(key: str, given: Amount, unit: str, wall: Amount | None = None) -> wc.Array:
    """In `unit`, as plain numbers are already. Between a length and % it takes the `wall`."""
    values, own = given
    if own is None or is_percent(own) == (unit == "%") is True:
        return values
    try:
        if not is_percent(own) and unit != "%":
            return units.convert(values, own, unit)
        if wall is None or (wall[1] is None and unit == "%"):
            raise wc.InputError(
                f"is in {own}, but the readings are in {unit}. Give it in {unit}, or give nominal "
                "(--nominal), the wall, with its unit"
            )
        if unit == "%":
            return 100 * values / in_unit(key, wall, own)
        return values / 100 * in_unit(key, wall, unit)
    except wc.InputError as error:
        raise wc.OptionError(key, getattr(error, "problem", str(error))) from None


def limits(found: Found, keys: RegisterTable, unit: str, wall: Amount | None) -> wc.Array | None:
    """Each row's limit, as a wall or as a depth, whichever the readings are."""
    table, least, most = (
        found.table,
        amount(found, keys, "minimum"),
        amount(found, keys, "max_depth"),
    )
    whole = np.full(len(table), 100.0) if unit == "%" else wall and in_unit("nominal", wall, unit)
    if least and most:
        raise wc.OptionError("max_depth", "give this or minimum, but not both")
    if found.deep and least and unit == "%" and (least[1] is None or is_percent(least[1])):
        if "minimum" in found.roles and wall and least[1] is None:
            least = least[0], wall[1] or "mm"  # in the unit of the wall beside it, whatever it is
            wall = wall[0], least[1]
        elif np.nanmin(least[0]) < 50:
            raise wc.OptionError(
                "minimum",
                "could be the wall that must remain or the depth that is allowed. Give the depth "
                "as max_depth (--max-depth), or a wall with its unit, as in '6 mm'",
            )
        else:
            table.warnings.append(
                "The readings are depths, so the minimum was taken as the greatest depth."
            )
            least, most = None, least
    if found.deep and not (least or most) and whole is not None:
        table.warnings.append(
            f"No limit was given, so it is a depth of {DEEPEST:g} % of the wall. A long anomaly "
            "bursts well before that: give max_depth (--max-depth), or a study's [threshold]."
        )
        return DEEPEST / 100 * whole
    key, given = ("minimum", least) if least else ("max_depth", most)
    if given is None:
        return None
    values = in_unit(key, given, unit, wall)
    if bool(most) == found.deep:
        return values
    if whole is None:
        mine, other = ("depths", "max_depth") if found.deep else ("walls", "minimum")
        raise wc.OptionError(
            key,
            f"needs nominal (--nominal), the wall, since the readings are {mine}. Or give "
            f"{other} (--{other.replace('_', '-')})",
        )
    return np.asarray(whole - values)


def as_dates(times: Any) -> Any:
    """Whole days. Numbers that are all calendar years become dates, 2016 its first of January."""
    if times.dtype.kind == "M":
        return times.astype("M8[D]")
    known = np.isfinite(times)
    if not known.any() or times[known].min() < _YEARS[0] or times[known].max() > _YEARS[1]:
        return times
    years = np.where(known, times, 1970)
    start = (years // 1 - 1970).astype("m8[Y]") + np.datetime64("1970", "Y")
    days = start.astype("M8[D]") + (years % 1 * 365.25).astype("m8[D]")
    return np.where(known, days, np.datetime64("NaT", "D"))


def installation(found: Found, keys: RegisterTable, dated: bool) -> Any:
    """When each row's location entered service. Ages count from then, unless it says otherwise."""
    table, given = found.table, keys.in_service
    if column := found.roles.get("in_service"):
        start = as_dates(table.times(column))
        if dated and start.dtype.kind == "f" and np.nanmin(start, initial=np.inf) > _YEARS[1]:
            start = np.datetime64("1899-12-30") + start.astype("m8[D]")  # a spreadsheet's days
    elif given in (None, ""):
        return np.full(len(table), np.datetime64("NaT", "D") if dated else 0.0)
    else:
        try:
            start = as_dates(
                np.full(len(table), given, float if isinstance(given, float) else "M8[D]")
            )
        except ValueError:
            problem = f"should be a column, or a date such as 2004-03-01, not {given!r}"
            raise wc.OptionError("in_service", problem) from None
    if (start.dtype.kind == "M") == dated:
        return start
    if given is None and not dated:
        return np.zeros(len(table))
    kind = "a date such as 2004-03-01" if dated else "a number"
    raise wc.OptionError("in_service", f"should be {kind}, as the times of the readings are")


def piping_classes(found: Found, keys: RegisterTable) -> wc.Array:
    """Each row's class; NaN where it has none."""
    table, column = found.table, found.roles.get("piping_class")
    if not isinstance(column, Column):
        return np.full(len(table), keys.piping_class or np.nan, float)
    codes, names = table.codes(column)
    classes = [re.fullmatch(r"(?i)(?:class )?([1-4])(?:\.0)?", name) for name in names]
    if None in classes:
        place = table.where(int((codes == classes.index(None)).argmax()), column)
        raise wc.InputError(f"{place}: a piping class is 1, 2, 3 or 4")
    return np.array([*(float(match[1]) for match in classes if match), np.nan])[codes]
