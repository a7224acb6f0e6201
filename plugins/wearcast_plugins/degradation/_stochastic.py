"""What the gamma, Wiener and inverse Gaussian processes share: independent increments."""

from collections.abc import Mapping
from itertools import product
from typing import Any, ClassVar

import numpy as np
import scipy
from pydantic import Field

import wearcast as wc
from wearcast_plugins.degradation._laws import Law
from wearcast_plugins.degradation._search import maximise
from wearcast_plugins.degradation._steps import Direction, Steps, changes, direction_of
from wearcast_plugins.degradation._trends import TRENDS, Trend, TrendName

_EXAMPLES = {"exponent": 1.3, "growth": 0.1, "steepness": 0.3, "inflection": 4.0}


class IncrementModel(wc.DegradationModel):
    law: ClassVar[type[Law]]

    trend: TrendName = Field(default="linear", description="the shape of expected wear in time")
    fixed: dict[str, float] = Field(default={}, description="parameters to hold at these values")

    def names(self) -> list[str]:
        return [self.law.names[0], *TRENDS[self.trend].ranges, self.law.names[1]]

    def shape(self, params: Mapping[str, Any]) -> Trend:
        kind = TRENDS[self.trend]
        return kind(**{name: params[name] for name in kind.ranges})

    def increment(self, params: Mapping[str, Any]) -> Law:
        return self.law(*(params[name] for name in self.law.names))

    def example_params(self) -> dict[str, Any]:
        shape = {name: _EXAMPLES[name] for name in TRENDS[self.trend].ranges}
        mean = 10 / float(self.shape(shape).gain(np.zeros(()), np.full((), 10.0)))
        law = self.law.with_moments(mean, mean / 4)
        return shape | dict(zip(self.law.names, (law.location, law.scatter), strict=True))

    def with_params(self, **params: Any) -> wc.Process:
        params = self.fixed | params
        for name in params.keys() ^ set(self.names()):
            problem = "is not a parameter" if name in params else "is required"
            raise wc.OptionError(name, f"{problem}: the parameters are {', '.join(self.names())}")
        for name, value in params.items():
            if not (isinstance(value, int | float | np.number) and np.isfinite(value)):
                raise wc.OptionError(name, f"should be a number, not {value!r:.60}")
            if value <= 0 and name != "inflection" and (self.law.monotone or name != "drift"):
                raise wc.OptionError(name, f"should be greater than 0, not {value}")
        plain = {name: float(params[name]) for name in self.names()}
        return IncrementProcess(self, plain, direction=getattr(self, "direction", None))

    def heading(self, paths: wc.Paths) -> Direction:
        return getattr(self, "direction", None) or direction_of(paths)

    def objections(self, paths: wc.Paths) -> dict[int, str]:
        if not self.law.monotone:
            return {}
        rising, steps = self.heading(paths) == "rising", paths.increments
        back = np.flatnonzero(changes(paths) < 0 if rising else changes(paths) > 0)
        assets, first = np.unique(steps.owner[back], return_index=True)
        return {
            int(asset): f"{paths.where(i)}: the level {'falls' if rising else 'rises'} from "
            f"{paths.value[i - 1]:.10g} to {paths.value[i]:.10g}, which the {self.name} model "
            "does not allow. The wiener model accepts it."
            for asset, i in zip(assets, steps.reading[back[first]].tolist(), strict=True)
        }

    def fit(self, paths: wc.Paths) -> wc.Process:
        for why in self.objections(paths).values():
            raise wc.InputError(why)
        steps, ranges = Steps(paths, self.heading(paths)), TRENDS[self.trend].ranges
        free = [name for name in ranges if name not in self.fixed]
        if len(steps) < 2 + len(free):
            raise wc.InputError(f"too few readings: {2 + len(free)} increments are needed")
        if not steps.wear.any():
            raise wc.InputError("the readings never change, so there is no wear to fit")

        def profile(points: wc.Array) -> tuple[wc.Array, dict[str, Any]]:
            params: dict[str, Any] = dict(self.fixed)
            for name, z in zip(free, points.T, strict=True):
                params[name] = ranges[name].value(scipy.special.expit(z)[:, None], steps.record)
            gain = np.atleast_2d(self.shape(params).gain(steps.start, steps.length))
            law = self.law.likeliest(steps, gain)
            terms = law.terms(gain).items()
            total = sum((factor * steps.total(name)).sum(-1) for name, factor in terms)
            params |= dict(zip(law.names, (law.location, law.scatter), strict=True))
            return np.where(np.isfinite(total), total, -np.inf), params

        with np.errstate(all="ignore"):
            grid = np.array(list(product(np.linspace(-3, 3, 9), repeat=len(free))))
            point = grid[profile(grid)[0].argmax()]
            if free:
                point = maximise(lambda z: profile(z)[0], point, np.full(len(free), 12.0))[0]
            total, params = profile(point[None])
        plain = {name: float(np.ravel(params[name])[0]) for name in self.names()}
        return IncrementProcess(
            self, plain, log_likelihood=float(total[0]), direction=steps.direction
        )


class IncrementProcess(wc.Process):
    model: IncrementModel

    def advance(self, ages: wc.Array, level: wc.Array, rng: np.random.Generator) -> wc.Array:
        gain = self.model.shape(self._params).gain(ages[:, :-1], np.diff(ages))
        wear = np.zeros(ages.shape)
        np.cumsum(self.model.increment(self._params).draw(gain, rng), axis=1, out=wear[:, 1:])
        return wear

    def passage(self, distance: wc.Array, age: wc.Array, level: wc.Array) -> wc.Lifetime:
        law, trend = self.model.increment(self._params), self.model.shape(self._params)
        return law.life(trend, age, distance)

    def random_passage(
        self, threshold: wc.Threshold, age: wc.Array, level: wc.Array
    ) -> wc.Lifetime:
        law, trend = self.model.increment(self._params), self.model.shape(self._params)
        life = law.random_life(trend, age, level, threshold)
        return life or super().random_passage(threshold, age, level)
