"""What a plan brings for the present assets: the cost of each year, failures and spares."""

from collections.abc import Sequence
from typing import Any

import numpy as np

import wearcast as wc
from wearcast_plugins.studies.campaign.fleet import Item
from wearcast_plugins.studies.campaign.keys import Clock
from wearcast_plugins.studies.campaign.plan import Plan, Windows


def year_ends(last: float, clock: Clock) -> tuple[list[int], wc.Array]:
    """The years up to the last window, by the calendar if today's date is known, and their ends."""
    if clock.as_of is None:
        years = np.arange(1, max(np.ceil(last / clock.year - 1e-9), 1) + 1)
        return years.astype(int).tolist(), years * clock.year * (1 + 1e-12)
    calendar = np.arange(np.datetime64(clock.as_of, "Y"), np.datetime64(clock.date(last), "Y") + 1)
    midnight = (calendar + 1).astype("datetime64[s]") - np.timedelta64(1, "s")
    return (calendar.astype(int) + 1970).tolist(), clock.since(midnight, "")


def by_year(items: Sequence[Item], plan: Plan, windows: Windows, ends: wc.Array) -> dict[str, Any]:
    """Expected, undiscounted figures. A job lapses if its asset has failed, but not the vessel."""
    failed = np.array(
        [item.life.cdf(np.minimum(ends, due)) for item, due in zip(items, plan.due, strict=True)]
    )
    failures = np.diff(failed, prepend=0)
    jobs = (np.searchsorted(ends, plan.due)[:, None] == np.arange(len(ends))) * (1 - failed)
    booked = np.isin(np.arange(len(windows.time)), plan.column)
    vessels = np.bincount(
        np.searchsorted(ends, windows.time), booked * windows.mobilisation, len(ends)
    )
    parts = {
        "mobilisation": vessels + windows.vessel * jobs[plan.column == len(booked)].sum(0),
        "preventive": (np.array([[item.costs.preventive] for item in items]) * jobs).sum(0),
        "corrective": (np.array([[item.costs.corrective] for item in items]) * failures).sum(0),
    }
    return {"cost": sum(parts.values()), **parts, "jobs": jobs.sum(0), "failures": failures.sum(0)}


def failure_counts(items: Sequence[Item], until: wc.Array) -> wc.Array:
    """The probability of each number of failures, where each asset is watched until its own time.

    Assets of one fit fail independently under each of its members, but not overall. The count's
    characteristic function is the product of those of the independent groups.
    """
    turn = np.exp(-2j * np.pi * np.arange((len(items) + 1) // 2 + 1) / (len(items) + 1)) - 1
    total, fits = np.ones_like(turn), dict[int, tuple[wc.Array, list[wc.Array]]]()
    for item, time in zip(items, until, strict=True):
        if item.shared:
            fit, life = item.shared
            fits.setdefault(id(fit), (life.weights, []))[1].append(life.by_member(np.asarray(time)))
        else:
            total *= 1 + item.life.cdf(np.asarray(time)) * turn
    for weights, risks in fits.values():
        total *= np.fft.rfft(_mixed_counts(weights, risks), len(items) + 1)
    return np.maximum(np.fft.irfft(total, len(items) + 1), 0)


def _mixed_counts(weights: wc.Array, risks: Sequence[wc.Array]) -> wc.Array:
    counts = np.zeros((len(risks) + 1, len(weights)))
    counts[0] = weights
    for done, risk in enumerate(risks, 1):
        moved = counts[:done] * risk
        counts[:done] -= moved
        counts[1 : done + 1] += moved
    return np.asarray(counts.sum(1))
