"""Tests on the residuals of a fit, once each asset's random effects are taken out."""

from collections.abc import Callable, Iterator
from typing import NamedTuple, Self

import numpy as np
import scipy

from wearcast.core.arrays import Array
from wearcast.inference.increments import Steps
from wearcast.inference.law import Law
from wearcast.inference.likelihood import Design, Likelihood
from wearcast_kernels import laws

#: Derived: with about six tests, a model that is right is contradicted in 3 % of fits.
SIGNIFICANCE = 0.005
# Tuned: the least effects that move a forecast by a good part of its interval.
_TILT, _BOW = 0.15, 0.8  # the change in the rate over the record, and in its slope
_FASTER = 1.5  # a ratio of rates, or of the variance between assets to that within them
_SERIAL = 0.25  # correlation
_SKEWED_MARGIN = 100  # how much rarer a jump must be under a law that is fitted without it


class TrendFit(NamedTuple):
    """`how` the wear departs from the trend, if it does, and the serial correlation left."""

    how: str
    rises: bool
    serial: float


class Residuals:
    """Whitened, so that they are independent and of one variance if the model is right."""

    def __init__(self, model: Likelihood, params: dict[str, float], steps: Steps) -> None:
        self._model, self._params, self._steps = model, params, steps
        self._design, self._law = design, law = model.design(params, steps), model.increment(params)
        noise = steps.gauge.with_noise(params)
        self._whiten = whiten = _whitener(design, steps, law.variance, noise)
        self._expected = law.mean * design.gain[steps.span, 0]
        self._seen, self._mean = seen, mean = whiten(design.change[:, 0]), whiten(self._expected)
        self._basis = [mean]
        if np.ndim(design.bend):
            bend = whiten(np.asarray(design.bend)[steps.span, 0])
            own_shape = bend - self._factor(bend, mean) * mean
            self._basis.append(own_shape * (steps.counts[steps.owner] > 1))
        self._own = self._factor(seen, mean)
        scaled = model.monotone and "spread" in params and not noise
        self._size = np.maximum(self._own, 0.01) if scaled else np.ones(len(steps))
        self._values = self._rest(seen) / self._size
        self._assets = int(np.count_nonzero(steps.counts))
        self._freedom = len(steps) - len(self._basis) * self._assets
        self._squares = float(self._values @ self._values)

    @classmethod
    def of(cls, model: Likelihood, params: dict[str, float], steps: Steps) -> Self | None:
        """None if too little is left to test."""
        if len(steps) < np.count_nonzero(steps.counts) + 3:
            return None
        found = cls(model, params, steps)
        return found if found._freedom >= 3 and found._squares > 1e-12 * len(steps) else None

    @property
    def serial_limit(self) -> float:
        """The serial correlation that is both significant and large."""
        return max(_SERIAL, 3.2 / self._freedom**0.5)

    def trend(self) -> TrendFit:
        """F tests of a linear and a quadratic change in the rate with age."""
        steps, values, freedom = self._steps, self._values, self._freedom
        middle = (steps.start + steps.length / 2)[steps.span, 0]
        age = (middle - middle.min()) / (np.ptp(middle) or 1) - 0.5
        tilt, bow = (self._rest(self._whiten(self._expected * x)) for x in (age, age**2))
        bow = bow - tilt * (bow @ tilt) / (tilt @ tilt)
        slope, curve = (values @ x / (x @ x) for x in (tilt, bow))
        gains = np.nan_to_num([slope**2 * (tilt @ tilt), curve**2 * (bow @ bow)])
        left = values - np.nan_to_num(slope * tilt) - np.nan_to_num(curve * bow)
        serial = (left[1:] * left[:-1]) @ (steps.owner[1:] == steps.owner[:-1]) / (left @ left)
        # Fitting coefficients leaves the residuals slightly opposed to each other.
        serial += 1 - (freedom - 2) / len(steps)
        # Autocorrelated steps hold less evidence on the trend than as many independent ones.
        alike = min(serial, 0.8) if serial > 2 / np.sqrt(freedom) else 0
        ratios = gains * (freedom - 2) / (left @ left) * (1 - alike) / (1 + alike)
        tilted, bowed = scipy.special.fdtrc(1, freedom - 2, ratios)
        if tilted < 2 * SIGNIFICANCE and abs(slope) > _TILT and len(self._basis) == 1:
            rises = bool(slope > 0)
            return TrendFit("speeds up more" if rises else "slows down more", rises, serial)
        departs = bowed < SIGNIFICANCE / 2 and abs(curve) > _BOW
        return TrendFit("changes its pace more" if departs else "", bool(curve > 0), serial)

    def recent_acceleration(self) -> Iterator[str]:
        if self._assets > 1 and len(self._basis) == 1:
            terms = self._seen, self._mean, self._size, self._squares / self._freedom
            yield from _recent_acceleration(self._steps, *terms, self._freedom)

    def rates_differ(self) -> bool:
        """An F test, where the model gives all assets one rate."""
        if self._assets < 2 or self._params.keys() & {"spread", "drift_sd"}:
            return False
        mean, groups = self._mean, self._assets - 1
        between = ((self._own - (self._seen @ mean) / (mean @ mean)) * mean) ** 2
        ratio = between.sum() / groups / (self._squares / self._freedom)
        probability = scipy.special.fdtrc(groups, self._freedom, ratio)
        return bool(ratio > _FASTER and probability < SIGNIFICANCE)

    def jump(self) -> int | None:
        """The reading that ends the largest residual, if that is an outlier among them all."""
        steps, freedom = self._steps, self._freedom - 1
        worst, rare = int(np.abs(self._values).argmax()), SIGNIFICANCE / 5 / len(steps)
        value = self._values[worst]
        score = abs(value) / np.sqrt((self._squares - value**2) / freedom)
        probability = 2 * scipy.special.stdtr(freedom, -score)
        skewed = self._model.monotone or self._model.wanders
        if probability < rare and skewed and value > 0:
            wear = (steps.positive if self._model.monotone else steps.wear) / self._size
            probability = _SKEWED_MARGIN * _probability_of_jump(
                self._law, self._design, steps, wear, worst
            )
        return int(steps.paths.increments.reading[worst]) if probability < rare else None

    def _factor(self, values: Array, along: Array) -> Array:
        top, bottom = (np.bincount(self._steps.owner, x * along) for x in (values, along))
        return np.asarray(np.where(bottom > 0, top / bottom, 0)[self._steps.owner])

    def _rest(self, values: Array) -> Array:
        """What each asset's own coefficients leave unexplained."""
        return values - sum(self._factor(values, along) * along for along in self._basis)


def _recent_acceleration(
    steps: Steps, seen: Array, mean: Array, size: Array, variance: float, freedom: int
) -> Iterator[str]:
    """Assets that have sped up of late, which a trend shared with the fleet cannot follow."""
    to_go = steps.offsets[steps.owner + 1] - np.arange(len(steps))
    tried = steps.counts >= 5
    found = np.zeros(len(tried), dtype=bool)
    for recent in (to_go <= 2, to_go <= np.maximum(steps.counts[steps.owner] // 3, 3)):
        late, early, late_weight, early_weight, scale = (
            np.bincount(steps.owner, x, len(tried)).astype(np.float64)
            for x in (
                seen * mean * recent,
                seen * mean * ~recent,
                mean**2 * recent / variance,
                mean**2 * ~recent / variance,
                size / steps.counts[steps.owner],
            )
        )
        late, early = late / late_weight / variance, early / early_weight / variance
        error = scale * np.sqrt(1 / late_weight + 1 / early_weight)
        # The gain must be unlikely both for normal steps and for skewed ones, as gamma steps are.
        ratio = late / np.maximum(early, 1e-9)
        probability = np.maximum(
            scipy.special.stdtr(freedom, (early - late) / error),
            scipy.special.fdtrc(2 * late_weight, 2 * early_weight, ratio),
        )
        found |= tried & (ratio > _FASTER) & (probability * tried.sum() < SIGNIFICANCE)
    if names := [repr(steps.paths.assets[i]) for i in np.flatnonzero(found)]:
        more = f" and {len(names) - 5:,} more" if len(names) > 5 else ""
        yield (
            f"The wear of {', '.join(names[:5])}{more} has accelerated recently, by more than the "
            "fleet's trend allows, so the forecast may overestimate life. Fit such an asset by "
            "itself."
        )


def _probability_of_jump(law: Law, design: Design, steps: Steps, wear: Array, worst: int) -> float:
    """Under a skewed law that is fitted without this increment, which would otherwise excuse it."""
    gain, rest = design.gain[steps.span[worst]], Steps(steps.paths, steps.direction)
    rest.wear = wear.copy()
    rest.wear[worst] = (wear.sum() - wear[worst]) * gain[0] / (steps.total(design.gain) - gain)[0]
    if isinstance(forms := law.compiled, laws.Monotone):
        return float(1 - forms.maximum_likelihood(rest, design.gain).cdf(gain, wear[worst])[0])
    gains = design.gain[steps.span, 0]
    mean = rest.wear.sum() / gains.sum()
    variance = ((rest.wear - mean * gains) ** 2).sum() / gains.sum()
    if not (mean > 0 and variance > 0):
        return 1.0
    params = Law.with_moments(law.formulas, mean, variance, law.params).params
    return float(law.formulas.passage(np.asarray(wear[worst]), **params).cdf(gain[0]))


def _whitener(
    design: Design, steps: Steps, variance: float | Array, noise: float | Array
) -> Callable[[Array], Array]:
    """What turns the increments' errors into independent ones of variance 1."""
    own = variance * design.clock[steps.span, 0]
    if not noise:
        return lambda values: np.asarray(values / np.sqrt(own))
    carry = np.broadcast_to(design.carry, design.gain.shape)[steps.span, 0]
    # The Kalman filter, for the nth step of every asset at once.
    rank = np.arange(len(steps)) - steps.offsets[steps.owner]
    by_rank = np.split(np.argsort(rank, kind="stable"), np.cumsum(np.bincount(rank))[:-1])
    total = own + noise * (1 + carry**2)
    for now in by_rank[1:]:
        total[now] -= (noise * carry[now]) ** 2 / total[now - 1]

    def whiten(values: Array) -> Array:
        news = values.copy()
        for now in by_rank[1:]:
            news[now] += carry[now] * noise / total[now - 1] * news[now - 1]
        return np.asarray(news / np.sqrt(total))

    return whiten
