"""Failure records: right-censored, interval-censored and left-truncated."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wearcast.core.arrays import Array
from wearcast.core.errors import InputError
from wearcast.data.columns import as_numbers
from wearcast.life.distributions import Family

_AT_ONCE = 1 << 20  # values in memory


class Records:
    """The arguments of `fit_lifetime`, checked. `locate(row, role)` words a cell's place."""

    def __init__(
        self,
        time: Any,
        failed: Any = None,
        entry: Any = None,
        last_working: Any = None,
        count: Any = None,
        locate: Callable[[int, str], str] | None = None,
    ) -> None:
        self._locate = locate or (lambda row, role: f"{role}[{row}]")
        self.time = as_numbers(time, "time")
        flags = self._column(failed, "failed", 1)
        self.entry = np.nan_to_num(self._column(entry, "entry", 0), posinf=np.inf)
        self.count = self._column(count, "count", 1)
        seen = self._column(last_working, "last_working", np.nan)
        self.failed: NDArray[np.bool_] = flags == 1
        self._require(
            np.isfinite(self.time),
            "time",
            "is missing. Give the age at which the asset was last known to work",
        )
        self._require(self.time >= 0, "time", "is an age below zero")
        self._require(self.failed | (flags == 0), "failed", "should be 1 (failed) or 0 (not)")
        self._require(~self.failed | (self.time > 0), "time", "is a failure at an age of zero")
        self._require(self.entry >= 0, "entry", "is an age below zero")
        self._require(self.entry <= self.time, "entry", "comes after the record's time")
        self._require(~(seen < 0), "last_working", "is an age below zero")
        self._require(~(seen > self.time), "last_working", "comes after the record's time")
        whole = np.isfinite(self.count) & (self.count >= 0) & (self.count == np.round(self.count))
        self._require(whole, "count", "should be a whole number of assets")
        #: The last age at which each asset was known to work.
        self.working: Array = np.where(self.failed & ~np.isnan(seen), seen, self.time)
        self.working = np.maximum(self.working, self.entry)
        self.assets, self.failures = int(self.count.sum()), int(self.count @ self.failed)
        #: The time in service under observation, with an unseen failure at mid-interval.
        self.exposure = float(self.count @ (self.middle - self.entry))

    @property
    def middle(self) -> Array:
        return (self.working + self.time) / 2

    @cached_property
    def _terms(self) -> tuple[tuple[Array, Array], ...]:
        """The distinct failure ages, ages survived and intervals, each with its net count."""
        exact = self.failed & (self.working == self.time)
        between = self.failed & ~exact
        survived = np.r_[self.working[~exact], self.entry], np.r_[self.count[~exact], -self.count]
        return (
            _merged(self.time[exact], self.count[exact]),
            _merged(*survived),
            _merged(np.c_[self.working, self.time][between], self.count[between]),
        )

    def log_likelihood(self, family: Family, shape: Array, scale: Array) -> Array:
        """For each set of parameters. It is NaN or infinite where they are out of range."""
        (exact, failures), (ages, survivors), (between, found) = self._terms
        total, hazard = np.empty(len(scale)), family.cumulative_hazard
        step = max(_AT_ONCE // max(len(exact) + len(ages) + between.size, 1), 1)
        for first in range(0, len(scale), step):
            k, s = shape[first : first + step, None], scale[first : first + step, None]
            within = -np.expm1(hazard(between[:, 0] / s, k) - hazard(between[:, 1] / s, k))
            total[first : first + step] = (
                ((family.log_density(exact / s, k) - np.log(s)) * failures).sum(1)
                - (hazard(ages / s, k) * survivors).sum(1)
                + (np.log(within) * found).sum(1)
            )
        return total

    def kaplan_meier(self) -> tuple[Array, Array, Array]:
        """The failure ages, the survival after each, and Greenwood's variance of its logarithm.

        It is the survival given the earliest entry. An unseen failure stands at mid-interval.
        """
        ages, failures = _merged(self.middle[self.failed], self.count[self.failed])

        def before(times: Array) -> Array:
            order = np.argsort(times)
            so_far: Array = np.r_[0, np.cumsum(self.count[order])]
            return so_far[np.searchsorted(times[order], ages)]

        at_risk = np.maximum(before(self.entry) - before(self.middle), failures)
        with np.errstate(divide="ignore"):
            variance = np.cumsum(failures / (at_risk * (at_risk - failures)))
        return ages, np.cumprod(1 - failures / at_risk, dtype=np.float64), variance

    def _column(self, given: Any, role: str, default: float) -> Array:
        if given is None:
            return np.full(len(self.time), default, dtype=np.float64)
        if np.isscalar(given):
            given = [given] * len(self.time)
        if role == "failed" and np.iterable(given):
            given = [int(flag) if isinstance(flag, bool | np.bool_) else flag for flag in given]
        column = as_numbers(given, role)
        if len(column) != len(self.time):
            raise InputError(f"{role} has {len(column)} entries, but time has {len(self.time)}")
        return column

    def _require(self, holds: NDArray[np.bool_], role: str, problem: str) -> None:
        if not holds.all():
            raise InputError(f"{self._locate(int(holds.argmin()), role)} {problem}")


def _merged(values: Array, counts: Array) -> tuple[Array, Array]:
    distinct, index = np.unique(values, axis=0, return_inverse=True)
    net = np.bincount(index.ravel(), counts, len(distinct)).astype(np.float64)
    return distinct[net != 0], net[net != 0]
