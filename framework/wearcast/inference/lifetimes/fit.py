"""A life from failure records, averaged over its parameters and over the distributions tried."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from wearcast.core.errors import InputError, OptionError, count, suggest
from wearcast.core.units import time_unit_named
from wearcast.inference.lifetimes.candidate import Candidate
from wearcast.inference.lifetimes.prior import LifePrior
from wearcast.inference.lifetimes.records import Records
from wearcast.life.distributions import FAMILIES, Distribution, WeightedMixture
from wearcast.life.lifetime import Lifetime

#: With fewer failures than this, the weak default prior on the shape still shows in the answer.
FEW_FAILURES = 5
#: A distribution with less weight than this is left out of the average.
_LEAST_WEIGHT = 1e-3
#: A distribution whose AIC is higher by this has no support (Burnham and Anderson, 2002).
_BEATEN = 10


def fit_lifetime(
    time: Any,
    failed: Any = None,
    entry: Any = None,
    *,
    last_working: Any = None,
    count: Any = None,
    distribution: str | Sequence[str] = "auto",
    prior: Mapping[str, Any] | None = None,
    time_unit: str | None = None,
) -> "LifetimeFit":
    """Fit the life of a new asset to failure records. All times are ages, in one unit.

    Args:
        time: The age at failure, or when the asset was last known to work.
        failed: Whether it failed; left out, all did. If not, the record is right-censored.
        entry: The age from which it was observed, for left truncation.
        last_working: For a failure that was only found at `time`, the last age at which the asset
            was seen to work (interval censoring). It is NaN where the age at failure is known.
        count: How many like assets the record stands for.
        distribution: "exponential", "weibull", "gamma", "lognormal" or "gompertz". Several of them,
            or "auto" for all, are averaged by their evidence.
        prior: 90 % ranges of the `rate` or the mean `life`, and of the `shape`, as in `{"rate":
            (0.01, 0.1)}`. It is required if nothing has failed.
        time_unit: The unit of the ages. It lets the prior have units, as in "2e-6 / hour".

    Returns:
        The posterior predictive `Lifetime` of a new asset. `distribution`, `params`,
        `log_likelihood` and `intervals()` are those of the distribution with the most weight, and
        `comparison` has each one's `weight`, `params`, `log_likelihood` and `aic`. `ensemble()`
        gives the weighted lives that it averages, and `at_estimate()` the life with `params` taken
        as exact.
    """
    if not isinstance(prior, Mapping | None):
        raise OptionError("prior", f"should be such as {{'rate': (0.01, 0.1)}}, not {prior!r:.60}")
    records = Records(time, failed, entry, last_working, count)
    try:
        known = LifePrior(**prior or {})
    except OptionError as error:
        raise error.within("prior") from None
    return LifetimeFit(records, distribution, known, time_unit and time_unit_named(time_unit))


class LifetimeFit(WeightedMixture):
    """The posterior predictive life of a new asset.

    `distribution` names the one with the most weight. Its `params`, as in SciPy, and its
    `log_likelihood` are at the maximum likelihood; with a prior, or where the records give no
    maximum, at the posterior mode. `comparison` has a row for every distribution, the best first.
    """

    def __init__(
        self, records: Records, asked: str | Sequence[str], prior: LifePrior, time_unit: str | None
    ) -> None:
        names = _names(asked, records, prior)
        try:
            rate = prior.of_rate(time_unit)
        except OptionError as error:
            raise error.within("prior") from None
        if not rate:
            _require_evidence(records)
        tried = [
            Candidate(name, records, rate, prior.of_shape() if name in names else None)
            for name in (FAMILIES if records.failures else names)
        ]
        weights = _weights(tried, names)
        ranked = sorted(zip(weights, tried, strict=True), key=lambda p: (-p[0], _aic(p[1]) or 0))
        self._best = best = ranked[0][1]
        parts = [
            (weight * one.posterior[0], Distribution(one.name, *one.posterior[1:]))
            for weight, one in ranked
            if weight
        ]
        self.time_unit = time_unit
        self.distribution, self.params = best.name, best.estimate.params
        self.log_likelihood = best.log_likelihood
        self.comparison: list[dict[str, Any]] = [
            {
                "distribution": one.name,
                "weight": weight,
                "log_likelihood": one.log_likelihood,
                "aic": _aic(one),
                "params": one.estimate.params,
            }
            for weight, one in ranked
        ]
        super().__init__(parts)
        self.warnings = (
            *_warnings(records, prior, ranked),
            *(rate.conflicts(records) if rate else ()),
        )
        if records.failures and self.cdf(oldest := records.time.max()) < 0.5:
            self.warnings += (
                f"The records end at an age of {oldest:.3g}, before most assets fail. Later ages "
                "are an extrapolation, and may overestimate life.",
            )

    def __repr__(self) -> str:
        params = ", ".join(f"{name}={value:.6g}" for name, value in self.params.items())
        others = f", averaged with {count(len(self._parts) - 1, 'other')}" * (len(self._parts) > 1)
        return f"<LifetimeFit: {self.distribution}({params}){others}>"

    def _facts_shown(self) -> dict[str, Any]:
        weights = {row["distribution"]: row["weight"] for row in self.comparison if row["weight"]}
        return {"weights": weights, f"{self.distribution} estimate": self.params}

    def ensemble(self) -> Sequence[tuple[float, Lifetime]]:
        """The lives of exact parameters that this one averages, each after its weight."""
        return [
            member
            for weights, lives in self._parts
            for member in zip(weights.tolist(), lives.members(), strict=True)
        ]

    def intervals(self, probability: float = 0.9) -> dict[str, tuple[float, float]]:
        """By name, the range that holds each of `params` with this probability."""
        if not (isinstance(probability, float) and 0 < probability < 1):
            raise InputError(f"probability must lie between 0 and 1, not {probability!r:.60}")
        weights, shapes, scales = self._best.posterior
        found = {}
        for name in self.params:
            draws = shapes if name == "shape" else scales
            order = np.argsort(draws)
            below = np.cumsum(weights[order]) - weights[order] / 2
            low, high = np.interp(
                [(1 - probability) / 2, (1 + probability) / 2], below, draws[order]
            )
            found[name] = float(low), float(high)
        return found

    def at_estimate(self) -> Lifetime:
        """The life with `params` taken as exact, which leaves their uncertainty out."""
        return self._best.estimate


def _names(asked: str | Sequence[str], records: Records, prior: LifePrior) -> list[str]:
    names = list(asked) if isinstance(asked, list | tuple) and asked else [asked]
    for name in names:
        if name not in (known := [*FAMILIES, "auto"]):
            problem = f"there is none named {name!r:.60}. {suggest(str(name), known)}"
            raise OptionError("distribution", problem)
    if prior.shape and (len(names) > 1 or names[0] in ("auto", "exponential")):
        raise OptionError("prior.shape", "needs one distribution that has a shape, such as weibull")
    if "auto" in names:
        # Ageing explains a lack of failures in young assets for free, and would understate risk.
        return list(FAMILIES) if records.failures else ["exponential"]
    return list(dict.fromkeys(map(str, names)))


def _require_evidence(records: Records) -> None:
    remedy = "Give a prior, such as a handbook's range: rate = [lowest, highest]"
    if not records.failures:
        raise OptionError("prior", f"is required, as the records hold no failure. {remedy}")
    if not records.count @ (records.working - records.entry):
        raise OptionError("prior", f"is required, as no asset was seen to work. {remedy}")


def _weights(tried: list[Candidate], names: list[str]) -> list[float]:
    evidence = np.array([one.log_evidence if one.name in names else -np.inf for one in tried])
    if not np.isfinite(evidence.max()):
        raise InputError(f"no {' or '.join(names)} life fits these records. Try another")
    weights = np.exp(evidence - evidence.max())
    weights[weights < _LEAST_WEIGHT] = 0
    return [float(weight) for weight in weights / weights.sum()]


def _aic(one: Candidate) -> float | None:
    return None if one.greatest is None else 2 * one.size - 2 * one.greatest


def _warnings(
    records: Records, prior: LifePrior, ranked: list[tuple[float, Candidate]]
) -> Iterator[str]:
    best, informed = ranked[0][1], any(ends for _, ends in prior)
    if not records.failures:
        constant = ", and the failure rate is taken to be constant" * (best.size == 1)
        yield f"The records hold no failure, so the life rests mostly on the prior{constant}."
    elif records.failures < FEW_FAILURES and not informed:
        yield (
            f"With {count(records.failures, 'failure')}, the life is poorly known. A prior, such "
            "as a handbook's range of the rate, would narrow it."
        )
    if not best.by_likelihood and not informed:
        yield (
            f"The records do not settle the {best.name} shape, so it rests on a weak prior, and "
            "the parameters are the posterior mode."
        )
    scores = {one.name: aic for _, one in ranked if (aic := _aic(one)) is not None}
    if best.name in scores and scores[best.name] - min(scores.values()) > _BEATEN:
        rival = min(scores, key=scores.__getitem__)
        yield (
            f"The {rival} distribution fits these records far better than the {best.name}: its "
            f"AIC is lower by {scores[best.name] - scores[rival]:.0f}."
        )
