"""Degradation readings of one asset or a fleet, checked and put in order."""

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wearcast.core.arrays import Array
from wearcast.core.errors import InputError, count, listing
from wearcast.core.units import SECONDS, time_unit_named
from wearcast.data import repeats, views
from wearcast.data.columns import as_labels, as_numbers, as_seconds, as_times
from wearcast.data.operating_history import Conditions, in_order

Indices = NDArray[np.intp]


class Increments(NamedTuple):
    """Every step from one reading of an asset to its next."""

    start: Array
    end: Array
    change: Array
    owner: Indices
    reading: Indices  # the index of the later reading


class Paths:
    """Degradation readings in long format: one `time`, `value` and, optionally, `asset` for each.

    Readings may come in any order. NaN is a gap; gaps and exact repeats are dropped with a warning.
    Several readings of an asset at one time count as one, their mean; `as_arrays` keeps them all.

    Args:
        time: Ages, as they stand, or dates. Dates count in days, or in `time_unit`, from the
            asset's first reading.
        value: The level at each time, in any one unit.
        asset: The asset's name for each reading. Left out, all are of one asset.
        in_service: When age was zero: one date or number, or one for each reading.
        time_unit: The unit of the ages, such as "hour" or "year".
        warnings: Sentences that travel with the readings.
        locate: For a reader: `locate(row, role)` words the place of a time, value or asset in its
            file.
        source: For a reader: its record of how the file was read.

    Attributes:
        assets: The names, in order of first appearance. An asset whose readings are all gaps stays,
            with none.
        time: The ages, sorted by asset and then by age.
        value: The levels, in the same order.
        offsets: The readings of asset i are at `offsets[i]:offsets[i + 1]`.
        origin: With dates, each asset's date at age zero.
    """

    #: What `with_conditions` has added.
    conditions: Conditions | None = None
    _zero: Any = None
    _repeats: repeats.Repeats | None = None

    def __init__(
        self,
        time: Any,
        value: Any,
        asset: Any = None,
        *,
        in_service: Any = None,
        time_unit: str | None = None,
        warnings: Iterable[str] = (),
        locate: Callable[[int, str], str] | None = None,
        source: Mapping[str, Any] | None = None,
    ) -> None:
        self._locate = locate
        self.source = dict(source or {})
        if (spans := as_seconds(time)) is not None:
            time_unit = time_unit_named(time_unit or "second")
            time = spans / SECONDS[time_unit]
        times, values = as_times(time, "time"), as_numbers(value, "value")
        owner, self.assets = as_labels("asset" if asset is None else asset, len(times))
        if not len(times) == len(values) == len(owner):
            sizes = f"{len(times)} times, {len(values)} values and {len(owner)} asset names"
            raise InputError(f"each reading needs a time, a value and an asset; there are {sizes}")
        dated = times.dtype.kind == "M"
        self.time_unit: str | None = "day" if dated else None
        if time_unit is not None:
            self.time_unit = time_unit_named(time_unit)
        self.age_is_known = in_service is not None

        notes = list(warnings)
        rows = self._usable(times, values, owner, notes)
        rows, levels = self._combined(rows, times, values, owner, notes)
        self._rows = rows
        self.owner: Indices = owner[rows]
        self.value: Array = levels
        self.counts: Indices = np.bincount(self.owner, minlength=len(self.assets))
        self.offsets: Indices = np.concatenate([[0], np.cumsum(self.counts)])
        zero = self._age_zero(times, owner, in_service)
        self.origin: NDArray[np.datetime64] | None = zero if dated else None
        self._zero = zero
        self.time: Array = self._ages(times[rows] - zero[self.owner])
        self.warnings = tuple(notes)
        for array in (self.time, self.value, self.owner, self.counts, self.offsets):
            array.flags.writeable = False

    def __len__(self) -> int:
        return len(self.time)

    def __repr__(self) -> str:
        return f"<Paths: {count(len(self), 'reading')} of {count(len(self.assets), 'asset')}>"

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_locate": None}  # it may hold a whole file

    def where(self, reading: int, role: str = "value") -> str:
        """Where a reading came from, for a message: its file, row and column, or its index.

        Args:
            reading: Its index in `time` and `value`.
            role: The column meant: "time", "value" or "asset".
        """
        return self._place(int(self._rows[reading]), role)

    def of(self, asset: int) -> tuple[Array, Array]:
        """The ages and levels of the asset at this index.

        Args:
            asset: An index into `assets`.
        """
        span = slice(self.offsets[asset], self.offsets[asset + 1])
        return self.time[span], self.value[span]

    def first(self) -> tuple[Array, Array]:
        """Each asset's age and level at its first reading; NaN where it has none."""
        return self._pick(self.offsets[:-1])

    def latest(self) -> tuple[Array, Array]:
        """Each asset's age and level at its last reading; NaN where it has none."""
        return self._pick(self.offsets[1:] - 1)

    @cached_property
    def increments(self) -> Increments:
        """The steps between successive readings of each asset."""
        later = np.flatnonzero(self.owner[1:] == self.owner[:-1]) + 1
        change = self.value[later] - self.value[later - 1]
        return Increments(self.time[later - 1], self.time[later], change, self.owner[later], later)

    def select(self, readings: NDArray[np.bool_] | slice) -> "Paths":
        """The readings that a mask marks, at the same ages. Assets left with none are dropped.

        Args:
            readings: A boolean for each reading, or a slice.
        """
        part = self.replace()
        kept, part.owner = np.unique(self.owner[readings], return_inverse=True)
        part.assets = tuple(self.assets[i] for i in kept)
        part.time, part.value = self.time[readings], self.value[readings]
        part._rows = self._rows[readings]
        part.counts = np.bincount(part.owner, minlength=len(kept))
        part.offsets = np.concatenate([[0], np.cumsum(part.counts)])
        part.origin = None if self.origin is None else self.origin[kept]
        part._zero = None if self._zero is None else self._zero[kept]
        return part

    def replace(self, *, time: Any = None, value: Any = None) -> "Paths":
        """The same readings at other ages or levels, such as smoothed ones, in the same order.

        Args:
            time: An age for each reading, in `time_unit`, rising within each asset.
            value: A level for each reading.
        """
        other = object.__new__(Paths)
        vars(other).update({key: held for key, held in vars(self).items() if key != "increments"})
        for name, given in (("time", time), ("value", value)):
            if given is not None:
                column = as_numbers(given, name)
                if len(column) != len(self) or not np.isfinite(column).all():
                    raise InputError(f"{name} must hold a finite number for each reading")
                column.flags.writeable = False
                setattr(other, name, column)
        if value is not None:
            other._repeats = None
        if time is not None:
            steps = other.increments
            if (other.time < 0).any() or (steps.end <= steps.start).any():
                raise InputError("time must rise within each asset, from 0 or later")
        return other

    def with_conditions(self, columns: Mapping[str, Any], time: Any, asset: Any = None) -> "Paths":
        """These readings, with the operating conditions that a clock such as sand needs.

        Args:
            columns: For each condition's name, its value in each row, in SI.
            time: The time of each row, of the same kind as those of the readings. A row holds until
                the next.
            asset: The asset's name for each row. Left out, the rows apply to every asset.
        """
        times = as_times(time, "time")
        values = {name: as_numbers(columns[name], name) for name in columns}
        if (times.dtype.kind == "M") != (self.origin is not None):
            raise InputError("conditions and readings must both have dates, or both numbers")
        if any(len(column) != len(times) for column in values.values()):
            raise InputError(f"each condition needs a value for each of the {len(times)} times")
        if asset is None:
            owner = np.repeat(np.arange(len(self.assets)), len(times))
            times = np.tile(times, len(self.assets))
            values = {name: np.tile(column, len(self.assets)) for name, column in values.items()}
        else:
            named, names = as_labels(asset, len(times))
            if len(named) != len(times):
                raise InputError(f"asset needs a name for each of the {len(times)} times")
            index = {name: i for i, name in enumerate(self.assets)}
            owner = np.array([*(index.get(name, -1) for name in names), -1])[named]
        zero = self._zero if self.origin is None else self.origin
        age = times if zero is None else times - zero[owner]
        if self.origin is not None:
            age = age / np.timedelta64(1, "s") / SECONDS[self.time_unit or "day"]
        other = self.replace()
        other.conditions, notes = in_order(self.assets, owner, age, values)
        other.warnings += tuple(notes)
        return other

    def as_arrays(self) -> dict[str, NDArray[Any]]:
        """All that `from_arrays` needs, in a form that a run can store."""
        arrays: dict[str, NDArray[Any]] = {
            "assets": np.array(self.assets),
            "asset": self.owner,
            "age": self.time,
            "level": self.value,
            "time_unit": np.array(self.time_unit or ""),
            "age_is_known": np.array(self.age_is_known),
        }
        if self._repeats is not None:
            held, order = np.isin(self._repeats.row, self._rows), np.argsort(self._rows)
            at = np.searchsorted(self._rows, self._repeats.row[held], sorter=order)
            arrays |= {"repeat_of": order[at], "repeat_level": self._repeats.value[held]}
        if self.origin is None and np.any(self._zero):
            arrays["in_service"] = self._zero
        return arrays if self.origin is None else arrays | {"origin": self.origin}

    @classmethod
    def from_arrays(
        cls, arrays: Mapping[str, NDArray[Any]], locate: Callable[[int, str], str] | None = None
    ) -> "Paths":
        """The inverse of `as_arrays`.

        Args:
            arrays: What `as_arrays` gave.
            locate: Words the place of a reading in its file, as for `Paths`.
        """
        paths = object.__new__(cls)
        paths.assets, paths.owner = tuple(arrays["assets"].tolist()), arrays["asset"]
        paths.time, paths.value = arrays["age"], arrays["level"]
        paths.time_unit = str(arrays["time_unit"]) or None
        paths.age_is_known, paths.origin = bool(arrays["age_is_known"]), arrays.get("origin")
        paths._zero = arrays.get("in_service")
        if "repeat_of" in arrays:
            paths._repeats = repeats.Repeats(arrays["repeat_of"], arrays["repeat_level"])
        paths.counts = np.bincount(paths.owner, minlength=len(paths.assets))
        paths.offsets = np.concatenate([[0], np.cumsum(paths.counts)])
        paths.warnings, paths.source = (), {}
        paths._rows, paths._locate = np.arange(len(paths)), locate
        return paths

    def _repr_html_(self) -> str:
        return views.as_html(self)

    def to_frame(self) -> Any:
        """A pandas DataFrame of `asset`, `time` (the age), `value` and, with dates, `date`."""
        return views.as_frame(self)

    def plot(self, ax: Any = None) -> Any:
        """Draw the levels against age, for up to 200 assets.

        Args:
            ax: The matplotlib Axes to draw on, which are returned. Left out, a new figure's.
        """
        return views.plot(self, ax)

    def _head_starts(self, asset: int) -> Array | None:
        """How much longer each asset has served than this one; None if the times are mere ages."""
        if self.origin is None:
            return self._zero[asset] - self._zero if np.any(self._zero) else None
        seconds = (self.origin[asset] - self.origin) / np.timedelta64(1, "s")
        return np.asarray(seconds / SECONDS[self.time_unit or "day"])

    def _place(self, row: int, role: str) -> str:
        return self._locate(row, role) if self._locate else f"{role}[{row}]"

    def _pick(self, readings: Indices) -> tuple[Array, Array]:
        at, read = np.clip(readings, 0, len(self) - 1), self.counts > 0
        return np.where(read, self.time[at], np.nan), np.where(read, self.value[at], np.nan)

    def _usable(self, times: Any, values: Array, owner: Indices, notes: list[str]) -> Indices:
        """The rows to keep, in order."""
        for role, column in (("time", times), ("value", values)):
            if np.isinf(column).any():
                raise InputError(f"{self._place(int(np.isinf(column).argmax()), role)} is infinite")
        missing = {"value": np.isnan(values), "time": np.isnan(times)}
        gap = missing["value"] | missing["time"]
        if (nameless := (owner < 0) & ~gap).any():
            place = self._place(int(nameless.argmax()), "asset")
            raise InputError(f"{place}: this reading has no asset name")
        if gap.all():
            role = "value" if missing["value"].all() else "time"
            start = f", from {self._place(0, role)} on" if len(gap) and self._locate else ""
            raise InputError(f"there are no readings with both a time and a value{start}")
        if gap.any():
            row = int(gap.argmax())
            place = self._place(row, "value" if missing["value"][row] else "time")
            notes.append(f"Left out {count(int(gap.sum()), 'gap')}, the first at {place}.")
        rows = np.flatnonzero(~gap)
        when, whose = times[rows], owner[rows]
        onward = (whose[1:] > whose[:-1]) | ((whose[1:] == whose[:-1]) & (when[1:] >= when[:-1]))
        return rows if onward.all() else rows[np.lexsort((when, whose))]

    def _combined(
        self, rows: Indices, times: Any, values: Array, owner: Indices, notes: list[str]
    ) -> tuple[Indices, Array]:
        """One row for each asset and time, and its level."""
        when, whose, levels = times[rows], owner[rows], values[rows]
        starts = np.flatnonzero(np.r_[True, (whose[1:] != whose[:-1]) | (when[1:] != when[:-1])])
        if len(starts) == len(rows):
            return rows, levels
        sizes, spread = np.diff(starts, append=len(rows)), repeats.spreads(levels, starts)
        if exact := int(np.sum(sizes[spread == 0] - 1)):
            notes.append(f"Left out {count(exact, 'exact repeat')} of a reading.")
        if not spread.any():
            return rows[starts], levels[starts]
        if (run := repeats.second_series(levels, starts, whose)) is not None:
            one, other = (int(rows[starts[run] + step]) for step in (0, sizes[run] - 1))
            raise InputError(
                f"{self._place(other, 'value')}: {values[other]:.15g} has the time of "
                f"{values[one]:.15g} ({self._place(one, 'value')}), and such pairs differ in the "
                "same way throughout. They are two series: give each an asset name of its own"
            )
        mixed = np.repeat(spread > 0, sizes)
        self._repeats = repeats.Repeats(np.repeat(rows[starts], sizes)[mixed], levels[mixed])
        widest = self._place(int(rows[starts[spread.argmax()]]), "value")
        notes.append(
            f"Took the mean of repeated readings at {count(int(np.sum(spread > 0)), 'time')}. "
            f"They differ by up to {spread.max():.3g}, at {widest}."
        )
        return rows[starts], repeats.means(levels, starts)

    def _age_zero(self, times: Any, owner: Indices, in_service: Any) -> Any:
        """For each asset, the time at which its age was zero."""
        dated, read = times.dtype.kind == "M", self.counts > 0
        zero = np.full(len(self.assets), "NaT" if dated else 0.0, dtype=times.dtype)
        if in_service is None:
            if dated:
                zero[read] = times[self._rows[self.offsets[:-1][read]]]
            return zero
        given = as_times(in_service if np.ndim(in_service) else [in_service], "in_service")
        if given.dtype.kind != times.dtype.kind:
            raise InputError(f"in_service must be a {'date' if dated else 'number'}, as times are")
        if len(given) not in (1, len(times)):
            raise InputError("in_service must be one value, or one for each reading")
        given = np.broadcast_to(given, times.shape)
        stated = np.flatnonzero(np.isfinite(given) & (owner >= 0))
        zero[owner[stated]] = given[stated]
        if (differs := given[stated] != zero[owner[stated]]).any():
            row = int(stated[differs.argmax()])
            raise InputError(
                f"{self._place(row, 'in_service')}: asset {self.assets[owner[row]]!r} entered "
                "service at two different times. Give each life a name of its own"
            )
        if len(lacking := np.setdiff1d(np.flatnonzero(read), owner[stated])):
            names = listing(repr(self.assets[i]) for i in lacking)
            raise InputError(f"in_service is missing for {names}")
        return zero

    def _ages(self, elapsed: Any) -> Array:
        if elapsed.dtype.kind == "m":
            elapsed = elapsed / np.timedelta64(1, "s") / SECONDS[self.time_unit or "day"]
        ages: Array = elapsed
        if (ages < 0).any():
            place = self.where(int((ages < 0).argmax()), "time")
            raise InputError(f"{place}: this reading was taken before age zero. Check in_service")
        return ages
