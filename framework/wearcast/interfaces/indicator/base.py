"""From an operating record to a degradation path: the indicator, and the state that it gives."""

from abc import abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from types import MappingProxyType
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from wearcast.core.arrays import Array, as_floats
from wearcast.core.errors import InputError, count
from wearcast.data.columns import as_numbers, as_times
from wearcast.data.paths import Paths
from wearcast.interfaces.indicator import local_trend
from wearcast.interfaces.plugin import Plugin

_Z95 = 1.6448536269514722


class HealthState:
    """The level of one asset at each time of its record.

    A level that depends on the valve's opening has `value` at the reference opening, and overrides
    `adjusted`.

    Args:
        time: The times of the readings, in the record's own unit; dates count in days.
        value: The level at each time, in the indicator's unit, such as Cv.
        params: What the indicator fitted, by name.
        opening: The reference opening, in percent, if the level depends on the opening.
        smoothed: Whether `value` scatters less than the readings did.
        warnings: Sentences that travel with the result.
    """

    #: If the indicator chose among models, a row for each: candidate, parameters, error, verdict.
    comparison: Sequence[Mapping[str, Any]] = ()
    #: Those of `params` that have a standard error.
    standard_errors: Mapping[str, Any] = MappingProxyType({})

    def __init__(
        self,
        time: Array,
        value: Array,
        params: Mapping[str, Any] | None = None,
        *,
        opening: float | None = None,
        smoothed: bool = False,
        warnings: Iterable[str] = (),
    ) -> None:
        self.time, self.value = np.asarray(time, dtype=float), np.asarray(value, dtype=float)
        self.params = dict(params or {})
        self.opening = opening
        self.smoothed = smoothed
        self.warnings = tuple(warnings)
        #: The rows of the caller's columns that `time` holds, and by reason those that it lacks.
        self.rows: NDArray[np.intp] = np.arange(len(self.time))
        self.left_out: dict[str, NDArray[np.intp]] = {}

    def __repr__(self) -> str:
        return f"<HealthState: {count(len(self.time), 'reading')}, {self.params}>"

    def adjusted(self, opening: float | None) -> tuple[Array, Array]:
        """The readings as they would be at this opening, and the error that this brings.

        The error has a row for each independent cause: the effect of one standard deviation of it.

        Args:
            opening: In percent of travel; None if the record has no opening.
        """
        return self.value, np.empty((0, len(self.value)))

    def at(self, opening: float | None = None) -> Array:
        """The level at each time, at this opening or else at the reference.

        Args:
            opening: In percent of travel.
        """
        return self.estimated(self._checked(opening))[0]

    def band(self, opening: float | None = None) -> tuple[Array, Array]:
        """The 5 % and 95 % quantiles of `at`.

        Args:
            opening: In percent of travel; left out, the reference.
        """
        level, sd = self.estimated(self._checked(opening))
        return level - _Z95 * sd, level + _Z95 * sd

    def estimated(self, opening: float | None) -> tuple[Array, Array]:
        """The level at each time, and its standard deviation: by default, the adjusted readings.

        Args:
            opening: In percent of travel; None if the record has no opening.
        """
        level, errors = self.adjusted(opening)
        return level, np.sqrt(np.einsum("ij,ij->j", errors, errors))

    def trend(self, opening: float | None = None, *, bandwidth: float | None = None) -> Array:
        """The Nadaraya–Watson trend of `at`. It lags at the ends; `level` does not.

        Args:
            opening: In percent of travel; left out, the reference.
            bandwidth: Of the kernel, in the unit of `time`; left out, a thirtieth of the record.
        """
        return local_trend.nadaraya_watson(self.time, self.at(opening), bandwidth)

    def surface(self, openings: Any, *, bandwidth: float | None = None) -> Array:
        """The trend at each of these openings, one in each row.

        Args:
            openings: In percent of travel.
            bandwidth: As for `trend`, in the unit of `time`.
        """
        each = as_floats(openings, "openings").ravel().tolist()
        return np.array([self.trend(opening, bandwidth=bandwidth) for opening in each])

    @cached_property
    def track(self) -> local_trend.Track:
        """The Kalman estimate of the true level at the reference opening, and of its rate."""
        return local_trend.track(self.time, *self.adjusted(self.opening))

    @property
    def level(self) -> float:
        """The Kalman estimate of the level at the last reading."""
        return float(self.track.level[-1])

    @property
    def paths(self) -> Paths:
        """`value` by `time`, for a degradation model."""
        return Paths(self.time, self.value, warnings=self.warnings)

    def _checked(self, opening: float | None) -> float | None:
        if opening is None:
            return self.opening
        given = as_floats(opening, "opening")
        if given.ndim or not 0 <= given <= 100:
            raise InputError(f"opening must be one number from 0 to 100, not {opening!r:.60}")
        return float(given)


class HealthIndicator(Plugin):
    """Turns the operating record of one asset into its degradation path.

    A plugin names its columns in `needs` and gives `estimate`. Columns are SI, but for `opening`
    (percent), flow coefficients (Cv) and `time` (the record's own unit; dates count in days).
    """

    interface: ClassVar[str] = "indicator"
    #: The columns, beside `time`, without which a row is left out.
    needs: ClassVar[tuple[str, ...]] = ("deviation",)
    #: Columns that are passed on if the record has them, with NaN for their gaps.
    optional: ClassVar[tuple[str, ...]] = ()

    @abstractmethod
    def estimate(self, record: Mapping[str, Array]) -> HealthState:
        """The state, with a value for each reading. Times rise, and `needs` have no gaps.

        Args:
            record: The usable rows, as an array for `time`, for each of `needs`, and for those of
                `optional` that there are. The class gives their units.
        """

    def objections(self, record: Mapping[str, Array]) -> Mapping[str, NDArray[np.bool_]]:
        """Rows that cannot be used, marked by reason. `fit` leaves them out and counts them.

        Args:
            record: The columns, as for `estimate`, but in the caller's order and with NaN for gaps.
        """
        return {}

    def with_seed(self, seed: int) -> Self:
        """The indicator as a study with this seed runs it: an option `seed` of 0 becomes that.

        Args:
            seed: The study's seed.
        """
        return self.replace(seed=seed) if dict(self).get("seed") == 0 else self

    def example_record(self) -> Mapping[str, Any]:
        """Further columns for the contract checks, whose own record is a choke's 60 days."""
        return {}

    def fit(self, columns: Any) -> HealthState:
        """The state from any mapping of names to columns, such as a data frame.

        Args:
            columns: The record of one asset, with `time` and each of `needs`, in the units that the
                class gives. Rows may come in any order, and those with gaps are left out.
        """
        record = self._record(columns)
        left_out, usable = {}, np.ones(len(record["time"]), dtype=bool)
        for reason, marked in self._unusable(record).items():
            if (marked := marked & usable).any():
                left_out[reason], usable = np.flatnonzero(marked), usable & ~marked
        tally = "; ".join(f"{why}: {count(len(rows), 'row')}" for why, rows in left_out.items())
        if not usable.any():
            raise InputError(f"the record has no usable row{f' ({tally})' if tally else ''}")
        rows = np.flatnonzero(usable)
        rows = rows[np.argsort(record["time"][rows], kind="stable")]
        if (same := np.diff(record["time"][rows]) == 0).any():
            one, other = rows[same.argmax() :][:2]
            raise InputError(
                f"time[{one}] and time[{other}] are the same. Give the record of one asset, with "
                "one row for each time"
            )
        state = self.estimate({name: column[rows] for name, column in record.items()})
        if not isinstance(state, HealthState):
            raise TypeError(f"{self.name}: estimate must return a wc.HealthState")
        state.rows, state.left_out = rows, left_out
        state.warnings += (f"Left out ({tally}).",) if tally else ()
        return state

    def unusable(self, columns: Any) -> dict[str, NDArray[np.bool_]]:
        """The rows that `fit` would leave out, marked by reason.

        Args:
            columns: The record, as for `fit`.
        """
        return self._unusable(self._record(columns))

    def _unusable(self, record: Mapping[str, Array]) -> dict[str, NDArray[np.bool_]]:
        gaps = np.array([np.isnan(record[name]) for name in ("time", *self.needs)])
        return {"missing value": np.asarray(gaps.any(axis=0)), **self.objections(record)}

    def _record(self, columns: Any) -> dict[str, Array]:
        if isinstance(columns, np.ndarray):
            present = list(columns.dtype.names or ())
        else:
            present = list(
                columns if isinstance(columns, Mapping) else getattr(columns, "columns", ())
            )
        if lacking := [name for name in ("time", *self.needs) if name not in present]:
            raise InputError(f"{self.name} needs a column named {lacking[0]!r}; it got {present}")
        time = as_times(columns["time"], "time")
        if time.dtype.kind == "M":
            known = time[~np.isnat(time)]
            time = (time - (known.min() if len(known) else time)) / np.timedelta64(1, "D")
        names = [name for name in (*self.needs, *self.optional) if name in present]
        record = {"time": time} | {name: as_numbers(columns[name], name) for name in names}
        for name, column in record.items():
            if len(column) != len(time):
                raise InputError(f"{name} has {count(len(column), 'row')}; time has {len(time):,}")
            if (huge := np.abs(column) > 1e50).any():
                raise InputError(f"{name}[{huge.argmax()}] is infinite, or too large for a reading")
        return record
