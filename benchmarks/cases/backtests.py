"""Forecasts against lives that are known: real ones, and simulated z-shaped wear."""

from collections.abc import Iterator

import numpy as np

import wearcast as wc
from benchmarks import Figure, quality
from benchmarks.cases._real_data import SETS, readings, replayed


def _on_real_data(model: wc.DegradationModel, quick: bool, judged: bool) -> Iterator[Figure]:
    ratios, held, made = [], 0.0, 0
    for name, (level, peer) in list(SETS.items())[: 1 if quick else None]:
        paths = readings(name)
        assets = replayed(name, paths)[: 1 if quick else None]
        try:
            result = wc.backtest(
                model, paths, wc.threshold("fixed", level=level), at=0.5, assets=assets
            )
        except wc.InputError:
            if judged:
                raise
            yield Figure(f"{name}: loss (the model refuses these data)", np.nan)
            continue
        ratios.append(result.pinball_loss / peer)
        held, made = held + result.coverage * len(result.age), made + len(result.age)
        yield Figure(f"{name}: loss", result.pinball_loss)
        yield Figure(f"{name}: loss over SurPyval's best", ratios[-1])
        yield Figure(f"{name}: coverage of {len(result.age)}", 100 * result.coverage, unit="%")
        if result.refused:
            yield Figure(f"{name}: forecasts refused", result.refused, at_most=0)
    if ratios:
        mean, strict = float(np.exp(np.log(ratios).mean())), judged and not quick
        limits = {"at_most": 0.9, "aim": 0.7} if strict else {}
        yield Figure("loss over SurPyval's best, geometric mean", mean, **limits)
        yield Figure("coverage", 100 * held / made, at_least=80 if strict else None, unit="%")


@quality()
def backtest_auto(quick: bool) -> Iterator[Figure]:
    """Pinball loss and coverage of `auto` on four real sets, forecast at half of each life."""
    return _on_real_data(wc.degradation("auto"), quick, judged=True)


@quality(plugin="degradation")
def backtest_plugin(quick: bool, name: str) -> Iterator[Figure]:
    """Pinball loss and coverage of a plugin on its own simulation, and on four real sets."""
    model = wc.degradation(name)
    paths = model.with_params(**model.example_params()).simulate(
        np.arange(16.0), 20, level=1, seed=0
    )
    assets = paths.assets[: 2 if quick else None]
    own = wc.backtest(model, paths, wc.threshold("fixed", level=9), at=0.5, assets=assets)
    yield Figure("own simulation: loss", own.pinball_loss)
    yield Figure("own simulation: coverage", 100 * own.coverage, unit="%")
    yield from _on_real_data(model, quick, judged=False)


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
