"""One model and one set of readings: the likelihood and the posterior, and their maxima.

All searching is done in coordinates without units, in which the parameters are nearly independent:
the total wear, the scatter of a step, and the share of its range that a trend parameter has. So the
priors are the same in seconds and in years.
"""

import math
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

import wearcast.inference.default_priors as priors
from wearcast.core.arrays import Array, Number
from wearcast.inference.default_priors import SHAPE_SD, SPREADS
from wearcast.inference.importance_sampling import covariance_at
from wearcast.inference.increments import Steps, direction_of
from wearcast.inference.law import Params
from wearcast.inference.likelihood import Design, Likelihood
from wearcast.inference.maximise import Peak, maximise

_AT_ONCE = 1 << 20  # values in memory
_LEAST_CLOCK = 0.1  # of its mean over the steps. It sets coordinates and starts, not a likelihood


class _Sizes(NamedTuple):
    """The mean wear over all steps, and the gain of the variance's clock over a typical one."""

    wear: Number
    clock: Array


class Objective:
    def __init__(
        self,
        model: Likelihood,
        steps: Steps,
        near: "Objective | None" = None,
        shape: Array | None = None,
    ) -> None:
        """The search may start from `near`, a fit to the same readings, and from a `shape`."""
        self.model, self.steps, self.prior = model, steps, model.prior
        self._lives = self.prior.ends(steps.paths.time_unit) if self.prior else (0.0, 0.0)
        self.names = [*model.names, *model.extras(len(steps.counts))]
        self.free = [name for name in self.names if name not in model.fixed]
        self.shapes = [name for name in model.ranges if name in self.free]
        self._spreads = [name for name in SPREADS if name in self.free]
        self._further = [name for name in model.further if name in self.free]
        self.location, self.scatter = model.location, model.scatter
        self.plain = model.is_plain(dict.fromkeys(self.names, 1) | model.fixed, steps.gauge)
        self.rough = len(self.names) > len(model.names)
        self.rough |= bool(steps.gauge.step) and model.by_quadrature
        self.record = max(float(steps.paths.time.max()), self._expected_life) or 1.0
        moved = np.bincount(steps.owner, steps.wear)
        self.unit = float(np.abs(moved).sum() or np.abs(steps.wear).sum())
        self.unit += self.prior.wear if self.prior else 0
        # A prior is on the size of the wear, so it also settles the sign of a drift.
        self.linear = model.signed and not self.prior
        falls = model.signed and (model.stated_direction or direction_of(steps.paths)) == "falling"
        self.sign = -1 if falls else 1
        limits = {self.location: 1e6 if self.linear else 25, self.scatter: 10, "pivot": 5}
        limits |= dict.fromkeys(model.ranges, 12)
        self.limit = np.array([limits.get(name, 7.0) for name in self.free], dtype=np.float64)
        self.sd = self.unit / max(len(steps), 1)  # of a step, until the readings give a better one
        self.best_shape = self._best_shape() if shape is None or self.plain else shape
        self.starts = self._starts(near)
        #: The search for the mode gives up if it cannot reach this log density.
        self.hopeless = -np.inf

    @property
    def _expected_life(self) -> float:
        return math.sqrt(self._lives[0] * self._lives[1])

    @property
    def _drift_error(self) -> float:
        return float(self.sign * self.sd * np.sqrt(len(self.steps)))

    def shape_params(self, points: Array) -> dict[str, Number]:
        """The fixed parameters, and the trend's at these points of its coordinates alone."""
        params: dict[str, Number] = dict(self.model.fixed)
        for name, z in zip(self.shapes, points.T, strict=True):
            params[name] = self.model.ranges[name]._value(z, self.record)
        return params

    def params(self, points: Array) -> dict[str, Number]:
        """The parameters at these points."""
        return self._transformed(points)[0]

    def _transformed(self, points: Array) -> tuple[dict[str, Number], _Sizes]:
        z, model = dict(zip(self.free, points.T, strict=True)), self.model
        params: dict[str, Number] = dict(model.fixed)
        for name in self.shapes:
            params[name] = model.ranges[name]._value(z[name], self.record)
        total, clock = self._sizes(params) if self.shapes else self._fixed_sizes
        # With noise, the two coordinates are the whole scatter and the log ratio of its parts.
        ratio = z["noise"] if "noise" in z and self.scatter in z else None
        size = self.sd * np.exp(z.get(self.scatter, z.get("noise", 0.0)))
        if "noise" in z:
            params["noise"] = size if ratio is None else size / np.sqrt(1 + np.exp(-2 * ratio))
        wear: Number = self.sign * self.unit * np.exp(z.get(self.location, 0.0))
        if self.linear and self.location in z:
            wear = self.steps.wear.sum() + z[self.location] * self._drift_error
        for name in self._further:
            params[name] = model.further[name]._value(z[name], 1.0)
        if self.scatter in z:
            step = size if ratio is None else size / np.sqrt(1 + np.exp(2 * ratio))
            params = {**model.with_moments(wear / total, step**2 / clock, params).params, **params}
        elif self.location in z:
            params[self.location] = self.location_at(wear / total, params)
        for name in self._spreads:
            scale = SPREADS[name] * (self.unit / total if name == "drift_sd" else 1)
            params[name] = scale * np.logaddexp(0, z[name])
        if "pivot" in z:
            params["pivot"] = np.exp(self._positions[0] + self._positions[1] * z["pivot"])
        return params, _Sizes(wear, clock)

    def location_at(self, mean: Number, params: Params) -> Number:
        """The location that gives this mean, with the scatter in `params`."""
        model = self.model
        if model.roles.located_by_mean:
            return model.with_moments(mean, 1.0, params).params[self.location]
        return model.roles.holding(model.formulas, self.scatter, mean, params).params[self.location]

    def _log_prior(self, points: Array, params: Params, sizes: _Sizes) -> Number:
        z = dict(zip(self.free, points.T, strict=True))
        terms = [priors.log_normal(z[name], SHAPE_SD) for name in self.shapes + self._further]
        terms += [priors.of_spread(z[name]) for name in self._spreads]
        if "pivot" in z:
            terms.append(priors.log_normal(z["pivot"], 1.0))
        variance = self.model.increment(params).variance * sizes.clock
        hidden = self.steps.gauge.with_noise(params)
        if self.scatter in z:
            # Noise can explain away a scatter that is really there, and the forecast would then be
            # too narrow. So against noise, the density of the scatter falls to 0 at 0.
            power = 2 if "noise" in z else 1
            terms.append(power * priors.of_scale(np.sqrt(variance), variance + hidden))
        if "noise" in z:
            terms.append(priors.of_scale(params["noise"], variance + hidden))
        if self.prior:
            terms.append(self._engineers_prior(params))
        elif not self.linear and self.location in z:
            if self.model.wanders:  # so the readings never rule out a mean of 0
                terms.append(np.log(sizes.wear / self.unit))
            else:
                terms.append(priors.of_scale(np.abs(sizes.wear), sizes.wear**2 + hidden))
        return sum(terms, 0.0)

    def values(self, point: Array) -> dict[str, float]:
        params = self.params(point[None])
        return {name: float(np.ravel(params[name])[0]) for name in self.names}

    def log_likelihood(self, points: Array) -> Array:
        return self._score(points, with_prior=False)

    def log_posterior(self, points: Array) -> Array:
        return self._score(points, with_prior=True)

    @cached_property
    def mode(self) -> Peak:
        """The most probable point, given the readings and the priors."""
        start = self.starts[self.log_posterior(self.starts).argmax()]
        return maximise(self.log_posterior, start, self.limit, rough=True, hopeless=self.hopeless)

    @cached_property
    def maximum_likelihood(self) -> Array:
        """The maximum of the likelihood; with the user's prior, of the posterior."""
        if self.prior:
            return self.mode.point
        if self.plain and {self.location, self.scatter} <= set(self.free):
            return np.asarray(self.starts[0])
        # Many pivots fit alike, so the pivot alone keeps its prior, which holds it near the data.
        held = np.array([name == "pivot" for name in self.free], dtype=np.float64)

        def score(points: Array) -> Array:
            return np.asarray(self.log_likelihood(points) - points**2 @ held / 2)

        return maximise(score, self.mode.point, self.limit, rough=self.rough).point

    @property
    def evidence(self) -> float:
        """The log probability of the readings under this model, by Laplace's approximation."""
        return (
            self.mode.value + float(np.linalg.slogdet(2 * np.pi * covariance_at(self.mode))[1]) / 2
        )

    def gain_over_line(self) -> float:
        """How much better the log-likelihood is with the best curve than with none."""
        curve, length = self.shape_params(self.best_shape[None]), self.steps.length
        design = self.model.design({name: curve[name] for name in self.model.ranges}, self.steps)
        line = Design(design.change, length, length)
        return float(self._moments(design)[2][0] - self._moments(line)[2][0])

    def _score(self, points: Array, with_prior: bool) -> Array:
        rows = len(self.steps.start) if self.plain else len(self.steps)
        if len(points) > 1 and len(points) * rows > _AT_ONCE:
            parts = np.array_split(points, min(len(points), 1 + len(points) * rows // _AT_ONCE))
            return np.concatenate([self._score(part, with_prior) for part in parts])
        params, sizes = self._transformed(points)
        score = self.model.log_likelihood(params, self.steps)
        if with_prior:
            score = score + self._log_prior(points, params, sizes)
        inside = (np.abs(points) <= self.limit + 1).all(1)
        return np.where(np.isfinite(score) & inside, score, -np.inf)

    @cached_property
    def _fixed_sizes(self) -> tuple[Array, Array]:
        return self._sizes(self.model.fixed)

    def _sizes(self, shape: Params) -> tuple[Array, Array]:
        """The gain of the trend over all steps, and its clock's over a typical step."""
        plain = {name: shape[name] for name in self.model.ranges}
        design, steps = self._evened(self.model.design(plain, self.steps)), self.steps
        total, clock = (
            steps.total(design.gain),
            np.exp(steps.total(np.log(design.clock)) / len(steps)),
        )
        if not self.prior:
            return total, clock
        # The prior counts as one more step: that of a new asset over its expected life.
        trend, start = self.model.shape(plain), np.zeros(())
        time = self.model.typical(plain, 1.0, *self._new)
        gain = trend.gain(start, np.asarray(self._expected_life)) * self.prior.wear
        gain = gain / trend.gain(start, time)
        return total + gain, clock if len(steps) else gain

    def _evened(self, design: Design) -> Design:
        """A step in which an outside trend stands still would set the scale for all the others."""
        if self.model.form._kernel or not len(design.clock):
            return design
        return design._replace(clock=np.maximum(design.clock, _LEAST_CLOCK * design.clock.mean(0)))

    @cached_property
    def _new(self) -> tuple[Array, Array, Array]:
        assert self.prior
        level = np.nanmedian(self.steps.paths.first()[1])
        return np.zeros(()), np.asarray(level), np.asarray(self.prior.wear)

    def _engineers_prior(self, params: Params) -> Array:
        """Lognormal in the expected life, and vague about the scatter of the wear by then."""
        assert self.prior
        law = self.model.increment(params)
        life, sooner = (
            np.log(self.model.typical(params, mean, *self._new))
            for mean in (law.mean, law.mean * (1 + 1e-6))
        )
        density = priors.of_expected_life(life, self._lives) + np.log((life - sooner) / 1e-6)
        if self.scatter in self.free:
            gain = self.model.shape(params).gain(np.zeros(()), np.exp(life))
            density = density + priors.of_variation(np.sqrt(law.variance / gain) / np.abs(law.mean))
        if "noise" in self.free:
            density = density + priors.of_noise(params["noise"] / self.prior.wear)
        return np.asarray(density)

    @cached_property
    def _positions(self) -> tuple[float, float]:
        """The middle and the breadth, in logarithms, of the ages or levels of the readings."""
        position = self.model.position(self.steps.paths)
        logs = np.log(position[position > 0])
        return (float(logs.mean()), float(logs.std()) * 1.5 + 0.01) if len(logs) else (0.0, 1.0)

    def _moments(self, design: Design) -> tuple[Array, Array, Array]:
        """The mean and variance of the law, and a score, as if the increments were normal."""
        white, count = design.normal(self.steps).filtered(), len(self.steps)
        mean = white.yu.sum(0) / white.uu.sum(0)
        explained = mean * white.yu.sum(0)
        if SPREADS.keys() & set(self.names) and count > 2 * np.count_nonzero(self.steps.counts):
            explained = np.nansum(white.yu**2 / white.uu, axis=0)
        variance = np.maximum(white.yy.sum(0) - explained, 1e-14 * white.yy.sum(0)) / count
        return mean, variance, -(count * np.log(variance) + white.log_determinant.sum(0)) / 2

    def _profile(self, points: Array) -> tuple[Number, Number, Array]:
        """For each trend, the best mean and variance of the law, and their score."""
        shape = self.shape_params(points)
        design = self.model.design({name: shape[name] for name in self.model.ranges}, self.steps)
        if not self.plain:
            return self._moments(self._evened(design))
        kind = self.model.formulas._compiled
        assert kind
        best = kind.maximum_likelihood(self.steps, design.gain)
        score = sum(self.steps.total(f, n) for n, f in best.terms(design.gain).items())
        law = self.model.increment({self.location: best.location, self.scatter: best.scatter})
        return law.mean, law.variance, np.asarray(score)

    def _best_shape(self) -> Array:
        count = len(self.shapes)
        if not count or len(self.steps) < count + 2:
            return np.zeros(count)

        def score(points: Array) -> Array:
            found = self._profile(points)[2]
            if not self.plain:
                found = found + priors.log_normal(points, SHAPE_SD).sum(1)
            return np.where(np.isfinite(found), found, -np.inf)

        grid = np.array(list(product(np.linspace(-3, 3, 9), repeat=count)))
        best = grid[score(grid).argmax()]
        return maximise(score, best, np.full(count, 12.0), rough=not self.plain).point

    def _starts(self, near: "Objective | None") -> Array:
        """Points to climb from. In the plain case the first is the maximum of the likelihood."""
        start = dict(zip(self.shapes, self.best_shape, strict=True))
        if len(self.steps) >= 2 and self.steps.wear.any():
            mean, variance, _ = self._profile(self.best_shape[None])
            shape = self.shape_params(self.best_shape[None])
            total, clock = self._sizes(shape) if self.shapes else self._fixed_sizes
            wear = float((mean * total)[0])
            least = self.steps.gauge.variance + (self.prior.wear * 1e-3 if self.prior else 0) ** 2
            self.sd = float(np.sqrt(variance * clock + least)[0])
            if self.linear:
                start[self.location] = (wear - self.steps.wear.sum()) / self._drift_error
            elif self.sign * wear > 0:
                start[self.location] = np.log(self.sign * wear / self.unit)
        point = np.array([[start.get(name, 0.0) for name in self.free]])
        if self.plain and not (self.shapes or self.prior):
            return point
        choices = {"noise": (-1.0, 1.0, 3.0), "spread": (-1.0, 1.0), "drift_sd": (-1.0, 1.0)}
        others = np.array(list(product(*(choices.get(name, (0.0,)) for name in self.free))))
        # A curve through a short record can run to the end of its range, where the prior is thin.
        held = np.where([n in self.shapes for n in self.free], np.clip(point, -2, 2), point)
        if near:
            known = dict(zip(near.free, near.mode.point, strict=True))
            known.pop(self.location, None)
            there = [known.get(name, z) for name, z in zip(self.free, point[0], strict=True)]
            others = np.concatenate([others, there - point])
        return np.concatenate([point, held, point + others])
