"""Forecasts against lives that are known: real ones, and simulated ones."""

import math
import time
from collections.abc import Iterator, Sequence

import numpy as np

import wearcast as wc
from benchmarks import Figure, Skip, quality
from benchmarks.cases import _real_data
from benchmarks.cases._examples import example, process_of, with_trend
from benchmarks.cases._real_data import SETS, readings, replayed

_MOST_ASSETS = 30  # of a table


def _backtest(
    model: wc.DegradationModel, paths: wc.Paths, level: float, assets: Sequence[str], seconds: float
) -> wc.Backtest:
    """At half of each life, for as many of the assets, evenly spaced, as the time allows."""
    limit = wc.threshold("fixed", level=level)
    if seconds < math.inf:
        for asset in assets:
            start = time.perf_counter()
            try:
                first = wc.backtest(model, paths, limit, at=0.5, assets=[asset])
            except wc.InputError:
                continue  # it may be this asset alone that has no end, or too few readings
            affordable = int(seconds / (time.perf_counter() - start)) - 1
            if affordable < 2:
                return first
            assets = assets[assets.index(asset) :]
            assets = assets[:: math.ceil(len(assets) / affordable)]
            break
    return wc.backtest(model, paths, limit, at=0.5, assets=assets)


def _scores(name: str, result: wc.Backtest) -> Iterator[Figure]:
    yield Figure(f"{name}: loss", result.pinball_loss)
    yield Figure(f"{name}: coverage of {len(result.age)}", 100 * result.coverage, unit="%")
    if result.refused:
        yield Figure(f"{name}: forecasts refused", result.refused, at_most=0)


def _on_public_sets(
    model: wc.DegradationModel, quick: bool, judged: bool, seconds: float = math.inf
) -> Iterator[Figure]:
    ratios, held, made = [], 0.0, 0
    for name, (level, peer) in list(SETS.items())[: 1 if quick else None]:
        paths = readings(name)
        assets = replayed(name, paths)[: 1 if quick else None]
        print(f"  {name}")
        try:
            result = _backtest(model, paths, level, assets, seconds / len(SETS))
        except wc.InputError as error:
            if judged:
                raise
            print(f"  {error}")
            yield Figure(f"{name}: loss (the model refuses these data)", np.nan)
            continue
        held, made = held + result.coverage * len(result.age), made + len(result.age)
        yield from _scores(name, result)
        if judged or len(result.age) == len(assets):  # the peer's loss is that of all of them
            ratios.append(result.pinball_loss / peer)
            yield Figure(f"{name}: loss over SurPyval's best", ratios[-1])
    strict = judged and not quick
    if judged or len(ratios) == len(SETS):
        mean = float(np.exp(np.log(ratios).mean()))
        limits = {"at_most": 0.9, "aim": 0.7} if strict else {}
        yield Figure("loss over SurPyval's best, geometric mean", mean, **limits)
    if made:
        yield Figure("coverage", 100 * held / made, at_least=80 if strict else None, unit="%")


def _on_tables(model: wc.DegradationModel, quick: bool, seconds: float) -> Iterator[Figure]:
    tables = list(_real_data.tables())[: 1 if quick else None]
    for file, row in tables:
        print(f"  {file.name}")
        try:
            paths, level = _real_data.table(file, row)
            crossing = _crossing(paths, level)
            assets = crossing[:: math.ceil(len(crossing) / (2 if quick else _MOST_ASSETS))]
            result = _backtest(model, paths, level, assets, seconds / len(tables))
        except wc.InputError as error:
            yield Figure(f"{file.name}: not scored ({error})", np.nan, at_least=0)
            continue
        yield Figure(f"{file.name}: level", level)
        yield from _scores(file.name, result)


def _crossing(paths: wc.Paths, level: float) -> list[str]:
    """The assets whose readings start on one side of the level, and get to it."""
    side = np.sign(paths.first()[1] - level)[paths.owner]
    owners = np.unique(paths.owner[(side != 0) & (side * (paths.value - level) <= 0)])
    if not len(owners):
        raise wc.InputError(f"no asset reaches the level {level:g}")
    return [paths.assets[i] for i in owners]


def _on_own_simulation(model: wc.DegradationModel, quick: bool, seconds: float) -> Iterator[Figure]:
    paths = process_of(model).simulate(np.arange(16.0), 20, level=1, seed=0)
    try:
        assets = _crossing(paths, 9)[: 2 if quick else None]
    except wc.InputError as error:
        raise Skip(f"under its example_params, {error} by age 15") from None
    yield from _scores("own simulation", _backtest(model, paths, 9, assets, seconds))


@quality()
def backtest_auto(quick: bool) -> Iterator[Figure]:
    """Pinball loss and coverage of `auto` on four real sets, forecast at half of each life."""
    return _on_public_sets(wc.degradation("auto"), quick, judged=True)


@quality()
def backtest_tables(quick: bool) -> Iterator[Figure]:
    """Pinball loss and coverage of `auto` on each table in the folder of data."""
    return _on_tables(wc.degradation("auto"), quick, math.inf)


@quality(plugin="degradation")
def plugin_on_own_simulation(quick: bool, name: str, seconds: float) -> Iterator[Figure]:
    """Pinball loss and coverage at half of each life, on the model's own simulation."""
    return _on_own_simulation(example("degradation", name), quick, seconds)


@quality(plugin="degradation")
def plugin_on_public_sets(quick: bool, name: str, seconds: float) -> Iterator[Figure]:
    """Pinball loss and coverage at half of each life, on four real sets."""
    return _on_public_sets(example("degradation", name), quick, False, seconds)


@quality(plugin="degradation")
def plugin_on_tables(quick: bool, name: str, seconds: float) -> Iterator[Figure]:
    """Pinball loss and coverage at half of each life, on each table in the folder of data."""
    return _on_tables(example("degradation", name), quick, seconds)


@quality(plugin="trend")
def trend_on_own_simulation(quick: bool, name: str, seconds: float) -> Iterator[Figure]:
    """Pinball loss and coverage of a gamma process with this trend, on its own simulation."""
    return _on_own_simulation(with_trend(name), quick, seconds)


@quality(plugin="trend")
def trend_on_public_sets(quick: bool, name: str, seconds: float) -> Iterator[Figure]:
    """Pinball loss and coverage of a gamma process with this trend, on four real sets."""
    return _on_public_sets(with_trend(name), quick, False, seconds)


@quality(plugin="trend")
def trend_on_tables(quick: bool, name: str, seconds: float) -> Iterator[Figure]:
    """Pinball loss and coverage of a gamma process with this trend, on each table."""
    return _on_tables(with_trend(name), quick, seconds)


@quality()
def backtest_z_shaped(quick: bool) -> Iterator[Figure]:
    """Power and sinh trends on simulated z-shaped wear, after Nystad, Gola and Hulsund (2012).

    Each asset is forecast from its own record alone, at 80 and 90 % of its life.
    """
    truth = wc.degradation("gamma", trend="sinh")
    process = truth.with_params(coefficient=16, steepness=0.02, inflection=130, rate=22)
    paths = process.simulate(np.arange(0.0, 400, 5), 1 if quick else 30, seed=0)
    limit, losses = wc.threshold("fixed", level=16), []
    for trend in ("power", "sinh"):
        model = wc.degradation("gamma", trend=trend)
        result = wc.backtest(model, paths, limit, at=[0.8, 0.9][quick:], fleet="none")
        losses.append(result.pinball_loss)
        yield Figure(f"{trend}: median over true life", np.median(result.q50 / result.true_life))
        yield Figure(f"{trend}: coverage", 100 * result.coverage, unit="%")
        yield Figure(f"{trend}: loss", result.pinball_loss)
    yield Figure("loss of sinh over power", losses[1] / losses[0], at_most=1)
