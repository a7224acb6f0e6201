"""Which rows of one choke's record count, and how old the valve was at each."""

import datetime
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

import wearcast as wc
from wearcast.studies._shared import SECONDS, Moment, scatter
from wearcast_plugins.studies.choke.keys import PHASES, Period

Mask = NDArray[np.bool_]

SHUT_IN, NOT_BEGUN = "shut in", "no flow recorded yet"
EARLIER_LIFE, EXCLUDED = "before the last replacement", "excluded by the study"
REPEATED, OUTLIER = "repeated row", "outlier"


class Rows:
    """One asset's record in time order, from which rows are struck, each for its first reason."""

    def __init__(
        self, columns: Mapping[str, NDArray[Any]], time_unit: str | None, scale: float = 1.0
    ) -> None:
        """`scale` brings numbers in the column of times, and in the study, to `time_unit`."""
        self.columns = {name: held for name, held in columns.items() if name not in ("time", "row")}
        self.when, self.time_unit, self._scale = columns["time"], time_unit, scale
        self._numbers = columns.get("row")
        self.dated = self.when.dtype.kind == "M"
        self.clock = self.on_clock(self.when)
        gaps = np.diff(np.unique(self.clock))
        #: The usual time from one row to the next.
        self.step = float(np.median(gaps)) if len(gaps) else 1.0
        self.age = self.clock
        self.kept = np.ones(len(self.when), dtype=bool)
        self.left_out: dict[str, int] = {}
        self.outliers: list[int] = []

    @property
    def hour(self) -> float:
        """An hour in the record's own unit, which is taken as a day if it is unknown."""
        return 3600 / SECONDS[self.time_unit or "day"]

    def on_clock(self, when: Any) -> wc.Array:
        """Times as numbers in the record's unit."""
        if self.dated:
            return np.asarray((when - self.when[0]) / np.timedelta64(1, "h") * self.hour)
        return np.asarray(when, dtype=np.float64) * self._scale

    def moment(self, given: Moment, key: str, *, end_of_day: bool = False) -> float:
        """A date or a time from the study, on the record's clock."""
        if isinstance(given, datetime.date) != self.dated:
            kind = "a date" if self.dated else "a number"
            raise wc.OptionError(key, f"should be {kind}, as the record's times are, not {given}")
        if not isinstance(given, datetime.date):
            return float(given) * self._scale
        if not isinstance(given, datetime.datetime):
            given = datetime.datetime.combine(
                given, datetime.time.max if end_of_day else datetime.time.min
            )
        elif given.tzinfo:
            given = given.astimezone(datetime.UTC).replace(tzinfo=None)
        return float(self.on_clock(np.datetime64(given)))

    def label(self, row: int) -> str:
        """A row's date or time, for a message."""
        when = self.when[row]
        return str(np.datetime_as_string(when, unit="auto")) if self.dated else f"{when:g}"

    def place(self, row: int) -> str:
        """As `label`, with the row's number in its table."""
        number = "" if self._numbers is None else f" (row {self._numbers[row]})"
        return self.label(row) + number

    def strike_outliers(self, which: Any) -> None:
        """As `strike_kept`, and remember the rows."""
        self.outliers = sorted([*self.outliers, *np.flatnonzero(self.kept)[which].tolist()])
        self.strike_kept(OUTLIER, which)

    def strike(self, reason: str, marked: Mask) -> None:
        if struck := int(np.sum(marked & self.kept)):
            self.left_out[reason] = self.left_out.get(reason, 0) + struck
            self.kept &= ~marked

    def strike_kept(self, reason: str, which: Any) -> None:
        """As `strike`, by positions among the rows that are still kept."""
        marked = np.zeros(len(self.kept), dtype=bool)
        marked[np.flatnonzero(self.kept)[which]] = True
        self.strike(reason, marked)

    def record(self) -> dict[str, wc.Array]:
        """The kept rows, as an indicator takes them."""
        return {name: held[self.kept] for name, held in {**self.columns, "time": self.age}.items()}


def in_service(
    rows: Rows, volumes: Sequence[str], replaced: Sequence[Moment], min_uptime: float
) -> None:
    """Set the operating age, turn `volumes` into rates, and strike rows that are not whole days."""
    columns, clock = rows.columns, rows.clock
    repeat = np.diff(clock, prepend=np.nan) == 0
    rows.strike(REPEATED, repeat)
    if repeat.any():  # the first row of each time stands for them all
        group = np.cumsum(~repeat) - 1
        for name, values in columns.items():
            sums, counts = (
                np.bincount(group, x) for x in (np.nan_to_num(values), values == values)
            )
            columns[name] = (sums / np.where(counts > 0, counts, np.nan))[group]
    changes = [rows.moment(moment, "valve.replaced") for moment in replaced]
    fitted = max((change for change in changes if change <= clock[-1]), default=None)
    present = np.ones(len(clock), dtype=bool) if fitted is None else clock >= fitted
    rows.strike(EARLIER_LIFE, ~present)

    hours, whole, counted = _hours(rows)
    flows = np.array([columns[name] for name in (*PHASES, "cv") if name in columns])
    still = (flows == 0).any(axis=0) & ~(np.abs(flows) > 0).any(axis=0)
    shut = (hours == 0) | still | (columns.get("opening", whole) == 0)
    impossible = (hours < 0) | (hours > whole * 25 / 24 + 1e-9)  # a day has 25 when clocks go back
    # A well that injected before it produced was on stream, but not through this choke.
    begun = np.logical_or.accumulate((flows > 0).any(axis=0))
    rows.strike(SHUT_IN, shut)
    rows.strike(NOT_BEGUN, ~begun)
    rows.strike("missing value", np.isnan(hours))
    rows.strike("impossible hours", impossible)
    rows.strike("part day", hours < min_uptime * whole)
    for phase in volumes:
        columns[phase] = columns[phase] / np.where(hours > 0, 3600 * hours, np.nan)

    uptime = np.where(np.isnan(hours) | impossible, 1.0, hours / whole)
    gained = np.where(present & begun & ~shut & ~repeat, uptime * counted, 0.0)
    first = int(present.argmax())
    origin = (0.0 if rows.dated else min(clock[0], 0.0)) if fitted is None else fitted
    if first == 0 or "hours_open" not in columns:  # before the record, service is taken as steady
        own = gained[first] if "hours_open" in columns else 0.0
        gained[first] = max(clock[first] - origin, own)
    rows.age = np.cumsum(gained)


def _hours(rows: Rows) -> tuple[wc.Array, wc.Array, wc.Array]:
    """Each row's hours on stream, the hours that it spans, and the time that it stands for."""
    since = np.diff(rows.clock, prepend=rows.clock[0] - rows.step)
    until = np.append(since[1:], rows.step)
    period = np.where(np.abs(until / rows.step - 1) < 0.15, until, rows.step)  # months differ
    if (hours := rows.columns.get("hours_open")) is None:
        return period / rows.hour, period / rows.hour, since
    if rows.step > 36 * rows.hour and not np.mean(hours > 25) > 0.1:  # single days, far apart
        return hours, np.full(len(hours), 24.0), np.append(24 * rows.hour, since[1:])
    return hours, period / rows.hour, period


def exclude(rows: Rows, periods: Sequence[Period]) -> None:
    for period in periods:
        start, end = -np.inf, np.inf
        if period.since is not None:
            start = rows.moment(period.since, "data.exclude")
        if period.until is not None:
            end = rows.moment(period.until, "data.exclude", end_of_day=True)
        if start > end:
            raise wc.OptionError("data.exclude", f"{period.since} comes after {period.until}")
        rows.strike(EXCLUDED, (rows.clock >= start) & (rows.clock <= end))


def steady_openings(rows: Rows, spike: float) -> None:
    """Strike impossible openings, and those that leap away for two days at most."""
    from scipy import ndimage

    opening = rows.columns["opening"]
    rows.strike("missing value", np.isnan(opening))
    rows.strike("opening outside 0 to 100 %", (opening < 0) | (opening > 100))
    opening = opening[rows.kept]
    # A running median passes steps and ramps, and removes excursions of up to `reach` rows.
    reach = min(int(48 * rows.hour / rows.step + 1e-6), max(len(opening) // 20, 2))
    if reach and len(opening) > 2 * reach:
        leap = np.abs(opening - ndimage.median_filter(opening, 2 * reach + 1, mode="nearest"))
        usual = 1.4826 * np.median(np.abs(np.diff(opening)))
        rows.strike_kept("opening spike", leap > max(spike, 3 * usual))


def lasting_drops(
    value: wc.Array, opening: wc.Array | None, least: float, move: float = 15
) -> list[int]:
    """The readings at which the level fell at once, by `least` or more, and stayed down.

    A drop that came with a large move of the opening is more likely an error of the adjustment.
    """
    from scipy import ndimage

    near, far = 7, 31
    if len(value) < 4 * near:
        return []
    around = ndimage.median_filter(value, near, mode="nearest")
    at = np.arange(near, len(value) - near + 1)
    before, after = around[at - near // 2 - 1], around[at + near // 2]
    drop = before - after
    steady = np.ones(len(at), dtype=bool)
    if opening is not None:
        setting = ndimage.median_filter(opening, near, mode="nearest")
        steady = np.abs(setting[at + near // 2] - setting[at - near // 2 - 1]) < move
    found: list[int] = []
    for i in np.flatnonzero(steady & (drop > max(6 * scatter(drop), least))).tolist():
        if drop[i] < drop[max(i - near, 0) : i + near].max() or (found and at[i] - found[-1] < far):
            continue
        row = int(at[i])
        earlier, later = value[max(row - far, 0) : row], value[row : row + 4 * far]
        if np.median(earlier) - np.quantile(later, 0.75) > drop[i] / 2:
            steps = np.diff(value[row - near // 2 - 1 : row + near // 2 + 1])
            found.append(row - near // 2 + int(steps.argmin()))
    return found
