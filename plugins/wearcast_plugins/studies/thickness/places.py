"""The locations and the points of a register, from the names in its rows."""

from typing import Any

import numpy as np

from wearcast.studies import Inputs
from wearcast.studies._shared import count, listing, surveys, words
from wearcast_plugins.studies.thickness.columns import Found
from wearcast_plugins.studies.thickness.keys import RegisterTable
from wearcast_plugins.studies.thickness.names import Names, filled, groups, row_names


def add_places(inputs: Inputs, found: Found, keys: RegisterTable, named: Names, taken: Any) -> Any:
    """Store `locations` and `points`. Gives each reading's point; -1 where it is not wanted."""
    table, size = found.table, len(taken)
    survey, row = np.divmod(np.arange(size), len(table))
    headers = [words.split_unit(surveys.header_of(table, own.value))[0] for own in found.surveys]
    # Columns side by side are the points of a row's location, or locations if rows have no names.
    column = survey * found.points
    codes = [filled(table, header)[row] for header in named.location] or [column]
    location = groups(codes, size)
    first = np.unique(location, return_index=True)[1]
    labels = row_names(table, named.location, row[first])
    if not named.location:
        labels = [headers[i] for i in column[first]] if found.points else ["wall"]
    wanted = _wanted(found, keys, labels, location, taken)

    within = [table.codes(header).codes[row] for header in named.point]
    point = groups([location, *within, column], size)
    one = np.unique(point, return_index=True)[1]
    # A point that was never read is none, but a location without readings stays in the list.
    kept, owner = np.bincount(point, taken) > 0, location[one]
    kept[np.unique(owner, return_index=True)[1][np.bincount(owner, kept) == 0]] = True
    kept &= wanted[owner]
    spots = row_names(table, named.point, row[one[kept]], blanks=True)
    if found.points and named.location:
        pairs = zip(spots, column[one[kept]], strict=True)
        spots = [f"{spot} {headers[i]}".strip() for spot, i in pairs]
    inputs.add("locations/name", np.array(labels)[wanted])
    inputs.add("locations/circuit", np.array(row_names(table, named.circuit, row[first]))[wanted])
    inputs.add("points/location", (np.cumsum(wanted) - 1)[owner[kept]])
    inputs.add("points/name", spots)
    return np.where(kept, np.cumsum(kept) - 1, -1)[point]


def _wanted(found: Found, keys: RegisterTable, labels: list[str], location: Any, taken: Any) -> Any:
    """Not totals, nor the welds and valves that a list of anomalies also holds."""
    table, read = found.table, np.bincount(location, taken) > 0
    alone = np.bincount(location) <= len(found.surveys)
    totals = alone & np.array(list(map(words.is_total, labels)))
    unread = ~read & (found.deep | (np.array(labels) == ""))
    for left, why in ((totals, "that is a total"), (unread & ~totals, "with no depth")):
        if left.any() and (names := list(filter(None, np.array(labels)[left].tolist()))):
            some = f"{count(len(names), 'name')} {why}: {listing(map(repr, names))}"
            table.warnings.append(f"{table.place}: left out {some}.")
    asked = np.isin(np.arange(len(labels)), keys.wanted(labels, table.place))
    return asked & ~totals & ~unread
