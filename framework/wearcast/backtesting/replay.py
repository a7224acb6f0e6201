"""Replay histories whose end is known, forecasting from only what was known at the time."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np
from pydantic import BeforeValidator, Field, PositiveFloat

from wearcast.backtesting.scores import PROBABILITIES, Backtest
from wearcast.core.arrays import Array
from wearcast.core.errors import InputError, OptionError, count, suggest
from wearcast.core.options import Options
from wearcast.core.severity import minor_warning
from wearcast.core.work import each
from wearcast.data.paths import Paths
from wearcast.interfaces.degradation.base import DegradationModel, Process
from wearcast.interfaces.fleet_threshold import exact_levels
from wearcast.interfaces.threshold import Threshold

Fleet = Literal["whole", "concurrent", "none"]
Prepare = Callable[[Paths], Paths]
_TENTHS = tuple(tenths / 10 for tenths in range(2, 10))
_LEAST_READINGS = 3
_MOST_ASSETS = 30
# Assets are often numbered, and `Paths` takes a number as its name.
Name = Annotated[str, BeforeValidator(lambda x: str(x) if isinstance(x, int | np.integer) else x)]


class Replay(Options):
    """Which forecasts a backtest makes, and how it judges them."""

    at: tuple[Annotated[float, Field(gt=0, lt=1)], ...] = Field(
        default=_TENTHS,
        min_length=1,
        max_length=200,
        description="the shares of each true life at which to forecast",
    )
    assets: tuple[Name, ...] | None = Field(
        default=None, description="the assets to replay; left out, all whose end is known"
    )
    failed_at: dict[Name, PositiveFloat] | None = Field(
        default=None,
        description="by asset, the age at failure; left out, where its readings cross the level",
    )
    fleet: Fleet | None = Field(
        default=None,
        description="what was known of the other assets: their whole records (the default for "
        "ages), the concurrent part (the default for dates, and with in_service), or none",
    )
    alpha: float = Field(
        default=0.2, gt=0, lt=1, description="the relative error that counts as accurate"
    )

    def fleet_for(self, paths: Paths) -> Fleet:
        return self.fleet or ("whole" if paths._head_starts(0) is None else "concurrent")


class _Moment(NamedTuple):
    asset: int
    share: float
    reading: int  # the last that was known
    end: float


def backtest(
    model: DegradationModel | Process,
    paths: Paths,
    threshold: Threshold,
    *,
    at: float | Sequence[float] = _TENTHS,
    assets: Iterable[str] | None = None,
    failed_at: Mapping[str, float] | None = None,
    fleet: Fleet | None = None,
    alpha: float = 0.2,
    prepare: Prepare | None = None,
) -> Backtest:
    """Replay each asset whose end is known, and score the forecasts against the lives that
    followed.

    Args:
        model: A model, which is fitted anew for each forecast. A process is taken as it is, so it
            must not have been fitted to these readings.
        paths: The readings.
        threshold: The failure level, in the unit of the readings.
        at: The shares of each true life at which to forecast. A forecast needs three readings.
        assets: The names of the assets to replay. Left out, all whose end is known, or 30 of them
            spread evenly.
        failed_at: By name, the age at failure, in the time unit of the readings. Left out, it is
            where the readings cross a fixed threshold, by linear interpolation. An uncertain
            threshold needs it.
        fleet: What was known of the other assets: their `"whole"` records, the `"concurrent"` part
            of them, or `"none"`. Left out, it is concurrent for dates or with `in_service`, and
            otherwise whole.
        alpha: The relative error that counts as accurate.
        prepare: A function from `Paths` to `Paths`, such as a smoother. It gets only the readings
            known at each moment.
    """
    if not isinstance(model, DegradationModel | Process):
        raise InputError(f"model must come from wc.degradation, not {model!r:.60}")
    if not isinstance(paths, Paths) or not isinstance(threshold, Threshold):
        raise InputError("backtest takes a model, then wc.Paths, then a wc.threshold")
    terms = Replay(
        at=np.atleast_1d(at),
        assets=None if assets is None else [assets] if isinstance(assets, str) else list(assets),
        failed_at=failed_at,
        fleet=fleet,
        alpha=alpha,
    )
    return replay(model, paths, threshold, terms, prepare)


def replay(
    model: DegradationModel | Process,
    paths: Paths,
    threshold: Threshold,
    terms: Replay,
    prepare: Prepare | None = None,
) -> Backtest:
    """As `backtest`, with its options in one table."""
    limit, warnings = threshold.facing(paths), []
    ends = _ends(paths, limit, terms)
    if terms.assets is None and len(ends) > _MOST_ASSETS:
        warnings.append(
            minor_warning(
                f"The backtest replays {_MOST_ASSETS} of the {len(ends):,} assets whose end is "
                "known, evenly spread over the fleet. Name its assets to replay others."
            )
        )
        chosen = np.array(list(ends))[np.linspace(0, len(ends) - 1, _MOST_ASSETS).astype(int)]
        ends = {asset: ends[asset] for asset in chosen.tolist()}
    moments = [m for asset, end in ends.items() for m in _moments(paths, asset, end, terms.at)]
    if not moments:
        raise InputError(
            f"nothing to backtest: no asset had {_LEAST_READINGS} readings by "
            f"{100 * max(terms.at):g} % of its life"
        )
    forecast = partial(_forecast, model, paths, limit, terms.fleet_for(paths), prepare)
    answers = each(forecast, moments, "backtesting")
    refusals = [answer for answer in answers if isinstance(answer, str)]
    if len(refusals) == len(answers):
        raise InputError(f"the backtest could make no forecast. The first refusal: {refusals[0]}")
    if refusals:
        warnings.append(
            f"The backtest leaves out {len(refusals):,} of {count(len(answers), 'forecast')}, "
            f"which the model refused to make. The first refusal: {refusals[0]}"
        )
    made = [moment for moment, a in zip(moments, answers, strict=True) if not isinstance(a, str)]
    asset, share, reading, end = map(np.array, zip(*made, strict=True))
    life = np.array([answer for answer in answers if not isinstance(answer, str)]).T
    names, age = np.array(paths.assets)[asset], paths.time[reading]
    return Backtest(
        names,
        share,
        age,
        end - age,
        life[0],
        life[1],
        life[2],
        terms.alpha,
        len(refusals),
        tuple(warnings),
    )


def _ends(paths: Paths, limit: Threshold, terms: Replay) -> dict[int, float]:
    """By index, the age at which each asset that is to be replayed failed."""
    index = {name: i for i, name in enumerate(paths.assets)}
    for key, names in (("assets", terms.assets), ("failed_at", terms.failed_at)):
        for name in names or ():
            if name not in index:
                raise OptionError(key, f"there is no asset {name!r}. {suggest(name, index)}")
    if terms.failed_at is not None:
        ends = {index[name]: age for name, age in terms.failed_at.items()}
    elif (level := exact_levels(limit)) is None:
        raise OptionError(
            "failed_at",
            "is required with an uncertain threshold, since the readings then do not show when "
            "an asset failed. Or backtest to a fixed level",
        )
    else:
        levels = np.broadcast_to(level, len(paths.assets))[paths.owner]
        ends = _crossings(paths, limit.sign * (levels - paths.value))
    if terms.assets is not None:
        ends = {index[name]: ends[index[name]] for name in terms.assets if index[name] in ends}
    if not ends:
        raise InputError(
            "nothing to backtest: no asset is known to have reached the threshold. Backtest to a "
            "level that some have passed"
        )
    return dict(sorted(ends.items()))


def _crossings(paths: Paths, distance: Array) -> dict[int, float]:
    past = np.flatnonzero(distance <= 0)
    assets, first = np.unique(paths.owner[past], return_index=True)
    seen = past[first] > paths.offsets[assets]
    after, time = past[first][seen], paths.time
    overshoot = distance[after] / (distance[after] - distance[after - 1])
    ages = time[after] - overshoot * (time[after] - time[after - 1])
    return dict(zip(assets[seen].tolist(), ages.tolist(), strict=True))


def _moments(paths: Paths, asset: int, end: float, shares: Iterable[float]) -> list[_Moment]:
    """One for each reading that is the latest at some share of the life."""
    found: dict[int, _Moment] = {}
    for share in sorted(shares):
        known = int(np.searchsorted(paths.of(asset)[0], share * end * (1 + 1e-12), side="right"))
        if known >= _LEAST_READINGS:
            reading = int(paths.offsets[asset]) + known - 1
            found.setdefault(reading, _Moment(asset, share, reading, end))
    return list(found.values())


def _known(paths: Paths, moment: _Moment, fleet: Fleet) -> Paths:
    """The readings and conditions that were known at this moment."""
    age = paths.time[moment.reading]
    until: Any = np.full(len(paths.assets), {"whole": np.inf, "none": -1}.get(fleet, age))
    if fleet == "concurrent" and (older := paths._head_starts(moment.asset)) is not None:
        until = (until + older) * (1 + 1e-12)
    until[moment.asset] = age
    known = paths.select(paths.time <= until[paths.owner])
    if paths.conditions is not None:
        known.conditions = paths.conditions.until(dict(zip(paths.assets, until, strict=True)))
    return known


def _forecast(
    model: DegradationModel | Process,
    paths: Paths,
    limit: Threshold,
    fleet: Fleet,
    prepare: Prepare | None,
    moment: _Moment,
) -> Array | str:
    """The quantiles that would have been given, or why there would have been none."""
    name = paths.assets[moment.asset]
    try:
        known = _known(paths, moment, fleet)
        known = prepare(known) if prepare else known
        if name not in known.assets:
            return f"Asset {name!r} had no usable readings."
        mine = known.assets.index(name)
        aside = (model.model if isinstance(model, Process) else model).objections(known)
        if mine in aside:
            return aside[mine]
        if not isinstance(model, Process):
            model = model.fit(known.select(~np.isin(known.owner, list(aside))))
        quantiles = model.forecast(known.select(known.owner == mine), limit).ppf(
            PROBABILITIES[:, None]
        )
    except InputError as error:
        return str(error)
    return "The model gave no forecast." if np.isnan(quantiles).any() else quantiles[:, 0]
