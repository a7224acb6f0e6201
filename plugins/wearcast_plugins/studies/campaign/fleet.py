"""The assets of a campaign, from either origin, each with its life and its limits."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

import wearcast as wc
from wearcast.studies._shared import Arrays, StoredLife, Survivor, life_table
from wearcast_plugins.studies.campaign.costs import FAILED, NEVER, Curve
from wearcast_plugins.studies.campaign.keys import Asset, Clock, Forecast, Job, JobCosts

_KNOTS = 1 / (1 + np.exp(-np.r_[-20, -16, -13, -10, np.arange(-8, 8.1, 0.5), 10, 13, 16, 20]))
#: An age that a known distribution gives less probability of reaching contradicts it.
_IMPLAUSIBLE = 1e-6


class Item(NamedTuple):
    """One asset. `life` counts from now, and `successor` is the life of its replacement."""

    name: str
    status: str
    life: Curve
    successor: Curve
    costs: JobCosts
    max_risk: float | None
    latest: float
    #: The fit whose parameters it shares with other assets, and its life under each member.
    shared: tuple[Any, Survivor] | None = None


class Lives:
    """The curves of lifetime distributions, each worked out once."""

    def __init__(self) -> None:
        self._known: dict[tuple[int, float], tuple[Curve, Survivor]] = {}

    def at(self, law: Any, age: float) -> tuple[Curve, Survivor]:
        if (key := (id(law), age)) not in self._known:
            life = Survivor(law, age)
            if len(life.weights) == 1:
                curve = Curve(life.cdf, life.ppf(_KNOTS))
            else:  # an average over hundreds of members is tabulated once
                time, cdf = life_table(life.cdf, life.ppf([[0.05], [0.5], [0.95]]), age)
                curve = _stored(time[:, 0], cdf[:, 0])
            self._known[key] = curve, life
        return self._known[key]


def _stored(time: wc.Array, cdf: wc.Array) -> Curve:
    return Curve(StoredLife(time, cdf).cdf, time)


def _limits(job: Job, clock: Clock, key: str) -> tuple[JobCosts, float | None, float]:
    latest = np.inf if job.latest is None else clock.time(job.latest, f"{key}.latest")
    return job.costs, job.max_risk, latest


def by_age(asset: Asset, law: Any, lives: Lives, clock: Clock, key: str) -> Item:
    if asset.in_service is not None:
        age = -clock.time(asset.in_service, place := f"{key}.in_service")
    else:
        age = clock.time(asset.age or 0, place := f"{key}.age")
    if age < 0:
        raise wc.OptionError(place, "should be an age of 0 or more, or a date up to as_of")
    if law.sf(age) < _IMPLAUSIBLE:
        raise wc.OptionError(
            place,
            f"under its lifetime, fewer than one in a million reach an age of {age:.4g} "
            f"{clock.unit}s. Check the lifetime and the units",
        )
    life, survivor = lives.at(law, age)
    shared = (law, survivor) if len(survivor.weights) > 1 else None
    return Item(asset.name, "ok", life, lives.at(law, 0)[0], *_limits(asset, clock, key), shared)


def by_forecast(
    table: Forecast, columns: Arrays, successor: Curve | None, clock: Clock, key: str
) -> Iterator[Item]:
    """A forecast counts from the last reading. A failure since then is found, and paid, now."""
    limits, size = _limits(table, clock, key), len(columns["asset"])
    elapsed = np.zeros(size)
    if "start" in columns:
        elapsed = -clock.since(columns["start"].astype("datetime64[D]"), key)
        if (elapsed < 0).any():
            last = np.nanmax(columns["start"]).astype("datetime64[D]")
            raise wc.OptionError("as_of", f"is before the last reading of {key}, on {last}")
    for row, (name, status) in enumerate(
        zip(*(columns[k].tolist() for k in ("asset", "status")), strict=True)
    ):
        life, own = FAILED if status == "failed" else NEVER, NEVER
        if "cdf" in columns and not np.isnan(columns["cdf"][row, 0]):
            forecast = _stored(columns["time"][row], columns["cdf"][row])
            life = forecast.after(-float(np.nan_to_num(elapsed[row])))
            if status != "failed":
                own = forecast.after(float(np.nan_to_num(columns["age"][row])))
        yield Item(table.prefix + name, status, life, successor or own, *limits)
