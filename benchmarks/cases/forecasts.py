"""Whether forecasts hold, and what they cost."""

from collections.abc import Iterator

import numpy as np

import wearcast as wc
from benchmarks import Figure, Race, quality, speed
from benchmarks.cases._coverage import LAYOUTS, Truth, coverage

_CHANCES = np.array([[0.05], [0.5], [0.95]])
_PROCESSES = ("gamma", "wiener", "inverse-gaussian")
#: Time is in lengths of the record, so the sinh curve turns at 0.4 of it.
_CURVES: dict[str, dict[str, float]] = {
    "power": {"exponent": 1.5},
    "exponential": {"growth": 1.5},
    "sinh": {"steepness": 4, "inflection": 0.4},
}
_NOISE = {"noise": True}, {"noise": 0.7}
_RATES = {"random_rate": True}, {"spread": 0.3}
_SMOOTH = {"spread": 0.3, "noise": 0.5}


def _figures(truths: list[Truth], quick: bool) -> Iterator[Figure]:
    for truth in truths[: 1 if quick else None]:
        for assets, increments in LAYOUTS[: 1 if quick else None]:
            held = 100 * coverage(truth, assets, increments, 2 if quick else 1000)
            # One record cannot identify noise, a curve or a spread, so there it may err on the
            # safe side.
            most = None if quick or (assets == 1 and truth.options) else 93
            name = f"{truth}: {assets} × {increments}"
            yield Figure(name, held, at_least=None if quick else 87, at_most=most, unit="%")


@quality()
def coverage_plain(quick: bool) -> Iterator[Figure]:
    """How often the 90 % interval holds the truth, in 1,000 cases from each linear process."""
    return _figures([Truth(model) for model in _PROCESSES], quick)


@quality()
def coverage_curved(quick: bool) -> Iterator[Figure]:
    """The same with each curved trend."""
    truths = [Truth(m, {"trend": trend}, _CURVES[trend]) for trend in _CURVES for m in _PROCESSES]
    return _figures(truths, quick)


@quality()
def coverage_random_rate(quick: bool) -> Iterator[Figure]:
    """The same where each asset has its own rate."""
    wiener = Truth("wiener", _RATES[0], {"drift_sd": 0.25})
    return _figures([Truth("gamma", *_RATES), wiener, Truth("inverse-gaussian", *_RATES)], quick)


@quality()
def coverage_noise(quick: bool) -> Iterator[Figure]:
    """The same where the readings have errors of 0.7 times a mean step."""
    return _figures([Truth(model, *_NOISE) for model in _PROCESSES], quick)


@quality()
def coverage_general_path(quick: bool) -> Iterator[Figure]:
    """The same for smooth curves with random coefficients, in time and in the level."""
    curves = _CURVES | {"flexible": {"exponent": 1.2, "growth": 0.7}, "paris": {"exponent": 1.5}}
    truths = [Truth("general-path", {"trend": "linear"}, _SMOOTH)] + [
        Truth("general-path", {"trend": trend}, _SMOOTH | shape | {"shape_spread": 0.1})
        for trend, shape in curves.items()
    ]
    return _figures(truths, quick)


@quality()
def coverage_auto(quick: bool) -> Iterator[Figure]:
    """How often the interval of `auto` holds the truth, in 200 cases from each of four models."""
    truths = [
        Truth("gamma"),
        Truth("wiener", {"trend": "power"}, _CURVES["power"]),
        Truth("gamma", {"trend": "sinh"}, _CURVES["sinh"]),
        Truth("inverse-gaussian", *_RATES),
    ]
    for truth in truths[: 1 if quick else None]:
        for assets, increments in LAYOUTS[: 1 if quick else None]:
            held = coverage(truth, assets, increments, 1 if quick else 200, wc.degradation("auto"))
            name = f"{truth}: {assets} × {increments}"
            yield Figure(name, 100 * held, at_least=None if quick else 80, unit="%")


def _fleet(assets: int) -> wc.Paths:
    """Like the lasers of Meeker and Escobar, but simulated."""
    process = wc.degradation("gamma").with_params(coefficient=28.8, rate=14.1)
    return process.simulate(np.arange(16) / 4, assets, seed=0)


@speed(against="SurPyval", size=15, quick=3, target=5, aim=20, needs=["surpyval"])
def gamma_fit(size: int) -> Race:
    """Maximum-likelihood fit of a gamma process to assets with 16 readings."""
    from surpyval.degradation import GammaProcess

    paths, model = _fleet(size), wc.degradation("gamma")

    def ours() -> list[float]:
        return list(model.fit(paths.replace()).params.values())

    def baseline() -> list[float]:
        found = GammaProcess.fit(paths.time, paths.value, paths.owner, threshold=15)
        return [found.alpha, found.beta]

    return Race(ours, baseline, rtol=1e-3)


def _against_bayes(name: str, paths: wc.Paths, rtol: float) -> Race:
    """We forecast every asset. SurPyval takes seconds for each, so it forecasts only the first."""
    from surpyval.degradation import GammaProcess

    model, limit = wc.degradation(name), wc.threshold("fixed", level=15)

    def ours() -> wc.Array:
        return model.fit(paths.replace()).forecast(paths, limit).ppf(_CHANCES)[:, 0]

    def baseline() -> list[float]:
        found = GammaProcess.fit_bayes(paths.time, paths.value, paths.owner, threshold=15)
        life = found.predict_rul(paths.latest()[1][0], alpha_ci=0.1)
        return [life.interval[0], life.median, life.interval[1]]

    # Even its smallest case is too slow for the quick mode, which then only runs our side.
    return Race(ours, baseline if len(paths.assets) >= 15 else None, rtol=rtol)


_BAYES = {"against": "SurPyval's Bayesian fit", "size": 15, "quick": 1, "needs": ["surpyval"]}


@speed(**_BAYES, target=50, grows=False)
def gamma_forecast(size: int) -> Race:
    """A gamma fit and forecasts with parameter uncertainty, for assets with 16 readings."""
    return _against_bayes("gamma", _fleet(size), rtol=0.005)


@speed(**_BAYES, target=25, aim=100, grows=False)
def auto_forecast(size: int) -> Race:
    """The choice of a model and its forecasts, for assets with 16 readings."""
    return _against_bayes("auto", _fleet(size), rtol=0.3)  # it also allows for a wrong model
